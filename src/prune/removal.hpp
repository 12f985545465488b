#pragma once

// The one place that deletes. Every function throws an `Error` if the store fails.

#include "store/journal.hpp"

namespace evenkeep::prune {

/// Takes the entries of a checkpoint out of sight, all or none, and returns their place in the
/// trash. It needs a store with atomic renames.
std::string hide(Store& store, const std::vector<Removal>& entries);
/// Puts back the files of a checkpoint that `hide` had only partly moved.
void restore(Store& store, const std::string& staging);
/// Deletes a path and all under it. One that is gone already is no failure.
void delete_tree(Store& store, const std::string& path);

/// Deletes entries where they are, for a store that cannot rename them.
void remove_in_place(Store& store, const std::vector<Removal>& entries);
/// Finishes the `remove_in_place` that left this journal.
void finish_removal(Store& store, const std::string& journal);

}  // namespace evenkeep::prune

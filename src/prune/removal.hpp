#pragma once

// The one place that deletes. Every function throws an `Error` if the store fails.

#include "store/journal.hpp"
#include "text/glob.hpp"

namespace evenkeep::prune {

/// The files that show a save complete, in any layout, by common custom, or as `declared`. They go
/// first, so that no other program takes what is left for whole.
text::Globs completion_markers(const std::vector<std::string>& declared = {});

/// Takes the entries of a checkpoint out of sight, all or none, and returns their place in the
/// trash. It needs a store with atomic renames.
std::string hide(Store& store, const std::vector<Removal>& entries,
                 const text::Globs& markers = {});
/// Puts back the files of a checkpoint that `hide` had only partly moved.
void restore(Store& store, const std::string& staging);
/// Deletes a path and all under it. One that is gone already is no failure.
void delete_tree(Store& store, const std::string& path);

/// Deletes entries where they are, for a store that cannot rename them.
void remove_in_place(Store& store, const std::vector<Removal>& entries, const text::Globs& markers);
/// Finishes the `remove_in_place` that left this journal.
void finish_removal(Store& store, const std::string& journal);

}  // namespace evenkeep::prune

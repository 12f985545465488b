#pragma once

// Work that takes several steps is written down first, so that the next run can finish it.

#include <evenkeep/rollback.hpp>

#include "store/tree.hpp"

namespace evenkeep::prune {

/// An entry that is being removed in place.
struct Removal {
  std::string path;
  /// When its last file was written. One that has been written to since is another checkpoint.
  double last_written = 0;
};

void write_journal(Store& store, const std::string& path, const std::vector<Removal>& removals);
void write_journal(Store& store, const std::string& path, const std::vector<Change>& changes);

/// Those of a journal's entries that are still there, and have not been written to since.
std::vector<Removal> pending_removals(Store& store, const std::string& path);
std::vector<Change> journalled_changes(Store& store, const std::string& path);

}  // namespace evenkeep::prune

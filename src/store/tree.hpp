#pragma once

#include <evenkeep/store.hpp>

#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {

/// Calls `visit(path, status)` for `path` and all under it, each folder after its contents. It
/// follows no link and enters no other file system.
template <class Visit>
void walk(Store& store, const std::string& path, const Status& status, const Visit& visit) {
  if (status.type == Status::Type::folder && !status.is_mount) {
    for (const Child& child : store.list(path).value_or(std::vector<Child>())) {
      walk(store, text::joined(path, child.name), child.status, visit);
    }
  }
  visit(path, status);
}

/// Why this path cannot be removed, or empty.
inline std::string obstacle_at(const Store& store, const std::string& path, const Status& status) {
  if (status.is_mount) return text::quoted(store.locate(path)) + " is another file system";
  if (status.is_removable) return {};
  return text::quoted(store.locate(path)) + " is read-only, or there is no permission to delete it";
}

/// An entry and all under it.
struct Tree {
  /// With links, and all else that is no folder.
  std::vector<std::string> files;
  /// Each after those inside it.
  std::vector<std::string> folders;
  /// When the last of the `files` was written.
  double last_written = 0;
  /// Why it cannot be removed whole, or empty.
  std::string obstacle;

  void add(Store& store, const std::string& path, const Status& status) {
    walk(store, path, status, [&](const std::string& each, const Status& seen) {
      const bool is_folder = seen.type == Status::Type::folder;
      (is_folder ? folders : files).push_back(each);
      if (!is_folder) last_written = std::max(last_written, seen.modified);
      if (obstacle.empty()) obstacle = obstacle_at(store, each, seen);
    });
  }
};

}  // namespace evenkeep::prune

#pragma once

#include <filesystem>

#include "inventory/detect.hpp"
#include "inventory/disk.hpp"

namespace evenkeep::inventory {

/// How the names start that a pruner moves its victims to.
inline constexpr std::string_view own_prefix = ".evenkeep-";

/// A folder, and the one series in it, or none if there is nothing to prune yet.
struct Folder {
  std::filesystem::path path;
  Inventory inventory;
  /// For each name, what it was when it was read.
  std::vector<FileStatus> statuses;
};

/// Throws a `Refusal` if the folder cannot be read or does not hold exactly one clear series.
Folder read_folder(const std::filesystem::path& path, const NameOptions& options);

/// Measures the checkpoints, and holds those that must not go whatever the policy.
void guard_checkpoints(Folder& folder, Series& series);

}  // namespace evenkeep::inventory

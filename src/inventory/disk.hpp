#pragma once

// Looks at files without following links, and changes nothing.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace evenkeep::inventory {

struct FileStatus {
  enum class Type : std::uint8_t { file, folder, link };

  Type type = Type::file;
  bool is_mount = false;
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  std::uint64_t size = 0;
  /// What removing it gives back: nothing if it has another hard link.
  std::uint64_t bytes = 0;
  double modified = 0;
};

/// Nothing if it cannot be seen, with the cause in `errno`.
std::optional<FileStatus> status_of(const std::filesystem::path& path);

struct Child {
  std::string name;
  FileStatus status;
};

/// What a folder holds, in no order. Throws `std::system_error` if it cannot be read.
std::vector<Child> children_of(const std::filesystem::path& folder);

/// A folder and all under it.
struct Tree {
  std::uint64_t bytes = 0;
  /// When the last file in it was written.
  double modified = 0;
  /// The names directly inside it, except empty files, with their digits left out.
  std::vector<std::string> outline;
  std::vector<std::filesystem::path> links;
  /// Why it cannot be removed whole, or empty.
  std::string obstacle;
};

Tree survey_tree(const std::filesystem::path& folder, const FileStatus& status);

}  // namespace evenkeep::inventory

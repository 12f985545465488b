#include "inventory/disk.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <memory>

#include "inventory/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

namespace fs = std::filesystem;

std::optional<FileStatus> status_at(int folder, const char* name) {
  struct statx raw {};
  if (::statx(folder, name, AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT, STATX_BASIC_STATS, &raw) != 0) {
    return std::nullopt;
  }
  FileStatus status;
  if (S_ISDIR(raw.stx_mode)) status.type = FileStatus::Type::folder;
  if (S_ISLNK(raw.stx_mode)) status.type = FileStatus::Type::link;
  status.is_mount = (raw.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
  status.device = makedev(raw.stx_dev_major, raw.stx_dev_minor);
  status.inode = raw.stx_ino;
  status.size = raw.stx_size;
  status.bytes = S_ISDIR(raw.stx_mode) || raw.stx_nlink <= 1 ? raw.stx_blocks * 512 : 0;
  status.modified = static_cast<double>(raw.stx_mtime.tv_sec) + raw.stx_mtime.tv_nsec / 1e9;
  return status;
}

void walk(const fs::path& folder, const FileStatus& status, int depth, Tree& tree) try {
  tree.bytes += status.bytes;
  const std::vector<Child> children = children_of(folder);
  if (!children.empty() && ::faccessat(AT_FDCWD, folder.c_str(), W_OK | X_OK, AT_EACCESS) != 0) {
    tree.obstacle =
        fmt::format("there is no permission to empty {}", text::quoted(folder.string()));
  }
  for (const auto& [name, child] : children) {
    const bool is_folder = child.type == FileStatus::Type::folder;
    // Deeper down, names are hashes as often as not.
    if (depth == 0 && (is_folder || child.size > 0)) {
      std::erase_if(tree.outline.emplace_back(name), is_digit);
    }
    if (child.type == FileStatus::Type::link) tree.links.push_back(folder / name);
    if (child.is_mount || (is_folder && child.device != status.device)) {
      tree.obstacle =
          fmt::format("{} is another file system", text::quoted((folder / name).string()));
    } else if (is_folder) {
      walk(folder / name, child, depth + 1, tree);
    } else {
      tree.bytes += child.bytes;
      tree.modified = std::max(tree.modified, child.modified);
    }
  }
} catch (const std::system_error& error) {
  if (error.code() != std::errc::no_such_file_or_directory) tree.obstacle = error.what();
}

}  // namespace

std::optional<FileStatus> status_of(const fs::path& path) {
  return status_at(AT_FDCWD, path.c_str());
}

std::vector<Child> children_of(const fs::path& folder) {
  const auto fail = [&] {
    const int cause = errno;
    return std::system_error(cause, std::generic_category(),
                             fmt::format("cannot read {}", text::quoted(folder.string())));
  };
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(::opendir(folder.c_str()), ::closedir);
  if (!stream) throw fail();
  std::vector<Child> children;
  while (true) {
    errno = 0;
    const dirent* entry = ::readdir(stream.get());
    if (entry == nullptr) break;
    const std::string_view name = entry->d_name;
    if (name == "." || name == "..") continue;
    if (const auto status = status_at(::dirfd(stream.get()), entry->d_name)) {
      children.push_back({std::string(name), *status});
    } else if (errno != ENOENT) {
      break;
    }
  }
  if (errno != 0) throw fail();
  return children;
}

Tree survey_tree(const fs::path& folder, const FileStatus& status) {
  Tree tree;
  if (status.is_mount) {
    tree.obstacle = fmt::format("{} is another file system", text::quoted(folder.string()));
  } else {
    walk(folder, status, 0, tree);
  }
  return tree;
}

}  // namespace evenkeep::inventory

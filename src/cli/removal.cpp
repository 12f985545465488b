// A checkpoint loses its name in one rename before a byte of it is deleted, so a kill never leaves
// a damaged one that looks whole. Several files cannot be renamed at once. They are first gathered
// in a staging folder, which the next run unpacks again if it finds one, and renaming that folder
// is then the single step.

#include "cli/removal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

namespace fs = std::filesystem;
using inventory::children_of;
using inventory::Entry;
using inventory::FileStatus;
using inventory::status_of;

constexpr std::string_view trash_prefix = ".evenkeep-trash-";
constexpr std::string_view staging_prefix = ".evenkeep-moving-";
/// Stands for the slash of `processor0/0.5` inside a staging folder, with its escape doubled.
constexpr char flat_slash = '%';

std::string flattened(std::string_view name) {
  std::string flat;
  for (const char c : name) {
    if (c == '/' || c == flat_slash) flat += flat_slash;
    flat += c == '/' ? '_' : c;
  }
  return flat;
}

std::string unflattened(std::string_view flat) {
  std::string name;
  for (std::size_t i = 0; i < flat.size(); ++i) {
    const bool escaped = flat[i] == flat_slash && i + 1 < flat.size();
    if (escaped) ++i;
    name += escaped && flat[i] == '_' ? '/' : flat[i];
  }
  return name;
}

/// Delays Ctrl-C and the like, so that only a hard kill can part a checkpoint's files.
class SignalPause {
 public:
  SignalPause() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  SignalPause(const SignalPause&) = delete;
  SignalPause& operator=(const SignalPause&) = delete;
  ~SignalPause() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

void move(const fs::path& from, const fs::path& to) {
  if (::rename(from.c_str(), to.c_str()) == 0) return;
  const int cause = errno;
  if (cause != ENOENT || status_of(from)) throw std::runtime_error(std::strerror(cause));
}

void require_removable(const fs::path& path, const FileStatus& status) {
  if (status.type != FileStatus::Type::folder) return;
  const std::string obstacle = inventory::survey_tree(path, status).obstacle;
  if (!obstacle.empty()) throw std::runtime_error(obstacle);
}

}  // namespace

Remover::Remover(fs::path folder)
    : folder_(std::move(folder)),
      descriptor_(::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (descriptor_ < 0) {
    const int cause = errno;
    throw inventory::Refusal(
        fmt::format("cannot read {}: {}", text::quoted(folder_.string()), std::strerror(cause)));
  }
  // Some network file systems have no such lock. Pruners there still agree on what to keep.
  while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) {
  }
}

Remover::~Remover() { ::close(descriptor_); }

void Remover::restore(const fs::path& staging) const {
  for (const auto& [flat, status] : children_of(staging)) {
    const fs::path name = unflattened(flat);
    const bool inside = name.is_relative() && std::ranges::count(name, "..") == 0 &&
                        !fs::is_symlink(folder_ / *name.begin());
    if (!inside || status_of(folder_ / name)) {
      throw std::runtime_error(
          fmt::format("cannot move {} back, since its place is taken; move it away by hand",
                      text::quoted((staging / flat).string())));
    }
    move(staging / flat, folder_ / name);
  }
  fs::remove(staging);
}

void Remover::restore_interrupted() const {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const bool staging = entry.path().filename().native().starts_with(staging_prefix);
    if (staging && !entry.is_symlink() && entry.is_directory()) restore(entry.path());
  }
}

void Remover::hide(const inventory::Folder& folder, std::span<const Entry> entries) const {
  std::vector<std::string_view> names;
  for (const Entry entry : entries) {
    const std::string_view name = folder.inventory.names[entry];
    const auto now = status_of(folder_ / name);
    if (!now && errno == ENOENT) continue;
    const FileStatus& then = folder.statuses[entry];
    if (!now) throw std::runtime_error(std::strerror(errno));
    if (now->inode != then.inode || now->modified != then.modified) {
      throw std::runtime_error("it has changed since the plan was made");
    }
    require_removable(folder_ / name, *now);
    names.push_back(name);
  }
  if (names.empty()) return;

  const std::uint64_t inode = folder.statuses[entries.front()].inode;
  const fs::path trash = folder_ / fmt::format("{}{}-{}", trash_prefix, inode,
                                               flattened(names.front()).substr(0, 100));
  if (names.size() == 1) return move(folder_ / names.front(), trash);

  // TensorFlow finds a checkpoint by its index, so that goes first.
  std::stable_partition(names.begin(), names.end(),
                        [](std::string_view name) { return name.ends_with(".index"); });
  const fs::path staging = folder_ / fmt::format("{}{}", staging_prefix, inode);
  const SignalPause pause;
  fs::create_directory(staging);
  try {
    for (const std::string_view name : names) move(folder_ / name, staging / flattened(name));
    move(staging, trash);
  } catch (const std::runtime_error&) {
    restore(staging);
    throw;
  }
}

std::vector<std::string> Remover::empty_trash() const {
  // The renames must reach the disk first, or a power cut could undo them but not the deletion.
  ::fsync(descriptor_);
  std::vector<std::string> failures;
  for (const auto& [name, status] : children_of(folder_)) {
    if (!name.starts_with(trash_prefix)) continue;
    try {
      require_removable(folder_ / name, status);
      fs::remove_all(folder_ / name);
    } catch (const std::runtime_error& error) {
      if (!status_of(folder_ / name)) continue;
      failures.push_back(fmt::format("cannot finish removing {}: {}", text::quoted(name),
                                     text::printable(error.what())));
    }
  }
  return failures;
}

}  // namespace evenkeep::cli

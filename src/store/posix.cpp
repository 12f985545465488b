#include "store/posix.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <csignal>
#include <cstring>
#include <thread>

#include "store/errors.hpp"
#include "text/escape.hpp"

#if defined(__linux__) && defined(STATX_ATTR_MOUNT_ROOT) && !defined(EVENKEEP_POSIX_ONLY)
#define EVENKEEP_LINUX_CALLS
#include <linux/capability.h>
#include <sched.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#endif

namespace evenkeep::prune::posix {
namespace {

/// The unit of `st_blocks`.
constexpr std::uint64_t block_bytes = 512;

Status::Type type_of(mode_t mode) {
  if (S_ISREG(mode)) return Status::Type::file;
  if (S_ISDIR(mode)) return Status::Type::folder;
  return S_ISLNK(mode) ? Status::Type::link : Status::Type::special;
}

void add_name(std::vector<Listed>& names, std::string_view name, unsigned char type) {
  if (name != "." && name != "..") names.push_back({std::string(name), type == DT_REG});
}

template <class Time>
double seconds_of(const Time& time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// `result` is that of the call that filled `raw`.
void require_regular(int result, const struct stat& raw, const std::string& shown) {
  if (result != 0) throw read_error(shown, errno);
  if (S_ISREG(raw.st_mode)) return;
  throw error(Error::Kind::unreadable, shown, "cannot read {}: it is no longer a regular file",
              text::quoted(shown));
}

Descriptor look_and_open(int folder, const char* name, const std::string& shown) {
  struct stat raw {};
  require_regular(::fstatat(folder, name, &raw, AT_SYMLINK_NOFOLLOW), raw, shown);
  Descriptor file(
      ::openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  require_regular(file ? ::fstat(file.get(), &raw) : -1, raw, shown);
  return file;
}

}  // namespace

#ifdef EVENKEEP_LINUX_CALLS

std::optional<Inode> inode_at(int folder, const char* name) {
  struct statx raw {};
  constexpr int flags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | AT_EMPTY_PATH;
  if (::statx(folder, name, flags, STATX_BASIC_STATS, &raw) != 0) return std::nullopt;
  const Status status{
      .type = type_of(raw.stx_mode),
      .is_mount = (raw.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0,
      .is_removable = (raw.stx_attributes & (STATX_ATTR_IMMUTABLE | STATX_ATTR_APPEND)) == 0,
      .hard_links = S_ISDIR(raw.stx_mode) ? 1 : raw.stx_nlink,
      .id = raw.stx_ino,
      .size = raw.stx_size,
      .bytes = raw.stx_blocks * block_bytes,
      .modified = seconds_of(raw.stx_mtime)};
  return Inode{status, makedev(raw.stx_dev_major, raw.stx_dev_minor), raw.stx_uid, raw.stx_mode,
               (raw.stx_attributes_mask & STATX_ATTR_MOUNT_ROOT) != 0};
}

/// `fdopendir` would add three calls to each folder, which a tree of small ones feels.
std::optional<std::vector<Listed>> names_in(int folder) {
  std::vector<Listed> names;
  // The last record is shorter than a `dirent64`, so that much is left over.
  constexpr std::size_t room = 1 << 15;
  alignas(dirent64) std::array<char, room + sizeof(dirent64)> buffer;
  while (true) {
    const long count = ::syscall(SYS_getdents64, folder, buffer.data(), room);
    // ENOENT says that the folder has been removed meanwhile.
    if (count <= 0)
      return count == 0 || errno == ENOENT ? std::optional(std::move(names)) : std::nullopt;
    for (long at = 0; at < count;) {
      const auto* entry = reinterpret_cast<const dirent64*>(&buffer[at]);
      add_name(names, entry->d_name, entry->d_type);
      at += entry->d_reclen;
    }
  }
}

bool overrides_owners() {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> sets{};
  if (::syscall(SYS_capget, &header, sets.data()) != 0) return ::geteuid() == 0;
  return (sets[0].effective & (1U << CAP_FOWNER)) != 0;
}

unsigned usable_cores() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

Descriptor open_regular_file(int folder, const char* name, const std::string& shown) {
  // O_PATH holds the inode without opening it, and /proc then opens that very inode.
  const Descriptor held(::openat(folder, name, O_PATH | O_NOFOLLOW | O_CLOEXEC));
  struct stat raw {};
  require_regular(held ? ::fstat(held.get(), &raw) : -1, raw, shown);
  const std::string same = "/proc/self/fd/" + std::to_string(held.get());
  Descriptor file(::open(same.c_str(), O_RDONLY | O_CLOEXEC));
  if (file) return file;
  if (errno != ENOENT) throw read_error(shown, errno);
  return look_and_open(folder, name, shown);
}

#else

std::optional<Inode> inode_at(int folder, const char* name) {
  struct stat raw {};
  if (::fstatat(folder, *name == '\0' ? "." : name, &raw, AT_SYMLINK_NOFOLLOW) != 0) {
    return std::nullopt;
  }
#ifdef __APPLE__
  const timespec modified = raw.st_mtimespec;
#else
  const timespec modified = raw.st_mtim;
#endif
  const Status status{
      .type = type_of(raw.st_mode),
      .hard_links = S_ISDIR(raw.st_mode) ? 1 : static_cast<std::uint32_t>(raw.st_nlink),
      .id = raw.st_ino,
      .size = static_cast<std::uint64_t>(raw.st_size),
      .bytes = static_cast<std::uint64_t>(raw.st_blocks) * block_bytes,
      .modified = seconds_of(modified)};
  return Inode{status, static_cast<std::uint64_t>(raw.st_dev), raw.st_uid, raw.st_mode};
}

std::optional<std::vector<Listed>> names_in(int folder) {
  Descriptor copy(::fcntl(folder, F_DUPFD_CLOEXEC, 0));
  DIR* stream = copy ? ::fdopendir(copy.get()) : nullptr;
  if (stream == nullptr) return std::nullopt;
  std::ignore = copy.release();
  std::vector<Listed> names;
  errno = 0;
  for (const dirent* entry = nullptr; (entry = ::readdir(stream)) != nullptr; errno = 0)
    add_name(names, entry->d_name, entry->d_type);
  const int cause = errno;
  ::closedir(stream);
  errno = cause;
  return cause == 0 ? std::optional(std::move(names)) : std::nullopt;
}

bool overrides_owners() { return ::geteuid() == 0; }

unsigned usable_cores() { return std::max(1U, std::thread::hardware_concurrency()); }

Descriptor open_regular_file(int folder, const char* name, const std::string& shown) {
  return look_and_open(folder, name, shown);
}

#endif

bool means_absent(int cause) { return cause == ENOENT || cause == ENOTDIR; }

Error read_error(const std::string& path, int cause) {
  return error(Error::Kind::unreadable, path, "cannot read {}: {}", text::quoted(path),
               std::strerror(cause));
}

Error change_error(std::string_view verb, const std::string& path, int cause) {
  Error::Kind kind = Error::Kind::failed;
  if (cause == ENOSPC || cause == EDQUOT) kind = Error::Kind::no_space;
  // Two of these are one number on Linux, and two on other systems.
  for (const int each : {EXDEV, ENOTSUP, EOPNOTSUPP, ENOSYS}) {
    if (cause == each) kind = Error::Kind::unsupported;
  }
  return error(kind, path, "cannot {} {}: {}", verb, text::quoted(path), std::strerror(cause));
}

bool read_all(int file, std::string& text) {
  std::array<char, 1 << 14> buffer;
  while (true) {
    const ssize_t count = ::read(file, buffer.data(), buffer.size());
    if (count == 0) return true;
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) text.append(buffer.data(), static_cast<std::size_t>(count));
  }
}

std::optional<std::size_t> read_at(int file, std::uint64_t offset, std::span<char> buffer) {
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const ssize_t count = ::pread(file, buffer.data() + filled, buffer.size() - filled,
                                  static_cast<off_t>(offset + filled));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return std::nullopt;
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  return filled;
}

bool write_all(int file, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(file, text.data(), text.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

Guard pause_signals() {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  return {nullptr, [before](void*) { pthread_sigmask(SIG_SETMASK, &before, nullptr); }};
}

}  // namespace evenkeep::prune::posix

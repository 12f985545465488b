#pragma once

// What the local store needs of the operating system. Linux's own calls are used in posix.cpp
// alone, and not at all if EVENKEEP_POSIX_ONLY is defined.

#include <fcntl.h>
#include <sys/types.h>
#include <unistd.h>

#include <evenkeep/store.hpp>
#include <string_view>
#include <utility>

namespace evenkeep::prune::posix {

inline constexpr int folder_flags = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;

/// Owns a file descriptor, or -1.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }

  [[nodiscard]] int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

struct Inode {
  Status status;
  std::uint64_t device = 0;
  uid_t owner = 0;
  mode_t mode = 0;
  /// Whether the system has said if this is a mount, so that `device` need not be asked.
  bool knows_mounts = false;
};

/// An empty name means `folder` itself. Nothing on any failure, with the cause in `errno`.
std::optional<Inode> inode_at(int folder, const char* name);

struct Listed {
  std::string name;
  /// Most file systems say so with the name. On the others it is always false.
  bool is_file = false;
};

/// All but `.` and `..` of a folder that was just opened. Nothing on failure, with the cause in
/// `errno`.
std::optional<std::vector<Listed>> names_in(int folder);

/// Whether this process may remove other users' files from a sticky folder.
bool overrides_owners();

/// How many threads of this process can run at once.
unsigned usable_cores();

/// Opens a file to read, or throws an `Error` about `shown`. It follows no link, and opens no FIFO
/// or device, since even that can wake a writer or rewind a tape. Without Linux's calls and /proc,
/// one that is swapped in at that very moment is opened without waiting, and closed unread.
Descriptor open_regular_file(int folder, const char* name, const std::string& shown);
/// Fills the buffer, unless the file ends first. Nothing on failure, with the cause in `errno`.
std::optional<std::size_t> read_at(int file, std::uint64_t offset, std::span<char> buffer);

/// Only these two causes show that a path is absent.
bool means_absent(int cause);

/// `cannot VERB 'PATH': CAUSE`, of the kind that suits the cause.
Error read_error(const std::string& path, int cause);
Error change_error(std::string_view verb, const std::string& path, int cause);

/// False on failure, with the cause in `errno`.
bool read_all(int file, std::string& text);
bool write_all(int file, std::string_view text);

/// Delays Ctrl-C and the like in this thread, and for good in any thread that it starts meanwhile.
[[nodiscard]] Guard pause_signals();

}  // namespace evenkeep::prune::posix

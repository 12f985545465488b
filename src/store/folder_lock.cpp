// The lock is a file, because on network file systems a lock on a folder never leaves the machine.
// Some mounts keep even a file's lock to themselves, so the file also names its holder, who touches
// it now and then. It is free only if the kernel says so and the holder shows no sign of life.

#include "store/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <array>
#include <chrono>
#include <csignal>
#include <future>
#include <thread>

#include "store/own_names.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

using namespace std::chrono_literals;
using posix::Descriptor;

constexpr const char* lock_name = own::lock.data();
constexpr auto poll_interval = 50ms;
constexpr auto heartbeat = 10s;
/// NFS may show a file's old times for a minute.
constexpr auto silence_of_the_dead = 90s;
/// A new holder writes its name at once. No name for this long means that it was killed first.
constexpr auto time_to_sign = 1s;
/// No two machines' clocks are this far apart, so an older lock is dead without any waiting.
constexpr double surely_dead_seconds = 86'400;

std::string host_name() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// What a lock file says: `PID HOST`.
struct Holder {
  pid_t process = 0;
  std::string host;

  static Holder of(int file) {
    std::string line;
    posix::read_all(file, line);
    const std::size_t space = line.find(' ');
    if (space == line.npos) return {};
    return {text::parse_number<pid_t>(line.substr(0, space)).value_or(0),
            std::string(text::trimmed(line.substr(space)))};
  }
};

class HeldLock {
 public:
  HeldLock(Descriptor folder, Descriptor file)
      : folder_(std::move(folder)), file_(std::move(file)) {
    // On a full disk there is no room for the name, and the kernel's lock has to do.
    if (::ftruncate(file_.get(), 0) == 0 && ::lseek(file_.get(), 0, SEEK_SET) == 0) {
      posix::write_all(file_.get(), fmt::format("{} {}\n", ::getpid(), host_name()));
      ::fsync(file_.get());
    }
    const Guard no_signals_for_that_thread = posix::pause_signals();
    beating_ = std::thread([file = file_.get(), stop = stop_.get_future()] {
      while (stop.wait_for(heartbeat) == std::future_status::timeout) ::futimens(file, nullptr);
    });
  }
  HeldLock(const HeldLock&) = delete;
  HeldLock& operator=(const HeldLock&) = delete;
  ~HeldLock() {
    stop_.set_value();
    beating_.join();
    // In a sticky folder, one that was taken over from another user can only be emptied.
    if (::unlinkat(folder_.get(), lock_name, 0) != 0) std::ignore = ::ftruncate(file_.get(), 0);
  }

 private:
  Descriptor folder_;
  Descriptor file_;
  std::promise<void> stop_;
  std::thread beating_;
};

/// Tells whether the holder that a lock file names is dead, by watching the file.
class Watch {
 public:
  bool is_dead(const Holder& holder, const Status& file) {
    const auto now = std::chrono::steady_clock::now();
    if (file.id != seen_.id || file.modified != seen_.modified) since_ = now;
    seen_ = file;
    if (holder.process <= 0) return now - since_ > time_to_sign;
    if (holder.host == host_name()) {
      // Our own number is that of an earlier life, as in a container. The kernel parts our threads.
      if (holder.process == ::getpid()) return true;
      if (::kill(holder.process, 0) != 0 && errno == ESRCH) return true;
    }
    const double age = static_cast<double>(std::time(nullptr)) - file.modified;
    return now - since_ > silence_of_the_dead || age > surely_dead_seconds;
  }

 private:
  Status seen_;
  std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
};

/// False only if another process has it. Where the file system has no locks, the name has to do.
bool take_kernel_lock(int file) {
  return ::flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

/// The last holder may have removed the file since it was opened.
std::optional<Status> status_if_current(int folder, int file) {
  struct stat opened {};
  const auto named = posix::inode_at(folder, lock_name);
  if (!named || ::fstat(file, &opened) != 0 || named->status.id != opened.st_ino) return {};
  return named->status;
}

}  // namespace

Guard lock_folder(Descriptor folder, const std::string& shown, const OnWait& on_wait) {
  constexpr int flags = O_RDWR | O_NOFOLLOW | O_CLOEXEC | O_NONBLOCK;
  constexpr mode_t for_all_users = 0666;
  const std::string path = text::joined(shown, own::lock);
  for (Watch watch;; std::this_thread::sleep_for(poll_interval)) {
    Descriptor file(::openat(folder.get(), lock_name, flags | O_CREAT | O_EXCL, for_all_users));
    const bool is_new = static_cast<bool>(file);
    if (is_new) {
      ::fchmod(file.get(), for_all_users);
    } else if (const int cause = errno; cause != EEXIST) {
      const bool is_full = cause == ENOSPC || cause == EDQUOT;
      if (is_full || cause == EROFS || cause == EACCES || cause == EPERM) return {};
      throw posix::change_error("create", path, cause);
    } else {
      file = Descriptor(::openat(folder.get(), lock_name, flags));
      if (!file && errno == ENOENT) continue;
      if (!file) throw posix::change_error("open", path, errno);
    }
    const bool is_ours = take_kernel_lock(file.get());
    const Holder holder = Holder::of(file.get());
    const std::optional<Status> status = status_if_current(folder.get(), file.get());
    if (is_ours && status && (is_new || watch.is_dead(holder, *status))) {
      return std::make_shared<HeldLock>(std::move(folder), std::move(file));
    }
    if (!on_wait) continue;
    const std::string who = holder.process > 0 ? fmt::format(" (process {} on {})", holder.process,
                                                             text::printable(holder.host))
                                               : "";
    on_wait(fmt::format("waiting for another pruner{} to release {}", who, text::quoted(path)));
  }
}

}  // namespace evenkeep::prune

// A folder on this machine. Every change opens its way down a part at a time and follows no link,
// so that nothing outside the folder can be reached, even by one who swaps a folder for a link.

#include <fcntl.h>
#include <sys/stat.h>

#include <filesystem>

#include "store/errors.hpp"
#include "store/folder_lock.hpp"
#include "store/links.hpp"
#include "store/own_names.hpp"
#include "store/stores.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

using posix::Descriptor;
using posix::folder_flags;
using posix::Inode;

/// What a folder lets this user do with the things in it.
class Rights {
 public:
  Rights(int folder, const Inode& inode, bool is_root)
      : inode_(inode),
        is_root_(is_root),
        may_change_(::faccessat(folder, ".", W_OK | X_OK, AT_EACCESS) == 0),
        own_files_only_((inode.mode & S_ISVTX) != 0 && inode.owner != ::geteuid() &&
                        !posix::overrides_owners()) {}

  [[nodiscard]] Status status_of(const Inode& child) const {
    Status status = child.status;
    if (!may_change_ || (own_files_only_ && child.owner != ::geteuid()))
      status.is_removable = false;
    // A checkpoint may be a Btrfs subvolume, which has a device of its own but is no mount.
    const bool ask_device =
        status.type == Status::Type::folder && !(is_root_ && child.knows_mounts);
    if (ask_device && child.device != inode_.device) status.is_mount = true;
    return status;
  }

 private:
  Inode inode_;
  bool is_root_;
  bool may_change_;
  bool own_files_only_;
};

class LocalStore final : public Store {
 public:
  explicit LocalStore(std::string shown)
      : shown_(std::move(shown)), root_(::open(shown_.c_str(), folder_flags & ~O_NOFOLLOW)) {
    if (!root_) throw posix::read_error(shown_, errno);
  }

  [[nodiscard]] Abilities abilities() const override {
    return {.atomic_renames = true, .real_folders = true, .cheap_reads = true, .readers = cores_};
  }
  [[nodiscard]] std::string locate(const std::string& path) const override {
    return text::joined(shown_, path);
  }

  std::optional<std::vector<Child>> list(const std::string& folder) override {
    const Descriptor opened(
        ::openat(root_.get(), folder.empty() ? "." : folder.c_str(), folder_flags));
    if (!opened) return absent(folder);
    const Rights rights = rights_in(opened.get(), folder);
    std::optional<std::vector<posix::Listed>> names = posix::names_in(opened.get());
    if (!names) throw posix::read_error(locate(folder), errno);
    std::vector<Child> children;
    children.reserve(names->size());
    for (posix::Listed& each : *names) {
      if (const auto inode = posix::inode_at(opened.get(), each.name.c_str())) {
        children.push_back({std::move(each.name), rights.status_of(*inode)});
      } else {
        absent(text::joined(folder, each.name));
      }
    }
    return children;
  }

  std::optional<Status> status(const std::string& path) override {
    const Place place = place_of(path);
    const auto inode = place.folder ? posix::inode_at(place.folder.get(), place.name.c_str())
                                    : std::optional<Inode>();
    if (!inode) return absent(path);
    return rights_in(place.folder.get(), std::string(text::parent_of(path))).status_of(*inode);
  }

  std::optional<std::string> read(const std::string& path) override {
    const Descriptor file(::openat(root_.get(), path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (!file) return absent(path);
    std::string text;
    if (!posix::read_all(file.get(), text)) throw posix::read_error(locate(path), errno);
    return text;
  }

  ReadRange open_ranges(const std::string& path) override {
    const Place place = place_of(path);
    if (!place.folder) throw posix::read_error(locate(path), errno);
    const auto file = std::make_shared<Descriptor>(
        posix::open_regular_file(place.folder.get(), place.name.c_str(), locate(path)));
    return [this, file, path](std::uint64_t offset, std::span<char> buffer) {
      const std::optional<std::size_t> count = posix::read_at(file->get(), offset, buffer);
      const int cause = errno;
      if (!count) throw posix::read_error(locate(path), cause);
      return *count;
    };
  }

  std::optional<Link> follow(const std::string& link) override {
    std::error_code failure;
    if (real_root_.empty()) real_root_ = std::filesystem::canonical(shown_, failure);
    if (failure) throw posix::read_error(shown_, failure.value());
    return follow_local_link(real_root_, link);
  }

  std::vector<Paths> links_under(const Paths& folders) override {
    return local_links_under(root_.get(), folders);
  }

  Guard lock(const std::string& folder, const OnWait& on_wait) override {
    Descriptor opened = open_folder(folder);
    require(static_cast<bool>(opened), "lock", folder);
    return lock_folder(std::move(opened), locate(folder), on_wait);
  }

  void write(const std::string& path, const std::string& text) override {
    replace_by_file(path, [&](int file) { return posix::write_all(file, text); });
  }

  void copy(const std::string& from, const std::string& to) override {
    const Descriptor source(::openat(root_.get(), from.c_str(), O_RDONLY | O_CLOEXEC));
    require(static_cast<bool>(source), "copy", from);
    replace_by_file(to, [&](int file) {
      std::string buffer(std::size_t{1} << 20, '\0');
      while (true) {
        const ssize_t count = ::read(source.get(), buffer.data(), buffer.size());
        if (count <= 0) return count == 0;
        if (!posix::write_all(file, {buffer.data(), static_cast<std::size_t>(count)})) return false;
      }
    });
  }

  void link(const std::string& path, const std::string& text) override {
    replace(path, [&](int folder, const char* draft) {
      return ::symlinkat(text.c_str(), folder, draft) == 0;
    });
  }

  void make_folder(const std::string& path) override {
    const Place place = place_of(path);
    const bool made = place.folder && ::mkdirat(place.folder.get(), place.name.c_str(), 0777) == 0;
    require(made || errno == EEXIST, "create", path);
  }

  bool rename(const std::string& from, const std::string& to) override {
    const Place target = place_of(to);
    require(static_cast<bool>(target.folder), "move", from);
    const Place source = place_of(from);
    if (source.folder && ::renameat(source.folder.get(), source.name.c_str(), target.folder.get(),
                                    target.name.c_str()) == 0) {
      return true;
    }
    const int cause = errno;
    if (posix::means_absent(cause) && !status(from)) return false;
    throw posix::change_error("move", locate(from), cause);
  }

  void remove_files(const std::vector<std::string>& paths) override { unlink_all(paths, 0); }
  void remove_folders(const std::vector<std::string>& paths) override {
    unlink_all(paths, AT_REMOVEDIR);
  }

  void sync(const std::string& folder) override {
    const Descriptor opened = open_folder(folder);
    require(opened && flush(opened.get()), "sync", folder);
  }

 private:
  struct Place {
    std::string name;
    /// Not open if it could not be reached, with the cause in `errno`.
    Descriptor folder;
  };

  [[nodiscard]] Descriptor open_folder(std::string_view path) const {
    Descriptor folder;
    int here = root_.get();
    text::for_each_piece(path.empty() ? "." : path, "/", [&](std::string_view part) {
      if (here >= 0) folder = Descriptor(::openat(here, std::string(part).c_str(), folder_flags));
      here = folder.get();
    });
    return folder;
  }

  [[nodiscard]] Place place_of(std::string_view path) const {
    return {std::string(text::last_part(path)), open_folder(text::parent_of(path))};
  }

  [[nodiscard]] Rights rights_in(int descriptor, const std::string& folder) const {
    const auto inode = posix::inode_at(descriptor, "");
    if (!inode) throw posix::read_error(locate(folder), errno);
    return {descriptor, *inode, folder.empty()};
  }

  /// After a call that failed: returns if `errno` shows that the path is absent, and else throws.
  std::nullopt_t absent(const std::string& path) const {
    const int cause = errno;
    if (!posix::means_absent(cause)) throw posix::read_error(locate(path), cause);
    return std::nullopt;
  }

  void require(bool succeeded, std::string_view verb, const std::string& path) const {
    const int cause = errno;
    if (!succeeded) throw posix::change_error(verb, locate(path), cause);
  }

  /// Some file systems have nothing to sync, and say so.
  static bool flush(int descriptor) {
    return ::fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
  }

  void unlink_all(const std::vector<std::string>& paths, int flags) const {
    Descriptor folder;
    std::string_view opened;
    for (const std::string& path : paths) {
      if (!folder || text::parent_of(path) != opened) {
        opened = text::parent_of(path);
        folder = open_folder(opened);
      }
      const char* name = path.c_str() + text::start_of_last_part(path);
      const bool removed = folder && ::unlinkat(folder.get(), name, flags) == 0;
      require(removed || errno == ENOENT, "delete", path);
    }
  }

  /// `make(folder, name)` creates a draft, which then takes the path's place in one step.
  template <class Make>
  void replace(const std::string& path, Make make) const {
    const Place place = place_of(path);
    require(static_cast<bool>(place.folder), "write", path);
    const int folder = place.folder.get();
    const std::string draft = own::unique(own::draft);
    if (make(folder, draft.c_str()) &&
        ::renameat(folder, draft.c_str(), folder, place.name.c_str()) == 0) {
      return;
    }
    const int cause = errno;
    ::unlinkat(folder, draft.c_str(), 0);
    throw posix::change_error("write", locate(path), cause);
  }

  template <class Fill>
  void replace_by_file(const std::string& path, Fill fill) const {
    replace(path, [&](int folder, const char* draft) {
      const Descriptor file(::openat(folder, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
      return file && fill(file.get()) && flush(file.get());
    });
  }

  std::string shown_;
  Descriptor root_;
  std::string real_root_;
  unsigned cores_ = posix::usable_cores();
};

}  // namespace

std::unique_ptr<Store> open_local_store(const std::string& folder) {
  return std::make_unique<LocalStore>(folder);
}

std::unique_ptr<Store> open_store(const std::string& location) {
  std::error_code ignored;
  // A local folder may have any name, and wins.
  if (std::filesystem::is_directory(location, ignored)) return open_local_store(location);
  if (auto bucket = open_rclone_bucket(location)) return open_store(std::move(bucket));
  return open_local_store(location);
}

}  // namespace evenkeep::prune

#pragma once

// Where checkpoints live. All contact with users' data goes through a `Store`.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace evenkeep::prune {

/// Everything that the pruning library throws. `what()` names the input, the cause and the way out.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    // Refusals. Nothing was deleted, and the command exits 2.
    invalid,      ///< A wrong option, path or listing.
    ambiguous,    ///< The names can be read in more than one way.
    no_evidence,  ///< Nothing shows that the names are a series of checkpoints.
    unreadable,   ///< Something could not be read, so it is not known to be absent.
    // Failures. The command exits 1.
    no_space,     ///< The disk or a quota is full.
    unsupported,  ///< This store cannot do that.
    failed,       ///< Any other failure to change the store.
  };

  Error(Kind kind, std::string subject, const std::string& message,
        std::vector<std::string> patterns = {})
      : std::runtime_error(message),
        kind_(kind),
        subject_(std::move(subject)),
        patterns_(std::move(patterns)) {}

  [[nodiscard]] Kind kind() const noexcept { return kind_; }
  [[nodiscard]] bool is_refusal() const noexcept { return kind_ < Kind::no_space; }
  /// The path, name or option that it is about.
  [[nodiscard]] const std::string& subject() const noexcept { return subject_; }
  /// Values for `Options::match` that are safe ways out, the best first.
  [[nodiscard]] const std::vector<std::string>& patterns() const noexcept { return patterns_; }

 private:
  Kind kind_;
  std::string subject_;
  std::vector<std::string> patterns_;
};

/// What a store shows of a file, a folder or a link. Links are never followed.
struct Status {
  enum class Type : std::uint8_t { file, folder, link, special };

  Type type = Type::file;
  /// Another file system is mounted here.
  bool is_mount = false;
  /// False if the folder that holds it does not let this user remove it.
  bool is_removable = true;
  /// How many names it has. Above 1, removing it frees nothing.
  std::uint32_t hard_links = 1;
  /// The same for all its hard links, or 0 where the store has no such number.
  std::uint64_t id = 0;
  std::uint64_t size = 0;
  /// What it occupies.
  std::uint64_t bytes = 0;
  /// In Unix seconds, or 0 where the store has no times.
  double modified = 0;
};

struct Child {
  std::string name;
  Status status;
};

/// Where a link leads.
struct Link {
  /// As it is written.
  std::string text;
  /// The paths inside the store that it ends at, or passes through on its way.
  std::vector<std::string> reaches;
  bool is_broken = false;
};

/// Holds something, such as a lock, until it is destroyed.
using Guard = std::shared_ptr<void>;
/// Called again and again while a lock is awaited, with a line about who has it. It may throw, to
/// give up.
using OnWait = std::function<void(const std::string&)>;
/// Fills a buffer from an offset in one file, and returns how many bytes it put there: fewer only
/// where the file ends. It throws an `Error` if it fails, and must not outlive its store.
using ReadRange = std::function<std::size_t(std::uint64_t offset, std::span<char> buffer)>;

/// A tree of files. Paths are relative to its root, which is "", and have `/` between their parts.
///
/// A call that looks returns nothing only if the path is known to be absent. On any other failure
/// it throws an `Error`, as every call that changes something does. One thread uses a store at a
/// time, but for what `Abilities::readers` allows.
class Store {
 public:
  struct Abilities {
    /// `rename` is one step that a kill cannot split.
    bool atomic_renames = false;
    /// Folders have times of their own, and exist while empty.
    bool real_folders = false;
    /// Reads cost no request and no fee, so a check may make many, or read a file through.
    bool cheap_reads = false;
    /// How many threads may call `open_ranges`, and what it returns, at once.
    unsigned readers = 1;
  };

  using Paths = std::vector<std::string>;

  Store() = default;
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  virtual ~Store() = default;

  [[nodiscard]] virtual Abilities abilities() const = 0;
  /// How to show a path to the user. It holds no credentials.
  [[nodiscard]] virtual std::string locate(const std::string& path) const = 0;

  /// All that a folder holds, in any order. It is never a part of it.
  virtual std::optional<std::vector<Child>> list(const std::string& folder) = 0;
  virtual std::optional<Status> status(const std::string& path) = 0;
  /// All of a file. Look at its size first.
  virtual std::optional<std::string> read(const std::string& path) = 0;
  /// Opens a regular file to read parts of it, or throws. A store that cannot returns an empty
  /// function, and its checkpoints' verdicts are then unknown.
  virtual ReadRange open_ranges(const std::string& /*path*/) { return {}; }
  virtual std::optional<Link> follow(const std::string& link) = 0;
  /// For each folder, the paths of the links at any depth of it. It passes over what it cannot
  /// read. A store may know a faster way than `list`.
  virtual std::vector<Paths> links_under(const Paths& folders);

  /// Makes other pruners of this folder wait, as far as the store can.
  virtual Guard lock(const std::string& folder, const OnWait& on_wait) = 0;
  /// Creates or replaces a small file, whole or not at all.
  virtual void write(const std::string& path, const std::string& text) = 0;
  /// The same with the contents of another file, and with a link.
  virtual void copy(const std::string& from, const std::string& to) = 0;
  virtual void link(const std::string& path, const std::string& text) = 0;
  /// A folder that exists already is no failure.
  virtual void make_folder(const std::string& path) = 0;
  /// `to` must be absent. Returns false if `from` is.
  virtual bool rename(const std::string& from, const std::string& to) = 0;
  /// Removes files and links, or empty folders in the order given. Absent ones are no failure.
  virtual void remove_files(const std::vector<std::string>& paths) = 0;
  virtual void remove_folders(const std::vector<std::string>& paths) = 0;
  /// Makes the changes to a folder's names survive a power cut.
  virtual void sync(const std::string& folder) = 0;
};

/// Objects under keys, with no folders: the little that an object store must offer. Each call
/// throws if it fails, even in part.
class Bucket {
 public:
  struct Object {
    std::string key;
    std::uint64_t size = 0;
    double modified = 0;
  };

  Bucket() = default;
  Bucket(const Bucket&) = delete;
  Bucket& operator=(const Bucket&) = delete;
  virtual ~Bucket() = default;

  /// How to show it to the user. It holds no credentials.
  [[nodiscard]] virtual std::string location() const = 0;
  /// Every object at any depth, or nothing if the place does not exist.
  virtual std::optional<std::vector<Object>> list() = 0;
  virtual std::string read(const std::string& key) = 0;
  /// As `Store::open_ranges` and `Store::Abilities::readers`.
  virtual ReadRange open_ranges(const std::string& /*key*/) { return {}; }
  [[nodiscard]] virtual unsigned readers() const { return 1; }
  virtual void write(const std::string& key, const std::string& text) = 0;
  virtual void copy(const std::string& from, const std::string& to) = 0;
  /// Moves each `from + ending` to `to + ending`. Either one ending is empty, or all start with
  /// `/`.
  virtual void move(const std::string& from, const std::string& to,
                    const std::vector<std::string>& endings) = 0;
  virtual void remove(const std::vector<std::string>& keys) = 0;
  /// Where folders exist after all, or objects such as `a/` mark them, removes these empty ones.
  /// Each comes before those that hold it, and may be gone already.
  virtual void remove_folders(const std::vector<std::string>& folders) = 0;
};

/// A folder, or through rclone `rclone:REMOTE:PATH`, `s3://BUCKET/PATH` or `gs://BUCKET/PATH`.
[[nodiscard]] std::unique_ptr<Store> open_store(const std::string& location);
/// A store over a bucket of your own. It lists once when first used, and again at each `lock`.
[[nodiscard]] std::unique_ptr<Store> open_store(std::unique_ptr<Bucket> bucket);
/// A folder of another store, which must outlive it.
[[nodiscard]] std::unique_ptr<Store> open_store(Store& parent, const std::string& folder);

}  // namespace evenkeep::prune

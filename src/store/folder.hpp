#pragma once

#include <evenkeep/plan.hpp>
#include <memory>
#include <unordered_set>

namespace evenkeep::prune {

/// Files that are written or copied together get their times in any order, a few seconds apart.
inline constexpr double clock_slack = 5;

/// All that one entry holds.
struct Contents {
  struct File {
    /// From the entry on.
    const std::string* path = nullptr;
    std::uint64_t size = 0;
  };

  std::uint64_t size = 0;
  /// What it occupies, apart from `shared`.
  std::uint64_t bytes = 0;
  double last_written = 0;
  /// The regular files in it. Empty if it is no folder.
  std::vector<File> files;
  /// The paths of the links in it.
  std::vector<std::string> links;
  /// Its files that have other names too.
  std::vector<Status> shared;
  /// Why it cannot be removed whole, or empty.
  std::string obstacle;
};

/// A store's root as planning sees it. It looks into an entry when first asked, and only once.
class Folder {
 public:
  using Enters = std::function<bool(std::string_view path)>;

  /// Adds the root's children to `names`, which is empty, in order, except for `others`. So it does
  /// for each folder that it `enters`. The store and the names must outlive it.
  Folder(Store& store, Names& names, const Enters& enters,
         const std::vector<std::string>& others = {});

  [[nodiscard]] Store& store() const { return *store_; }
  [[nodiscard]] const Names& names() const { return *names_; }
  /// Whether a run that was killed has left a removal or a rollback half done.
  [[nodiscard]] bool has_unfinished_work() const { return has_unfinished_work_; }
  [[nodiscard]] const Status& status(Entry entry) const { return statuses_[entry]; }
  [[nodiscard]] bool is_folder(Entry entry) const {
    return statuses_[entry].type == Status::Type::folder;
  }
  [[nodiscard]] std::optional<Entry> find(std::string_view name) const;
  const Contents& contents(Entry entry);
  /// A file as UTF-8, or nothing if it is gone, or too large to be a tracker.
  [[nodiscard]] std::optional<std::string> small_text(Entry entry) const;

 private:
  void add_to(Contents& contents, const std::string& path, const Status& status) const;
  void look_into(Contents& contents, const std::string& path, std::size_t start);

  Store* store_;
  const Names* names_;
  std::vector<Status> statuses_;
  std::vector<std::unique_ptr<Contents>> contents_;
  /// The paths of all files. Checkpoints have much the same ones.
  std::unordered_set<std::string> paths_;
  bool has_unfinished_work_ = false;
};

/// Room for a tracker that lists some hundred paths.
inline constexpr std::uint64_t largest_small_file = std::uint64_t{64} << 10;

}  // namespace evenkeep::prune

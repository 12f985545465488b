#pragma once

#include <memory>
#include <unordered_set>

#include "names/sight.hpp"

namespace evenkeep::prune {

/// All that one entry holds.
struct Contents {
  std::uint64_t size = 0;
  /// What it occupies, apart from `shared`.
  std::uint64_t bytes = 0;
  double last_written = 0;
  std::vector<Part> parts;
  /// The paths of the links in it.
  std::vector<std::string> links;
  /// Its files that have other names too.
  std::vector<Status> shared;
  /// Why it cannot be removed whole, or empty.
  std::string obstacle;
};

/// A store's root as planning sees it. It looks into an entry when first asked, and only once.
class Folder final : public Sight {
 public:
  /// Adds the entries to `names`, which is empty, in order, except for `others`. The store and the
  /// names must outlive it.
  Folder(Store& store, Names& names, const std::vector<std::string>& others = {});

  [[nodiscard]] Store& store() const { return *store_; }
  /// Whether a run that was killed has left a removal or a rollback half done.
  [[nodiscard]] bool has_unfinished_work() const { return has_unfinished_work_; }
  [[nodiscard]] const Status& status(Entry entry) const { return statuses_[entry]; }
  [[nodiscard]] std::optional<Entry> find(std::string_view name) const;
  const Contents& contents(Entry entry);
  /// A file as UTF-8, or nothing if it is gone, or too large to be a tracker.
  [[nodiscard]] std::optional<std::string> small_text(Entry entry) const;

  [[nodiscard]] bool shows_files() const override { return true; }
  Measure measure(Entry entry) override;
  void for_each_part(Entry entry, const std::function<void(const Part&)>& visit) override;

 private:
  void add_to(Contents& contents, const std::string& path, const Status& status) const;
  void look_into(Contents& contents, const std::string& path, const std::string& blanked);

  Store* store_;
  const Names* names_;
  std::vector<Status> statuses_;
  std::vector<std::unique_ptr<Contents>> contents_;
  /// The paths of all parts. Checkpoints have much the same ones.
  std::unordered_set<std::string> paths_;
  bool has_unfinished_work_ = false;
};

/// Sorts parts by their paths, and adds up those with the same.
void merge_parts(std::vector<Part>& parts);

}  // namespace evenkeep::prune

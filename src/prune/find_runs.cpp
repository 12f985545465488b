// Walks a tree for the folders that `--recursive` may prune.

#include <set>

#include "names/detect.hpp"
#include "names/signs.hpp"
#include "prune/survey.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

/// `checkpoint-500` and `backup-2026-03-01` may hold anything, other runs included. `run_3` and a
/// bare date are how sweeps name their runs.
bool may_be_checkpoint(const Found& found, const Scene& scene) {
  const Basis basis = found.series.basis;
  if (found.layout != nullptr || basis == Basis::match || means_progress(found.role)) return true;
  const std::string_view name = text::last_part(scene.stem(found.newest()));
  return has_word(name, vocabulary().copy_words) || (basis == Basis::stride && names_state(name));
}

/// Shows nothing of what cannot be read, so that one such folder does not hide its neighbours. The
/// walk reports it when it gets there, and a plan refuses.
class Lenient final : public Sight {
 public:
  Lenient(Folder& folder, const Names& names) : folder_(&folder), names_(&names) {}

  [[nodiscard]] bool shows_files() const override { return true; }
  /// Folders such as `run-3` are entered in whatever order they were written.
  [[nodiscard]] bool is_worth_dating(Entry entry) const override {
    return names_state_or_copy((*names_)[entry]);
  }
  Measure measure(Entry entry) override try {
    return folder_->measure(entry);
  } catch (const Error&) {
    return {.is_folder = true};
  }
  void for_each_part(Entry entry, const std::function<void(const Part&)>& visit) override try {
    folder_->for_each_part(entry, visit);
  } catch (const Error&) {
    return;
  }

 private:
  Folder* folder_;
  const Names* names_;
};

class RunFinder {
 public:
  RunFinder(Store& store, const Naming& naming, const std::function<void(std::size_t)>& on_folder)
      : store_(&store), naming_(&naming), zone_(naming.zone), on_folder_(&on_folder) {}

  void visit(const std::string& path) {
    ++folders_;
    if (*on_folder_) (*on_folder_)(folders_);
    std::vector<std::string> inner;
    try {
      inner = look_at(path);
    } catch (const Error& failure) {
      if (path.empty()) throw;
      runs_.push_back({path, failure.what(), true, {}});
    }
    for (const std::string& each : inner) visit(each);
  }

  /// A link anywhere in the tree keeps its target, as `sweep/best` does.
  std::vector<Run> finish() {
    for (const std::string& reached : reached_) {
      const auto run = members_.find(reached);
      if (run == members_.end()) continue;
      Run& holder = runs_[run->second];
      holder.pins.push_back(
          text::glob_literal(reached.substr(holder.folder.empty() ? 0 : holder.folder.size() + 1)));
    }
    return std::move(runs_);
  }

 private:
  /// Adds the folder if it is a run, and returns the folders in it that may hold others.
  std::vector<std::string> look_at(const std::string& path) {
    const std::unique_ptr<Store> store = open_store(*store_, path);
    Names names;
    Folder folder(*store, names);
    Lenient sight(folder, names);
    Scene scene{names, sight};
    std::vector<bool> is_closed(names.size());
    Detection detection = detect_series(scene, *naming_, zone_);
    add_run(path, detection, scene);
    if (!naming_->match.empty()) detection.found = with_detected(std::move(detection.found), scene);
    const auto close = [&](const Found& found) {
      if (!may_be_checkpoint(found, scene)) return;
      for (const Entry entry : found.series.entries) is_closed[entry] = true;
    };
    std::ranges::for_each(detection.found, close);
    for (const Doubt& doubt : detection.doubts) {
      if (doubt.found && doubt.sign == nullptr) close(*doubt.found);
    }
    std::vector<std::string> inner;
    for (Entry entry = 0; entry < names.size(); ++entry) {
      const std::string name(names[entry]);
      const Status& status = folder.status(entry);
      if (status.type == Status::Type::link) follow(text::joined(path, name));
      const bool is_aside = name.starts_with('.') || name == own::abandoned ||
                            vocabulary().system_folders.fit(name) || is_temporary(name);
      const bool is_in_shares = name.find('/') != name.npos || is_share(name);
      if (status.type != Status::Type::folder || status.is_mount || is_closed[entry] || is_aside ||
          is_in_shares)
        continue;
      inner.push_back(text::joined(path, name));
    }
    return inner;
  }

  void follow(const std::string& path) try {
    const Link link = store_->follow(path).value_or(Link());
    for (const std::string& reached : link.reaches) {
      // A run's own links are the audit's business.
      if (text::parent_of(reached) != text::parent_of(path)) reached_.insert(reached);
    }
  } catch (const Error& failure) {
    runs_.push_back({path, failure.what(), true, {}});
  }

  /// Checkpoints that the user's pattern does not fit are not to be entered either.
  std::vector<Found> with_detected(std::vector<Found> found, Scene& scene) const {
    Naming plain = *naming_;
    plain.match.clear();
    Scene other{scene.names, scene.sight};
    for (Found& each : detect_series(other, plain, zone_).found) {
      for (const Entry entry : each.series.entries) scene.positions[entry] = other.positions[entry];
      found.push_back(std::move(each));
    }
    return found;
  }

  void add_run(const std::string& path, const Detection& detection, const Scene& scene) {
    std::string skipped;
    bool is_run = false;
    for (const Found& found : detection.found) {
      const std::string why_not = why_not_unasked(found);
      const bool is_worth_a_word =
          found.size() > 1 &&
          (found.layout != nullptr || names_state_or_copy(scene.stem(found.newest())) ||
           means_progress(found.role));
      if (skipped.empty() && is_worth_a_word) skipped = why_not;
      if (!why_not.empty()) continue;
      is_run = true;
      for (const Entry entry : found.series.entries)
        members_[text::joined(path, scene.names[entry])] = runs_.size();
    }
    // Planning will say what is unclear about these.
    is_run = is_run || (!naming_->match.empty() && !detection.doubts.empty());
    if (is_run || !skipped.empty()) runs_.push_back({path, is_run ? "" : skipped, false, {}});
  }

  Store* store_;
  const Naming* naming_;
  Zone zone_;
  const std::function<void(std::size_t)>* on_folder_;
  std::size_t folders_ = 0;
  std::vector<Run> runs_;
  /// For the path of each checkpoint, its run.
  std::map<std::string, std::size_t> members_;
  std::set<std::string> reached_;
};

}  // namespace

std::vector<Run> find_runs(Store& store, const Naming& naming,
                           const std::function<void(std::size_t)>& on_folder) {
  RunFinder finder(store, naming, on_folder);
  finder.visit("");
  return finder.finish();
}

}  // namespace evenkeep::prune

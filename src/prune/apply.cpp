// Carries out a plan, and reports only what it saw happen.

#include <set>
#include <utility>

#include "prune/changes.hpp"
#include "prune/removal.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"
#include "store/source.hpp"

namespace evenkeep::prune {
namespace {

/// A checkpoint that is to go.
struct Victim {
  Entry first = 0;
  std::uint64_t bytes = 0;
  std::vector<Removal> entries{};
  /// Where it is, once it is out of sight.
  std::string trash{};
};

class Application {
 public:
  Application(Store& store, const Plan& plan)
      : store_(&store), plan_(&plan), result_(forecast(plan)) {
    std::vector<std::string> declared;
    for (const Series& series : plan.series)
      std::ranges::copy(series.markers, std::back_inserter(declared));
    markers_ = completion_markers(declared);
    result_.applied = true;
    result_.kept += std::exchange(result_.removed, 0);
    result_.bytes_freed = 0;
    for (const auto& [entry, message] : plan.obstacles) result_.errors.push_back(message);
  }

  Result run() {
    try {
      finish_earlier_removals();
      require_sound();
      require_keepers();
      for_each_victim(
          [&](const Series& series, const Checkpoint& checkpoint) { take(series, checkpoint); });
      if (!in_place_.empty()) remove_together(in_place_);
      empty_trash();
      rewrite_trackers();
    } catch (const Error& failure) {
      result_.errors.push_back(fmt::format("stopped: {}", failure.what()));
    }
    result_.stuck.clear();
    for_each_victim([&](const Series& series, const Checkpoint& checkpoint) {
      if (!gone_.contains(series.entries[checkpoint.first]))
        result_.stuck.push_back(series.entries[checkpoint.first]);
    });
    std::ranges::sort(result_.stuck);
    // One that stayed may hold on to the files that it shares with the others.
    if (result_.errors.size() > plan_->errors.size() + plan_->obstacles.size()) {
      result_.bytes_freed -= std::min(result_.bytes_freed, plan_->shared_bytes);
    }
    return std::move(result_);
  }

 private:
  template <class Visit>
  void for_each_victim(Visit visit) const {
    for (const Series& series : plan_->series) {
      for (const Checkpoint& checkpoint : series.checkpoints) {
        if (!checkpoint.stays()) visit(series, checkpoint);
      }
    }
  }

  /// One that cannot be finished is reported, and does not stop the rest.
  void finish_earlier_removals() {
    for (const Child& child : store_->list("").value_or(std::vector<Child>())) {
      const bool is_trash =
          child.name.starts_with(own::trash) || child.name.starts_with(own::draft);
      if (!is_trash && !child.name.starts_with(own::removal_journal)) continue;
      if (is_trash) store_->sync("");
      try {
        (is_trash ? delete_tree : finish_removal)(*store_, child.name);
      } catch (const Error& failure) {
        result_.errors.push_back(
            fmt::format("cannot finish an earlier removal: {}", failure.what()));
      }
    }
  }

  /// What no plan may do, whoever has made it. This is checked in release builds too.
  void require_sound() const {
    std::vector<bool> is_taken(plan_->names.size());
    const auto reject = [&](Entry entry, std::string_view fault) {
      return error(Error::Kind::failed, plan_->names[entry],
                   "the plan would {} {}; nothing was removed", fault,
                   text::quoted(plan_->names[entry]));
    };
    for (const Series& series : plan_->series) {
      const Checkpoint* newest = nullptr;
      for (const Checkpoint& checkpoint : series.checkpoints) {
        if (is_counted(checkpoint.hold)) newest = &checkpoint;
        for (const Entry entry : series.entries_of(checkpoint)) {
          if (is_taken[entry]) throw reject(entry, "put in two checkpoints");
          is_taken[entry] = true;
        }
      }
      if (newest != nullptr && !newest->stays())
        throw reject(series.entries[newest->first], "remove the newest whole save,");
      for (const Entry entry : series.entries) {
        if (!is_taken[entry]) throw reject(entry, "part from its checkpoint");
      }
    }
  }

  /// A tracker that its program has written since is that program's business.
  void rewrite_trackers() const {
    for (const Rewrite& rewrite : plan_->rewrites) {
      if (as_text(store_->read(rewrite.path).value_or("")) == rewrite.old_text)
        store_->write(rewrite.path, rewrite.new_text);
    }
  }

  /// The plan is safe only beside what it keeps.
  void require_keepers() const {
    if (forecast(*plan_).removed == 0) return;
    for (const Series& series : plan_->series) {
      for (const Checkpoint& checkpoint : series.checkpoints) {
        if (!checkpoint.stays() || !is_counted(checkpoint.hold)) continue;
        for (const Entry entry : series.entries_of(checkpoint)) {
          const std::string name(plan_->names[entry]);
          if (store_->status(name)) continue;
          throw error(Error::Kind::failed, name,
                      "{} was to stay, but is gone; nothing was removed, so plan again",
                      text::quoted(name));
        }
      }
    }
  }

  /// Nothing if it is gone already. Throws if it is not as the plan saw it.
  [[nodiscard]] std::optional<Removal> unchanged(Entry entry) const {
    const std::string name(plan_->names[entry]);
    const std::optional<Status> now = store_->status(name);
    if (!now) return std::nullopt;
    Tree tree;
    tree.add(*store_, name, *now);
    const Observation& then = plan_->observed[entry];
    const bool is_same = now->type == then.status.type && now->id == then.status.id &&
                         now->modified == then.status.modified &&
                         tree.last_written <= then.last_written;
    if (!is_same) throw Error(Error::Kind::failed, name, "it has changed since the plan was made");
    if (!tree.obstacle.empty()) throw Error(Error::Kind::failed, name, tree.obstacle);
    return Removal{name, tree.last_written};
  }

  void take(const Series& series, const Checkpoint& checkpoint) {
    Victim victim{series.entries[checkpoint.first], checkpoint.bytes};
    if (plan_->obstacles.contains(victim.first)) return;
    try {
      for (const Entry entry : series.entries_of(checkpoint)) {
        if (auto removal = unchanged(entry)) victim.entries.push_back(std::move(*removal));
      }
      if (victim.entries.size() < checkpoint.count) victim.bytes = 0;  // Someone else freed some.
      if (victim.entries.empty()) return count_as_gone(victim);
      if (!store_->abilities().atomic_renames) return in_place_.push_back(std::move(victim));
      victim.trash = hide(*store_, victim.entries, markers_);
      count_as_gone(victim);
      hidden_.push_back(std::move(victim));
    } catch (const Error& failure) {
      if (failure.kind() == Error::Kind::no_space || failure.kind() == Error::Kind::unsupported)
        return remove_together({victim});
      result_.errors.push_back(fmt::format(
          "cannot remove {}: {}", text::quoted(plan_->names[victim.first]), failure.what()));
    }
  }

  /// A failure stops the whole run, since it may be one to sync.
  void remove_together(const std::vector<Victim>& victims) {
    std::vector<Removal> entries;
    for (const Victim& victim : victims)
      entries.insert(entries.end(), victim.entries.begin(), victim.entries.end());
    try {
      remove_in_place(*store_, entries, markers_);
    } catch (const Error& failure) {
      result_.errors.push_back(fmt::format(
          "a removal is not finished, and the next run will finish it: {}", failure.what()));
      count_those_gone(victims);
      throw Error(Error::Kind::failed, failure.subject(), "nothing more is removed");
    }
    count_those_gone(victims);
  }

  void count_those_gone(const std::vector<Victim>& victims) {
    const auto is_there = [&](const Removal& entry) {
      return store_->status(entry.path).has_value();
    };
    for (const Victim& victim : victims) {
      if (std::ranges::any_of(victim.entries, is_there)) continue;
      count_as_gone(victim);
      result_.bytes_freed += victim.bytes;
    }
  }

  void empty_trash() {
    if (hidden_.empty()) return;
    // The renames must reach the disk first, or a power cut could undo them but not the deletion.
    std::set<std::string> folders{""};
    for (const Victim& victim : hidden_) {
      for (const Removal& entry : victim.entries) folders.emplace(text::parent_of(entry.path));
    }
    for (const std::string& folder : folders) store_->sync(folder);
    for (const Victim& victim : hidden_) {
      try {
        delete_tree(*store_, victim.trash);
        result_.bytes_freed += victim.bytes;
      } catch (const Error& failure) {
        result_.errors.push_back(fmt::format("cannot finish removing {}: {}",
                                             text::quoted(plan_->names[victim.first]),
                                             failure.what()));
      }
    }
  }

  void count_as_gone(const Victim& victim) {
    gone_.insert(victim.first);
    ++result_.removed;
    --result_.kept;
  }

  Store* store_;
  const Plan* plan_;
  text::Globs markers_;
  Result result_;
  std::set<Entry> gone_;
  std::vector<Victim> hidden_;
  std::vector<Victim> in_place_;
};

}  // namespace

Turn::Turn(Store& store, const OnWait& on_wait) : store_(&store), lock_(store.lock("", on_wait)) {
  bool has_rollback = false;
  for (const Child& child : store.list("").value_or(std::vector<Child>())) {
    if (child.name.starts_with(own::staging) && child.status.type == Status::Type::folder)
      restore(store, child.name);
    has_rollback = has_rollback || child.name == own::rollback_journal;
  }
  if (has_rollback) finish_rollback(store);
}

Result forecast(const Plan& plan) {
  Result result;
  result.errors = plan.errors;
  for (const Series& series : plan.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      const bool is_stuck =
          !plan.obstacles.empty() && plan.obstacles.contains(series.entries[checkpoint.first]);
      if (checkpoint.stays() || is_stuck) {
        ++result.kept;
      } else {
        ++result.removed;
        result.bytes_freed += checkpoint.bytes;
      }
    }
  }
  for (const auto& [entry, message] : plan.obstacles) result.stuck.push_back(entry);
  return result;
}

Result apply(const Turn& turn, const Plan& plan) {
  if (plan.observed.size() != plan.names.size()) {
    throw invalid(
        "plan",
        "the plan of a listing cannot be applied; give its ids to the tool that listed them");
  }
  return Application(turn.store(), plan).run();
}

Result apply(Store& store, const Plan& plan) { return apply(Turn(store), plan); }

}  // namespace evenkeep::prune

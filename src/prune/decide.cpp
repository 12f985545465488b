// The policy, then the holds, then a look at the checkpoints that the result rests on. If one of
// those is damaged it no longer counts, and all is decided again.

#include "prune/decide.hpp"

#include "prune/holds.hpp"
#include "prune/policy.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

/// A prune after each save removes one or two, and reads them first, so that a damaged save stays.
/// Once so many have been sound, it is the first prune of a long history, and the rest go unread.
constexpr std::size_t sound_victims_to_read = 4;

bool is_pinned(const SeriesView& view, const Checkpoint& checkpoint,
               const std::vector<bool>& pinned) {
  return std::ranges::any_of(view.series.entries_of(checkpoint),
                             [&](Entry entry) { return pinned[entry]; });
}

/// For each one that stays, the last up to it that has each file which checkpoints inherit.
void hold_inherited(const SeriesView& view) {
  for (const std::string& glob : view.declared.inherits) {
    const text::Globs inherited(glob);
    bool is_needed = false;
    for (auto each = view.checkpoints.rbegin(); each != view.checkpoints.rend(); ++each) {
      const bool has_it = view.find_file(*each, inherited).has_value();
      if (has_it && is_needed) each->keep_for(Hold::companion);
      is_needed = !has_it && (is_needed || each->stays());
    }
  }
}

class Decider {
 public:
  Decider(const SeriesView& view, const Options& options, const std::vector<bool>& pinned)
      : whole_(view),
        options_(&options),
        pinned_(&pinned),
        verifier_(view, are_placeholders(view) ? Verify::off : options.verify, options.on_progress),
        bests_(options) {
    if (view.folder != nullptr && options.max_size) space_.emplace(*view.folder, view.series);
    if (!are_placeholders(view)) return;
    for (Checkpoint& each : view.checkpoints) {
      view.plan.verdicts.erase(view.first_entry(each));
      each = without(each, Hold::unfinished);
      each.verdict = Verdict::State::unchecked;
    }
  }

  void decide() {
    for (const Checkpoint& each : whole_.checkpoints) {
      if (each.holds != 0) examined_.push_back(each);
    }
    if (options_->remove_damaged) verifier_.find_damage(all_of(whole_.checkpoints));
    std::vector<Checkpoint> left = settle(whole_.checkpoints);
    // What is held can change the spares. Deciding again on what stays, until nothing more goes,
    // gives what a second prune would.
    for (std::size_t before = whole_.checkpoints.size(); left.size() < before && has_holds_;) {
      before = left.size();
      std::vector<Checkpoint> again = std::exchange(left, {});
      left = settle(again);
      for (const Checkpoint& each : again) *whole_.at(each.position) = each;
    }
    discount_damaged(left);
    if (options_->remove_damaged) remove_damaged();
  }

 private:
  /// Names with not a byte among them are only a list, and to thin it loses nothing.
  static bool are_placeholders(const SeriesView& view) {
    return view.folder != nullptr && view.declared.marker.empty() &&
           view.declared.required.empty() &&
           std::ranges::all_of(view.checkpoints,
                               [&](const Checkpoint& each) { return view.size_of(each) == 0; });
  }

  static Checkpoint without(const Checkpoint& checkpoint, Hold dropped) {
    Checkpoint result = checkpoint;
    result.hold = Hold::none;
    result.holds = 0;
    for (const Hold hold : all_holds) {
      if (hold != dropped && checkpoint.has(hold)) result.keep_for(hold);
    }
    return result;
  }

  static std::vector<Checkpoint*> all_of(std::vector<Checkpoint>& checkpoints) {
    std::vector<Checkpoint*> all;
    all.reserve(checkpoints.size());
    for (Checkpoint& each : checkpoints) all.push_back(&each);
    return all;
  }

  [[nodiscard]] SeriesView view_of(std::vector<Checkpoint>& checkpoints) const {
    return {whole_.plan,   whole_.placement, whole_.declared,
            whole_.series, checkpoints,      whole_.folder};
  }

  /// Takes back the holds that an earlier attempt has added, but for the damage that it found.
  void reset(const SeriesView& view, bool keeps_damage) const {
    auto examined = examined_.begin();
    for (Checkpoint& each : view.checkpoints) {
      if (each.holds == 0) continue;
      const bool is_broken = each.has(Hold::broken);
      while (examined != examined_.end() && examined->position < each.position) ++examined;
      const bool had_holds = examined != examined_.end() && examined->position == each.position;
      each.hold = had_holds ? examined->hold : Hold::none;
      each.holds = had_holds ? examined->holds : 0;
      if (is_broken && keeps_damage) each.keep_for(Hold::broken);
    }
  }

  /// Decides as a prune that has read nothing yet would, and returns what stays.
  std::vector<Checkpoint> settle(std::vector<Checkpoint>& checkpoints) {
    const SeriesView view = view_of(checkpoints);
    reset(view, options_->remove_damaged);
    while (!attempt(view)) reset(view, true);
    std::vector<Checkpoint> staying;
    std::ranges::copy_if(checkpoints, std::back_inserter(staying), &Checkpoint::stays);
    has_holds_ =
        std::ranges::any_of(staying, [](const Checkpoint& each) { return each.holds != 0; });
    return staying;
  }

  /// False if a checkpoint that it rests on has proved damaged.
  bool attempt(const SeriesView& view) {
    const std::ptrdiff_t counted = counted_in(view);
    // A cap takes nothing that is held, and so is applied again whenever more is.
    const auto is_fixed = [&](const Checkpoint& each) {
      return (space_ && each.holds != 0) || is_pin(view, each);
    };
    for (bool holds_more = true; holds_more;) {
      ask_policy(view, *options_, space_ ? &*space_ : nullptr, is_fixed);
      const auto staying = std::ranges::count_if(view.checkpoints, &Checkpoint::stays);
      const std::vector<std::size_t> kept = add_holds(view);
      if (!are_sound(view, kept)) return false;
      hold_stand_ins(view, kept, verifier_);
      hold_inherited(view);
      if (!are_sound(view, kept)) return false;
      holds_more = space_ && std::ranges::count_if(view.checkpoints, &Checkpoint::stays) > staying;
    }
    return are_victims_sound(view) && counted_in(view) == counted;
  }

  [[nodiscard]] bool is_pin(const SeriesView& view, const Checkpoint& checkpoint) const {
    return !options_->pins.empty() && is_pinned(view, checkpoint, *pinned_);
  }

  static std::ptrdiff_t counted_in(const SeriesView& view) {
    return std::ranges::count_if(view.checkpoints, is_counted, &Checkpoint::hold);
  }

  /// Returns the indices of what the policy alone keeps.
  std::vector<std::size_t> add_holds(const SeriesView& view) {
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < view.checkpoints.size(); ++i) {
      Checkpoint& each = view.checkpoints[i];
      const bool is_only_held =
          each.reason == Reason::pinned && each.holds != 0 && !is_pin(view, each);
      if (each.stays() && is_counted(each.hold) && each.reason != Reason::future && !is_only_held)
        kept.push_back(i);
      if (each.holds != 0) each.keep_for(each.hold);
    }
    bests_.hold(view);
    hold_milestones(view, *options_);
    hold_newest_of_each_kind(view);
    hold_line_after_rollback(view, *options_);
    return kept;
  }

  /// Checks the newest, the kept one on each side of all that goes, and what is held in place of
  /// one that goes.
  bool are_sound(const SeriesView& view, const std::vector<std::size_t>& kept) const {
    std::vector<Checkpoint>& all = view.checkpoints;
    if (view.folder == nullptr || view.newest() == nullptr) return true;
    const bool any_goes = !std::ranges::all_of(all, &Checkpoint::stays);
    std::vector<Checkpoint*> needed{view.newest()};
    for (std::size_t i = 0; i < all.size(); ++i) {
      const bool was_chosen =
          all[i].has(Hold::best) || all[i].has(Hold::stand_in) || all[i].has(Hold::last_of_kind);
      const bool is_before_victim = i + 1 < all.size() && !all[i + 1].stays();
      if (all[i].stays() && is_counted(all[i].hold) &&
          ((was_chosen && any_goes) || is_before_victim))
        needed.push_back(&all[i]);
      if (all[i].stays() || (i > 0 && !all[i - 1].stays())) continue;
      const auto after = std::ranges::lower_bound(kept, i);
      if (after != kept.end()) needed.push_back(&all[*after]);
      if (after != kept.begin()) needed.push_back(&all[*(after - 1)]);
    }
    if (!verifier_.find_damage(needed)) return true;
    // Failed saves come in runs. To find all of one at once saves deciding again for each.
    for (Checkpoint* found : needed) {
      if (found->is_whole()) continue;
      for (Checkpoint* each = found; each != all.data() && verifier_.find_damage({each - 1});)
        --each;
    }
    return false;
  }

  bool are_victims_sound(const SeriesView& view) const {
    std::size_t sound = 0;
    bool has_damage = false;
    for (auto each = view.checkpoints.rbegin();
         each != view.checkpoints.rend() && view.folder != nullptr; ++each) {
      if (each->stays()) continue;
      if (sound >= sound_victims_to_read && each->verdict != Verdict::State::damaged) continue;
      const bool is_damaged = verifier_.find_damage({&*each});
      has_damage = has_damage || is_damaged;
      sound += is_damaged ? 0 : 1;
    }
    return !has_damage;
  }

  /// The last decision may not have met all the damage that is known. The figures must.
  void discount_damaged(std::vector<Checkpoint>& left) const {
    const auto is_missed = [](const Checkpoint& each) {
      return each.verdict == Verdict::State::damaged && each.is_whole();
    };
    if (std::ranges::none_of(left, is_missed)) return;
    for (Checkpoint& each : left) {
      if (!is_missed(each)) continue;
      each.keep_for(Hold::broken);
      each.reason = Reason::pinned;
      *whole_.at(each.position) = each;
    }
    ask_policy(view_of(left), *options_, nullptr, [](const Checkpoint&) { return true; });
  }

  /// One that was written after the whole one may still be being written. One that comes before all
  /// that have the marker may be whole, and from a version of the program that wrote none.
  void remove_damaged() const {
    double whole_written = -1;
    const bool has_marker = !whole_.declared.marker.empty() || whole_.declared.tracker_is_marker;
    const text::Globs marker(whole_.declared.marker);
    const auto first_marked = std::ranges::find_if(whole_.checkpoints, [&](const Checkpoint& each) {
      return marker.empty() || whole_.find_file(each, marker);
    });
    for (auto each = whole_.checkpoints.rbegin(); each.base() != first_marked; ++each) {
      const bool is_proven =
          each->verdict == Verdict::State::whole || (has_marker && each->is_whole());
      if (each->stays() && is_counted(each->hold) && is_proven)
        whole_written = std::max(whole_written, whole_.last_written(*each));
      const bool is_wanted = without(without(*each, Hold::broken), Hold::unfinished).holds != 0 ||
                             is_pinned(whole_, *each, *pinned_);
      if (each->verdict == Verdict::State::damaged && !is_wanted && whole_written >= 0 &&
          whole_.last_written(*each) <= whole_written + clock_slack)
        each->reason = Reason::surplus;
    }
  }

  SeriesView whole_;
  const Options* options_;
  const std::vector<bool>* pinned_;
  Verifier verifier_;
  Bests bests_;
  std::optional<Space> space_;
  /// Those that had holds before any policy was asked.
  std::vector<Checkpoint> examined_;
  bool has_holds_ = false;
};

}  // namespace

void examine(const std::vector<SeriesView>& views) {
  if (views.empty()) return;
  for (const MarkerFile& marker : marker_files(views)) marker.checkpoint->keep_for(marker.hold);
  if (views.front().folder != nullptr) hold_link_targets(views);
  for (const SeriesView& view : views) {
    hold_unfinished(view);
    hold_marked(view);
  }
  if (views.front().folder != nullptr) hold_mentioned(views);
}

void decide(const SeriesView& view, const Options& options, const std::vector<bool>& pinned) {
  Decider(view, options, pinned).decide();
}

void describe(const SeriesView& view, const Options& options, const std::vector<bool>& pinned) {
  std::vector<Checkpoint*> all;
  for (Checkpoint& each : view.checkpoints) {
    all.push_back(&each);
    each.reason = each.holds != 0 || is_pinned(view, each, pinned) ? Reason::pinned : Reason::spare;
  }
  Verifier(view, options.verify, options.on_progress).find_damage(all);
  Bests(options).hold(view);
  hold_milestones(view, options);
  hold_newest_of_each_kind(view);
  for (Checkpoint* each : all) each->reason = each->holds != 0 ? Reason::pinned : each->reason;
  view.series.origin = view.checkpoints.front().position;
  view.series.newest =
      (view.newest() != nullptr ? *view.newest() : view.checkpoints.back()).position;
}

}  // namespace evenkeep::prune

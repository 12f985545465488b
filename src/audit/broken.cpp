// Saves are compared with the whole ones before them, from the oldest on. A stretch of lesser ones
// is broken if the old kind comes back at once, or if it is at the end and short. Otherwise it is a
// lasting change, which is accepted, so that pruning never stops for good. The last of the old kind
// then stays, in case it was not.

#include <numeric>

#include "audit/audit.hpp"
#include "audit/profile.hpp"
#include "names/signs.hpp"

namespace evenkeep::prune {
namespace {

/// More lesser saves than this at the end, if they are no stubs, are a change in what is saved.
constexpr std::size_t longest_accident = 3;
/// So are two or three that span this many of the shortest waits. Fewer can be a long weekend.
constexpr double waits_of_a_lasting_change = 10;
/// How far ahead to look for the old kind.
constexpr std::size_t longest_outage = 100;

class BrokenSaves {
 public:
  BrokenSaves(const Subject& subject, bool atomic_saves)
      : subject_(subject), atomic_saves_(atomic_saves), profiler_(subject) {
    if (!profiler_.shows_anything()) return;
    std::uint64_t stride = 0;
    for (Checkpoint& checkpoint : subject.series.checkpoints) {
      if (!is_counted(checkpoint.hold) || checkpoint.hold == Hold::initial) continue;
      if (!saves_.empty())
        shortest_wait_ =
            std::min(shortest_wait_, checkpoint.position.real - position(saves_.size() - 1));
      saves_.push_back(&checkpoint);
      profiles_.push_back(profiler_.of(checkpoint));
      stride = std::gcd(stride, checkpoint.position.whole);
    }
    // Pruning leaves no short waits, but it leaves the stride.
    if (stride > 1) shortest_wait_ = static_cast<double>(stride);
  }

  void hold() {
    std::size_t i = end_of_false_start();
    hold_as_broken(0, i);
    while (i < saves_.size()) {
      const Shortfall shortfall = shortfall_of(i);
      if (shortfall == Shortfall::stub) {
        hold_as_broken(i, i + 1);
        ++i;
      } else if (shortfall == Shortfall::much) {
        i = judge_stretch(i);
      } else if (shortfall == Shortfall::slight && is_being_written(i)) {
        return hold_as_broken(i, saves_.size());
      } else {
        accept(i);
        ++i;
      }
    }
  }

  /// Some programs add what a restart needs, such as the optimizer, only to every few saves.
  void keep_last_with_more_state() {
    if (saves_.empty() || profiles_[last_whole_].parts.size() > most_parts_of_a_save) return;
    const std::vector<Part>& latest = profiles_[last_whole_].parts;
    for (std::size_t i = last_whole_; i-- > 0;) {
      const auto is_more = [&](const Part& part) {
        return part.size > profiles_[i].size / 10 &&
               !std::ranges::binary_search(latest, part.path, {}, &Part::path) &&
               names_state(part.path);
      };
      if (is_counted(saves_[i]->hold) && std::ranges::any_of(profiles_[i].parts, is_more))
        return saves_[i]->keep_for(Hold::last_of_kind);
    }
  }

 private:
  [[nodiscard]] double position(std::size_t i) const { return saves_[i]->position.real; }
  [[nodiscard]] Shortfall shortfall_of(std::size_t i) const {
    const Shortfall shortfall = precedent_.shortfall_of(profiles_[i]);
    const bool is_empty = shortfall == Shortfall::stub && profiles_[i].size == 0;
    return atomic_saves_ && !is_empty ? Shortfall::none : shortfall;
  }
  [[nodiscard]] Shortfall shortfall_beside(std::size_t i, std::size_t other) const {
    return Precedent(profiles_[other]).shortfall_of(profiles_[i]);
  }

  void accept(std::size_t i) {
    precedent_.add(profiles_[i]);
    last_whole_ = i;
  }
  void hold_as_broken(std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) saves_[i]->keep_for(Hold::broken);
  }

  [[nodiscard]] bool is_being_written(std::size_t from) const {
    if (saves_.size() - from > longest_accident) return false;
    for (std::size_t i = from; i < saves_.size(); ++i) {
      if (shortfall_of(i) == Shortfall::none) return false;
    }
    return true;
  }

  /// The first saves have none before them. But data grows, and pruning leaves the first far from
  /// the next, so it takes a stub, or a leap from one save to the very next.
  [[nodiscard]] std::size_t end_of_false_start() const {
    if (atomic_saves_) return 0;
    const auto is_brief = [&](std::size_t i) {
      return position(i + 1) - position(i) < 2 * shortest_wait_;
    };
    std::size_t end = 0;
    for (std::size_t i = 0; i + 1 < saves_.size() && i < end + longest_outage; ++i) {
      const Shortfall shortfall = shortfall_beside(i, i + 1);
      if (shortfall < Shortfall::much) continue;
      for (std::size_t earlier = end; earlier < i; ++earlier) {
        if (shortfall_beside(earlier, i + 1) < shortfall) return end;
      }
      const bool is_stub = shortfall == Shortfall::stub && (profiles_[i].size == 0 || is_brief(i));
      const bool then_steady =
          i + 2 < saves_.size() && shortfall_beside(i + 2, i + 1) < Shortfall::much &&
          (!is_brief(i + 1) || shortfall_beside(i + 1, i + 2) < Shortfall::much);
      if (!is_stub && !(i < longest_accident && is_brief(i) && then_steady)) return end;
      end = i + 1;
    }
    return end;
  }

  /// Judges the lesser saves from `from` on, and returns the next one to look at.
  std::size_t judge_stretch(std::size_t from) {
    std::size_t end = from;
    std::size_t lesser = 0;
    std::size_t last_lesser = from;
    for (; end < saves_.size() && lesser < longest_outage; ++end) {
      const Shortfall shortfall = shortfall_of(end);
      if (shortfall < Shortfall::much) break;
      if (shortfall == Shortfall::stub) continue;
      ++lesser;
      last_lesser = end;
    }
    const bool has_recovered = end < saves_.size() && lesser < longest_outage;
    if (has_recovered && is_gap_in_the_old_kind(from, end)) {
      longest_recovery_ = std::max(longest_recovery_, position(end) - position(from));
      hold_as_broken(from, end);
      return end;
    }
    // Pruning thins out the new kind too, so its length counts as well as its number.
    const double length = position(last_lesser) - position(from);
    const bool is_long =
        lesser > longest_accident || length >= waits_of_a_lasting_change * shortest_wait_;
    // If the old kind has come back after as long before, these may be the increments of a week.
    const bool lasts = is_long && length >= longest_recovery_;
    if (!has_recovered && !lasts) {
      hold_as_broken(from, end);
      return end;
    }
    if (!has_recovered) keep_last_of_old_kind(from);
    precedent_ = {};
    accept(from);
    return from + 1;
  }

  /// Data that was cleared out and has grown back bit by bit was never broken.
  [[nodiscard]] bool is_gap_in_the_old_kind(std::size_t from, std::size_t end) const {
    return end - from <= longest_accident || shortfall_beside(end - 1, end) >= Shortfall::much ||
           profiles_[end].size == profiles_[last_whole_].size;
  }

  void keep_last_of_old_kind(std::size_t change) {
    saves_[last_whole_]->keep_for(Hold::last_of_kind);
    const double age = position(saves_.size() - 1) - position(change);
    if (age > longest_outage * shortest_wait_) return;
    subject_.warnings.push_back(
        fmt::format("the saves from {} on are much less than those before; check that they are "
                    "whole. {} stays, in case they are not",
                    text::quoted(subject_.name_of(*saves_[change])),
                    text::quoted(subject_.name_of(*saves_[last_whole_]))));
  }

  Subject subject_;
  bool atomic_saves_;
  Profiler profiler_;
  std::vector<Checkpoint*> saves_;
  std::vector<Profile> profiles_;
  double shortest_wait_ = std::numeric_limits<double>::infinity();
  /// The longest that the old kind has taken to come back.
  double longest_recovery_ = 0;
  Precedent precedent_;
  std::size_t last_whole_ = 0;
};

}  // namespace

bool hold_precedents(const Subject& subject) {
  std::vector<Checkpoint>& all = subject.series.checkpoints;
  if (std::ranges::count(all, Hold::broken, &Checkpoint::hold) == 0) return false;
  Profiler profiler(subject);
  const auto shows = [&](const Checkpoint* whole, const Profile& broken) {
    return whole != nullptr &&
           Precedent(profiler.of(*whole)).shortfall_of(broken) >= Shortfall::much;
  };
  Checkpoint* last = nullptr;
  const Checkpoint* last_staying = nullptr;
  bool has_held = false;
  for (Checkpoint& checkpoint : all) {
    if (is_counted(checkpoint.hold)) last = &checkpoint;
    if (is_counted(checkpoint.hold) && checkpoint.stays()) last_staying = &checkpoint;
    if (checkpoint.hold != Hold::broken || last == last_staying) continue;
    const Profile broken = profiler.of(checkpoint);
    if (shows(last_staying, broken) || !shows(last, broken)) continue;
    last->keep_for(Hold::last_of_kind);
    last_staying = last;
    has_held = true;
  }
  return has_held;
}

void hold_broken(const Subject& subject, bool atomic_saves) {
  BrokenSaves saves(subject, atomic_saves);
  saves.hold();
  saves.keep_last_with_more_state();
}

}  // namespace evenkeep::prune

// The checkpoints cut the run into stretches. The last stretch is reversed by Griewank's binomial
// rule in the slots that are free, then the one before it with one slot more, and so on. Giving up
// a checkpoint joins two stretches but frees a slot for all later ones, and a dynamic programme
// chooses which to give up.
//
// A stretch has `snapshots`: its own checkpoint, and the free slots. If no step is taken more than
// r times, s snapshots can reverse C(s + r, r) states. The counts are doubles, since they can
// exceed 2^64. Rounding one can only cost steps, and never makes an action wrong.

#include <algorithm>
#include <evenkeep/walk_back.hpp>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

using Checkpoints = std::vector<Planner::Checkpoint>;

/// Only so many of the latest checkpoints may be given up, since the programme's time and memory
/// grow with the square of this. It is the latest stretches that are short of slots.
constexpr std::size_t most_candidates = 255;

/// The least r with which the states can be reversed, and how many could be with that r.
struct Reach {
  double repeats = 0;
  double states = 1;
};

Reach reach_for(double states, double snapshots) noexcept {
  if (snapshots == 1) return {states - 1, states};
  Reach reach;
  if (snapshots == 2 && states > 8) {
    // The loop would take up to 2^32 turns, so start just short of its end.
    reach.repeats = std::floor(std::sqrt(2 * states)) - 3;
    reach.states = (reach.repeats + 1) * (reach.repeats + 2) / 2;
  }
  while (reach.states < states) {
    reach.repeats += 1;
    reach.states = reach.states * (snapshots + reach.repeats) / reach.repeats;
  }
  return reach;
}

/// To visit this many states, last first, from a snapshot of the first: r n - C(s + r, s + 1).
double steps_to_reverse(double states, std::size_t snapshots) noexcept {
  const auto s = static_cast<double>(snapshots);
  // With r = 1 or 2 it needs no division, which is most of the planning of a short walk.
  if (states <= s + 1) return states - 1;
  if (2 * states <= (s + 1) * (s + 2)) return 2 * states - (s + 2);
  const Reach reach = reach_for(states, s);
  return reach.repeats * states - reach.states * reach.repeats / (s + 1);
}

std::uint64_t as_count(double steps) noexcept {
  return steps < core::latest_time ? static_cast<std::uint64_t>(steps) : UINT64_MAX;
}

/// Those between 0 and `end`, oldest first, and one for each position.
Checkpoints usable(std::size_t k, const Checkpoints& given, std::uint64_t end) {
  std::vector<bool> is_given(k);
  Checkpoints found;
  for (const Planner::Checkpoint& each : given) {
    if (each.slot >= k || is_given[each.slot]) {
      throw std::invalid_argument("slot " + std::to_string(each.slot) +
                                  " is out of range or given twice");
    }
    is_given[each.slot] = true;
    if (each.position > 0 && each.position < end) found.push_back(each);
  }
  std::ranges::stable_sort(found, {}, &Planner::Checkpoint::position);
  const auto is_repeat = [](const auto& a, const auto& b) { return a.position == b.position; };
  found.erase(std::unique(found.begin(), found.end(), is_repeat), found.end());
  return found;
}

/// Which of the inner `cuts` to keep, so that all from the first cut to just before the last is
/// reversed in the fewest steps. The first stretch has `snapshots`, and each later one has one
/// fewer.
std::vector<bool> best_cuts(const std::vector<std::uint64_t>& cuts, std::size_t snapshots) {
  const std::size_t last = cuts.size() - 1;
  // In round n, steps[to] is the least for n + 1 stretches that end at cuts[to], and the last of
  // those starts at cuts[start[n][to]].
  std::vector<double> steps(cuts.size(), std::numeric_limits<double>::infinity());
  steps[0] = 0;
  std::vector<double> before(cuts.size());
  std::vector<std::vector<std::size_t>> start(last, std::vector<std::size_t>(cuts.size()));
  std::vector<double> totals;
  for (std::size_t n = 0; n < last; ++n) {
    before = steps;
    // A stretch's steps are convex in its length, so the best start never moves back.
    std::size_t best = n;
    for (std::size_t to = n + 1; to <= last; ++to) {
      steps[to] = std::numeric_limits<double>::infinity();
      for (std::size_t from = best; from < (n == 0 ? 1 : to); ++from) {
        const auto length = static_cast<double>(cuts[to] - cuts[from]);
        const double total = before[from] + steps_to_reverse(length, snapshots - n);
        if (total > steps[to]) continue;
        steps[to] = total;
        best = from;
      }
      start[n][to] = best;
    }
    totals.push_back(steps[last]);
  }
  std::vector<bool> kept(cuts.size());
  std::size_t to = last;
  for (auto n = std::ranges::min_element(totals) - totals.begin(); n > 0; --n) {
    to = start[n][to];
    kept[to] = true;
  }
  return kept;
}

Checkpoints worth_keeping(const Checkpoints& all, std::size_t k, std::uint64_t end) {
  const std::size_t fixed = all.size() - std::min(all.size(), most_candidates);
  std::vector<std::uint64_t> cuts{fixed == 0 ? 0 : all[fixed - 1].position};
  for (std::size_t i = fixed; i < all.size(); ++i) cuts.push_back(all[i].position);
  cuts.push_back(end);
  const std::vector<bool> is_best = best_cuts(cuts, k + 1 - fixed);
  Checkpoints kept;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (i < fixed || is_best[i - fixed + 1]) kept.push_back(all[i]);
  }
  return kept;
}

}  // namespace

WalkBack::WalkBack(std::size_t k, const Checkpoints& checkpoints, std::uint64_t end)
    : position_(end), wanted_(end) {
  core::require_valid_k(k);
  slots_ = worth_keeping(usable(k, checkpoints, end), k, end);
  held_ = slots_.size();

  double steps = 0;
  for (std::size_t i = 0; i <= held_; ++i) {
    const std::uint64_t from = i == 0 ? 0 : slots_[i - 1].position;
    const std::uint64_t to = i == held_ ? end : slots_[i].position;
    if (to > from) steps += steps_to_reverse(static_cast<double>(to - from), k + 1 - i);
  }
  steps_ = as_count(steps);

  std::vector<bool> is_held(k);
  for (const Planner::Checkpoint& each : slots_) is_held[each.slot] = true;
  slots_.reserve(k);
  for (std::size_t slot = 0; slot < k; ++slot) {
    if (!is_held[slot]) slots_.push_back({slot, 0});
  }
}

/// The states before the save will be reversed with r - 1 more repeats, and those from it on with
/// one snapshot fewer. Of the places that allow both, this is one that needs the fewest saves.
std::uint64_t WalkBack::steps_to_next_save(std::uint64_t distance, std::size_t free) noexcept {
  if (free == 0) return distance;
  const double states = static_cast<double>(distance) + 1;
  const double s = static_cast<double>(free) + 1;
  const auto [r, reach] = reach_for(states, s);
  // Writing B(s, r) for C(s + r, r), these are B(s, r - 1), B(s, r - 2), B(s - 1, r - 1) and
  // B(s - 2, r - 1).
  const double most = reach * r / (s + r);
  const double least = most * (r - 1) / (s + r - 1);
  const double one_fewer = most - least;
  const double two_fewer = one_fewer * (s - 1) / (s + r - 2);
  const double steps = std::max(least, std::min(most, states - one_fewer - two_fewer));
  return std::clamp<std::uint64_t>(as_count(steps), 1, distance);
}

std::uint64_t revolve_steps(std::size_t k, std::uint64_t end) {
  core::require_valid_k(k);
  const auto sweep = static_cast<double>(end);
  return as_count(steps_to_reverse(sweep + 1, k + 1) - sweep);
}

}  // namespace evenkeep

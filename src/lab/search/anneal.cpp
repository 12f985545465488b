// A schedule is a tree of merges: each checkpoint, when it goes, joins two gaps into one. Given the
// tree and the times, it is best to merge the smallest gap first, and that fixes the pattern. So
// the moves edit the tree or shake the times, sort the gaps again, and retime the result. Editing
// the pattern's letters would instead change every later merge.

#include "lab/search/anneal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenkeep::lab {
namespace {

constexpr int moves_per_round = 20'000;
constexpr std::size_t elite_size = 12;

/// The distributions of <random> differ between standard libraries. These do not.
double uniform(std::mt19937_64& random) { return static_cast<double>(random() >> 11) * 0x1p-53; }
int below(std::mt19937_64& random, int count) { return static_cast<int>(random() % count); }
double jitter(std::mt19937_64& random) {
  const double first = uniform(random);
  return first - uniform(random);
}

/// A cycle being edited: its steps, and for each update the logarithm of the gap that it leaves.
struct Draft {
  std::vector<double> steps;
  std::vector<double> keys;

  Draft(const Cycle& cycle, std::vector<double> guess) : steps(std::move(guess)) {
    const Timing timing(steps);
    keys.reserve(steps.size() + 1);
    for (const Merge& merge : cycle.merges()) keys.push_back(timing.log_gap(merge));
  }

  [[nodiscard]] int size() const { return static_cast<int>(steps.size()); }
  [[nodiscard]] double period() const { return std::reduce(steps.begin(), steps.end()); }

  /// Turns the tree at a checkpoint: it changes places with the neighbour that outlives it least.
  void turn(const Cycle& cycle, int update) {
    const Merge merge = cycle.merges()[update];
    const bool go_left = merge.left && cycle.end(*merge.left) < cycle.end(merge.right);
    const Split parent(go_left ? *merge.left : merge.right, size());
    const double shift = parent.period * period();
    const double key = keys[update];
    keys[update] = keys[parent.phase] + shift;
    keys[parent.phase] = key - shift;
  }

  /// Splits the step after `update` by a checkpoint that goes before both its neighbours.
  void insert(int update) {
    const double next = update + 1 < size() ? keys[update + 1] : keys[0] + period();
    keys.insert(keys.begin() + update + 1, std::min(keys[update], next) - 0.3);
    steps[update] /= 2;
    const double half = steps[update];
    steps.insert(steps.begin() + update, half);
  }

  void remove(int update) {
    const int target = std::max(update, 1);
    steps[target - 1] += steps[target];
    steps.erase(steps.begin() + target);
    keys.erase(keys.begin() + target);
  }

  void repeat() {
    const double shift = period();
    for (int i = 0, n = size(); i < n; ++i) {
      steps.push_back(double{steps[i]});
      keys.push_back(keys[i] + shift);
    }
  }

  /// Makes a stretch of updates, shorter or longer than the period, the new period.
  void cut(int first, int count) {
    const double start = Timing(steps).at(first);
    while (size() < first + count) repeat();
    steps = {steps.begin() + first, steps.begin() + first + count};
    keys = {keys.begin() + first, keys.begin() + first + count};
    for (double& key : keys) key -= start;
  }

  /// The cycle with this tree and the smallest gap always first, once the steps are `timed`.
  [[nodiscard]] std::optional<Cycle> sorted(int k, const std::vector<double>& timed) const {
    // Only the order of the keys matters to the tree, so any k that is large enough will do.
    const auto tree = Cycle::from_order(k + 4 * size(), keys, period());
    if (!tree) return std::nullopt;
    const Draft again(*tree, timed);
    return Cycle::from_order(k, again.keys, again.period());
  }
};

/// Keys for a balanced tree over the updates `first..last`, both excluded.
void balance(std::vector<double>& keys, int first, int last, double step, std::mt19937_64& random) {
  if (last - first < 2) return;
  const int middle = (first + last + below(random, 2)) / 2;
  keys[middle] = std::log(std::exp(last * step) - std::exp(first * step));
  balance(keys, first, middle, step, random);
  balance(keys, middle, last, step, random);
}

Cycle cycle_of(const Schedule& schedule) {
  return {static_cast<int>(schedule.k()), {schedule.pattern().begin(), schedule.pattern().end()}};
}

}  // namespace

Annealer::Annealer(int k, std::uint64_t seed) : k_(k), random_(seed) {
  adopt(solver_.solve(cycle_of(Schedule::recursive(k))));
  adopt(solver_.solve(cycle_of(Schedule::recursive_halving(k))));
}

void Annealer::adopt(const TimedCycle& cycle) {
  const auto rival = std::ranges::find_if(
      elite_, [&](const TimedCycle& known) { return known.cycle.size() == cycle.cycle.size(); });
  if (rival == elite_.end()) {
    elite_.push_back(cycle);
  } else if (cycle.efficiency < rival->efficiency) {
    *rival = cycle;
  }
  // A repetition of a cycle ties with it, and should rank behind it.
  std::ranges::stable_sort(elite_, {}, [](const TimedCycle& known) {
    return known.efficiency + 1e-10 * known.cycle.size();
  });
  if (elite_.size() > elite_size) elite_.pop_back();
}

TimedCycle Annealer::starting_point() {
  const auto pick = [&]() -> const TimedCycle& {
    const double rank = uniform(random_);
    return elite_[static_cast<std::size_t>(rank * rank * static_cast<double>(elite_.size()))];
  };
  const double step = -std::log1p(-best().efficiency / (k_ + 1));
  const int longest = std::max(2 * k_, 60);
  while (true) {
    const TimedCycle& parent = pick();
    Draft draft(parent.cycle, parent.steps);
    const int kind = below(random_, 10);
    if (kind < 2) return parent;
    if (kind < 7) {
      const int first = below(random_, draft.size());
      const int count = kind < 4 ? 2 * draft.size() : 1 + below(random_, 4 * draft.size());
      draft.cut(first, count);
    } else {
      // One balanced tree, over a period in which time grows by a factor of about 1.4 to 3.
      const int n = 1 + static_cast<int>((0.35 + 0.75 * uniform(random_)) / step);
      draft.steps.assign(n, step);
      draft.keys.assign(n, n * step);
      balance(draft.keys, 0, n, step, random_);
      if (kind == 9) draft.repeat();
    }
    if (draft.size() > longest) continue;
    if (const auto cycle = draft.sorted(k_, draft.steps)) {
      return solver_.refine({*cycle, draft.steps});
    }
  }
}

std::optional<TimedCycle> Annealer::try_move(const TimedCycle& from, double ceiling) {
  Draft draft(from.cycle, from.steps);
  const double step = draft.period() / draft.size();
  const double longest_step = std::ranges::max(from.steps);
  const int kind = below(random_, 10);
  for (int edits = 1 + below(random_, 2); kind < 6 && edits > 0; --edits) {
    const int update = below(random_, draft.size());
    const int edit = below(random_, 4);
    if (edit == 0) {
      draft.insert(update);
    } else if (edit == 1 && draft.size() > 1) {
      draft.remove(update);
    } else if (draft.size() == from.cycle.size()) {
      draft.turn(from.cycle, update);
    }
  }
  if (draft.size() < shortest_) return std::nullopt;
  const double even = uniform(random_) * below(random_, 2);
  const double noise = 0.2 * uniform(random_) * below(random_, 2);
  std::vector<double> steps = draft.steps;
  for (double& each : steps) {
    each = std::min(each + even * (step - each), longest_step) * (1 + noise * jitter(random_));
  }
  if (below(random_, 2) == 0) steps[below(random_, draft.size())] *= 1 + 0.5 * jitter(random_);

  std::optional<Cycle> cycle;
  if (kind < 8) {
    cycle = draft.sorted(k_, steps);
  } else {
    for (int edits = 1 + below(random_, 3); edits > 0; --edits) {
      const int update = below(random_, draft.size());
      draft.keys[update] += 3 * step * jitter(random_);
    }
    cycle = Cycle::from_order(k_, draft.keys, draft.period());
  }
  if (!cycle) return std::nullopt;
  const std::uint64_t fingerprint = cycle->fingerprint();
  double& floor = floors_[fingerprint];
  if (floor >= ceiling || fingerprint == from.cycle.fingerprint()) return std::nullopt;
  auto timed = solver_.estimate(*cycle, steps, ceiling);
  floor = timed ? timed->efficiency - 1e-4 : ceiling;
  return timed;
}

void Annealer::run_round() {
  floors_.clear();
  TimedCycle current = starting_point();
  TimedCycle lowest = current;
  // Short cycles are easy to tune, and would draw every round to themselves.
  shortest_ = current.cycle.size() - below(random_, 3);
  // One checkpoint more or less changes the efficiency by about 1.4 / k, which sets the scale.
  const double heat = 0.2 / k_ * std::exp(-2.5 * uniform(random_));
  for (int move = 0; move < moves_per_round; ++move) {
    const double temperature = heat * std::exp(-2.0 * move / moves_per_round);
    const double ceiling = current.efficiency - temperature * std::log(1 - uniform(random_));
    auto next = try_move(current, std::min(ceiling, 0.99 * (k_ + 1)));
    if (!next) continue;
    current = std::move(*next);
    if (current.efficiency < lowest.efficiency + 1e-4) {
      current = solver_.refine(std::move(current));
      if (current.efficiency < lowest.efficiency) lowest = current;
    }
  }
  adopt(lowest);
}

}  // namespace evenkeep::lab

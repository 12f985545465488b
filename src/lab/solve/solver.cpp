// Minimises r over the times and gamma together.
//
// In logarithms, "the gap from a to b is at most r times c" reads b <= log(e^a + e^(log r + c)).
// The right side is convex, so its tangent is a stricter condition, and a linear program over the
// tangents always lands on a valid schedule that is no worse. Repeating this converges
// quadratically. Gamma is just the sum of the steps.
//
// The unknowns are how far each step falls short of the longest allowed, log G, and then log r.
// Most steps do not fall short, so few pivots are needed.

#include "lab/solve/solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace evenkeep::lab {
namespace {

/// One program may lower log r by this much. The offset makes that unknown nonnegative.
constexpr double reach = 1;
/// Keeps updates apart when the pattern would rather have two at one moment.
constexpr double shortest_step = 1e-11;
/// A slight cost on short steps breaks ties, which the simplex method could circle in.
constexpr double tie_break = 1e-11;
constexpr double no_cutoff = std::numeric_limits<double>::infinity();

double share_of(std::span<const Merge> merges, std::span<const double> steps) {
  const Timing timing(steps);
  double largest = std::log(-std::expm1(-std::ranges::max(steps)));
  for (const Merge& merge : merges) {
    largest = std::max(largest, timing.log_gap(merge) - timing.at(merge.update));
  }
  return std::exp(largest);
}

/// Adds `weight` for each step between two updates.
void add_steps(std::span<double> row, int from, int to, double weight) {
  const int n = static_cast<int>(row.size());
  const int whole_periods = (to - from) / n;
  if (whole_periods > 0) {
    for (double& cell : row) cell += weight * whole_periods;
  }
  const int first = Split(from, n).phase;
  const int last = first + (to - from) % n;
  for (int i = first; i < std::min(last, n); ++i) row[i] += weight;
  for (int i = n; i < last; ++i) row[i - n] += weight;
}

}  // namespace

std::optional<std::vector<double>> Solver::descend(std::span<const Merge> merges,
                                                   std::span<const double> steps, double share,
                                                   double cutoff, Order order) {
  const std::size_t n = steps.size();
  std::vector<double> costs(n + 1, 1);
  for (std::size_t i = 0; i < n; ++i) {
    costs[i] = tie_break * (1 + static_cast<double>(i * 37 % 101) / 101);
  }
  program_.reset(costs);

  // With y = log(r / share) + reach, the tangent of log G is base + slope * y.
  const double slope = share / (1 - share);
  const double base = -std::log1p(-share) - slope * reach;
  const Timing timing(steps);
  for (const Merge& merge : merges) {
    const int left = merge.left.value_or(merge.right);
    const double left_age = timing.at(merge.update) - timing.at(left);
    const double left_share = merge.left ? std::exp(-left_age) : 0;
    const double weight = left_share / (left_share + share);
    const double count =
        (1 - weight) * (merge.update - merge.right) - weight * (merge.right - left);
    const auto row = program_.add_row(std::log(left_share + share) + weight * left_age -
                                      (1 - weight) * reach + count * base);
    add_steps(row.first(n), merge.right, merge.update, 1 - weight);
    add_steps(row.first(n), left, merge.right, -weight);
    row[n] = -(1 - weight) - count * slope;
  }
  for (std::size_t i = 0; order == Order::enforced && i < n; ++i) {
    const auto row = program_.add_row(base - shortest_step);
    row[i] = 1;
    row[n] = -slope;
  }
  if (!program_.solve(cutoff)) return std::nullopt;

  std::vector<double> next = program_.solution();
  const double longest = base + slope * next.back();
  next.pop_back();
  for (double& step : next) step = longest - step;
  if (std::ranges::min(next) < shortest_step / 2) return std::nullopt;
  return next;
}

std::optional<TimedCycle> Solver::estimate(const Cycle& cycle, std::span<const double> steps,
                                           double ceiling) {
  const auto merges = cycle.merges();
  // The tangents err on the strict side, so they get a little room.
  auto next = descend(merges, steps, ceiling / (cycle.k() + 1), reach + 1e-4, Order::assumed);
  if (!next) return std::nullopt;
  const double efficiency = share_of(merges, *next) * (cycle.k() + 1);
  return TimedCycle{cycle, std::move(*next), efficiency};
}

TimedCycle Solver::refine(TimedCycle start) {
  const auto merges = start.cycle.merges();
  double share = share_of(merges, start.steps);
  for (int round = 0; round < 500; ++round) {
    auto next = descend(merges, start.steps, share, no_cutoff, Order::assumed);
    if (!next) next = descend(merges, start.steps, share, no_cutoff, Order::enforced);
    if (!next) break;
    const double next_share = share_of(merges, *next);
    if (!(next_share < share * (1 - 1e-14))) break;
    share = next_share;
    start.steps = std::move(*next);
  }
  start.efficiency = share * (start.cycle.k() + 1);
  return start;
}

TimedCycle Solver::solve(const Cycle& cycle) {
  // The problem is not convex in gamma, so the descent starts from several.
  std::optional<TimedCycle> best;
  for (const double pace : {1.5, 0.25, 0.5, 1.0, 1.25, 2.0, 3.0, 6.0}) {
    TimedCycle found = refine({cycle, std::vector(cycle.size(), pace / (cycle.k() + 1))});
    if (!best || found.efficiency < best->efficiency - 1e-12) best = std::move(found);
  }
  return best.value();
}

std::vector<Merge> Solver::tight_gaps(const TimedCycle& optimum) {
  const auto merges = optimum.cycle.merges();
  descend(merges, optimum.steps, share_of(merges, optimum.steps), no_cutoff, Order::assumed);
  const int n = optimum.cycle.size();
  std::vector<Merge> gaps;
  for (const std::size_t constraint : program_.tight()) {
    const int index = static_cast<int>(constraint);
    if (index < n) gaps.push_back({index, index + 1, index + 1});
    if (index > n) gaps.push_back(merges[index - n - 1]);
  }
  return gaps;
}

}  // namespace evenkeep::lab

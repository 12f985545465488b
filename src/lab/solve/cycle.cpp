#include "lab/solve/cycle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenkeep::lab {
namespace {

Schedule schedule_of(int k, Pattern pattern, std::span<const double> steps) {
  const Timing timing(steps);
  std::vector<double> times(steps.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = std::exp(timing.at(static_cast<int>(i)));
  // The optima for k = 1 and 2 double the time, which the detour through logarithms would blur.
  const double gamma = std::exp(timing.period());
  return {static_cast<std::size_t>(k), std::move(pattern), std::move(times),
          std::abs(gamma - 2) < 1e-14 ? 2 : gamma};
}

}  // namespace

Cycle::Cycle(int k, const Pattern& pattern) : k_(k) {
  const std::vector<double> steps(pattern.size(), 1 / static_cast<double>(pattern.size() + 1));
  const Schedule schedule = schedule_of(k, pattern, steps);
  for (int i = 0; i < std::ssize(pattern); ++i) {
    ends_.push_back(i + static_cast<int>(schedule.lifetime(i)));
  }
}

std::optional<Cycle> Cycle::from_order(int k, std::span<const double> keys, double period) {
  const int n = static_cast<int>(keys.size());
  Cycle cycle(k);
  std::vector<std::pair<double, int>> order;
  order.reserve(keys.size());
  for (int i = 0; i < n; ++i) {
    const double periods = std::floor(keys[i] / period);
    cycle.ends_.push_back(static_cast<int>(periods) * n);
    order.emplace_back(keys[i] - periods * period, i);
  }
  std::ranges::sort(order);
  for (int rank = 0; rank < n; ++rank) cycle.ends_[order[rank].second] += rank;
  // To hold k checkpoints at all times is to hold each for k updates on average.
  const int lifetimes = std::reduce(cycle.ends_.begin(), cycle.ends_.end()) - n * (n - 1) / 2;
  for (int i = 0; i < n; ++i) {
    cycle.ends_[i] += k - lifetimes / n;
    if (cycle.ends_[i] < i + 2) return std::nullopt;
  }
  return cycle;
}

int Cycle::end(int update) const {
  const Split split(update, size());
  return ends_[split.phase] + split.period * size();
}

std::vector<Merge> Cycle::merges() const {
  const int n = size();
  const auto end_near = [&](int i) {
    if (i < 0) return ends_[i + n] - n;
    return i < n ? ends_[i] : ends_[i - n] + n;
  };
  std::vector<Merge> merges(ends_.size());
  for (int i = 0; i < n; ++i) {
    int left = i - 1;
    while (left > i - n && end_near(left) < ends_[i]) --left;
    int right = i + 1;
    while (end_near(right) < ends_[i]) ++right;
    merges[i] = {left > i - n ? std::optional(left) : std::nullopt, right, ends_[i]};
  }
  return merges;
}

Pattern Cycle::pattern() const {
  const int n = size();
  Pattern pattern(ends_.size());
  for (int i = 0; i < n; ++i) {
    std::uint32_t rank = k_;
    for (int newer = i + 1; newer < ends_[i]; ++newer) rank -= end(newer) > ends_[i] ? 1 : 0;
    pattern[ends_[i] % n] = rank;
  }
  return pattern;
}

std::uint64_t Cycle::fingerprint() const {
  // A sum over the phases, of a hash of the lifetimes that follow each, with weights that fade.
  std::uint64_t window = 0;
  std::uint64_t sum = 0;
  for (int i = -16; i < size(); ++i) {
    window = window * 0x9e3779b97f4a7c10 + static_cast<std::uint64_t>(end(i) - i);
    if (i >= 0) sum += (window ^ (window >> 29)) * 0xbf58476d1ce4e5b9;
  }
  return sum;
}

Timing::Timing(std::span<const double> steps) : sums_(steps.size() + 1) {
  std::partial_sum(steps.begin(), steps.end(), sums_.begin() + 1);
}

double Timing::at(int update) const {
  const Split split(update, static_cast<int>(sums_.size()) - 1);
  return sums_[split.phase] + split.period * period();
}

double Timing::log_gap(const Merge& merge) const {
  const double right = at(merge.right);
  return merge.left ? right + std::log(1 - std::exp(at(*merge.left) - right)) : right;
}

Schedule TimedCycle::schedule() const { return schedule_of(cycle.k(), cycle.pattern(), steps); }

Schedule TimedCycle::standard_schedule() const {
  Pattern turning = cycle.pattern();
  Pattern least = turning;
  std::vector<double> rotated = steps;
  for (int shift = 1; shift < cycle.size(); ++shift) {
    std::rotate(turning.begin(), turning.begin() + 1, turning.end());
    if (turning < least) {
      least = turning;
      std::ranges::rotate_copy(steps, steps.begin() + shift, rotated.begin());
    }
  }
  return schedule_of(cycle.k(), least, rotated);
}

}  // namespace evenkeep::lab

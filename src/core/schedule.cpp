// A pattern fixes how long each update of the period is held. Those lifetimes answer every
// question about a schedule, so history is never replayed.

#include <algorithm>
#include <evenkeep/schedule.hpp>
#include <numeric>
#include <utility>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

using core::place_of;

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

/// Follows the checkpoint that an update gives up back to the update that took it.
std::uint32_t victim_age(std::size_t k, std::span<const std::uint32_t> pattern, std::size_t phase) {
  std::uint32_t age = 1;
  for (std::size_t rank = pattern[phase];; ++age) {
    if (rank == k) return age;
    phase = (phase == 0 ? pattern.size() : phase) - 1;
    if (pattern[phase] <= rank) ++rank;
  }
}

/// The largest gap, as a share of the time at which it opens. A checkpoint's last neighbours are
/// the nearest updates on either side that outlive it, and those lie within one period.
double largest_share(const Schedule& schedule, std::span<const std::uint32_t> lifetimes) {
  const auto n = static_cast<std::int64_t>(lifetimes.size());
  struct Held {
    double time;
    std::int64_t end;
    bool measured;
  };
  std::vector<double> scales;
  const auto time_of = [&](std::int64_t update) {
    const auto [period, phase] = place_of(update, lifetimes.size());
    while (std::ssize(scales) <= period) {
      scales.push_back(core::power(schedule.gamma(), std::ssize(scales)));
    }
    return schedule.times()[phase] * scales[static_cast<std::size_t>(period)];
  };
  std::vector<Held> stack;
  double largest = 0;
  for (std::int64_t period = -1; period <= 1; ++period) {
    const double scale = core::power(schedule.gamma(), period);
    for (std::size_t phase = 0; phase < lifetimes.size(); ++phase) {
      const std::int64_t update = period * n + static_cast<std::int64_t>(phase);
      const Held next{schedule.times()[phase] * scale, update + lifetimes[phase], period == 0};
      if (next.measured) largest = std::max(largest, (next.time - stack.back().time) / next.time);
      while (!stack.empty() && stack.back().end < next.end) {
        const Held leaving = stack.back();
        stack.pop_back();
        if (!leaving.measured) continue;
        const double gap = next.time - (stack.empty() ? 0 : stack.back().time);
        largest = std::max(largest, gap / time_of(leaving.end));
      }
      if (period == 1 && (stack.empty() || stack.back().time < 1)) return largest;
      stack.push_back(next);
    }
  }
  return largest;
}

/// How much larger a share can be in any other period, because `Schedule::time` rounds.
double rounding_room(const Schedule& schedule, double share, std::size_t longest_life) {
  if (schedule.gamma() == 2 && schedule.times().size() == 1) return 0;  // Powers of 2 are exact.
  constexpr double unit = 0x1p-53;
  // The ratio of two neighbouring powers of gamma is off by at most three roundings for each bit
  // of the exponent. A gap spans at most two periods.
  double bits = 1;
  for (double scale = schedule.gamma(); scale < 0x1p128; scale *= scale) ++bits;
  const double per_period = (3 * bits + 2) * unit;
  // The time that it is compared with lies at most one lifetime later.
  const std::size_t periods = longest_life / schedule.times().size() + 2;
  return 2 * per_period + 8 * unit + share * static_cast<double>(periods) * per_period;
}

}  // namespace

Schedule::Schedule(std::size_t k, std::vector<std::uint32_t> pattern, std::vector<double> times,
                   double gamma)
    : k_(k), gamma_(gamma), pattern_(std::move(pattern)), times_(std::move(times)) {
  core::require_valid_k(k);
  require(!pattern_.empty() && pattern_.size() == times_.size(),
          "a schedule needs one time for each entry of its pattern, and at least one");
  require(std::ranges::min(pattern_) == 1 && std::ranges::max(pattern_) <= k,
          "a pattern must lie in 1..k and contain 1, or the oldest checkpoint never moves");
  const auto out_of_order = [](double earlier, double later) { return !(earlier < later); };
  require(times_.front() == 1 && std::ranges::adjacent_find(times_, out_of_order) == times_.end() &&
              times_.back() < gamma && gamma <= 0x1p128,
          "times must start at 1 and increase, and gamma must lie between them and 2^128");
  require(k * pattern_.size() <= std::numeric_limits<std::uint32_t>::max(),
          "k times the length of the pattern must be below 2^32");
  for (std::size_t phase = 0; phase < pattern_.size(); ++phase) {
    victim_ages_.push_back(victim_age(k, pattern_, phase));
  }
  derive_lifetimes_and_efficiency();
}

void Schedule::derive_lifetimes_and_efficiency() {
  const std::size_t n = pattern_.size();
  lifetimes_.resize(n);
  for (std::size_t phase = 0; phase < n; ++phase) {
    const std::uint32_t age = victim_ages_[phase];
    lifetimes_[place_of(static_cast<std::int64_t>(phase) - age, n).phase] = age;
  }
  const double share = largest_share(*this, lifetimes_);
  const double room = rounding_room(*this, share, std::ranges::max(lifetimes_));
  const double unrounded = (share + room) * static_cast<double>(k_ + 1);
  efficiency_ = std::ceil(unrounded * 1e10) / 1e10;
}

double Schedule::time(std::int64_t update) const noexcept {
  const auto [period, phase] = place_of(update, times_.size());
  return times_[phase] * core::power(gamma_, period);
}

std::int64_t Schedule::last_update(double now) const {
  require(now >= core::earliest_time && now <= core::latest_time,
          "a time must lie between 2^-64 and 2^64");
  std::int64_t before = -1;
  std::int64_t after = 1;
  while (time(before) > now) before *= 2;
  while (time(after) <= now) after *= 2;
  while (after - before > 1) {
    const std::int64_t middle = std::midpoint(before, after);
    (time(middle) <= now ? before : after) = middle;
  }
  return before;
}

std::int64_t Schedule::victim(std::int64_t update) const noexcept {
  return update - victim_ages_[place_of(update, times_.size()).phase];
}

std::int64_t Schedule::lifetime(std::int64_t update) const noexcept {
  return lifetimes_[place_of(update, times_.size()).phase];
}

std::vector<std::int64_t> Schedule::held_after(std::int64_t update) const {
  // Walks back a period at a time. A phase that has been given up in one period has been given up
  // in all earlier ones, so the list of phases to look at only shrinks.
  const auto n = static_cast<std::int64_t>(lifetimes_.size());
  std::vector<std::uint32_t> phases(lifetimes_.size());
  std::iota(phases.rbegin(), phases.rend(), 0U);
  std::vector<std::int64_t> held;
  held.reserve(k_);
  for (auto start = place_of(update, lifetimes_.size()).period * n; !phases.empty(); start -= n) {
    std::erase_if(phases,
                  [&](std::uint32_t phase) { return start + phase + lifetimes_[phase] <= update; });
    for (const std::uint32_t phase : phases) {
      if (start + phase <= update) held.push_back(start + phase);
    }
  }
  std::ranges::reverse(held);
  return held;
}

std::vector<double> Schedule::ideal_points(double now) const {
  std::vector<double> points;
  points.reserve(k_);
  for (const std::int64_t update : held_after(last_update(now))) points.push_back(time(update));
  return points;
}

}  // namespace evenkeep

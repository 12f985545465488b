// The schedules that have a formula for every k.
//
// Recursive(G, K) takes a checkpoint whenever time has grown by the factor G, and passes it down a
// chain of queues. Each queue drops every other checkpoint that leaves it and hands the rest to
// the next, so level l holds points that are 2^l updates apart. Round-Robin is a single queue.

#include <algorithm>
#include <bit>
#include <evenkeep/schedule.hpp>
#include <optional>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

using core::power;
using Sizes = std::vector<std::size_t>;

/// A queue of the chain, for one trial value of G.
struct Level {
  double growth = 0;
  std::int64_t stride = 1;
  std::int64_t age_on_entry = 0;

  [[nodiscard]] std::int64_t age_on_exit(std::size_t size) const {
    return age_on_entry + stride * static_cast<std::int64_t>(size);
  }
  [[nodiscard]] Level next(std::size_t size) const {
    return {growth, 2 * stride, age_on_exit(size)};
  }
  /// Whether the gap that opens at the exit is no larger than the newest gap ever gets.
  [[nodiscard]] bool fits_inside(std::size_t size) const {
    const double gap = power(growth, stride) - power(growth, -stride);
    return gap * power(growth, -age_on_exit(size)) <= 1 - 1 / growth;
  }
  /// The same for the last level, where that gap reaches back to 0.
  [[nodiscard]] bool fits_last(std::size_t size) const {
    return power(growth, stride - age_on_exit(size)) <= 1 - 1 / growth;
  }
};

bool fits(const Sizes& sizes, double growth) {
  Level level{growth};
  for (std::size_t i = 0; i + 1 < sizes.size(); ++i) {
    if (!level.fits_inside(sizes[i])) return false;
    level = level.next(sizes[i]);
  }
  return level.fits_last(sizes.back());
}

/// Gives each level the fewest checkpoints that fit, and ends the chain as soon as it can.
std::optional<Sizes> smallest_levels(std::size_t k, double growth) {
  Sizes sizes;
  for (Level level{growth}; !level.fits_last(k); level = level.next(sizes.back())) {
    std::size_t too_few = 0;
    std::size_t enough = k;
    while (enough - too_few > 1) {
      const std::size_t middle = (too_few + enough) / 2;
      (level.fits_inside(middle) ? enough : too_few) = middle;
    }
    if (enough == k) return std::nullopt;
    sizes.push_back(enough);
    k -= enough;
  }
  sizes.push_back(k);
  return sizes;
}

/// Bisects for the least G that works, from an efficiency below 1 up to `ceiling`.
template <class Works>
double least_growth(std::size_t k, double ceiling, Works works) {
  double low = 1 + 1 / static_cast<double>(k + 1);
  double high = ceiling;
  for (double middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
    (works(middle) ? high : low) = middle;
  }
  return high;
}

/// A G at which both kinds of Recursive fit with room to spare.
double ample_growth(std::size_t k) { return std::min(2.0, 1 + 2.5 / static_cast<double>(k)); }

}  // namespace

Schedule Schedule::from_levels(const std::vector<std::size_t>& sizes, double growth) {
  std::vector<std::uint32_t> ranks(sizes.size());
  std::vector<std::uint32_t> ages;
  Schedule schedule;
  for (std::size_t i = sizes.size(); i-- > 0;) {
    ranks[i] = static_cast<std::uint32_t>(schedule.k_ + 1);
    schedule.k_ += sizes[i];
  }
  Level level{growth};
  for (const std::size_t size : sizes) {
    level = level.next(size);
    ages.push_back(static_cast<std::uint32_t>(level.age_on_entry));
  }
  const std::size_t n = std::size_t{1} << (sizes.size() - 1);
  schedule.pattern_.resize(n);
  schedule.victim_ages_.resize(n);
  schedule.times_.resize(n);
  schedule.gamma_ = 1;
  for (std::size_t update = 0; update < n; ++update) {
    const auto depth = static_cast<std::size_t>(std::countr_zero(update | n));
    schedule.pattern_[update] = ranks[depth];
    schedule.victim_ages_[update] = ages[depth];
    schedule.times_[update] = schedule.gamma_;
    schedule.gamma_ *= growth;
  }
  schedule.derive_lifetimes_and_efficiency();
  return schedule;
}

Schedule Schedule::recursive(std::size_t k) {
  core::require_valid_k(k);
  if (k <= 2) return round_robin(k);
  const double growth = least_growth(
      k, ample_growth(k), [k](double trial) { return smallest_levels(k, trial).has_value(); });
  return from_levels(smallest_levels(k, growth).value(), growth);
}

Schedule Schedule::recursive_halving(std::size_t k) {
  core::require_valid_k(k);
  if (k <= 2) return round_robin(k);
  Sizes sizes;
  std::size_t rest = k;
  for (; rest >= 4; rest /= 2) sizes.push_back(rest - rest / 2);
  sizes.push_back(rest);
  return from_levels(
      sizes, least_growth(k, ample_growth(k), [&](double trial) { return fits(sizes, trial); }));
}

Schedule Schedule::round_robin(std::size_t k) {
  core::require_valid_k(k);
  const Sizes sizes{k};
  if (k <= 2) return from_levels(sizes, 2);
  return from_levels(sizes, least_growth(k, 2, [&](double trial) { return fits(sizes, trial); }));
}

Schedule Schedule::doubling(std::size_t k) {
  core::require_valid_k(k);
  // A period starts with checkpoints at 1..k and replaces the odd ones by the next even numbers.
  const std::size_t n = (k + 1) / 2;
  const std::size_t first = k / 2 + 1;  // Half the time of the period's first update.
  Schedule schedule;
  schedule.k_ = k;
  schedule.gamma_ = 2;
  for (std::size_t update = 0; update < n; ++update) {
    schedule.pattern_.push_back(static_cast<std::uint32_t>(update + 1));
    schedule.times_.push_back(static_cast<double>(first + update) / static_cast<double>(first));
    std::size_t victim = 2 * update + 1;
    std::size_t periods_ago = 1;
    for (; victim < first; victim *= 2) ++periods_ago;
    schedule.victim_ages_.push_back(
        static_cast<std::uint32_t>(periods_ago * n + update - (victim - first)));
  }
  schedule.derive_lifetimes_and_efficiency();
  return schedule;
}

}  // namespace evenkeep

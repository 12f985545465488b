#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// This header, planner.hpp, retain.hpp and walk_back.hpp also compile as C++17, without what needs
// `std::span`.
#if __cplusplus >= 202002L || (defined(_MSVC_LANG) && _MSVC_LANG >= 202002L)
#include <span>
#define EVENKEEP_HAS_SPAN
#endif

namespace evenkeep {

/// The largest number of checkpoints that a schedule can have.
inline constexpr std::size_t max_checkpoints = 1'000'000;

/// A cyclic schedule: when to take a checkpoint, and which of the `k` held to give up for it.
///
/// Update number `i`, for every integer `i`, happens at `times[i mod n] * gamma^floor(i / n)` and
/// gives up checkpoint `pattern[i mod n]`, where 1 is the oldest. The updates that are still held
/// at time `T` are its `k` *ideal points*. With 0 and `T` as ends, no gap between them exceeds
/// `efficiency() * T / (k + 1)`.
///
/// A schedule is immutable, so threads may share it. It gives the same times on every IEEE 754
/// platform. Every factory throws `std::invalid_argument` unless `1 <= k <= max_checkpoints`.
class Schedule {
 public:
  /// The default: the catalogue's up to k = 64, then `recursive(k)`. Stored checkpoints depend on
  /// it, so it is the same in every release.
  [[nodiscard]] static Schedule best(std::size_t k);
  /// The most efficient schedule known, which is `best(k)` or better. A later release may improve
  /// it, so choose it for a new run only, and store the schedule itself with that run.
  [[nodiscard]] static Schedule record(std::size_t k);
  /// Recursive(G, K), with the level sizes K tuned for this `k`.
  [[nodiscard]] static Schedule recursive(std::size_t k);
  /// Recursive(G, K*) as the paper has it, where each level is half of the one above.
  [[nodiscard]] static Schedule recursive_halving(std::size_t k);
  /// Always gives up the oldest checkpoint. Optimal up to k = 3, and poor for large `k`.
  [[nodiscard]] static Schedule round_robin(std::size_t k);
  /// Drops every other checkpoint and doubles the stride. Its efficiency is 2, or just under.
  [[nodiscard]] static Schedule doubling(std::size_t k);

  /// A schedule of your own, built in O(n k). Throws `std::invalid_argument` unless the pattern
  /// lies in `1..k` and contains 1, and `1 = times[0] < times[1] < ... < gamma`.
  Schedule(std::size_t k, std::vector<std::uint32_t> pattern, std::vector<double> times,
           double gamma);

  [[nodiscard]] std::size_t k() const noexcept { return k_; }
  /// Rounded up to ten decimals, with room for the rounding of `time`.
  [[nodiscard]] double efficiency() const noexcept { return efficiency_; }
  [[nodiscard]] double gamma() const noexcept { return gamma_; }
#ifdef EVENKEEP_HAS_SPAN
  [[nodiscard]] std::span<const std::uint32_t> pattern() const noexcept { return pattern_; }
  [[nodiscard]] std::span<const double> times() const noexcept { return times_; }
#endif

  /// The `k` ideal points at time `now`, ascending, in O(k + n).
  /// Throws `std::invalid_argument` unless `2^-64 <= now <= 2^64`.
  [[nodiscard]] std::vector<double> ideal_points(double now) const;

  /// When an update happens.
  [[nodiscard]] double time(std::int64_t update) const noexcept;
  /// The last update at or before `now`. Throws as `ideal_points` does.
  [[nodiscard]] std::int64_t last_update(double now) const;
  /// The earlier update whose checkpoint this one gives up.
  [[nodiscard]] std::int64_t victim(std::int64_t update) const noexcept;
  /// For how many updates this one's checkpoint is held.
  [[nodiscard]] std::int64_t lifetime(std::int64_t update) const noexcept;
  /// The `k` updates that are held just after this one, ascending.
  [[nodiscard]] std::vector<std::int64_t> held_after(std::int64_t update) const;

 private:
  Schedule() = default;
  static Schedule from_levels(const std::vector<std::size_t>& sizes, double growth);
  void derive_lifetimes_and_efficiency();

  std::size_t k_ = 0;
  double gamma_ = 0;
  double efficiency_ = 0;
  std::vector<std::uint32_t> pattern_;
  std::vector<double> times_;
  std::vector<std::uint32_t> victim_ages_;
  std::vector<std::uint32_t> lifetimes_;
};

/// An efficiency that no schedule with `k` checkpoints beats, cyclic or not.
struct LowerBound {
  double efficiency = 0;
  /// True if a checked certificate proves it, false if the closed-form bound does.
  bool certified = false;
};

/// The best lower bound known, rounded down. Throws as the factories of `Schedule` do.
[[nodiscard]] LowerBound lower_bound(std::size_t k);

}  // namespace evenkeep

#pragma once

#include <cstdint>
#include <evenkeep/schedule.hpp>
#include <optional>
#include <span>
#include <vector>

namespace evenkeep::lab {

using Pattern = std::vector<std::uint32_t>;

/// Splits an update's number into whole periods and a phase in `0..n-1`.
struct Split {
  Split(int update, int n)
      : period(update / n - (update % n < 0 ? 1 : 0)), phase(update - period * n) {}
  int period;
  int phase;
};

/// The gap that opens when a checkpoint is given up. All three are numbers of updates.
struct Merge {
  std::optional<int> left;  ///< Nothing if the gap reaches back to time 0.
  int right = 0;
  int update = 0;
};

/// A cyclic pattern in the form that is easy to edit: update `i` is given up by update `ends[i]`.
class Cycle {
 public:
  /// Throws `std::invalid_argument` if the pattern makes no schedule.
  Cycle(int k, const Pattern& pattern);
  /// The cycle that gives up its checkpoints in the order of `keys`. The key of update `i + n` is
  /// that of update `i` plus `period`. Nothing if a checkpoint would go while it is the newest.
  static std::optional<Cycle> from_order(int k, std::span<const double> keys, double period);

  [[nodiscard]] int k() const { return k_; }
  [[nodiscard]] int size() const { return static_cast<int>(ends_.size()); }
  [[nodiscard]] int end(int update) const;
  /// For each update of period 0, the gap that it leaves when it goes.
  [[nodiscard]] std::vector<Merge> merges() const;
  [[nodiscard]] Pattern pattern() const;
  /// Equal for rotations of one cycle, and almost surely different otherwise.
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  explicit Cycle(int k) : k_(k) {}

  int k_;
  std::vector<int> ends_;
};

/// The times of a cycle's updates, on a logarithmic scale.
class Timing {
 public:
  /// `steps[i]` is the logarithm of `time(i + 1) / time(i)`.
  explicit Timing(std::span<const double> steps);

  [[nodiscard]] double at(int update) const;
  [[nodiscard]] double period() const { return sums_.back(); }
  [[nodiscard]] double log_gap(const Merge& merge) const;

 private:
  std::vector<double> sums_;
};

/// A cycle with times.
struct TimedCycle {
  Cycle cycle;
  std::vector<double> steps;
  double efficiency = 0;

  /// Rotated to a standard start, so that equal cycles print equally.
  [[nodiscard]] Schedule standard_schedule() const;
  [[nodiscard]] Schedule schedule() const;
};

}  // namespace evenkeep::lab

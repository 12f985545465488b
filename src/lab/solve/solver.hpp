#pragma once

#include <optional>

#include "lab/solve/cycle.hpp"
#include "lab/solve/simplex.hpp"

namespace evenkeep::lab {

/// Finds the best times for cycles. One solver serves one thread.
class Solver {
 public:
  /// The best times over a range of starting points.
  TimedCycle solve(const Cycle& cycle);
  /// Descends from `start` until nothing improves.
  TimedCycle refine(TimedCycle start);
  /// One step of that descent from the guess `steps`, or nothing if it stays above `ceiling`.
  /// It is accurate to about 1e-4, and to the square of that on the next step.
  std::optional<TimedCycle> estimate(const Cycle& cycle, std::span<const double> steps,
                                     double ceiling);

  /// The gaps that equal the bound at `optimum`: enough of them to pin its times, gamma and r.
  std::vector<Merge> tight_gaps(const TimedCycle& optimum);

 private:
  enum class Order { assumed, enforced };
  std::optional<std::vector<double>> descend(std::span<const Merge> merges,
                                             std::span<const double> steps, double share,
                                             double cutoff, Order order);

  DualSimplex program_;
};

}  // namespace evenkeep::lab

#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace evenkeep::lab {

/// A small dense linear program: minimise `cost . x` subject to `row . x <= limit` and `x >= 0`.
///
/// All costs are positive, so `x = 0` is a start for the dual simplex method. Its objective only
/// rises, which lets a search give up on a pattern after a few pivots.
class DualSimplex {
 public:
  /// Starts a new program, and keeps the memory of the last one.
  void reset(std::span<const double> costs);
  /// Returns the new row's coefficients, all zero, which stay valid until the next call.
  std::span<double> add_row(double limit);
  /// False if the program is infeasible or its optimum exceeds `cutoff`.
  bool solve(double cutoff);

  [[nodiscard]] std::vector<double> solution() const;
  /// The constraints that pin the optimum: `j` for `x[j] >= 0`, and `x.size() + i` for row `i`.
  [[nodiscard]] const std::vector<std::size_t>& tight() const { return nonbasic_; }

 private:
  void pivot(std::size_t row, std::size_t column);

  std::vector<double> cells_;
  std::vector<double> limits_;
  std::vector<double> costs_;
  std::vector<std::size_t> basic_;
  std::vector<std::size_t> nonbasic_;
  double objective_ = 0;
};

}  // namespace evenkeep::lab

#include "lab/solve/simplex.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "lab/simd.hpp"

namespace evenkeep::lab {
namespace {

/// Violations below this are rounding noise, and so are pivots below the next.
constexpr double feasibility_tolerance = 1e-14;
constexpr double pivot_tolerance = 1e-9;

EVENKEEP_WIDE_VECTORS void eliminate(std::span<double> cells, std::span<double> limits,
                                     std::size_t row, std::size_t column) {
  const std::size_t width = cells.size() / limits.size();
  const double* __restrict source = &cells[row * width];
  for (std::size_t i = 0; i < limits.size(); ++i) {
    if (i == row) continue;
    double* __restrict target = &cells[i * width];
    const double factor = target[column];
    if (factor == 0) continue;
    for (std::size_t j = 0; j < width; ++j) target[j] -= factor * source[j];
    target[column] = -factor * source[column];
    limits[i] -= factor * limits[row];
  }
}

}  // namespace

void DualSimplex::reset(std::span<const double> costs) {
  costs_.assign(costs.begin(), costs.end());
  cells_.clear();
  limits_.clear();
  basic_.clear();
  nonbasic_.resize(costs.size());
  std::iota(nonbasic_.begin(), nonbasic_.end(), 0U);
  objective_ = 0;
}

std::span<double> DualSimplex::add_row(double limit) {
  basic_.push_back(costs_.size() + limits_.size());
  limits_.push_back(limit);
  cells_.resize(cells_.size() + costs_.size());
  return std::span(cells_).last(costs_.size());
}

bool DualSimplex::solve(double cutoff) {
  const std::size_t width = costs_.size();
  for (std::size_t pivots = 0; pivots < 50 * width && objective_ <= cutoff; ++pivots) {
    const auto row = static_cast<std::size_t>(std::ranges::min_element(limits_) - limits_.begin());
    if (limits_[row] >= -feasibility_tolerance) return true;
    std::size_t column = width;
    double least = std::numeric_limits<double>::max();
    for (std::size_t j = 0; j < width; ++j) {
      const double pull = -cells_[row * width + j];
      if (pull > pivot_tolerance && costs_[j] < least * pull) {
        least = costs_[j] / pull;
        column = j;
      }
    }
    if (column == width) return false;
    pivot(row, column);
  }
  return false;
}

void DualSimplex::pivot(std::size_t row, std::size_t column) {
  const auto source = std::span(cells_).subspan(row * costs_.size(), costs_.size());
  const double inverse = 1 / source[column];
  source[column] = 1;
  for (double& cell : source) cell *= inverse;
  limits_[row] *= inverse;
  eliminate(cells_, limits_, row, column);
  const double cost = std::exchange(costs_[column], 0);
  for (std::size_t j = 0; j < costs_.size(); ++j) costs_[j] -= cost * source[j];
  objective_ += cost * limits_[row];
  std::swap(basic_[row], nonbasic_[column]);
}

std::vector<double> DualSimplex::solution() const {
  std::vector<double> x(costs_.size());
  for (std::size_t i = 0; i < basic_.size(); ++i) {
    if (basic_[i] < x.size()) x[basic_[i]] = std::max(0.0, limits_[i]);
  }
  return x;
}

}  // namespace evenkeep::lab

#pragma once

// The rows `c` of format 3. They look back over any number of checkpoints, and so far back that a
// gap must have been merged from several, each merge at a moment of its own. docs/certificates.md
// derives them. As for `LookBack`, the solver asks for the row that its solution breaks most.

#include <algorithm>
#include <array>
#include <cmath>

#include "lab/prove/look_back.hpp"
#include "lab/simd.hpp"

namespace evenkeep::lab {

class DeepLookBack {
 public:
  explicit DeepLookBack(const Rules& rules)
      : k_(rules.k),
        share_(rules.share()),
        growth_(rules.growth()),
        square_((1 - share_) * (1 - share_)),
        fourth_(square_ * square_) {}

  /// Reads up to three entries of `x` past the snapshot, which must be finite.
  [[nodiscard]] LookBack::Worst worst(const double* x) const {
    // Entry j is for z = x[j]. These loops have no branch, so that they run as vectors.
    std::array<double, most_times> allowed;
    std::array<double, most_times> price;
    std::array<double, most_times> owed;
    for (int first = 0; first < k_; first += lanes) {
      std::array<double, lanes> total{};
      for (int j = first; j < first + lanes; ++j) {
        const Parts parts = discounts(x[j - 1], x[j]);
        allowed[j] = share_ * x[j];
        price[j] = allowed[j] - positive(parts[0]) - positive(parts[1]) - positive(parts[2]);
      }
      for (int i = 0; i < first + lanes; ++i) {
        const double gap = x[i] - x[i - 1];
        const double* is_below = &steps[most_times + first - i];
        EVENKEEP_ELEMENTWISE
        for (int lane = 0; lane < lanes; ++lane) {
          const Parts parts = excesses(gap, allowed[first + lane]);
          total[lane] +=
              is_below[lane] * (positive(parts[0]) + positive(parts[1]) + positive(parts[2]));
        }
      }
      std::ranges::copy(total, owed.begin() + first);
    }

    LookBack::Worst worst;
    double paid = 0;
    for (int depth = 1; depth < k_; ++depth) {
      const int j = k_ - depth;
      paid += price[j];
      const double excess = owed[j - 1] + depth * allowed[j - 1] - paid;
      if (excess > worst.excess) worst = {excess, depth};
    }
    return worst;
  }

  /// The row that `worst` found at this depth: it takes each part that is positive.
  [[nodiscard]] RowName name(const double* x, int depth) const {
    RowName row{RowKind::deep_look_back, depth};
    const double allowed = share_ * x[k_ - 1 - depth];
    for (int j = 0; j < k_; ++j) {
      const double gap = x[j] - x[j - 1];
      const Parts parts = j < k_ - depth ? excesses(gap, allowed) : discounts(x[j - 1], x[j]);
      std::uint32_t count = 0;
      for (const double part : parts) count += part > 0 ? 1 : 0;
      row.gaps |= count % 2 << j;
      row.discounts |= count / 2 << j;
    }
    return row;
  }

  /// As `LookBack::add`.
  void add(const RowName& row, double weight, double* weights) const {
    const std::array<double, 4> of_right{0, 1, 1 + square_, 1 + square_ + fourth_};
    const std::array<double, 4> of_left{0, growth_, growth_ + 1, growth_ + 2};
    const int oldest = k_ - row.index;
    int shares_of_z = row.index;
    for (int j = 0; j < k_; ++j) {
      const std::uint32_t count = (row.gaps >> j & 1U) + 2 * (row.discounts >> j & 1U);
      if (j < oldest) {
        weights[j] += weight * count;
        weights[j - 1] -= weight * count;
        shares_of_z -= (1 << count) - 1;
      } else {
        weights[j] += weight * (of_right[count] - share_);
        weights[j - 1] -= weight * of_left[count];
      }
    }
    weights[oldest - 1] += weight * share_ * shares_of_z;
  }

 private:
  using Parts = std::array<double, 3>;
  static constexpr int most_times = 32;  // The bits of `RowName::gaps`.
  static constexpr int lanes = 4;        // The doubles of a common vector.
  /// Entry `most_times + j - i` is 1 if gap `i` lies below time `j`, and otherwise 0.
  static constexpr auto steps = [] {
    std::array<double, std::size_t{2} * most_times> values{};
    std::fill(values.begin() + most_times, values.end(), 1);
    return values;
  }();

  static double positive(double part) { return 0.5 * (part + std::abs(part)); }

  /// What a gap below `z` owes, where `allowed` is `r z`.
  static Parts excesses(double gap, double allowed) {
    return {gap - allowed, gap - 2 * allowed, gap - 4 * allowed};
  }

  /// What the gap from `a` to `b`, above `z`, cannot pay. They fall in this order.
  [[nodiscard]] Parts discounts(double a, double b) const {
    return {b - growth_ * a, square_ * b - a, fourth_ * b - a};
  }

  int k_;
  double share_;
  double growth_;
  double square_;  ///< 1/G^2
  double fourth_;  ///< 1/G^4
};

}  // namespace evenkeep::lab

#pragma once

// The look-back rows: the old gaps of a snapshot cannot all be as long as its newest time allows,
// because each was opened at a moment of its own. docs/certificates.md derives them.
//
// There are exponentially many, so the solver asks for the one that its solution breaks most.

#include <algorithm>
#include <array>
#include <bit>

#include "lab/prove/constraints.hpp"

namespace evenkeep::lab {

class LookBack {
 public:
  struct Worst {
    double excess = 0;
    int depth = 0;  ///< How many of the newest checkpoints the row looks back over.
  };

  explicit LookBack(const Rules& rules)
      : k_(rules.k),
        // Otherwise the oldest checkpoints may stay for ever, and no snapshot is late enough.
        deepest_(rules.share() * half(k_) < 1 - 1e-9 ? half(k_) : 0),
        share_(rules.share()),
        growth_(rules.growth()),
        shrink_(1 - rules.share()) {}

  /// A row takes at least `depth` gaps, and each further one costs `r z`. So the worst row of a
  /// depth takes the `depth` longest, and all others that are longer than `r z`.
  [[nodiscard]] Worst worst(const double* x) const {
    std::array<double, most_depth + 1> cost;
    cost[0] = 0;
    for (int depth = 1; depth <= deepest_; ++depth) {
      cost[depth] = cost[depth - 1] + price(x, k_ - depth);
    }

    Worst worst;
    std::array<double, most_times> sorted{};  // The gaps so far, longest first.
    for (int j = 0; j + 1 < k_; ++j) {
      double gap = x[j] - x[j - 1];
      for (int i = 0; i < j; ++i) {
        const double other = sorted[i];
        sorted[i] = std::max(other, gap);
        gap = std::min(other, gap);
      }
      sorted[j] = gap;
      const int depth = k_ - 1 - j;
      if (depth > deepest_) continue;
      const double old = share_ * x[j];
      double excess = -cost[depth] - old * (j + 1 - depth);
      for (int i = 0; i < depth; ++i) excess += sorted[i];
      for (int i = depth; i <= j; ++i) excess += sorted[i] > old ? sorted[i] : old;
      if (excess > worst.excess) worst = {excess, depth};
    }
    return worst;
  }

  /// The row that `worst` found at this depth.
  [[nodiscard]] RowName name(const double* x, int depth) const {
    RowName row{RowKind::look_back, depth};
    const int oldest = k_ - depth;
    for (int j = 0; j < oldest; ++j) {
      if (x[j] - x[j - 1] > share_ * x[oldest - 1]) row.gaps |= 1U << j;
    }
    while (std::popcount(row.gaps) < depth) {
      int longest = std::countr_one(row.gaps);
      for (int j = longest + 1; j < oldest; ++j) {
        const bool taken = (row.gaps >> j & 1U) != 0;
        if (!taken && x[j] - x[j - 1] > x[longest] - x[longest - 1]) longest = j;
      }
      row.gaps |= 1U << longest;
    }
    for (int i = 0; i < depth; ++i) {
      const int j = k_ - 1 - i;
      if (x[j] > growth_ * x[j - 1]) row.discounts |= 1U << i;
    }
    return row;
  }

  /// Adds `weight` times the row, as "this is at most 0", to the weights of the first k times.
  /// `weights[-1]` must exist, for the origin.
  void add(const RowName& row, double weight, double* weights) const {
    for (std::uint32_t rest = row.gaps; rest != 0; rest &= rest - 1) {
      const int j = std::countr_zero(rest);
      weights[j] += weight;
      weights[j - 1] -= weight;
    }
    weights[k_ - 1 - row.index] -= weight * share_ * (std::popcount(row.gaps) - row.index);
    for (int i = 0; i < row.index; ++i) {
      const int j = k_ - 1 - i;
      const bool discounted = (row.discounts >> i & 1U) != 0;
      weights[j] += weight * (discounted ? shrink_ : -share_);
      weights[j - 1] -= discounted ? weight * growth_ : 0;
    }
  }

 private:
  static constexpr int most_times = 32;  // The bits of `RowName::gaps`.
  static constexpr int most_depth = most_times / 2;
  static int half(int k) { return k / 2; }

  /// What time `j` adds to the limit of a row.
  [[nodiscard]] double price(const double* x, int j) const {
    return std::min(share_ * x[j], growth_ * x[j - 1] - shrink_ * x[j]);
  }

  int k_;
  int deepest_;
  double share_;
  double growth_;
  double shrink_;
};

}  // namespace evenkeep::lab

#pragma once

#include "lab/prove/feasibility.hpp"

namespace evenkeep::lab {

/// The most times, k and the length together, that `create_dual_simplex` takes.
inline constexpr int most_simplex_times = 64;

/// Decides words by all rows of format 2 or 3, the look-back rows included.
std::unique_ptr<FeasibilityTest> create_dual_simplex(const Rules& rules, int length);

}  // namespace evenkeep::lab

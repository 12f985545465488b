#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lab/solve/cycle.hpp"

namespace evenkeep::lab {

/// The one root of an irreducible polynomial between two decimals.
struct AlgebraicNumber {
  /// Whole numbers in decimal, highest power first.
  std::vector<std::string> coefficients;
  std::string polynomial;
  std::string low;
  std::string high;
};

struct ExactValues {
  AlgebraicNumber r;
  AlgebraicNumber gamma;
};

/// The r and gamma at which the tight constraints of `optimum` are all equations. Throws
/// `std::runtime_error` if they do not single out one point, or the degree is out of reach.
ExactValues exact_values(const TimedCycle& optimum);

}  // namespace evenkeep::lab

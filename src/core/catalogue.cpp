// The schedules and the lower bounds in data/, which cmake/catalogue.cmake turns into code.

#include <algorithm>
#include <evenkeep/schedule.hpp>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

double certified_bound(std::size_t k) {
  switch (k) {
#include "bounds.inc"
    default:
      return 0;
  }
}

/// Just under the least r with G^floor(k/2) + r >= 2, where G = 1/(1 - r).
double share_for_odd(std::size_t k) {
  const double half = std::floor(static_cast<double>(k) / 2);
  double low = 0;
  double high = 0.5;
  constexpr int halvings = 80;  // The root is above 2^-20, and a double has 53 bits.
  for (int step = 0; step < halvings; ++step) {
    const double middle = (low + high) / 2;
    const bool is_enough = std::exp(-half * std::log1p(-middle)) + middle >= 2;
    (is_enough ? high : low) = middle;
  }
  return low * (1 - 1e-13);  // Room for the rounding of exp and log1p.
}

/// Every schedule has G^floor(k/2) + (k mod 2) r >= 2, as docs/certificates.md shows. And k gaps
/// must cover everything at the moment of an update, which settles k = 1.
double bound_from_theorems(std::size_t k) {
  const auto count = static_cast<double>(k);
  const double root = k % 2 == 0 ? -std::expm1(-std::log(4.0) / count) : share_for_odd(k);
  return std::floor((count + 1) * std::max(root, 1 / count) * 1e7) / 1e7;
}

}  // namespace

Schedule Schedule::best(std::size_t k) {
  switch (k) {
#include "catalogue.inc"
    default:
      return recursive(k);
  }
}

Schedule Schedule::record(std::size_t k) {
  switch (k) {
#include "records.inc"
    default:
      return best(k);
  }
}

LowerBound lower_bound(std::size_t k) {
  core::require_valid_k(k);
  const double certified = certified_bound(k);
  const double general = bound_from_theorems(k);
  return {std::max(certified, general), certified >= general};
}

}  // namespace evenkeep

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

/// The paper shows G^(k/2) >= 2 for even k. An odd k cannot have smaller gaps than k + 1 has.
/// And k gaps must cover everything at the moment of an update.
double bound_from_theorems(std::size_t k) {
  const auto count = static_cast<double>(k);
  const auto even = static_cast<double>(k + k % 2);
  const double share = std::max(-std::expm1(-std::log(4.0) / even), 1 / count);
  return std::floor((count + 1) * share * 1e7) / 1e7;
}

}  // namespace

Schedule Schedule::best(std::size_t k) {
  switch (k) {
#include "catalogue.inc"
    default:
      return recursive(k);
  }
}

LowerBound lower_bound(std::size_t k) {
  core::require_valid_k(k);
  const double certified = certified_bound(k);
  const double general = bound_from_theorems(k);
  return {std::max(certified, general), certified >= general};
}

}  // namespace evenkeep

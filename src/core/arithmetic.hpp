#pragma once

// The arithmetic behind every decision. It uses only correctly rounded IEEE operations, so that
// the same positions are kept on every platform.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <evenkeep/schedule.hpp>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

namespace evenkeep::core {

inline constexpr double earliest_time = 0x1p-64;
inline constexpr double latest_time = 0x1p64;

inline double power(double base, std::int64_t exponent) noexcept {
  double result = 1;
  for (auto rest = exponent < 0 ? -exponent : exponent; rest != 0; rest /= 2) {
    if (rest % 2 != 0) result *= base;
    base *= base;
  }
  return exponent < 0 ? 1 / result : result;
}

/// An update's number, split into whole periods and its place within one.
struct Place {
  std::int64_t period;
  std::size_t phase;
};

inline Place place_of(std::int64_t update, std::size_t length) noexcept {
  const auto n = static_cast<std::int64_t>(length);
  const std::int64_t period = update / n - (update % n < 0 ? 1 : 0);
  return {period, static_cast<std::size_t>(update - period * n)};
}

/// The greatest double that is at most `position`. A double is at or before the one exactly when
/// it is at or before the other, which a conversion to nearest would spoil above 2^53.
inline double rounded_down(std::uint64_t position) noexcept {
  const auto nearest = static_cast<double>(position);
  const bool above = nearest >= latest_time || static_cast<std::uint64_t>(nearest) > position;
  return above ? std::nextafter(nearest, 0.0) : nearest;
}

inline void require_valid_k(std::size_t k) {
  if (k < 1 || k > max_checkpoints) {
    throw std::invalid_argument("k must be from 1 to 1000000, not " + std::to_string(k));
  }
}

/// The greatest common divisor of two numbers, which for decimals allows for their rounding.
inline double common_stride(double a, double b) {
  const double noise = std::max(a, b) * 0x1p-36;
  while (b > noise) a = std::exchange(b, std::abs(std::remainder(a, b)));
  return a;
}

}  // namespace evenkeep::core

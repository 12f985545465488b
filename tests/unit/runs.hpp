#pragma once

// The runs on which the guarantee is tested, and the guarantee itself.

#include <algorithm>
#include <array>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

namespace evenkeep::testing {

using Positions = std::vector<std::uint64_t>;

enum class Spacing { every_step, regular, bursty, exponential, near_the_top };
inline constexpr std::array spacings{Spacing::every_step, Spacing::regular, Spacing::bursty,
                                     Spacing::exponential, Spacing::near_the_top};

/// Up to `count` increasing positions from 1 to 2^63.
inline Positions make_run(Spacing spacing, std::size_t count, std::mt19937_64& random) {
  constexpr std::uint64_t top = std::uint64_t{1} << 63;
  const std::uint64_t stride = 1 + (random() >> (12 + random() % 52));
  Positions run;
  std::uint64_t at = spacing == Spacing::near_the_top ? top - 700 * count : 0;
  while (run.size() < count && at < top) {
    std::uint64_t step = 1;
    if (spacing == Spacing::regular) step = stride;
    if (spacing == Spacing::bursty) step += random() % (random() % 16 == 0 ? at / 2 + 1000 : 3);
    if (spacing == Spacing::exponential) step += random() % (at / 2 + 1);
    if (spacing == Spacing::near_the_top) step += random() % 1500;
    at = std::min(top, at + step);
    run.push_back(at);
  }
  return run;
}

/// The furthest that an offered position lies after the last kept one. Both are ascending.
inline std::uint64_t worst_rollback(std::span<const std::uint64_t> offered,
                                    std::span<const std::uint64_t> kept, std::uint64_t origin = 0) {
  std::uint64_t worst = 0;
  auto next = kept.begin();
  for (const std::uint64_t position : offered) {
    for (; next != kept.end() && *next <= position; ++next) origin = *next;
    worst = std::max(worst, position - origin);
  }
  return worst;
}

}  // namespace evenkeep::testing

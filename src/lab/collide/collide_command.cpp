#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "lab/collide/classic_cycles.hpp"
#include "lab/collide/short_hash.hpp"
#include "lab/commands.hpp"

namespace evenkeep::lab {

int run_collide(const CollideOptions& options) {
  const double typical = std::sqrt(std::numbers::pi / 2 * std::exp2(options.bits));
  std::uint64_t evaluations = 0;
  const auto hash = [&](std::uint64_t x) {
    if (++evaluations % (1U << 22) == 0 && !options.quiet) {
      fmt::print(stderr, "{} evaluations; a walk typically repeats after {:.0f}\n", evaluations,
                 typical);
    }
    return short_hash(x, options.bits);
  };
  const auto walk = [&](std::uint64_t start) {
    if (options.method == "brent") return brent(start, hash);
    if (options.method == "floyd") return floyd(start, hash);
    return find_cycle(
        start, hash,
        options.method == "even" ? Schedule::best(options.k) : Schedule::doubling(options.k));
  };

  IntegerCycle found;
  for (std::uint64_t start = start_for_seed(options.seed, options.bits); !found.collision;
       ++start) {
    found = walk(start);
  }
  const auto [a, b] = found.collision.value();
  const std::uint64_t image = short_hash(a, options.bits);
  if (options.json) {
    fmt::print("{{\"a\": {}, \"b\": {}, \"evaluations\": {}, \"hash\": {}}}\n", a, b, evaluations,
               image);
  } else {
    fmt::print(
        "a            {:#018x}\nb            {:#018x}\nfirst {} bits of both hashes: {:#x}\n"
        "evaluations  {}\n",
        a, b, options.bits, image, evaluations);
  }
  return 0;
}

}  // namespace evenkeep::lab

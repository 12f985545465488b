#include <gtest/gtest.h>

#include <evenkeep/cycle.hpp>

#include "lab/collide/classic_cycles.hpp"

namespace evenkeep {
namespace {

/// Counts up, and from the end of the cycle goes back to its start.
struct Rho {
  std::uint64_t tail;
  std::uint64_t period;
  std::uint64_t operator()(std::uint64_t x) const { return x + 1 < tail + period ? x + 1 : tail; }
};

void check(const CycleInfo<std::uint64_t>& found, const Rho& rho) {
  ASSERT_EQ(found.tail, rho.tail);
  const std::pair ends(rho.tail - 1, rho.tail + rho.period - 1);
  ASSERT_EQ(found.collision, rho.tail == 0 ? std::nullopt : std::optional(ends));
}

TEST(FindCycle, FindsEveryShapeWithinOneGap) {
  for (const std::size_t k : {1, 2, 8, 32}) {
    const Schedule schedule = Schedule::best(k);
    const double share = schedule.efficiency() / static_cast<double>(k + 1);
    for (std::uint64_t tail = 0; tail < 3000; tail += 1 + tail / 5) {
      for (std::uint64_t period = 1; period < 3000; period += 1 + period / 5) {
        const Rho rho{tail, period};
        std::uint64_t calls = 0;
        const auto counted = [&](std::uint64_t x) { return ++calls, rho(x); };
        const auto found = find_cycle(std::uint64_t{0}, counted, schedule);
        ASSERT_NO_FATAL_FAILURE(check(found, rho));
        ASSERT_EQ(found.period, period);
        ASSERT_EQ(found.evaluations, calls);
        const double gap = share * static_cast<double>(found.detected_at) + 1;
        ASSERT_LE(found.detected_at - tail - period, gap) << k << " " << tail << " " << period;
        ASSERT_LE(found.evaluations - found.detected_at, 3 * gap);
      }
    }
  }
}

TEST(FindCycle, ThePeersFindTheSame) {
  for (std::uint64_t tail = 0; tail < 40; ++tail) {
    for (std::uint64_t period = 1; period < 40; ++period) {
      check(lab::brent(0, Rho{tail, period}), {tail, period});
      check(lab::floyd(0, Rho{tail, period}), {tail, period});
    }
  }
}

TEST(FindCycle, NeedsNoHash) {
  using Pair = std::pair<int, int>;
  const auto fibonacci = [](const Pair& p) { return Pair(p.second, (p.first + p.second) % 10); };
  EXPECT_EQ(find_cycle(Pair(0, 1), fibonacci, 4).period, 60U);
}

}  // namespace
}  // namespace evenkeep

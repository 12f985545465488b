// The library's own speed. bench/run.py turns these into ratios.

#include <benchmark/benchmark.h>

#include <evenkeep/planner.hpp>

namespace {

using evenkeep::Planner;
using evenkeep::Schedule;

constexpr std::uint64_t steps = 100'000;
constexpr std::uint64_t late = std::uint64_t{1} << 40;

void best_schedule(benchmark::State& state) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(Schedule::best(1'000'000));
}
BENCHMARK(best_schedule);

// In both loops the barrier stands for the simulation, which might touch any memory.

void compare_with_next(benchmark::State& state) {
  std::uint64_t next = 2 * late;
  benchmark::DoNotOptimize(&next);
  while (state.KeepRunningBatch(steps)) {
    for (std::uint64_t step = late + 1; step <= late + steps; ++step) {
      benchmark::ClobberMemory();
      if (step == next) benchmark::DoNotOptimize(next *= 2);
    }
  }
}
BENCHMARK(compare_with_next);

void idle_offer(benchmark::State& state) {
  Planner planner(8);
  benchmark::DoNotOptimize(planner.offer(late));
  benchmark::DoNotOptimize(&planner);
  while (state.KeepRunningBatch(steps)) {
    for (std::uint64_t step = late + 1; step <= late + steps; ++step) {
      benchmark::ClobberMemory();
      if (const auto slot = planner.offer(step)) benchmark::DoNotOptimize(*slot);
    }
  }
}
BENCHMARK(idle_offer);

/// Every save from step 2^24 to 2^63. Before that, several ideal points share a step.
void saving_offer(benchmark::State& state) {
  Planner start(state.range(0));
  benchmark::DoNotOptimize(start.offer(1U << 24));
  Planner planner = start;
  while (state.KeepRunning()) {
    if (planner.next_due() >> 63 != 0) planner = start;
    benchmark::DoNotOptimize(planner.offer(planner.next_due()));
  }
}
BENCHMARK(saving_offer)->Arg(10)->Arg(100'000);

}  // namespace

// The library's own speed. bench/run.py turns these into ratios.

#include <benchmark/benchmark.h>

#include <evenkeep/planner.hpp>
#include <evenkeep/rewind.hpp>

namespace {

using evenkeep::Planner;
using evenkeep::Schedule;

constexpr std::uint64_t steps = 100'000;
constexpr std::uint64_t late = std::uint64_t{1} << 40;

void best_schedule(benchmark::State& state) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(Schedule::best(1'000'000));
}
BENCHMARK(best_schedule);

[[gnu::noinline]] void save(std::size_t slot) { benchmark::DoNotOptimize(slot); }

// In both loops the barrier stands for the simulation, which might touch any memory.

void compare_with_next(benchmark::State& state) {
  std::uint64_t next = 2 * late;
  benchmark::DoNotOptimize(&next);
  while (state.KeepRunningBatch(steps)) {
    for (std::uint64_t step = late + 1; step <= late + steps; ++step) {
      benchmark::ClobberMemory();
      if (step == next) save(next *= 2);
    }
  }
}
BENCHMARK(compare_with_next);

/// GCC 12 tests a const result a second time, so both spellings are measured.
template <class Result>
void idle_offer(benchmark::State& state) {
  Planner planner(8);
  planner.offer(late, [](std::size_t) {});
  benchmark::DoNotOptimize(&planner);
  while (state.KeepRunningBatch(steps)) {
    for (std::uint64_t step = late + 1; step <= late + steps; ++step) {
      benchmark::ClobberMemory();
      if (Result slot = planner.offer(step)) save(*slot);
    }
  }
}
BENCHMARK(idle_offer<std::optional<std::size_t>>)->Name("idle_offer");
BENCHMARK(idle_offer<const std::optional<std::size_t>>)->Name("idle_offer_const");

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

/// About 100 ns on the machine of docs/benchmarks.md.
[[gnu::noinline]] void mix(std::uint64_t& state) {
  for (int round = 0; round < 60; ++round) state = (state ^ state >> 29) * 0xbf58476d1ce4e5b9;
}

struct Mix {
  void operator()(std::uint64_t& state) const { mix(state); }
};

auto run_of(const benchmark::State& state) {
  evenkeep::Rewind run(std::uint64_t{1}, state.range(0), Mix());
  run.advance(state.range(1));
  return run;
}

/// A whole walk with its planning, for k and T. Copying the run, to start afresh, is counted too.
void walk_back(benchmark::State& state) {
  const auto start = run_of(state);
  auto run = start;
  while (state.KeepRunning()) {
    run = start;
    run.walk_back([](std::uint64_t, std::uint64_t each) { benchmark::DoNotOptimize(each); });
  }
}

/// As many steps as that walk takes, and nothing else.
void bare_steps(benchmark::State& state) {
  const std::uint64_t count = evenkeep::WalkBack(run_of(state).planner(), state.range(1)).steps();
  std::uint64_t mixed = 1;
  while (state.KeepRunning()) {
    for (std::uint64_t step = 0; step < count; ++step) mix(mixed);
    benchmark::DoNotOptimize(mixed);
  }
  state.counters["steps"] = static_cast<double>(count);
}
BENCHMARK(walk_back)->ArgsProduct({{8, 64}, {1000, 100'000}});
BENCHMARK(bare_steps)->ArgsProduct({{8, 64}, {1000, 100'000}});

}  // namespace

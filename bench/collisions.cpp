// find_cycle beside its peers, taking turns on the same seeds. Prints JSON for bench/run.py.

#include <fmt/core.h>

#include "lab/collide/classic_cycles.hpp"
#include "lab/collide/short_hash.hpp"
#include "stopwatch.hpp"

namespace {

using namespace evenkeep;

/// Two rounds of multiply and shift, cut to `bits`.
struct Mixer {
  std::uint64_t seed;
  int bits;

  std::uint64_t operator()(std::uint64_t x) const {
    x = (x + seed * 0x9e3779b97f4a7c15U) * 0xd6e8feb86659fd93U;
    return (x ^ x >> 32) * 0xd6e8feb86659fd93U >> (64 - bits);
  }
};

/// The evaluations after the first repeated value, as a share of those up to it.
void print_waste(const char* name, const Schedule& schedule) {
  constexpr std::uint64_t seeds = 5000;
  double worst = 0;
  double sum = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const auto found = find_cycle(UINT64_MAX, Mixer{seed, 30}, schedule);
    const auto needed = static_cast<double>(found.tail + found.period);
    const double waste = static_cast<double>(found.detected_at) / needed - 1;
    worst = std::max(worst, waste);
    sum += waste;
  }
  fmt::print(R"("{0}_worst": {1}, "{0}_mean": {2}, )", name, worst, sum / seeds);
}

template <class Function>
void race(const char* name, std::uint64_t seeds, int bits, Function f) {
  double ours = 0;
  double brent = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const std::uint64_t start = lab::start_for_seed(seed, bits);
    lab::IntegerCycle first;
    lab::IntegerCycle second;
    ours += seconds_for([&] { first = find_cycle(start, f, 32); });
    brent += seconds_for([&] { second = lab::brent(start, f); });
    if (first.collision != second.collision) throw std::logic_error("the collisions differ");
  }
  fmt::print(R"("{0}_even": {1}, "{0}_brent": {2})", name, ours, brent);
}

}  // namespace

int main() try {
  fmt::print("{{");
  print_waste("even", Schedule::best(8));
  print_waste("doubling", Schedule::doubling(8));
  race("sha", 16, 44, [](std::uint64_t x) { return lab::short_hash(x, 44); });
  fmt::print(", ");
  race("mixer", 64, 44, Mixer{1, 44});
  fmt::print("}}\n");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

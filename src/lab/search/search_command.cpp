// The exhaustive search runs the prover just below the best schedule so far. When the graph shows a
// better cycle, the bound drops and the same graph carries on, since it only held too much. When it
// is empty, nothing better exists.

#include <fmt/core.h>

#include <cmath>

#include "lab/prove/certificate.hpp"
#include "lab/prove/machine.hpp"
#include "lab/search/anneal.hpp"
#include "lab/search/cycle_search.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::lab {
namespace {

/// A bound with seven decimals, a few of them below `efficiency`. Any closer, and the best cycle
/// would linger in the graph for hundreds of levels.
double just_below(double efficiency) { return (std::floor(efficiency * 1e7) - 4) / 1e7; }

void announce(const SearchOptions& options, const Annealer& annealer, const Machine& machine) {
  if (options.quiet) return;
  fmt::print(stderr, "best so far: {:.9f}, with {} updates a period, {:.1f} s\n",
             annealer.best().efficiency, annealer.best().cycle.size(), machine.seconds());
}

/// Returns the round that found the best cycle, which is all that a repeat has to run.
int anneal(const SearchOptions& options, Annealer& annealer, const Machine& machine) {
  int found_in = 0;
  for (int round = 1; round <= options.rounds.value_or(round); ++round) {
    if (options.seconds && machine.seconds() >= *options.seconds) break;
    const double before = annealer.best().efficiency;
    annealer.run_round();
    if (annealer.best().efficiency == before) continue;
    found_in = round;
    if (annealer.best().efficiency < before - 1e-9) announce(options, annealer, machine);
  }
  return found_in;
}

/// False if memory ran out first.
bool exhaust(const SearchOptions& options, Annealer& annealer, const Machine& machine) try {
  // A good first bound saves far more than it costs, and the work grows fivefold with each k.
  const int rounds = std::min(400, 1 << std::clamp(options.k - 6, 0, 9));
  for (int round = 0; round < rounds; ++round) annealer.run_round();
  announce(options, annealer, machine);

  Communicator alone;
  Prover prover(alone, Level::first(options.k, {}), {}, machine.memory_limit());
  CycleSearch cycle_search;
  while (!prover.finished()) {
    const double best = annealer.best().efficiency;
    const std::size_t budget = 2000 + prover.level().words() / 200;
    if (const auto found = cycle_search.find(prover.level(), best - 1e-9, budget)) {
      annealer.adopt(*found);
      for (int round = 0; round < rounds / 8; ++round) annealer.run_round();
      announce(options, annealer, machine);
    }
    prover.advance(
        {options.k, just_below(annealer.best().efficiency), options.property_4, default_format},
        {});
    if (!options.quiet) machine.report(prover);
  }
  return true;
} catch (const MemoryLimitReached& limit) {
  fmt::print(stderr, "search cut short: {}; raise --memory, or use --seconds\n", limit.what());
  return false;
}

}  // namespace

int run_search(const SearchOptions& options) {
  const bool heuristic = options.seconds || options.rounds;
  if (!heuristic && options.k > max_proof_k) {
    throw std::invalid_argument(fmt::format(
        "k = {} is too large to exhaust; give --seconds for a heuristic search", options.k));
  }
  const Machine machine(options.resources, Communicator());
  Annealer annealer(options.k, options.seed);
  std::string command = fmt::format("evenkeep-lab search -k {} --seed {}", options.k, options.seed);
  if (heuristic) command += fmt::format(" --rounds {}", anneal(options, annealer, machine));
  if (!heuristic && options.property_4) command += " --property-4";
  const bool exhausted = !heuristic && exhaust(options, annealer, machine);

  const Schedule schedule = annealer.best().standard_schedule();
  const double lower =
      exhausted ? just_below(annealer.best().efficiency) : lower_bound(options.k).efficiency;
  if (options.json) {
    fmt::print("{}",
               text::schedule_json(
                   schedule, {{"interval", fmt::format("[{}, {}]", lower, schedule.efficiency())},
                              {"exhaustive", exhausted ? "true" : "false"},
                              {"command", fmt::format("\"{} --json\"", command)}}));
  } else {
    fmt::print("{}interval     {} <= q_{} <= {}, {}\nrepeat with  {}\n",
               text::schedule_table(schedule), lower, options.k, schedule.efficiency(),
               exhausted ? "by exhaustion" : "with the best lower bound known", command);
  }
  return heuristic || exhausted ? 0 : 1;
}

}  // namespace evenkeep::lab

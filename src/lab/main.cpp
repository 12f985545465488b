// The command line of evenkeep-lab.

#include <CLI/CLI.hpp>
#include <evenkeep/schedule.hpp>

#include "lab/commands.hpp"
#include "lab/prove/certificate.hpp"
#include "lab/prove/level.hpp"
#include "text/command_line.hpp"

namespace evenkeep::lab {
namespace {

using text::add_command;
using text::add_number;

/// The solver's tables grow with the square of a pattern's length.
constexpr int max_solver_k = 2000;

void add_resources(CLI::App& command, Resources& resources) {
  add_number(command, "--threads", resources.threads, "Threads to use [all cores]", 1, 4096);
  command
      .add_option("--memory", resources.memory_bytes,
                  "Stop before the words of one process outgrow this, as in 500M or 16G [half of "
                  "the machine]")
      ->transform(CLI::AsSizeValue(false).description(""))
      ->type_name("SIZE");
}

void add_seed(CLI::App& command, std::uint64_t& seed) {
  add_number<std::uint64_t>(command, "--seed", seed, "Seed of the random choices [1]", 0,
                            UINT64_MAX);
}

void add_solve(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "solve", "Find the best times for a pattern", run_solve, status,
                  "evenkeep-lab solve -k 7 --pattern 1,3,4,1,5,3 --json");
  add_number(command, "-k", options.k, "Number of checkpoints", 1, max_solver_k)->required();
  command
      .add_option("--pattern", options.pattern,
                  "Which checkpoint each update gives up; 1 is the oldest [the best known]")
      ->delimiter(',');
  command.add_flag("--algebraic", options.algebraic, "Add the minimal polynomials of r and gamma");
  command.add_flag("--json", options.json, "Print a schedule file");
}

void add_prove(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "prove", "Prove that no schedule reaches an efficiency", run_prove, status,
                  "evenkeep-lab prove -k 11 --bound 1.4618644 -o - | evenkeep-check -");
  add_number(command, "-k", options.k, "Number of checkpoints", 2, max_proof_k)->required();
  command.add_option("--bound", options.bound, "The efficiency, as a decimal or a fraction")
      ->required();
  command.add_option("-o,--output", options.output, "The certificate, or - for standard output")
      ->required();
  command.add_option("--state", options.state,
                     "Save each level in this folder, and resume from it");
  add_number(command, "--format", options.format,
             "The certificate's version; 1 is far larger and slower, and 3 pays from about k = 20 "
             "[2, or that of --state]",
             1, newest_format);
  command.add_flag("--property-4", options.property_4,
                   "With --format 1, use Property 4 too; later formats always do");
  command.add_flag("-q,--quiet", options.quiet, "Show no progress");
  add_resources(command, options.resources);
}

void add_search(CLI::App& app, int& status) {
  auto [command, options] = add_command(
      app, "search", "Find the best schedule: by exhaustion, or by annealing for a while",
      run_search, status, "evenkeep-lab search -k 9\n  evenkeep-lab search -k 30 --seconds 20");
  add_number(command, "-k", options.k, "Number of checkpoints", 2, max_solver_k)->required();
  command.add_option("--seconds", options.seconds, "Anneal for this long")
      ->check(CLI::NonNegativeNumber.description(""));
  command.add_option("--rounds", options.rounds, "Anneal for this many rounds, repeatably")
      ->check(CLI::NonNegativeNumber.description(""));
  add_seed(command, options.seed);
  command.add_flag("--property-4", options.property_4, "No effect: Property 4 is always used");
  command.add_flag("--json", options.json, "Print a schedule file");
  command.add_flag("-q,--quiet", options.quiet, "Show no progress");
  add_resources(command, options.resources);
}

void add_collide(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "collide", "Find a collision in the first bits of SHA-256", run_collide,
                  status, "evenkeep-lab collide --bits 40 -k 32 --seed 1 --json");
  add_number(command, "--bits", options.bits, "Bits of the hash to keep", 1, 64)->required();
  add_number<std::size_t>(command, "-k", options.k, "Number of pointers [32]", 1, max_checkpoints);
  add_seed(command, options.seed);
  command.add_option("--method", options.method, "How to place the pointers [even]")
      ->check(CLI::IsMember({"even", "doubling", "brent", "floyd"}));
  command.add_flag("--json", options.json, "Print JSON");
  command.add_flag("-q,--quiet", options.quiet, "Show no progress");
}

int run(int argc, char** argv) {
  CLI::App app("Finds checkpoint schedules, and proves that none is better.", "evenkeep-lab");
  int status = 0;
  add_solve(app, status);
  add_search(app, status);
  add_prove(app, status);
  add_collide(app, status);
  app.add_subcommand("reproduce", "Recompute the paper's tables and bounds")
      ->footer("Example:\n  evenkeep-lab reproduce")
      ->callback([&] { status = run_reproduce(); });
  return text::run_command_line(app, argc, argv, status);
}

}  // namespace
}  // namespace evenkeep::lab

int main(int argc, char** argv) {
  return evenkeep::text::guarded("evenkeep-lab", [&] { return evenkeep::lab::run(argc, argv); });
}

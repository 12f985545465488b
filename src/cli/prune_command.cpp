#include "cli/commands.hpp"
#include "cli/report.hpp"

namespace evenkeep::cli {

int run_prune(const PruneOptions& options) {
  if (!options.zone.empty()) inventory::LocalZone::select(options.zone);
  const Pruning pruning(options.folder, options.policy,
                        options.apply ? Pruning::Mode::apply : Pruning::Mode::plan);
  const bool readable = !options.json && !options.quiet;
  Output out(stdout);
  if (readable) write_plan(pruning.verdict(), out);
  out.flush();

  const Outcome outcome = pruning.carry_out();
  write_problems(pruning.verdict(), outcome);
  if (readable) write_summary(pruning.verdict(), outcome, out);
  if (options.json) write_json(pruning.verdict(), outcome, out);
  out.flush();
  return outcome.errors.empty() ? 0 : 1;
}

}  // namespace evenkeep::cli

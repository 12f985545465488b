#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {

void print_survivor(const prune::Rollback& rollback, const prune::Store& store, bool json,
                    bool applied) {
  report::Output out(stdout);
  const std::string path = store.locate(rollback.resume);
  if (json) {
    out << report::rollback_json(rollback, store, applied);
  } else if (!rollback.survivor.empty()) {
    out << (::isatty(STDOUT_FILENO) != 0 ? text::printable(path) : path) << "\n";
  }
  out.flush();
}

int run_purge(const PurgeOptions& options) {
  const std::unique_ptr<prune::Store> store = prune::open_store(options.folder);
  const std::optional<prune::Turn> turn =
      options.apply ? std::optional(take_turn(*store)) : std::nullopt;
  const std::vector<prune::Abandoned> planned = prune::plan_purge(*store);
  if (turn) prune::purge(*turn, planned);
  report::Output out(stdout);
  if (options.json) out << report::purge_json(planned, options.apply);
  if (!options.json && !options.quiet) report::write_purge(planned, options.apply, out);
  out.flush();
  return 0;
}

int run_rollback(const RollbackCommandOptions& options) {
  const std::unique_ptr<prune::Store> store = prune::open_store(options.folder);
  const std::optional<prune::Turn> turn =
      options.apply ? std::optional(take_turn(*store)) : std::nullopt;
  Progress progress(!options.quiet);
  prune::RollbackOptions asked = options.rollback;
  asked.on_progress = progress.of_reading();
  const prune::Rollback rollback = prune::plan_rollback(*store, asked);
  progress.clear();

  // Standard output is for a script, which wants the path alone.
  report::Output messages(stderr);
  for (const std::string& warning : rollback.warnings)
    messages << "evenkeep: warning: " << warning << "\n";
  messages.flush();
  if (turn) prune::apply(*turn, rollback);
  if (!options.quiet && !options.json) report::write_rollback(rollback, options.apply, messages);
  messages.flush();
  print_survivor(rollback, *store, options.json, options.apply);
  return 0;
}

}  // namespace evenkeep::cli

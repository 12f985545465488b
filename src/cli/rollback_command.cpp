#include <unistd.h>

#include "cli/commands.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {

int run_rollback(const RollbackCommandOptions& options) {
  const std::unique_ptr<prune::Store> store = prune::open_store(options.folder);
  const std::optional<prune::Turn> turn =
      options.apply ? std::optional(take_turn(*store)) : std::nullopt;
  const prune::Rollback rollback = prune::plan_rollback(*store, options.rollback);

  // Standard output is for a script, which wants the path alone.
  report::Output messages(stderr);
  for (const std::string& warning : rollback.warnings)
    messages << "evenkeep: warning: " << warning << "\n";
  messages.flush();
  if (turn) prune::apply(*turn, rollback);
  if (!options.quiet && !options.json) report::write_rollback(rollback, options.apply, messages);
  messages.flush();

  report::Output out(stdout);
  const std::string path = store->locate(rollback.survivor.front());
  if (options.json) {
    out << report::rollback_json(rollback, *store, options.apply);
  } else {
    out << (::isatty(STDOUT_FILENO) != 0 ? text::printable(path) : path) << "\n";
  }
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

#include <utility>

#include "cli/commands.hpp"
#include "report/report.hpp"

namespace evenkeep::cli {

prune::Turn take_turn(prune::Store& store) {
  bool is_announced = false;
  return prune::Turn(store, [&](const std::string& message) {
    if (!std::exchange(is_announced, true)) fmt::print(stderr, "evenkeep: {}\n", message);
  });
}

int run_prune(const PruneOptions& options) {
  if (options.recursive || options.folders.size() > 1) return run_sweep(options);
  const std::unique_ptr<prune::Store> store = prune::open_store(options.folders.front());
  const std::optional<prune::Turn> turn =
      options.apply ? std::optional(take_turn(*store)) : std::nullopt;
  const prune::Plan plan = prune::plan(*store, options.policy);

  // All is said before anything is deleted.
  const bool readable = !options.json && !options.quiet;
  report::Output out(stdout);
  report::Output messages(stderr);
  if (readable) report::write_plan(plan, out);
  out.flush();
  report::write_warnings(plan, options.apply, "", messages);
  messages.flush();

  const prune::Result result = turn ? prune::apply(*turn, plan) : prune::forecast(plan);
  report::write_errors(result, "", messages);
  messages.flush();
  if (readable)
    out << report::summary_of(plan, result)
        << (!turn && result.removed > 0 ? " Add --apply to do it.\n" : "\n");
  if (options.json) report::write_json(plan, result, out);
  out.flush();
  return result.errors.empty() ? 0 : 1;
}

}  // namespace evenkeep::cli

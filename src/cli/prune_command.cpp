#include <utility>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "entry/declared.hpp"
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
  if (prune::declares_tree(*store, options.policy.naming)) return run_sweep(options);
  const std::optional<prune::Turn> turn =
      options.apply ? std::optional(take_turn(*store)) : std::nullopt;
  Progress progress(!options.quiet);
  prune::Options asked = options.policy;
  asked.on_progress = progress.of_reading();
  const prune::Plan plan = prune::plan(*store, asked);
  progress.clear();

  // All is said before anything is deleted.
  const bool readable = !options.json && !options.quiet;
  report::Output out(stdout);
  report::Output messages(stderr);
  if (readable) {
    report::write_plan(plan, out, options.all ? report::Rows::all : report::Rows::folded);
    report::write_guess(plan,
                        fmt::format("`{}` would write it down",
                                    text::printable(prune::init_command(*store, options.policy))),
                        out);
  }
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

#include "cli/commands.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

/// What a prune would do under this declaration. It reads no checkpoint, and so is quick.
void write_findings(prune::Store& store, const InitCommandOptions& options,
                    const std::string& declaration, report::Output& out) {
  if (options.init.recursive) {
    const std::vector<prune::Run> runs = prune::find_runs(store, {.inherited = declaration});
    const auto count = std::ranges::count(runs, "", &prune::Run::skipped);
    out.print("Found {} run{}.\n", count, count == 1 ? "" : "s");
    for (const prune::Run& run : runs) {
      if (!run.skipped.empty())
        out.print("  {} is skipped: {}\n", text::printable(run.folder),
                  text::printable_lines(run.skipped));
    }
    return;
  }
  prune::Options asked = options.init.options;
  asked.verify = prune::Verify::off;
  asked.naming.inherited = declaration;
  asked.naming.allow_empty = true;
  const prune::Plan found = prune::inspect(store, asked);
  if (found.series.empty()) out << "No checkpoint fits yet.\n";
  for (const prune::Series& series : found.series) {
    const auto name_of = [&](const prune::Checkpoint& each) {
      return text::quoted(found.names[series.entries[each.first]]);
    };
    out.print("Found {} checkpoint{}, from {} to {}.\n", series.checkpoints.size(),
              series.checkpoints.size() == 1 ? "" : "s", name_of(series.checkpoints.front()),
              name_of(series.checkpoints.back()));
  }
  out.flush();
  report::Output messages(stderr);
  report::write_warnings(found, false, "", messages);
  messages.flush();
}

}  // namespace

int run_init(const InitCommandOptions& options) {
  const std::unique_ptr<prune::Store> store = prune::open_store(options.folder);
  const std::string declaration = prune::plan_init(*store, options.init);
  const std::optional<prune::Options> earlier = [&]() -> std::optional<prune::Options> {
    try {
      return prune::declared_options(*store);
    } catch (const prune::Error&) {
      return std::nullopt;  // It is wrong, and about to be replaced.
    }
  }();
  if (earlier && earlier->keep > 0 && earlier->keep != options.init.options.keep) {
    fmt::print(stderr,
               "evenkeep: warning: the folder was thinned for keep = {}, so gaps can be about "
               "twice the new bound until the run has outgrown them\n",
               earlier->keep);
  }
  if (!options.dry_run) prune::init(*store, options.init);
  if (options.quiet) return 0;
  // Without --dry-run, standard output is for people. With it, it is the file.
  report::Output out(options.dry_run ? stderr : stdout);
  if (options.dry_run) fmt::print("{}", declaration);
  if (!options.dry_run || !earlier) write_findings(*store, options, declaration, out);
  if (!options.dry_run) {
    out.print("Wrote {}:\n\n{}\nFrom now on, `evenkeep prune {} --apply` needs no options.\n",
              text::quoted(store->locate("evenkeep.toml")),
              text::printable_lines(declaration.substr(declaration.find("version ="))),
              text::printable(store->locate("")));
  }
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

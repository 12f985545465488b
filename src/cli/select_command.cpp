#include <unistd.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

using namespace inventory;

/// Calls `visit(id)` for all that is to go, or else for all the rest, placed or not.
template <class Visit>
void for_each_id(const Verdict& verdict, const SelectOptions& options, Visit visit) {
  const Inventory& inventory = *verdict.inventory;
  for (const Decision& decision : verdict.decisions) {
    const Series& series = *decision.series;
    for (std::size_t i = 0; i < series.checkpoints.size(); ++i) {
      if (decision.keeps(i) != options.print_kept) continue;
      inventory.names.look_ahead(series, i);
      const auto entries = series.entries_of(series.checkpoints[i]);
      if (entries.size() == 1) {
        visit(inventory.names[entries.front()]);
        continue;
      }
      // A line that was listed twice is still deleted once.
      std::vector<std::string_view> ids;
      for (const Entry entry : entries) ids.push_back(inventory.names[entry]);
      std::ranges::sort(ids);
      std::for_each(ids.begin(), std::unique(ids.begin(), ids.end()), visit);
    }
  }
  if (!options.print_kept) return;
  for (const Unplaced& each : inventory.unplaced) visit(inventory.names[each.entry]);
}

/// The next command in the pipe must see each id as it is, and as one word.
void check_ids(Verdict& verdict, const SelectOptions& options) {
  std::string_view split;
  std::string_view dashed;
  for_each_id(verdict, options, [&](std::string_view id) {
    if (id.starts_with('-')) dashed = id;
    for (const char c : id) {
      if (c > '\'' && c != '\\') continue;
      if (c == '\0' || (!options.nul && (c == '\n' || c == '\r'))) {
        throw Refusal(fmt::format("{} cannot be printed as one line; add -0, and use xargs -0",
                                  text::quoted(id)));
      }
      if (c == ' ' || c == '\t' || c == '"' || c == '\'' || c == '\\') split = id;
    }
  });
  if (!split.empty() && !options.nul) {
    verdict.warnings.push_back(fmt::format(
        "plain xargs would split or change {}; add -0, and use xargs -0", text::quoted(split)));
  }
  if (!dashed.empty()) {
    verdict.warnings.push_back(fmt::format(
        "{} looks like an option; end the deleting command with --", text::quoted(dashed)));
  }
}

}  // namespace

int run_select(const SelectOptions& options) {
  if (!options.zone.empty()) LocalZone::select(options.zone);
  Source source = options.file == "-" ? Source(stdin, "standard input") : Source(options.file);
  const Inventory inventory = read_listing(source, options.format, options.policy.names);
  Verdict verdict = decide(inventory, options.policy);
  if (!options.json) check_ids(verdict, options);

  if (!options.quiet && !options.json && !verdict.decisions.empty()) {
    Output plan(stderr);
    write_plan(verdict, plan);
    write_summary(verdict, {}, plan);
    plan.flush();
  }
  write_problems(verdict, {});

  Output out(stdout);
  if (options.json) {
    write_json(verdict, {}, out);
  } else {
    const char end = options.nul ? '\0' : '\n';
    const bool escape = !options.nul && ::isatty(STDOUT_FILENO) != 0;
    for_each_id(verdict, options, [&](std::string_view id) {
      (escape ? out << text::printable(id) : out << id) << std::string_view(&end, 1);
    });
  }
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

#include <unistd.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "report/prefetch.hpp"
#include "report/report.hpp"
#include "store/errors.hpp"
#include "store/posix.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

using namespace prune;
using namespace report;

/// Calls `visit(id)` for all that is to go, or else for all the rest, placed or not.
template <class Visit>
void for_each_id(const Plan& plan, const SelectOptions& options, Visit visit) {
  for (const Series& series : plan.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      if (checkpoint.stays() != options.print_kept) continue;
      prefetch_names(plan.names, series, checkpoint);
      const auto entries = series.entries_of(checkpoint);
      if (entries.size() == 1) {
        visit(plan.names[entries.front()]);
        continue;
      }
      // A line that was listed twice is still deleted once.
      std::vector<std::string_view> ids;
      for (const Entry entry : entries) ids.push_back(plan.names[entry]);
      std::ranges::sort(ids);
      std::for_each(ids.begin(), std::unique(ids.begin(), ids.end()), visit);
    }
  }
  if (!options.print_kept) return;
  for (const Unplaced& each : plan.unplaced) visit(plan.names[each.entry]);
}

/// The next command in the pipe must see each id as it is, and as one word.
void check_ids(Plan& plan, const SelectOptions& options) {
  std::string_view split;
  std::string_view dashed;
  for_each_id(plan, options, [&](std::string_view id) {
    if (id.starts_with('-')) dashed = id;
    // Without a branch, so that the usual id takes a few vector instructions.
    unsigned char is_odd = 0;
    for (const char c : id)
      is_odd |= static_cast<unsigned char>(c <= '\'') | static_cast<unsigned char>(c == '\\');
    if (is_odd == 0) return;
    for (const char c : id) {
      if (c == '\0' || (!options.nul && (c == '\n' || c == '\r'))) {
        throw invalid(id, "{} cannot be printed as one line; add -0, and use xargs -0",
                      text::quoted(id));
      }
      if (c == ' ' || c == '\t' || c == '"' || c == '\'' || c == '\\') split = id;
    }
  });
  if (!split.empty() && !options.nul) {
    plan.warn(Warning::Kind::caution, split,
              fmt::format("plain xargs would split or change {}; add -0, and use xargs -0",
                          text::quoted(split)));
  }
  if (!dashed.empty()) {
    plan.warn(Warning::Kind::caution, dashed,
              fmt::format("{} looks like an option; end the deleting command with --",
                          text::quoted(dashed)));
  }
}

Plan plan_listing(const SelectOptions& options) {
  if (options.file == "-")
    return prune::plan(stdin, "standard input", options.format, options.policy);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(options.file.c_str(), "rb"),
                                                             std::fclose);
  if (!file) throw posix::read_error(options.file, errno);
  return prune::plan(file.get(), text::quoted(options.file), options.format, options.policy);
}

}  // namespace

int run_select(const SelectOptions& options) {
  Plan plan = plan_listing(options);
  if (!options.json) check_ids(plan, options);

  Output messages(stderr);
  const Rows rows = options.all ? Rows::all : Rows::folded;
  if (!options.quiet && !options.json && !plan.series.empty()) {
    write_plan(plan, messages, rows);
    write_guess(plan, "A file for --config would say", messages);
    messages << summary_of(plan, forecast(plan)) << "\n";
  }
  write_warnings(plan, false, "", messages, rows);
  messages.flush();

  Output out(stdout);
  if (options.json) {
    write_json(plan, forecast(plan), out);
  } else if (!options.dry_run) {
    const char end = options.nul ? '\0' : '\n';
    const bool escape = !options.nul && ::isatty(STDOUT_FILENO) != 0;
    for_each_id(plan, options, [&](std::string_view id) {
      (escape ? out << text::printable(id) : out << id) << std::string_view(&end, 1);
    });
  }
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

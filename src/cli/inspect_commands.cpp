// The commands that only read: `latest`, `list` and `verify`.

#include <filesystem>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "prune/points.hpp"
#include "report/report.hpp"
#include "store/tree.hpp"
#include "verify/verify.hpp"

namespace evenkeep::cli {
namespace {

/// A file or a folder that is named on its own is one checkpoint.
prune::Plan inspect_one(const std::filesystem::path& path, const prune::Options& options) {
  const std::filesystem::path real = std::filesystem::canonical(path);
  const auto store = prune::open_store(real.parent_path().string());
  const std::string name = real.filename().string();
  std::vector<prune::verify::Files> files(1);
  prune::walk(*store, name, store->status(name).value_or(prune::Status()),
              [&](const std::string& file, const prune::Status& status) {
                if (status.type != prune::Status::Type::folder)
                  files.front().push_back({file, status});
              });
  prune::Plan plan;
  const prune::Entry entry = plan.names.add(name);
  const prune::Verify depth = options.verify == prune::Verify::off
                                  ? prune::Verify::ends
                                  : options.verify.value_or(prune::Verify::standard);
  const prune::Verdict& verdict = plan.verdicts[entry] =
      prune::verify::check(*store, files, depth, options.on_progress).front();
  prune::Series& series = plan.series.emplace_back();
  series.name = name;
  series.basis = prune::Basis::match;
  series.entries = {entry};
  series.checkpoints = {{.position = {}, .count = 1, .verdict = verdict.state}};
  return plan;
}

prune::Plan inspect_series(prune::Store& store, prune::Options options) try {
  return prune::inspect(store, options);
} catch (const prune::Error& refusal) {
  // To read several series harms none.
  if (refusal.kind() != prune::Error::Kind::ambiguous || !options.naming.match.empty()) throw;
  options.naming.each_series = true;
  return prune::inspect(store, options);
}

prune::Plan verdicts_of(const std::string& place, const InspectOptions& given) {
  Progress progress(!given.quiet);
  prune::Options options = given.options;
  options.on_progress = progress.of_reading();
  std::error_code is_absent;
  if (std::filesystem::is_regular_file(place, is_absent)) return inspect_one(place, options);
  const auto store = prune::open_store(place);
  // A declaration may spare its prunes the reading. This command is asked to do it.
  if (!options.verify &&
      prune::declared_options(*store).value_or(options).verify == prune::Verify::off)
    options.verify = prune::Verify::standard;
  try {
    return inspect_series(*store, options);
  } catch (const prune::Error& refusal) {
    const std::string name = std::filesystem::canonical(place, is_absent).filename().string();
    if (refusal.kind() != prune::Error::Kind::no_evidence ||
        std::ranges::none_of(name, text::is_digit))
      throw;
    return inspect_one(place, options);
  }
}

template <class Write>
void show(const prune::Plan& plan, const InspectOptions& options, Write write_table) {
  report::Output out(stdout);
  if (options.json) report::write_json(plan, prune::forecast(plan), out);
  if (!options.json) write_table(out);
  out.flush();
  report::Output messages(stderr);
  report::write_warnings(plan, false, "", messages);
  messages.flush();
}

}  // namespace

int run_list(const InspectOptions& options) {
  Progress progress(true);
  prune::Options asked = options.options;
  asked.on_progress = progress.of_reading();
  const prune::Plan plan = inspect_series(*prune::open_store(options.places.front()), asked);
  progress.clear();
  show(plan, options, [&](report::Output& out) {
    report::write_list(plan, prune::read_now(options.options.naming), out);
  });
  return 0;
}

int run_verify(const InspectOptions& options) {
  if (options.json && options.places.size() > 1)
    throw std::invalid_argument("--json takes one folder or file at a time");
  bool is_whole = true;
  for (const std::string& place : options.places) {
    const prune::Plan plan = verdicts_of(place, options);
    show(plan, options,
         [&](report::Output& out) { report::write_verdicts(plan, options.quiet, out); });
    for (const prune::Series& series : plan.series) {
      for (const prune::Checkpoint& each : series.checkpoints)
        is_whole = is_whole && each.is_whole() && each.verdict != prune::Verdict::State::damaged;
    }
  }
  return is_whole ? 0 : 1;
}

int run_latest(const LatestCommandOptions& options) {
  std::error_code failure;
  const bool is_local = options.folder.find(':') == std::string::npos;
  if (is_local && !std::filesystem::exists(options.folder, failure) && !failure)
    throw std::runtime_error(text::quoted(options.folder) +
                             " does not exist, so there is no checkpoint to resume from");
  const auto store = prune::open_store(options.folder);
  prune::LatestOptions asked = options.latest;
  prune::Rollback found;
  {
    Progress progress(true);
    asked.on_progress = progress.of_reading();
    found = prune::latest(*store, asked);
  }
  report::Output messages(stderr);
  for (const std::string& warning : found.warnings)
    messages << "evenkeep: warning: " << warning << "\n";
  if (found.survivor.empty())
    messages << "evenkeep: " << text::quoted(store->locate(""))
             << " holds no checkpoint to resume from\n";
  messages.flush();
  print_survivor(found, *store, options.json, false);
  return found.survivor.empty() ? 1 : 0;
}

}  // namespace evenkeep::cli

// The commands that only read: `latest`, `list` and `verify`.

#include <filesystem>

#include "cli/commands.hpp"
#include "cli/progress.hpp"
#include "prune/points.hpp"
#include "report/report.hpp"
#include "verify/verify.hpp"

namespace evenkeep::cli {
namespace {

/// A file that is named on its own is a checkpoint, whatever it is called.
prune::Plan inspect_file(const std::filesystem::path& path, const prune::Options& options) {
  const std::filesystem::path real = std::filesystem::canonical(path);
  const auto store = prune::open_store(real.parent_path().string());
  const std::string name = real.filename().string();
  const std::vector<prune::verify::Files> files{
      {{name, store->status(name).value_or(prune::Status())}}};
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

prune::Plan inspect(const InspectOptions& given, bool takes_file) {
  Progress progress(!given.quiet);
  prune::Options options = given.options;
  options.on_progress = progress.of_reading();
  std::error_code is_no_file;
  if (takes_file && std::filesystem::is_regular_file(given.folder, is_no_file))
    return inspect_file(given.folder, options);
  const auto store = prune::open_store(given.folder);
  try {
    return prune::inspect(*store, options);
  } catch (const prune::Error& refusal) {
    // To read several series harms none.
    if (refusal.kind() != prune::Error::Kind::ambiguous || !options.naming.match.empty()) throw;
    options.naming.each_series = true;
    return prune::inspect(*store, options);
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
  InspectOptions quick = options;
  if (!quick.options.verify) quick.options.verify = prune::Verify::ends;
  const prune::Plan plan = inspect(quick, false);
  show(plan, options, [&](report::Output& out) {
    report::write_list(plan, prune::read_now(options.options.naming), out);
  });
  return 0;
}

int run_verify(const InspectOptions& options) {
  // A declaration may spare its prunes the reading. This command is asked to do it.
  InspectOptions reading = options;
  std::error_code is_no_file;
  if (!options.options.verify && !std::filesystem::is_regular_file(options.folder, is_no_file)) {
    const auto declared = prune::declared_options(*prune::open_store(options.folder));
    if (declared && declared->verify == prune::Verify::off)
      reading.options.verify = prune::Verify::standard;
  }
  const prune::Plan plan = inspect(reading, true);
  show(plan, options,
       [&](report::Output& out) { report::write_verdicts(plan, options.quiet, out); });
  const auto is_damaged = [](const prune::Checkpoint& each) {
    return each.verdict == prune::Verdict::State::damaged || !each.is_whole();
  };
  return std::ranges::any_of(plan.series,
                             [&](const prune::Series& each) {
                               return std::ranges::any_of(each.checkpoints, is_damaged);
                             })
             ? 1
             : 0;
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

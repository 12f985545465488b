// The command line of evenkeep.

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "text/command_line.hpp"
#include "text/sizes.hpp"

namespace evenkeep::cli {
namespace {

using prune::DateOrder;
using prune::Format;
using text::add_command;

template <class Value>
void add_choice(CLI::App& command, const std::string& name, Value& value,
                const std::string& summary,
                const std::vector<std::pair<std::string, Value>>& choices) {
  std::string names;
  for (const auto& choice : choices) names.append(names.empty() ? "" : "|").append(choice.first);
  const auto choose = [=, &value](const std::string& given) {
    const auto found = std::ranges::find(choices, CLI::detail::to_lower(given),
                                         &std::pair<std::string, Value>::first);
    if (found == choices.end())
      throw CLI::ValidationError(name + " must be " + names + ", not '" + given + "'");
    value = found->second;
  };
  command.add_option_function<std::string>(name, choose, summary)->type_name(names);
}

CLI::Option* add_count(CLI::App& command, const std::string& name, std::size_t& value,
                       const std::string& summary, std::size_t most = max_checkpoints) {
  return text::add_number<std::size_t>(command, name, value, summary, 1, most)->required();
}

/// An empty value is what an unset shell variable leaves, and must not pass for the default.
std::string require_value(const std::string& given) {
  return given.empty() ? "the value is empty" : "";
}

template <class Value>
CLI::Option* add_text(CLI::App& command, const std::string& name, Value& value,
                      const std::string& type, const std::string& summary) {
  const auto set = [&value](const std::string& given) { value = given; };
  return command.add_option_function<std::string>(name, set, summary)
      ->type_name(type)
      ->check(require_value);
}

void add_naming(CLI::App& command, prune::Naming& naming) {
  add_text(command, "--match", naming.match, "PATTERN",
           "The series, as a glob with {step}, {time} or {date}");
  add_text(command, "--tz", naming.zone, "ZONE",
           "The zone of times with no offset [the local one]");
  add_choice(command, "--date-order", naming.date_order, "How to read 03-04-26",
             {{"dmy", DateOrder::day_first},
              {"mdy", DateOrder::month_first},
              {"ymd", DateOrder::year_first}});
}

void add_thinning(CLI::App& command, ThinningOptions& options) {
  prune::Options& policy = options.policy;
  add_count(command, "--keep", policy.keep, "Keep this many, evenly spread")->required(false);
  add_count(command, "--taper", policy.taper, "Keep this many more, thinner with age")
      ->required(false);
  text::add_number<std::size_t>(command, "--keep-last", policy.keep_last,
                                "Also keep this many of the latest", 0, UINT32_MAX);
  add_text(command, "--max-age", policy.max_age, "SPAN",
           "Remove what is this much older than the newest, as 90d, 2y or steps");
  const auto set_size = [&policy](const std::string& given) {
    policy.max_size = text::parse_size(given);
    if (!policy.max_size)
      throw CLI::ValidationError("--max-size must be a size such as 500G or 1.5TiB, not '" + given +
                                 "'");
  };
  command
      .add_option_function<std::string>("--max-size", set_size,
                                        "Cap what each series occupies, as 500G or 1.5TiB")
      ->type_name("SIZE");
  command.add_option("--pin", policy.pins, "Also keep this name or position; may be repeated")
      ->type_name("GLOB")
      ->allow_extra_args(false);
  add_naming(command, policy.naming);
  command.add_flag("--each-series", policy.naming.each_series, "Prune every series on its own");
  add_text(command, "--origin", policy.origin, "first|POSITION",
           "Where the run began [0, or first for dates]");
  add_text(command, "--now", policy.naming.now, "DATE",
           "Later dates are in the future, and stay [the clock]");
  command.add_flag("--json", options.json, "Print the plan as JSON");
  command.add_flag("-q,--quiet", options.quiet, "Leave out the readable plan");
}

void add_prune(CLI::App& app, int& status) {
  auto [command, options] = add_command(
      app, "prune", "Thin out the checkpoints in a folder or a bucket", run_prune, status,
      "evenkeep prune runs/bert --keep 8\n  evenkeep prune s3://backups/db --taper 14 --apply\n"
      "  evenkeep prune . --keep 8 --match 'melt.{step}.restart' --apply");
  command
      .add_option("folder", options.folders, "Folders, s3://..., gs://... or rclone:REMOTE:PATH")
      ->type_name("DIR")
      ->check(require_value)
      ->required();
  add_thinning(command, options);
  command.add_flag("-r,--recursive", options.recursive,
                   "Prune the known layouts, or --match, at any depth");
  command.add_flag("--apply", options.apply, "Delete; without this, only show the plan");
}

void add_rollback(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "rollback", "Set later checkpoints aside, and print the one to resume from",
                  run_rollback, status, "evenkeep rollback runs/bert --to 12000 --apply");
  add_text(command, "folder", options.folder, "DIR", "The folder that holds the series")
      ->required();
  add_text(command, "--to", options.rollback.to, "POSITION",
           "Go back to the last whole checkpoint at or before this")
      ->required();
  add_naming(command, options.rollback.naming);
  command.add_flag("--json", options.json, "Print the plan as JSON");
  command.add_flag("-q,--quiet", options.quiet, "Leave out the readable plan");
  command.add_flag("--apply", options.apply, "Move them; without this, only show the plan");
}

void add_layouts(CLI::App& app, int& status) {
  auto [command, options] = add_command(app, "layouts", "List the programs whose folders are known",
                                        run_layouts, status, "evenkeep layouts");
  command.add_flag("--json", options.json, "Print JSON, with each layout's source");
}

void add_select(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "select", "Read a listing, and print the ids to remove", run_select, status,
                  "restic snapshots --json | evenkeep select --taper 14 | xargs -r restic forget");
  add_text(command, "file", options.file, "FILE", "The listing [standard input]");
  add_thinning(command, options);
  add_choice(command, "--format", options.format, "What the listing is [auto]",
             {{"auto", Format::detect},
              {"restic", Format::restic},
              {"borg", Format::borg},
              {"zfs", Format::zfs},
              {"names", Format::names},
              {"plain", Format::names}});
  add_choice(command, "--print", options.print_kept, "Which ids to print [remove]",
             {{"keep", true}, {"remove", false}});
  command.add_flag("-0,--null", options.nul, "End each id with NUL, for xargs -0");
}

void add_schedule(CLI::App& app, int& status) {
  auto [command, options] = add_command(app, "schedule", "Describe the schedule for k checkpoints",
                                        run_schedule, status, "evenkeep schedule -k 11");
  add_count(command, "-k", options.k, "Number of checkpoints");
  add_choice(command, "--family", options.family, "Which schedule [best]",
             {{"best", Schedule::best},
              {"record", Schedule::record},
              {"recursive", Schedule::recursive},
              {"halving", Schedule::recursive_halving},
              {"round-robin", Schedule::round_robin},
              {"doubling", Schedule::doubling}});
  command.add_flag("--json", options.json, "Print a schedule file");
}

void add_plan(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "plan", "List when to save, and into which slot or disk", run_plan, status,
                  "evenkeep plan -k 8 --until 100000\n  evenkeep plan -k 5 --start 2027-01-04 "
                  "--every 1d --until 2029-01-01 --ics disks.ics");
  add_count(command, "-k", options.k, "Number of slots or disks", 100'000);
  add_text(command, "--until", options.until, "STEP|DATE", "Where the list ends")->required();
  CLI::Option* start = add_text(command, "--start", options.start, "DATE",
                                "Plan backup disks, with the first backup then");
  add_text(command, "--every", options.every, "INTERVAL",
           "How often a backup is possible, as 12h, 1d or 2w [1d]")
      ->needs(start);
  add_text(command, "--today", options.today, "DATE",
           "Show what the disks hold on this date [today]")
      ->needs(start);
  command
      .add_option_function<std::string>(
          "--ics",
          [&ics = options.ics](const std::string& path) { ics = path.empty() ? "-" : path; },
          "Write a calendar to FILE, or else to standard output")
      ->type_name("[FILE]")
      ->type_size(0, 1)
      ->needs(start);
  add_text(command, "--svg", options.svg, "FILE", "Draw the lifetimes and the gap");
  CLI::Option* json = command.add_flag("--json", options.json, "Print JSON");
  command.add_flag("--csv", options.csv, "Print CSV")->excludes(json);
}

void add_compare(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "compare", "Simulate other policies at the same budget", run_compare, status,
                  "evenkeep compare --keep 8 --svg compare.svg");
  add_count(command, "--keep", options.keep, "The budget", 1000);
  text::add_number<std::uint64_t>(command, "--until", options.until,
                                  "Length of the run, in days or steps [3650]", 1, 1'000'000);
  command
      .add_option("--late", options.delays,
                  "After how many days an infection is found [1,7,30,365]")
      ->type_name("DAYS")
      ->delimiter(',')
      ->check(CLI::Range(1, 1'000'000).description(""));
  add_text(command, "--svg", options.svg, "FILE", "Draw the lifetimes and the gaps");
  command.add_flag("--json", options.json, "Print JSON");
}

int run(int argc, char** argv) {
  CLI::App app("Keeps a fixed number of checkpoints evenly spread over a run of unknown length.",
               "evenkeep");
  int status = 0;
  add_prune(app, status);
  add_select(app, status);
  add_rollback(app, status);
  add_layouts(app, status);
  add_plan(app, status);
  add_compare(app, status);
  add_schedule(app, status);
  app.footer(
      "Example:\n  evenkeep prune runs/bert --keep 8\n\nExits 0 on success, 1 if something could "
      "not be done, and 2 for a wrong call or\nambiguous input, in which case nothing was "
      "deleted.");
  return text::run_command_line(app, argc, argv, status);
}

}  // namespace
}  // namespace evenkeep::cli

int main(int argc, char** argv) {
  return evenkeep::text::guarded("evenkeep", [&] { return evenkeep::cli::run(argc, argv); });
}

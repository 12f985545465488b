// The command line of evenkeep.

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "text/command_line.hpp"
#include "text/sizes.hpp"

namespace evenkeep::cli {
namespace {

using prune::DateOrder;
using prune::Format;
using prune::Verify;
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
           "The series, as a glob with {step}, {hex}, {time} or {date}");
  add_text(command, "--layout", naming.layout, "NAME",
           "The program that wrote it; see `evenkeep layouts`");
  add_text(command, "--tz", naming.zone, "ZONE",
           "The zone of times with no offset [the local one]");
  add_choice(command, "--date-order", naming.date_order, "How to read 03-04-26",
             {{"dmy", DateOrder::day_first},
              {"mdy", DateOrder::month_first},
              {"ymd", DateOrder::year_first}});
}

/// For the commands that follow a declaration.
void add_declaration(CLI::App& command, prune::Naming& naming) {
  add_naming(command, naming);
  add_text(command, "--config", naming.config, "FILE",
           "Read this declaration [the folder's evenkeep.toml]");
  command.add_flag("--no-guess", naming.no_guess, "Refuse if nothing declares the series");
}

void add_verify_depth(CLI::App& command, std::optional<Verify>& depth) {
  add_choice(command, "--verify", depth,
             "How much of a checkpoint to read [ends, and local compressed streams]",
             {{"off", Verify::off}, {"ends", Verify::ends}, {"full", Verify::full}});
}

void add_folder(CLI::App& command, std::string& folder) {
  add_text(command, "folder", folder, "DIR", "A folder, s3://..., gs://... or rclone:REMOTE:PATH")
      ->required();
}

/// `--dry-run` is the default, and people type it from habit.
void add_apply(CLI::App& command, bool& apply, const std::string& summary) {
  CLI::Option* applying =
      command.add_flag("--apply", apply, summary + "; without this, only show the plan");
  command.add_flag("-n,--dry-run")
      ->description("Only show the plan, which is the default")
      ->excludes(applying);
}

void add_policy(CLI::App& command, prune::Options& policy) {
  add_count(command, "--keep", policy.keep, "Keep this many, evenly spread")->required(false);
  add_count(command, "--taper", policy.taper, "Keep this many more, thinner with age")
      ->required(false);
  text::add_number<std::size_t>(command, "--keep-last", policy.keep_last,
                                "Keep this many of the latest", 0, UINT32_MAX);
  add_count(command, "--keep-best", policy.keep_best, "Keep this many with the best metric")
      ->required(false);
  add_text(command, "--metric", policy.metric, "NAME",
           "That metric, in the names or a trainer's state [the loss]");
  add_choice(command, "--best", policy.best, "Which end of it is the best [by its name]",
             {{"min", prune::Best::lowest}, {"max", prune::Best::highest}});
  add_text(command, "--keep-every", policy.keep_every, "SPAN",
           "Keep one at each multiple of this, as 10000 or 30d");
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
  add_text(command, "--origin", policy.origin, "first|POSITION",
           "Where the run began [0, or first for dates]");
  command.add_flag("--each-series", policy.naming.each_series, "Prune every series on its own");
}

/// For a store, which unlike a listing can be read.
void add_checking(CLI::App& command, prune::Options& policy) {
  add_verify_depth(command, policy.verify);
  command.add_flag("--remove-damaged", policy.remove_damaged,
                   "Remove what is proven damaged, and older than a whole one");
}

void add_thinning(CLI::App& command, ThinningOptions& options) {
  add_policy(command, options.policy);
  add_declaration(command, options.policy.naming);
  add_text(command, "--now", options.policy.naming.now, "DATE",
           "Later dates are in the future, and stay [the clock]");
  command.add_flag("--all", options.all, "Show every checkpoint of a long plan");
  command.add_flag("--json", options.json, "Print the plan as JSON");
  command.add_flag("-q,--quiet", options.quiet, "Leave out the readable plan");
}

void add_init(CLI::App& app, int& status) {
  auto [command, options] = add_command(
      app, "init", "Write down what a checkpoint is, and how many to keep", run_init, status,
      "evenkeep init runs/bert --keep 8\n  evenkeep init backups --taper 14 --match "
      "'db-{date}.sql.gz'");
  add_folder(command, options.folder);
  add_policy(command, options.init.options);
  add_naming(command, options.init.options.naming);
  add_checking(command, options.init.options);
  command.add_flag("-r,--recursive", options.init.recursive, "For every run below the folder");
  command.add_flag("--force", options.init.replace,
                   "Replace the policy of an evenkeep.toml that is there");
  command.add_flag("-n,--dry-run", options.dry_run, "Print the file, and do not write it");
  command.add_flag("-q,--quiet", options.quiet, "Print nothing");
}

void add_prune(CLI::App& app, int& status) {
  auto [command, options] = add_command(
      app, "prune", "Thin out the checkpoints in a folder or a bucket", run_prune, status,
      "evenkeep prune runs/bert --apply\n  evenkeep prune s3://backups/db --taper 14 --apply\n"
      "  evenkeep prune . --keep 8 --match 'melt.{step}.restart' --apply");
  command
      .add_option("folder", options.folders, "Folders, s3://..., gs://... or rclone:REMOTE:PATH")
      ->type_name("DIR")
      ->check(require_value)
      ->required();
  add_thinning(command, options);
  add_checking(command, options.policy);
  command.add_flag("-r,--recursive", options.recursive,
                   "Prune declared folders and known layouts, or --match, at any depth");
  add_apply(command, options.apply, "Delete");
}

/// What `latest` and `rollback` choose a checkpoint by.
template <class Options>
void add_resuming(CLI::App& command, Options& options) {
  add_declaration(command, options.naming);
  add_verify_depth(command, options.verify);
  command.add_flag("--allow-suspect", options.allow_suspect,
                   "Take a save that looks too small, or says nan");
}

void add_latest(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "latest", "Print the newest checkpoint that loads", run_latest, status,
                  "train --resume \"$(evenkeep latest out)\"");
  add_folder(command, options.folder);
  add_text(command, "--at-or-before", options.latest.at_or_before, "POSITION",
           "Take none that is later than this");
  add_resuming(command, options.latest);
  command.add_flag("--json", options.json, "Print JSON");
}

void add_inspection(CLI::App& app, int& status) {
  auto [list, listing] =
      add_command(app, "list", "Show each checkpoint's position, age, size, verdict and holds",
                  run_list, status, "evenkeep list runs/bert");
  list.add_option("folder", listing.places, "A folder, s3://..., gs://... or rclone:REMOTE:PATH")
      ->type_name("DIR")
      ->expected(1)
      ->allow_extra_args(false)
      ->check(require_value)
      ->required();
  add_declaration(list, listing.options.naming);
  add_verify_depth(list, listing.options.verify);
  list.add_flag("--json", listing.json, "Print JSON");
  auto [verify, verifying] = add_command(
      app, "verify", "Check that each checkpoint loads, and exit 1 if one is damaged", run_verify,
      status, "evenkeep verify runs/bert\n  evenkeep verify backups --verify full");
  verify.add_option("folder", verifying.places, "Folders, buckets, or single checkpoints")
      ->type_name("DIR|FILE")
      ->check(require_value)
      ->required();
  add_declaration(verify, verifying.options.naming);
  add_verify_depth(verify, verifying.options.verify);
  verify.add_flag("--json", verifying.json, "Print JSON");
  verify.add_flag("-q,--quiet", verifying.quiet, "Show only those that are damaged");
}

void add_rollback(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "rollback", "Set later checkpoints aside, and print the one to resume from",
                  run_rollback, status, "evenkeep rollback runs/bert --to 12000 --apply");
  add_folder(command, options.folder);
  add_text(command, "--to", options.rollback.to, "POSITION",
           "Go back to the last whole checkpoint at or before this")
      ->required();
  add_resuming(command, options.rollback);
  command.add_flag("--json", options.json, "Print the plan as JSON");
  command.add_flag("-q,--quiet", options.quiet, "Leave out the readable plan");
  add_apply(command, options.apply, "Move them");
}

void add_purge(CLI::App& app, int& status) {
  auto [command, options] =
      add_command(app, "purge", "Empty abandoned/, where rollbacks set checkpoints aside",
                  run_purge, status, "evenkeep purge runs/bert --apply");
  add_folder(command, options.folder);
  command.add_flag("--json", options.json, "Print the plan as JSON");
  command.add_flag("-q,--quiet", options.quiet, "Leave out the readable plan");
  add_apply(command, options.apply, "Delete");
}

void add_help(CLI::App& app) {
  CLI::App* command = app.add_subcommand("help", "Show the options of a command");
  command->footer("Example:\n  evenkeep help prune");
  const auto name = std::make_shared<std::string>();
  command->add_option("command", *name, "Which one")->type_name("COMMAND");
  command->callback([&app, name] {
    const auto found =
        app.get_subcommands([&](const CLI::App* each) { return each->get_name() == *name; });
    if (!name->empty() && found.empty())
      throw std::invalid_argument(text::quoted(*name) + " is no command; see `evenkeep help`");
    const std::string help =
        name->empty() ? app.get_formatter()->make_help(&app, "evenkeep", CLI::AppFormatMode::Normal)
                      : found.front()->help("evenkeep");
    std::fputs(help.c_str(), stdout);
  });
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
  command.add_flag("-n,--dry-run", options.dry_run, "Show the plan, and print no ids");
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
  add_init(app, status);
  add_prune(app, status);
  add_select(app, status);
  add_inspection(app, status);
  add_latest(app, status);
  add_rollback(app, status);
  add_purge(app, status);
  add_layouts(app, status);
  add_plan(app, status);
  add_compare(app, status);
  add_schedule(app, status);
  add_help(app);
  app.footer(
      "Example:\n  evenkeep init runs/bert --keep 8\n  evenkeep prune runs/bert --apply\n\nExits 0 "
      "on success, 1 if something could "
      "not be done, and 2 for a wrong call or\nambiguous input, in which case nothing was "
      "deleted.");
  return text::run_command_line(app, argc, argv, status);
}

}  // namespace
}  // namespace evenkeep::cli

int main(int argc, char** argv) {
  return evenkeep::text::guarded("evenkeep", [&] { return evenkeep::cli::run(argc, argv); });
}

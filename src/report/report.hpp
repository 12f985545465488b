#pragma once

#include <evenkeep/rollback.hpp>

#include "report/output.hpp"

namespace evenkeep::report {

/// For people: each series with its evidence, each checkpoint with its action and reason, a
/// timeline, and what is guaranteed. A long one is folded, unless all its `Rows` are asked for.
enum class Rows : std::uint8_t { folded, all };
void write_plan(const prune::Plan& plan, Output& out, Rows rows = Rows::folded);
/// The line above a series, and the one about `abandoned/`, if that holds anything.
void write_heading(const prune::Plan& plan, const prune::Series& series, Output& out);
void write_abandoned(const prune::Plan& plan, Output& out);
/// What a guessed plan takes for the series, as a declaration would say it.
void write_guess(const prune::Plan& plan, std::string_view way_out, Output& out);
/// The tables of `list` and `verify`. `now` is in Unix seconds.
void write_list(const prune::Plan& plan, double now, Output& out);
void write_verdicts(const prune::Plan& plan, bool only_damaged, Output& out);
/// One line, with no line break: how much goes, and how much stays.
std::string summary_of(const prune::Plan& plan, const prune::Result& result);

/// The plan's own. Unless it is being applied, which makes errors of them, also its obstacles.
std::vector<prune::Warning> warnings_of(const prune::Plan& plan, bool applying);
/// Those, and the entries that could not be placed. `where` starts each message.
void write_warnings(const prune::Plan& plan, bool applying, std::string_view where, Output& out,
                    Rows rows = Rows::folded);
void write_errors(const prune::Result& result, std::string_view where, Output& out);

/// The format of docs/prune.md.
void write_json(const prune::Plan& plan, const prune::Result& result, Output& out);

/// A rollback, for people and in the format of docs/rollback.md.
void write_rollback(const prune::Rollback& rollback, bool applied, Output& out);
std::string rollback_json(const prune::Rollback& rollback, const prune::Store& store, bool applied);

/// The same for emptying `abandoned/`.
void write_purge(const std::vector<prune::Abandoned>& planned, bool applied, Output& out);
std::string purge_json(const std::vector<prune::Abandoned>& planned, bool applied);

/// A number, or a date in UTC.
std::string position_text(const prune::Position& position, prune::Scale scale);

}  // namespace evenkeep::report

#pragma once

#include <evenkeep/rollback.hpp>

#include "report/output.hpp"

namespace evenkeep::report {

/// For people: each series with its evidence, each checkpoint with its action and reason, a
/// timeline, and what is guaranteed.
void write_plan(const prune::Plan& plan, Output& out);
/// One line, with no line break: how much goes, and how much stays.
std::string summary_of(const prune::Plan& plan, const prune::Result& result);

/// The plan's own. Unless it is being applied, which makes errors of them, also its obstacles.
std::vector<std::string> warnings_of(const prune::Plan& plan, bool applying);
/// Those, and the entries that could not be placed. `where` starts each message.
void write_warnings(const prune::Plan& plan, bool applying, std::string_view where, Output& out);
void write_errors(const prune::Result& result, std::string_view where, Output& out);

/// The format of docs/prune.md.
void write_json(const prune::Plan& plan, const prune::Result& result, Output& out);

/// A rollback, for people and in the format of docs/rollback.md.
void write_rollback(const prune::Rollback& rollback, bool applied, Output& out);
std::string rollback_json(const prune::Rollback& rollback, const prune::Store& store, bool applied);

/// A number, or a date in UTC.
std::string position_text(const prune::Position& position, prune::Scale scale);

}  // namespace evenkeep::report

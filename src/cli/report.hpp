#pragma once

#include "cli/output.hpp"
#include "cli/pruning.hpp"

namespace evenkeep::cli {

/// For people: each checkpoint with its action and reason, a timeline, and the gap beside the
/// bound.
void write_plan(const Verdict& verdict, Output& out);
/// One line: how much goes, and how much stays.
void write_summary(const Verdict& verdict, const Outcome& outcome, Output& out);
/// To standard error: the warnings, the entries that could not be placed, and the errors.
void write_problems(const Verdict& verdict, const Outcome& outcome);
/// The format of docs/prune.md.
void write_json(const Verdict& verdict, const Outcome& outcome, Output& out);

struct Totals {
  std::size_t kept = 0;
  std::size_t removed = 0;
  std::uint64_t bytes = 0;
};
Totals totals_of(const Verdict& verdict, const Outcome& outcome);

/// A number, or a date in UTC.
std::string position_text(const inventory::Position& position, inventory::Scale scale);

}  // namespace evenkeep::cli

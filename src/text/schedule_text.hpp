#pragma once

#include <evenkeep/schedule.hpp>
#include <string>
#include <utility>
#include <vector>

namespace evenkeep::text {

/// A JSON field's name, and its value already as JSON.
using JsonField = std::pair<std::string, std::string>;

/// The schedule file format of docs/schedules.md.
std::string schedule_json(const Schedule& schedule, const std::vector<JsonField>& extra = {});

/// A few lines for people, with long lists cut short.
std::string schedule_table(const Schedule& schedule);

/// An efficiency to seven decimals, rounded up.
std::string efficiency_text(double efficiency);

}  // namespace evenkeep::text

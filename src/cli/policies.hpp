#pragma once

// What evenkeep and its rivals hold over a run.

#include "report/history.hpp"

namespace evenkeep::cli {

using report::History;
using report::Save;

/// Follows a `Planner` with `k` slots.
History planner_history(std::size_t k, std::uint64_t until);
/// evenkeep's three ways of working and then their rivals, each holding at most `keep`.
std::vector<History> all_histories(std::size_t keep, std::uint64_t until);
/// How many of `all_histories` are evenkeep's.
inline constexpr std::size_t own_histories = 3;

}  // namespace evenkeep::cli

#pragma once

#include "report/history.hpp"

namespace evenkeep::cli {

/// restic's and Borg's calendars, with a backup and a prune each day from 2026-01-01 on. Each keeps
/// all yearly, and as much of 7 daily, 4 weekly and 12 monthly as fits in `keep`, or is left out.
std::vector<report::History> calendar_histories(std::size_t keep, std::uint64_t until);

}  // namespace evenkeep::cli

#pragma once

#include "dates/cursor.hpp"
#include "dates/dates.hpp"

namespace evenkeep::prune {

/// With the cursor just after a date: reads the time of day and its offset, if they follow.
void read_time_of_day(Cursor& cursor, DateText& date);

}  // namespace evenkeep::prune

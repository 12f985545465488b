#pragma once

// Dates in one exact spelling, such as `%d.%m.%y`.

#include "dates/dates.hpp"

namespace evenkeep::prune {

/// Whether it has only `%Y %y %m %b %d %H %M %S %%` and names a year and a month, or is `%s`.
bool is_date_format(std::string_view format);

/// The date that starts at `text[at]`. There may be no such day. A format with a day and no hour
/// takes a time of day in any spelling after it.
std::optional<DateText> date_in_format(std::string_view text, std::size_t at,
                                       std::string_view format);

}  // namespace evenkeep::prune

#include "inventory/dates.hpp"

#include <cmath>

#include "fuzz.hpp"
#include "inventory/ascii.hpp"

void fuzz(std::string_view input) {
  using namespace evenkeep::inventory;
  epoch_seconds(input);
  LocalZone zone;
  for (std::size_t at = 0; at < input.size(); ++at) {
    const auto date = is_digit(input[at]) ? date_at(input, at) : std::nullopt;
    if (!date) continue;
    insist(date->begin <= at && at < date->end && date->end <= input.size());
    const auto instant = zone.instant(*date, DateOrder::month_first);
    if (!instant || instant->seconds < 0 || instant->seconds > 4e9) continue;
    // What is printed for a date reads back as the same second.
    const auto again = whole_date(utc_text(instant->seconds));
    const auto reread = again ? zone.instant(*again, DateOrder::unknown) : std::nullopt;
    insist(reread && std::abs(reread->seconds - instant->seconds) <= 1);
  }
}

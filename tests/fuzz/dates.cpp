#include "dates/dates.hpp"

#include <cmath>

#include "fuzz.hpp"
#include "text/ascii.hpp"

namespace {

using namespace evenkeep::prune;

void check_date(const std::optional<DateText>& date, std::size_t at, std::string_view input) {
  if (!date) return;
  insist(date->begin <= at && at < date->end && date->end <= input.size());
  const auto seconds = date->wall_time();
  if (!seconds || *seconds < 0 || *seconds > 4e9) return;
  // What is printed for a date reads back as the same second.
  const auto again = whole_date(utc_text(*seconds)).value_or(DateText()).wall_time();
  insist(again && std::abs(*again - *seconds) <= 1);
}

}  // namespace

void fuzz(std::string_view input) {
  unix_time(input);
  for (std::size_t at = 0; at < input.size(); ++at) {
    if (!evenkeep::text::is_digit(input[at])) continue;
    check_date(evident_date_at(input, at, 0), at, input);
    for (const Reading reading : all_readings)
      check_date(date_at(input, at, reading, Years::any), at, input);
  }
}

#include "dates/zone.hpp"

#include <cctz/time_zone.h>
#include <fmt/core.h>

#include <cmath>
#include <ctime>

#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// The C library is asked because only it reads every form of TZ, such as `CET-1CEST`.
int local_offset_at(double seconds) {
  const auto moment = static_cast<std::time_t>(seconds);
  std::tm local{};
  return ::localtime_r(&moment, &local) != nullptr ? static_cast<int>(local.tm_gmtoff) : 0;
}

}  // namespace

Zone::Zone(const std::string& name) : offset_at_(local_offset_at) {
  if (name.empty()) {
    ::tzset();
    return;
  }
  cctz::time_zone zone = cctz::utc_time_zone();
  const bool is_utc = text::is_one_of(text::lowered(name), "utc z gmt");
  if (!is_utc && (name.find_first_of(".:") != name.npos || !cctz::load_time_zone(name, &zone))) {
    throw Error(Error::Kind::invalid, "--tz",
                fmt::format("{} is not a zone; give a name such as Europe/Berlin or UTC, to --tz "
                            "or as a declared zone",
                            text::quoted(name)));
  }
  offset_at_ = [zone](double seconds) {
    const cctz::seconds since_1970(static_cast<std::int64_t>(seconds));
    return zone.lookup(cctz::time_point<cctz::seconds>(since_1970)).offset;
  };
}

int Zone::offset_on(std::int64_t day) const {
  const auto [known, added] = offsets_.try_emplace(day);
  if (added) known->second = offset_at(static_cast<double>(day) * seconds_per_day);
  return known->second;
}

std::optional<Zone::Instant> Zone::instant(const DateText& date) const {
  const std::optional<double> wall = date.wall_time();
  if (!wall) return std::nullopt;
  if (date.offset) return Instant{*wall - *date.offset};
  const auto day = static_cast<std::int64_t>(std::floor(*wall / seconds_per_day));
  const int before = offset_on(day - 1);
  const int after = offset_on(day + 2);
  if (before == after) return Instant{*wall - before};
  const bool fits_before = offset_at(*wall - before) == before;
  const bool fits_after = offset_at(*wall - after) == after;
  return Instant{*wall - (fits_after && !fits_before ? after : before),
                 fits_before && fits_after && date.has_time()};
}

}  // namespace evenkeep::prune

#include "report/calendar.hpp"

#include <cmath>
#include <ctime>

#include "dates/zone.hpp"
#include "report/output.hpp"
#include "store/errors.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::report {
namespace {

using namespace prune;
using namespace text;

constexpr double end_of_year_9999 = 253'402'214'400;

double interval_of(const std::string& every) {
  constexpr double longest = 1000 * seconds_per_year;
  const std::string written = lowered(trimmed(every));
  const std::size_t digits = end_of_digits(written, 0);
  const double count =
      parse_number<double>(std::string_view(written).substr(0, digits)).value_or(0);
  const std::string_view unit = trimmed(std::string_view(written).substr(digits));
  double interval = 0;
  if (is_one_of(unit, "h hour hours")) interval = count * seconds_per_hour;
  if (is_one_of(unit, "d day days")) interval = count * seconds_per_day;
  if (is_one_of(unit, "w week weeks")) interval = count * 7 * seconds_per_day;
  if (interval > 0 && interval <= longest) return interval;
  throw invalid(
      "--every",
      "--every {} must be whole hours, days or weeks, as in 12h, 1d or 2w, and at most 1000 years",
      text::quoted(every));
}

std::string compact(std::string date) {
  std::erase_if(date, [](char c) { return c == '-' || c == ':'; });
  return date;
}

}  // namespace

Calendar::Calendar(const std::string& start, const std::string& every)
    : interval_(interval_of(every)) {
  const DateText date = date_option("--start", start, DateOrder::unknown);
  start_ = date.wall_time().value_or(0);
  has_time_ = date.has_time() || std::fmod(interval_, seconds_per_day) != 0;
}

std::uint64_t Calendar::step_by(std::string_view option, const std::string& date) const {
  const auto clock = static_cast<double>(std::time(nullptr));
  double wall = clock + Zone("").offset_at(clock);
  if (!date.empty()) {
    const DateText given = date_option(option, date, DateOrder::unknown);
    wall = given.wall_time().value_or(0) + (given.has_time() ? 0 : seconds_per_day - 1);
  }
  return wall < start_ ? 0 : static_cast<std::uint64_t>((wall - start_) / interval_) + 1;
}

std::uint64_t Calendar::last_step() const {
  return static_cast<std::uint64_t>((end_of_year_9999 - start_) / interval_) + 1;
}

std::string Calendar::date_of(std::uint64_t step) const {
  return utc_text(start_ + static_cast<double>(step - 1) * interval_)
      .substr(0, has_time_ ? 16 : 10);
}

std::string Calendar::ics(const History& history, std::size_t disks) const {
  Output out;
  out << "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//evenkeep//plan//EN\r\n";
  const std::string stamp = compact(utc_text(static_cast<double>(std::time(nullptr))));
  for (const Save& save : history.saves) {
    // The same plan gives the same ids, so importing a longer one adds no duplicates.
    out.print("BEGIN:VEVENT\r\nUID:evenkeep-{}-{}-{:.0f}-{}\r\nDTSTAMP:{}\r\n", disks,
              compact(date_of(1)), interval_ / 3600, save.position, stamp);
    out.print(fmt::runtime(has_time_ ? "DTSTART:{}00\r\n" : "DTSTART;VALUE=DATE:{}\r\n"),
              compact(date_of(save.position)));
    out.print("SUMMARY:Back up to disk {}\r\nDESCRIPTION:{}\r\nEND:VEVENT\r\n", save.slot + 1,
              save.replaces == 0
                  ? "This disk is new."
                  : fmt::format("It replaces the backup of {}.", date_of(save.replaces)));
  }
  out << "END:VCALENDAR\r\n";
  return out.take();
}

}  // namespace evenkeep::report

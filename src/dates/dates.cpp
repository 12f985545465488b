// A format string cannot find a date in a name: the spelling is unknown, and so is where the date
// starts and ends. The calendar is <chrono>'s.

#include "dates/dates.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "dates/time_of_day.hpp"
#include "text/escape.hpp"
#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

using text::is_letter;
using text::month_named;

constexpr std::string_view date_marks = "-_./ ";
/// The length of the longest name of a month.
constexpr std::size_t longest_name = 9;

/// Wide enough for reanalyses and projections, and narrow enough to tell years from other numbers.
bool is_year(int year, Years years) {
  return years == Years::any ? year >= 0 : year >= 1900 && year < 2300;
}

std::string_view order_of(Reading reading) {
  constexpr std::array<std::string_view, 8> orders{"ymd", "dmy", "mdy", "ymd",
                                                   "dmy", "mdy", "ym",  "my"};
  return orders[static_cast<std::size_t>(reading)];
}

int& part_of(DateText& date, char letter) {
  if (letter == 'y') return date.year;
  return letter == 'm' ? date.month : date.day;
}

/// The digits may go on with the hour, the minute and the second.
bool read_unmarked(Cursor& cursor, DateText& date, std::string_view order,
                   std::size_t year_digits) {
  const std::size_t length = year_digits + 2 * (order.size() - 1);
  const std::size_t run = cursor.run();
  const std::size_t longest = order.size() == 3 ? length + 6 : length;
  if (run < length || run > longest || run % 2 != 0) return false;
  for (const char letter : order)
    part_of(date, letter) = cursor.digits(letter == 'y' ? year_digits : 2);
  return true;
}

/// The same mark stands between all parts, or none if the month is named.
bool read_marked(Cursor& cursor, DateText& date, std::string_view order, std::size_t year_digits) {
  // Without a long year and a day, only two digits each tell a date from a version.
  const bool is_plain = year_digits == 4 && order.size() == 3;
  const auto has_name = [&] {
    const std::size_t after = cursor.at + cursor.run();
    return is_letter(text::char_at(cursor.text, after)) ||
           is_letter(text::char_at(cursor.text, after + 1));
  };
  const std::size_t shortest = is_plain || has_name() ? 1 : 2;
  char mark = '\0';
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i == 1 && !is_letter(cursor.peek())) {
      mark = cursor.peek();
      if (date_marks.find(mark) == date_marks.npos) return false;
    }
    if (i > 0 && mark != '\0' && !cursor.skip({&mark, 1})) return false;
    int& part = part_of(date, order[i]);
    if (order[i] == 'y') {
      part = cursor.number(year_digits, year_digits);
    } else if (order[i] == 'm' && is_letter(cursor.peek())) {
      part = month_named(cursor.letters());
    } else {
      part = cursor.number(shortest, 2);
    }
    if (part < (order[i] == 'm' ? 1 : 0)) return false;
  }
  return true;
}

/// `2026-W09` or `2026W093`, which without its day is the Monday.
bool read_week(Cursor& cursor, DateText& date) {
  using namespace std::chrono;
  const int number = cursor.number(4, 4);
  cursor.skip("-_");
  if (!is_year(number, Years::modern) || !cursor.skip("Ww")) return false;
  if (cursor.run() != 2 && cursor.run() != 3) return false;
  const int week = cursor.digits(2);
  Cursor ahead = cursor;
  ahead.skip("-");
  int weekday_number = 1;
  if (ahead.run() == 1) {
    weekday_number = ahead.digits(1);
    cursor = ahead;
  }
  if (week < 1 || week > 53 || weekday_number < 1 || weekday_number > 7) return false;
  const sys_days in_first_week = year(number) / January / 4;
  const sys_days monday = in_first_week - (weekday(in_first_week) - Monday);
  const year_month_day civil = monday + days(7 * (week - 1) + weekday_number - 1);
  date.year = static_cast<int>(civil.year());
  date.month = static_cast<int>(static_cast<unsigned>(civil.month()));
  date.day = static_cast<int>(static_cast<unsigned>(civil.day()));
  return true;
}

std::optional<DateText> with_time(Cursor cursor, DateText date) {
  date.end_of_day = cursor.at;
  read_time_of_day(cursor, date);
  date.end = cursor.at;
  return text::is_digit(cursor.peek()) ? std::nullopt : std::optional(date);
}

/// In `pg15-Dec-10-2025` the year is 2025, not 10. But in `15-Dec-25-2030` it is half past eight,
/// since jobs start on the quarter of an hour.
bool has_long_year_at(std::string_view name, std::size_t at) {
  Cursor cursor{name, at};
  const char mark = text::char_at(name, at - 3);
  const int year = cursor.skip({&mark, 1}) ? cursor.number(4, 4) : 0;
  return year / 100 == 20 && year % 100 % 15 != 0;
}

/// `Mar 1, 2026`, `March-2026`, `Mar-01-26` or `Mar  1 02:00:00 UTC 2026`, from the first digit.
std::optional<DateText> month_first(std::string_view name, std::size_t at, std::size_t earliest) {
  std::size_t end = at;
  while (end > earliest && at - end < 2 && date_marks.find(name[end - 1]) != name.npos) --end;
  std::size_t begin = end;
  while (begin > earliest && end - begin <= longest_name && is_letter(name[begin - 1])) --begin;
  DateText date{.begin = begin, .month = month_named(name.substr(begin, end - begin)), .day = 1};
  if (date.month == 0) return std::nullopt;
  Cursor cursor{name, at};
  if (cursor.run() == 4) {
    date.year = cursor.digits(4);
    date.end = date.end_of_day = cursor.at;
    return is_year(date.year, Years::modern) ? std::optional(date) : std::nullopt;
  }
  date.day = cursor.number(1, 2);
  if (date.day < 0) return std::nullopt;
  if (Cursor ahead = cursor; ahead.skip(" _") && text::char_at(name, ahead.at + 2) == ':') {
    date.end_of_day = cursor.at;
    read_time_of_day(cursor, date);
    if (cursor.skip(" _") && !cursor.letters().empty()) cursor.skip(" _");
    date.year = cursor.number(4, 4);
    date.end = cursor.at;
    return is_year(date.year, Years::modern) ? std::optional(date) : std::nullopt;
  }
  cursor.skip(",");
  if (!cursor.skip(date_marks)) return std::nullopt;
  if (cursor.run() == 2 && has_long_year_at(name, cursor.at + 2)) return std::nullopt;
  date.year = cursor.run() == 2 ? full_year(cursor.digits(2)) : cursor.number(4, 4);
  return is_year(date.year, Years::modern) ? with_time(cursor, date) : std::nullopt;
}

bool names_its_month(std::string_view name, const std::optional<DateText>& date) {
  return date &&
         std::ranges::any_of(name.substr(date->begin, date->end_of_day - date->begin), is_letter);
}

}  // namespace

std::optional<double> DateText::wall_time() const {
  const std::chrono::year_month_day civil{std::chrono::year(year), std::chrono::month(month),
                                          std::chrono::day(day)};
  if (!civil.ok()) return std::nullopt;
  const auto days = std::chrono::sys_days(civil).time_since_epoch().count();
  return static_cast<double>(days) * seconds_per_day + seconds;
}

std::optional<DateText> date_at(std::string_view text, std::size_t at, Reading reading,
                                Years years) {
  const std::string_view order = order_of(reading);
  const std::size_t year_digits = has_short_year(reading) ? 2 : 4;
  Cursor cursor{text, at};
  DateText date{.begin = at, .day = 1};
  const auto read = cursor.run() > 4 ? read_unmarked : read_marked;
  if (!read(cursor, date, order, year_digits)) return std::nullopt;
  if (has_short_year(reading)) date.year = full_year(date.year);
  if (!is_year(date.year, years)) return std::nullopt;
  if (order.size() == 3) return with_time(cursor, date);
  date.end = date.end_of_day = cursor.at;
  return date;
}

std::optional<DateText> certain_date_at(std::string_view text, std::size_t at, std::size_t earliest,
                                        Years years) {
  Cursor cursor{text, at};
  const std::size_t run = cursor.run();
  if (run == 8 && text::lower(text::char_at(text, at + run)) == 't') {
    const auto date = date_at(text, at, Reading::ymd, Years::modern);
    return date && date->has_time() && date->wall_time() ? date : std::nullopt;
  }
  if (run == 4) {
    if (auto date = date_at(text, at, Reading::ymd, years)) return date;
    if (DateText date{at}; read_week(cursor, date)) return with_time(cursor, date);
    const auto month = date_at(text, at, Reading::ym, Years::modern);
    if (names_its_month(text, month)) return month;
  } else if (run <= 2) {
    const auto date = date_at(text, at, Reading::dmy, years);
    if (names_its_month(text, date)) return date;
  }
  return run <= 4 ? month_first(text, at, earliest) : std::nullopt;
}

std::optional<DateText> evident_date_at(std::string_view text, std::size_t at,
                                        std::size_t earliest) {
  if (auto date = certain_date_at(text, at, earliest, Years::modern)) return date;
  if (Cursor{text, at}.run() > 2) return std::nullopt;
  if (auto date = date_at(text, at, Reading::dmy, Years::modern)) return date;
  const auto date = date_at(text, at, Reading::short_dmy, Years::modern);
  if (!names_its_month(text, date) || has_long_year_at(text, date->end_of_day)) return std::nullopt;
  return date;
}

std::optional<DateText> whole_date(std::string_view text, Years years) {
  const std::size_t at = std::ranges::find_if(text, text::is_digit) - text.begin();
  if (at == text.size()) return std::nullopt;
  auto date = certain_date_at(text, at, 0, years);
  const std::size_t run = Cursor{text, at}.run();
  if (!date && (run == 8 || run == 12 || run == 14)) {
    date = date_at(text, at, Reading::ymd, Years::modern);
    if (date && !date->wall_time()) return std::nullopt;
  }
  return date && date->begin == 0 && date->end == text.size() ? date : std::nullopt;
}

DateText date_option(std::string_view option, std::string_view value, DateOrder order) {
  const std::string_view given = text::trimmed(value);
  const auto read_as = [&](Reading reading, DateOrder ruled_out) {
    const auto date = date_at(given, 0, reading, Years::modern);
    const bool is_date = date && date->end == given.size() && date->wall_time();
    return is_date && order != ruled_out ? date : std::nullopt;
  };
  std::optional<DateText> date = whole_date(given, Years::any);
  if (!date && evident_date_at(given, 0, 0)) {
    const auto day_first = read_as(Reading::dmy, DateOrder::month_first);
    const auto month_first = read_as(Reading::mdy, DateOrder::day_first);
    if (!day_first || !month_first || day_first->day == month_first->day)
      date = day_first ? day_first : month_first;
  }
  if (date && date->wall_time()) return *date;
  throw Error(Error::Kind::invalid, std::string(option),
              fmt::format("{} {} is not a clear date; write it as 2026-03-01 or 2026-03-01T02:00",
                          option, text::quoted(value)));
}

std::optional<double> unix_time(std::string_view digits) {
  const std::size_t length = std::min(digits.find('.'), digits.size());
  if (length != 10 && length != 13 && length != 16 && length != 19) return std::nullopt;
  auto seconds = text::parse_number<double>(digits);
  for (std::size_t i = 10; seconds && i < length; i += 3) *seconds /= 1000;
  // From 2001 to 2040.
  return seconds && *seconds >= 1e9 && *seconds < 2.2e9 ? seconds : std::nullopt;
}

std::string utc_text(double seconds) {
  const double days = std::floor(seconds / seconds_per_day);
  const std::chrono::year_month_day civil{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
  const auto rest = static_cast<int>(seconds - days * seconds_per_day);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z", static_cast<int>(civil.year()),
                     static_cast<unsigned>(civil.month()), static_cast<unsigned>(civil.day()),
                     rest / 3600, rest / 60 % 60, rest % 60);
}

}  // namespace evenkeep::prune

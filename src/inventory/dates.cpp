// Finds dates inside names. A format string cannot do that: the spelling is unknown, and so is
// where the date starts and ends. The calendar is <chrono>'s and the zones are the C library's.

#include "inventory/dates.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <filesystem>

#include "inventory/ascii.hpp"
#include "inventory/inventory.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

int month_number(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  if (word.size() < 3 || word.size() > 9) return 0;
  const std::string name = lowered(word);
  for (std::size_t i = 0; i < months.size(); ++i) {
    if (name == months[i] || name == months[i].substr(0, 3)) return static_cast<int>(i) + 1;
  }
  return name == "sept" ? 9 : 0;
}

bool is_year(int year) { return year >= 1900 && year < 2300; }

/// Reads from left to right. A failed step leaves it anywhere, so callers try a copy.
struct Cursor {
  std::string_view text;
  std::size_t at;

  [[nodiscard]] char peek() const { return char_at(text, at); }
  [[nodiscard]] std::size_t run() const { return end_of_digits(text, at) - at; }

  bool skip(std::string_view any_of) {
    if (at >= text.size() || any_of.find(text[at]) == std::string_view::npos) return false;
    ++at;
    return true;
  }
  bool skip_word(std::string_view word) {
    for (std::size_t i = 0; i < word.size(); ++i) {
      if (lower(char_at(text, at + i)) != word[i]) return false;
    }
    if (is_letter(char_at(text, at + word.size()))) return false;
    at += word.size();
    return true;
  }
  int digits(std::size_t count) {
    int value = 0;
    for (; count > 0; --count) value = value * 10 + (text[at++] - '0');
    return value;
  }
  /// A whole run of digits, or -1 if it has another length.
  int number(std::size_t shortest, std::size_t longest) {
    return run() >= shortest && run() <= longest ? digits(run()) : -1;
  }
  int month_name() {
    const std::size_t start = at;
    while (is_letter(peek())) ++at;
    return month_number(text.substr(start, at - start));
  }
};

constexpr std::string_view date_marks = "-_./ ";

bool read_year_first(Cursor& cursor, DateText& date) {
  date.year = cursor.digits(4);
  const char mark = cursor.peek();
  if (!is_year(date.year)) return false;
  const bool marked = cursor.skip(date_marks);
  const bool named = is_letter(cursor.peek());
  if (!marked && !named) return false;
  date.month = named ? cursor.month_name() : cursor.number(1, 2);
  if (date.month < 1 || (marked && !cursor.skip({&mark, 1}))) return false;
  date.day = cursor.number(1, 2);
  return date.day >= 0;
}

bool read_year_last(Cursor& cursor, DateText& date) {
  date.day = cursor.number(1, 2);
  const char mark = cursor.peek();
  const bool marked = cursor.skip(date_marks);
  date.swappable = !is_letter(cursor.peek());
  date.month = date.swappable ? cursor.number(1, 2) : cursor.month_name();
  if (date.month < 1 || (marked && !cursor.skip({&mark, 1}))) return false;
  date.year = cursor.number(4, 4);
  return is_year(date.year);
}

/// `Mar 1, 2026`, with the cursor on the day.
bool read_month_first(Cursor& cursor, DateText& date, std::size_t earliest) {
  std::size_t end = cursor.at;
  if (end > earliest && !is_letter(cursor.text[end - 1])) --end;
  std::size_t begin = end;
  while (begin > earliest && end - begin < 10 && is_letter(cursor.text[begin - 1])) --begin;
  date.day = cursor.number(1, 2);
  cursor.skip(",");
  if (!cursor.skip(date_marks)) return false;
  date.year = cursor.number(4, 4);
  if (!is_year(date.year)) return false;
  date.month = month_number(cursor.text.substr(begin, end - begin));
  date.begin = begin;
  return date.month > 0;
}

bool read_compact(Cursor& cursor, DateText& date) {
  date.year = cursor.digits(4);
  date.month = cursor.digits(2);
  date.day = cursor.digits(2);
  return date.year >= 1970 && date.year < 2200 && date.wall_time(DateOrder::unknown).has_value();
}

void read_offset(Cursor& cursor, DateText& date, bool standard) {
  Cursor ahead = cursor;
  if (ahead.skip_word("z") ||
      (ahead.skip(" _-"), ahead.skip_word("utc") || ahead.skip_word("gmt"))) {
    date.offset = 0;
    cursor = ahead;
  }
  ahead = cursor;
  const bool spaced = ahead.skip(" ");
  const char sign = ahead.peek();
  // After 02-00-00, a further -0500 is more likely a suffix than an offset.
  if (!ahead.skip(standard || spaced ? "+-" : "+")) return;
  const std::size_t run = ahead.run();
  if (run != 2 && run != 4) return;
  const int hours = ahead.digits(2);
  const bool has_minutes = run == 4 || (ahead.skip(":") && ahead.run() == 2);
  const int minutes = has_minutes ? ahead.digits(2) : 0;
  if (hours > 14 || minutes > 59 || minutes % 15 != 0 || (!has_minutes && sign == '-')) return;
  date.offset = (sign == '-' ? -60 : 60) * (hours * 60 + minutes);
  cursor = ahead;
}

double read_fraction(Cursor& cursor) {
  Cursor ahead = cursor;
  if (!ahead.skip(".,") || ahead.run() == 0) return 0;
  const std::size_t kept = std::min<std::size_t>(ahead.run(), 9);
  double scale = 1;
  for (std::size_t i = 0; i < kept; ++i) scale *= 10;
  cursor.at = ahead.at + ahead.run();
  return ahead.digits(kept) / scale;
}

/// Adds the time of day, if one follows.
void read_time(Cursor& cursor, DateText& date) {
  Cursor ahead = cursor;
  bool standard = lower(ahead.peek()) == 't';
  ahead.skip("Tt _-./");
  const std::size_t run = ahead.run();
  std::array<int, 3> clock{};
  bool has_seconds = run == 6;
  if (run == 4 || run == 6) {
    for (std::size_t i = 0; i < run / 2; ++i) clock[i] = ahead.digits(2);
  } else if (run == 2 || (run == 1 && char_at(ahead.text, ahead.at + 1) == ':')) {
    clock[0] = ahead.digits(run);
    const char mark = ahead.peek();
    Cursor next = ahead;
    if (next.skip(":-_.h") && next.run() == 2) {
      clock[1] = next.digits(2);
      ahead = next;
      standard = standard || mark == ':';
      has_seconds = next.skip(mark == 'h' ? "m" : std::string_view(&mark, 1)) && next.run() == 2;
      if (has_seconds) clock[2] = next.digits(2);
      if (has_seconds) ahead = next;
    } else if (!standard) {
      return;
    }
  } else {
    return;
  }
  if (clock[0] > 23 || clock[1] > 59 || clock[2] > 60) return;
  // In 020000.001, the last part may number the pieces of an archive.
  const double fraction = has_seconds && standard ? read_fraction(ahead) : 0;
  Cursor half = ahead;
  half.skip(" _");
  if (const bool after_noon = half.skip_word("pm"); after_noon || half.skip_word("am")) {
    clock[0] = clock[0] % 12 + (after_noon ? 12 : 0);
    ahead = half;
  }
  date.has_time = true;
  date.seconds = clock[0] * 3600 + clock[1] * 60 + clock[2] + fraction;
  read_offset(ahead, date, standard);
  cursor = ahead;
}

}  // namespace

std::optional<double> DateText::wall_time(DateOrder order) const {
  const bool swap = swappable && order == DateOrder::month_first;
  const std::chrono::year_month_day civil(std::chrono::year(year),
                                          std::chrono::month(swap ? day : month),
                                          std::chrono::day(swap ? month : day));
  if (!civil.ok()) return std::nullopt;
  const auto days = std::chrono::sys_days(civil).time_since_epoch().count();
  return static_cast<double>(days) * seconds_per_day + seconds;
}

std::optional<DateText> date_at(std::string_view text, std::size_t at, std::size_t earliest) {
  Cursor cursor{text, at};
  const std::size_t run = cursor.run();
  DateText date{at};
  bool found = false;
  if (run == 4) {
    found = read_year_first(cursor, date);
  } else if (run == 8 || run == 12 || run == 14) {
    found = read_compact(cursor, date);
  } else if (run == 1 || run == 2) {
    found = read_year_last(cursor, date);
    if (!found) found = read_month_first(cursor = {text, at}, date = {at}, earliest);
  }
  if (!found) return std::nullopt;
  read_time(cursor, date);
  if (is_digit(cursor.peek())) return std::nullopt;
  date.end = cursor.at;
  return date;
}

std::optional<DateText> whole_date(std::string_view text) {
  const auto date = date_at(text, std::min(text.find_first_of("0123456789"), text.size()));
  return date && date->begin == 0 && date->end == text.size() ? date : std::nullopt;
}

std::optional<double> epoch_seconds(std::string_view digits) {
  const std::size_t length = std::min(digits.find('.'), digits.size());
  if (length != 10 && length != 13 && length != 16 && length != 19) return std::nullopt;
  auto seconds = parse_number<double>(digits);
  for (std::size_t i = 10; seconds && i < length; i += 3) *seconds /= 1000;
  // From 2001 to 2040.
  return seconds && *seconds >= 1e9 && *seconds < 2.2e9 ? seconds : std::nullopt;
}

void LocalZone::select(const std::string& name) {
  const char* const chosen = std::getenv("TZDIR");
  const std::filesystem::path zones = chosen != nullptr ? chosen : "/usr/share/zoneinfo";
  const bool utc = is_one_of(lowered(name), "utc z gmt");
  // The C library would take a name that it does not know for UTC.
  if (!utc && (name.find('.') != std::string::npos || !is_regular_file(zones / name))) {
    throw Refusal(
        fmt::format("--tz {} is not a zone in {}; give a name such as Europe/Berlin or UTC",
                    text::quoted(name), zones.string()));
  }
  ::setenv("TZ", utc ? "UTC0" : name.c_str(), 1);
  ::tzset();
}

int LocalZone::offset_at(double seconds) {
  const auto moment = static_cast<std::time_t>(seconds);
  std::tm local{};
  return ::localtime_r(&moment, &local) != nullptr ? static_cast<int>(local.tm_gmtoff) : 0;
}

int LocalZone::offset_on(std::int64_t day) {
  const auto [known, added] = offsets_.try_emplace(day);
  if (added) known->second = offset_at(static_cast<double>(day) * seconds_per_day);
  return known->second;
}

std::optional<LocalZone::Instant> LocalZone::instant(const DateText& date, DateOrder order) {
  const std::optional<double> wall = date.wall_time(order);
  if (!wall) return std::nullopt;
  if (date.offset) return Instant{*wall - *date.offset};
  const auto day = static_cast<std::int64_t>(std::floor(*wall / seconds_per_day));
  const int before = offset_on(day - 1);
  const int after = offset_on(day + 2);
  if (before == after) return Instant{*wall - before};
  const bool fits_before = offset_at(*wall - before) == before;
  const bool fits_after = offset_at(*wall - after) == after;
  return Instant{*wall - (fits_after && !fits_before ? after : before),
                 fits_before && fits_after && date.has_time};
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

DateText date_option(std::string_view option, std::string_view value, DateOrder order) {
  std::optional<DateText> date = whole_date(trimmed(value));
  if (date && date->swappable) {
    const bool month_first = order == DateOrder::month_first || date->month > 12;
    const bool clear = order != DateOrder::unknown || date->month > 12 || date->day > 12 ||
                       date->day == date->month;
    if (month_first) std::swap(date->day, date->month);
    date->swappable = !clear;
  }
  if (!date || date->swappable || !date->wall_time(order)) {
    throw Refusal(
        fmt::format("{} {} is not a clear date; write it as 2026-03-01 or 2026-03-01T02:00", option,
                    text::quoted(value)));
  }
  return *date;
}

}  // namespace evenkeep::inventory

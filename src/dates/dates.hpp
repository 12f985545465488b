#pragma once

// Finds dates inside names. Nothing here chooses between two readings: a declaration does.

#include <array>
#include <cstdint>
#include <evenkeep/prune.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace evenkeep::prune {

inline constexpr double seconds_per_hour = 3600;
inline constexpr double seconds_per_day = 86'400;
inline constexpr double seconds_per_year = 365.25 * seconds_per_day;

/// A date as it is written, with or without a time.
struct DateText {
  std::size_t begin = 0;
  std::size_t end = 0;
  /// Where the date ends, and the time of day would begin.
  std::size_t end_of_day = 0;
  int year = 0;
  int month = 0;
  int day = 0;
  double seconds = 0;
  /// Seconds east of UTC.
  std::optional<int> offset{};

  [[nodiscard]] bool has_time() const { return end > end_of_day; }
  /// Seconds since 1970 on the writer's clock, or nothing if there is no such day.
  [[nodiscard]] std::optional<double> wall_time() const;
};

/// The ways to take digits for a date, with or without marks between them. The short ones have a
/// year of two digits.
enum class Reading : std::uint8_t { ymd, dmy, mdy, short_ymd, short_dmy, short_mdy, ym, my };
inline constexpr std::array all_readings{Reading::ymd,       Reading::dmy,       Reading::mdy,
                                         Reading::short_ymd, Reading::short_dmy, Reading::short_mdy,
                                         Reading::ym,        Reading::my};

inline bool has_short_year(Reading reading) {
  return reading >= Reading::short_ymd && reading <= Reading::short_mdy;
}

/// As POSIX reads two digits.
inline int full_year(int two_digits) { return two_digits + (two_digits >= 69 ? 1900 : 2000); }

/// A simulation's calendar may start in the year 1, but unasked, 0001-02-03 is no date.
enum class Years : std::uint8_t { modern, any };

/// The date that starts at the digit `text[at]` in this reading. There may be no such day.
std::optional<DateText> date_at(std::string_view text, std::size_t at, Reading reading,
                                Years years);

/// A date with one reading, such as `2026-03-01`, `Mar 1, 2026` or `2026-W09`, whose first digit is
/// `text[at]`. It starts earlier if the name of a month leads it, but not before `earliest`.
std::optional<DateText> certain_date_at(std::string_view text, std::size_t at, std::size_t earliest,
                                        Years years);
/// The same, or what is surely a date whatever its reading, such as `03-04-2026`.
std::optional<DateText> evident_date_at(std::string_view text, std::size_t at,
                                        std::size_t earliest);
/// The date with one reading, `20260301` included, that is all of `text`.
std::optional<DateText> whole_date(std::string_view text, Years years = Years::modern);

/// The value of an option, which has a `wall_time`. Throws an `Error` that names the option.
DateText date_option(std::string_view option, std::string_view value, DateOrder order);

/// Unix seconds, if `digits` is a plausible count of seconds, or thousandths or less of one.
std::optional<double> unix_time(std::string_view digits);

/// `2026-03-01T02:00:00Z`.
std::string utc_text(double seconds);

}  // namespace evenkeep::prune

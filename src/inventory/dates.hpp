#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace evenkeep::inventory {

inline constexpr double seconds_per_day = 86'400;

/// How to read a date such as 03-04-2026.
enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

/// A date as it is written, with or without a time.
struct DateText {
  std::size_t begin = 0;
  std::size_t end = 0;
  int year = 0;
  int month = 0;
  int day = 0;
  /// Whether `day` and `month` might be meant the other way round. They are stored day first.
  bool swappable = false;
  bool has_time = false;
  double seconds = 0;
  /// Seconds east of UTC.
  std::optional<int> offset{};

  /// Seconds since 1970 on the writer's clock, or nothing if there is no such day or time.
  [[nodiscard]] std::optional<double> wall_time(DateOrder order) const;
};

/// The date whose first digit is `text[at]`, if there is one. It starts earlier if the name of a
/// month leads it, but not before `earliest`.
std::optional<DateText> date_at(std::string_view text, std::size_t at, std::size_t earliest = 0);
/// The date that is all of `text`.
std::optional<DateText> whole_date(std::string_view text);

/// Unix seconds, if `digits` is a plausible count of seconds, or thousandths or less of one.
std::optional<double> epoch_seconds(std::string_view digits);

/// The process's time zone, which applies to times that have no offset.
class LocalZone {
 public:
  /// Sets it for the whole process. Throws a `Refusal` if there is no such zone.
  static void select(const std::string& name);

  struct Instant {
    double seconds = 0;
    /// The clocks showed this time twice. `seconds` is the first.
    bool repeated = false;
  };
  std::optional<Instant> instant(const DateText& date, DateOrder order);
  /// Seconds east of UTC.
  static int offset_at(double seconds);

 private:
  int offset_on(std::int64_t day);

  std::unordered_map<std::int64_t, int> offsets_;
};

/// `2026-03-01T02:00:00Z`.
std::string utc_text(double seconds);
/// The value of an option, which has a `wall_time` in any order. Throws a `Refusal` that names the
/// option.
DateText date_option(std::string_view option, std::string_view value, DateOrder order);

}  // namespace evenkeep::inventory

#include "prune/points.hpp"

#include <chrono>
#include <cmath>

#include "dates/zone.hpp"
#include "store/errors.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// The range in which `retain` takes decimals.
constexpr double largest_decimal = 0x1p63;

std::string as_written(const Point& point) {
  return std::string(
      text::trimmed(std::visit([](const auto& value) { return fmt::format("{}", value); }, point)));
}

std::optional<Position> number_in(std::string_view written, Scale scale) {
  const auto real = text::parse_number<double>(written);
  if (scale != Scale::steps) {
    return real && std::abs(*real) <= largest_decimal ? std::optional(Position{*real})
                                                      : std::nullopt;
  }
  const auto whole = text::parse_number<std::uint64_t>(written);
  return whole ? std::optional(Position::step(*whole)) : std::nullopt;
}

/// `m` alone could be minutes or months, and a mistake there would delete years.
std::optional<double> seconds_of_unit(std::string_view unit) {
  constexpr double days_per_week = 7;
  constexpr double longest_month = 31;
  constexpr double longest_year = 366;
  if (text::is_one_of(unit, "s sec second seconds")) return 1;
  if (text::is_one_of(unit, "min minute minutes")) return 60;
  if (text::is_one_of(unit, "h hour hours")) return seconds_per_hour;
  if (text::is_one_of(unit, "d day days")) return seconds_per_day;
  if (text::is_one_of(unit, "w week weeks")) return days_per_week * seconds_per_day;
  // The longest, so that what is one month or year old by the calendar always stays.
  if (text::is_one_of(unit, "mo month months")) return longest_month * seconds_per_day;
  if (text::is_one_of(unit, "y year years")) return longest_year * seconds_per_day;
  return std::nullopt;
}

double instant_in(std::string_view option, const std::string& text, const std::string& zone,
                  DateOrder order, Day day) {
  if (const auto seconds = unix_time(text)) return *seconds;
  DateText date = date_option(option, text, order);
  if (day == Day::end && !date.has_time()) date.seconds = seconds_per_day - 1;
  return Zone(zone).instant(date).value_or(Zone::Instant()).seconds;
}

}  // namespace

Position read_position(std::string_view option, const Point& point, const Series& series,
                       const DeclaredSeries& declared, const Naming& naming, Day day) {
  const Scale scale = series.scale;
  const std::string written = as_written(point);
  if (scale == Scale::date && std::holds_alternative<std::string>(point)) {
    const std::string& zone = declared.zone.empty() ? naming.zone : declared.zone;
    return {instant_in(option, written, declared.simulated ? "UTC" : zone, naming.date_order, day)};
  }
  if (const auto number = number_in(written, scale)) return *number;
  throw invalid(option, "{} {} must be {}a {} number, like the positions of {}", option,
                text::quoted(written), option.ends_with("origin") ? "'first' or " : "",
                scale == Scale::steps ? "whole" : "decimal", text::quoted(series.name));
}

std::optional<Position> read_origin(std::string_view option, const Point& point,
                                    const Series& series, const DeclaredSeries& declared,
                                    const Naming& naming) {
  if (text::lowered(as_written(point)) == "first") return std::nullopt;
  return read_position(option, point, series, declared, naming);
}

Position read_distance(std::string_view option, const Point& point, const Series& series) {
  const std::string written = text::lowered(as_written(point));
  const bool needs_unit = series.scale == Scale::date && std::holds_alternative<std::string>(point);
  std::optional<Position> distance;
  if (needs_unit) {
    const std::size_t end = std::min(written.find_first_not_of("0123456789."), written.size());
    const auto count = text::parse_number<double>(written.substr(0, end));
    const auto unit = seconds_of_unit(text::trimmed(std::string_view(written).substr(end)));
    if (count && unit && *count * *unit <= largest_decimal) distance = Position{*count * *unit};
  } else {
    distance = number_in(written, series.scale);
  }
  if (distance && distance->real > 0) return *distance;
  const char* wanted =
      series.scale == Scale::steps ? "a whole number of steps, above 0" : "a number above 0";
  if (needs_unit) wanted = "a span with one of the units s, min, h, d, w, mo or y, as in 90d";
  throw invalid(option, "{} {} must be {}, for the positions of {}", option,
                text::quoted(as_written(point)), wanted, text::quoted(series.name));
}

double read_now(const Naming& naming) {
  if (!naming.now) {
    return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch())
        .count();
  }
  const std::string written = as_written(*naming.now);
  const auto seconds = number_in(written, Scale::date);
  if (seconds && !std::holds_alternative<std::string>(*naming.now)) return seconds->real;
  return instant_in("--now", written, naming.zone, naming.date_order, Day::start);
}

}  // namespace evenkeep::prune

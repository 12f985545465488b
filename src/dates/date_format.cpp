#include "dates/date_format.hpp"

#include "dates/time_of_day.hpp"
#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

/// Unix seconds, or thousandths or less of one, which come three digits at a time.
std::optional<DateText> unix_date(std::string_view text, std::size_t at) {
  constexpr std::size_t most_digits_of_seconds = 11;
  const std::size_t end = text::end_of_digits(text, at);
  std::optional<double> seconds = text::parse_number<double>(text.substr(at, end - at));
  if (!seconds) return std::nullopt;
  for (std::size_t left = end - at; left > most_digits_of_seconds; left -= 3) *seconds /= 1000;
  return DateText{at, end, end, 1970, 1, 1, *seconds, 0};
}

/// False if the field is not there. One that a mark follows may lack its leading zero.
bool read_field(Cursor& cursor, char field, DateText& date) {
  const std::size_t width = field == 'Y' ? 4 : 2;
  const std::size_t digits = std::min(cursor.run(), width);
  if (field != 'b' && digits < (text::lower(field) == 'y' ? width : 1)) return false;
  const int value = field == 'b' ? text::month_named(cursor.letters()) : cursor.digits(digits);
  if (field == 'Y' || field == 'y') date.year = field == 'y' ? full_year(value) : value;
  if (field == 'm' || field == 'b') date.month = value;
  if (field == 'd') date.day = value;
  if (field == 'H') date.seconds += value * seconds_per_hour;
  if (field == 'M' || field == 'S') date.seconds += field == 'M' ? value * 60 : value;
  if (field == 'H') return value < 24;
  return (field != 'M' && field != 'S') || value <= 60;
}

}  // namespace

bool is_date_format(std::string_view format) {
  std::string fields;
  for (std::size_t at = format.find('%'); at != format.npos; at = format.find('%', at + 2))
    fields += text::char_at(format, at + 1);
  const auto has = [&](const char* any_of) { return fields.find_first_of(any_of) != fields.npos; };
  return format == "%s" ||
         (fields.find_first_not_of("YymbdHMS%") == fields.npos && has("Yy") && has("mb"));
}

std::optional<DateText> date_in_format(std::string_view text, std::size_t at,
                                       std::string_view format) {
  if (format == "%s") return unix_date(text, at);
  Cursor cursor{text, at};
  DateText date{.begin = at, .day = 1};
  for (std::size_t i = 0; i < format.size(); ++i) {
    const bool is_field = format[i] == '%' && text::char_at(format, ++i) != '%';
    if (is_field ? !read_field(cursor, format[i], date) : !cursor.skip(format.substr(i, 1)))
      return std::nullopt;
  }
  const bool has_hour = format.find("%H") != format.npos;
  date.end_of_day = has_hour ? at : cursor.at;
  if (!has_hour && format.find("%d") != format.npos) read_time_of_day(cursor, date);
  date.end = cursor.at;
  return date;
}

}  // namespace evenkeep::prune

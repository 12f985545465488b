// Times of day as people write them: 02:00:00, 020000, 02h00m, 2.00.00 PM, 9am, with Z or +01:00.

#include "dates/time_of_day.hpp"

#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

struct Clock {
  int hour = 0;
  int minute = 0;
  int second = 0;
  bool has_seconds = false;
  /// It has ISO 8601's T or colons, so what follows may be read as that standard does.
  bool is_standard = false;
};

void read_offset(Cursor& cursor, DateText& date, bool is_standard) {
  Cursor ahead = cursor;
  bool is_utc = ahead.skip_word("z");
  if (!is_utc) {
    ahead.skip(" _-");
    is_utc = ahead.skip_word("utc") || ahead.skip_word("gmt");
  }
  if (is_utc) {
    date.offset = 0;
    cursor = ahead;
  }
  ahead = cursor;
  const bool spaced = ahead.skip(" ");
  const char sign = ahead.peek();
  // After 02-00-00, a further -0500 is more likely a suffix than an offset.
  if (!ahead.skip(is_standard || spaced ? "+-" : "+")) return;
  const std::size_t run = ahead.run();
  if (run != 2 && run != 4) return;
  const int hours = ahead.digits(2);
  const bool has_minutes = run == 4 || (ahead.skip(":") && ahead.run() == 2);
  const int minutes = has_minutes ? ahead.digits(2) : 0;
  // Every zone in use is within 14 hours of UTC, by a multiple of a quarter of an hour.
  if (hours > 14 || minutes > 59 || minutes % 15 != 0 || (!has_minutes && sign == '-')) return;
  date.offset = (sign == '-' ? -60 : 60) * (hours * 60 + minutes);
  cursor = ahead;
}

double read_fraction(Cursor& cursor) {
  Cursor ahead = cursor;
  if (!ahead.skip(".,") || ahead.run() == 0) return 0;
  const std::size_t kept = std::min<std::size_t>(ahead.run(), 9);  // As many as an int holds.
  double scale = 1;
  for (std::size_t i = 0; i < kept; ++i) scale *= 10;
  cursor.at = ahead.at + ahead.run();
  return ahead.digits(kept) / scale;
}

/// False if neither AM nor PM follows.
bool read_half_of_day(Cursor& cursor, Clock& clock) {
  Cursor ahead = cursor;
  ahead.skip(" _-");
  const bool after_noon = ahead.skip_word("pm");
  if (!after_noon && !ahead.skip_word("am")) return false;
  clock.hour = clock.hour % 12 + (after_noon ? 12 : 0);
  cursor = ahead;
  return true;
}

/// After the hour. False if no minutes follow.
bool read_marked_minutes(Cursor& cursor, Clock& clock) {
  Cursor ahead = cursor;
  const char mark = ahead.peek();
  if (!ahead.skip(":-_.h") || ahead.run() != 2) return false;
  clock.minute = ahead.digits(2);
  clock.is_standard = clock.is_standard || mark == ':';
  cursor = ahead;
  clock.has_seconds =
      ahead.skip(mark == 'h' ? "m" : std::string_view(&mark, 1)) && ahead.run() == 2;
  if (!clock.has_seconds) return true;
  clock.second = ahead.digits(2);
  cursor = ahead;
  return true;
}

/// As in `5-0-0`. With dots, that would be a version.
bool read_unpadded(Cursor& cursor, Clock& clock) {
  Cursor ahead = cursor;
  const int hour = ahead.number(1, 2);
  const char mark = ahead.peek();
  const int minute = hour >= 0 && ahead.skip(":-_") ? ahead.number(1, 2) : -1;
  const int second = minute >= 0 && ahead.skip({&mark, 1}) ? ahead.number(1, 2) : -1;
  if (second < 0) return false;
  clock = {hour, minute, second, true, clock.is_standard || mark == ':'};
  cursor = ahead;
  return true;
}

/// `joined` says that the digits follow those of the date with nothing between.
bool read_clock(Cursor& cursor, Clock& clock, bool joined) {
  const std::size_t run = cursor.run();
  if (run == 4 || run == 6) {
    clock.hour = cursor.digits(2);
    clock.minute = cursor.digits(2);
    clock.has_seconds = run == 6;
    if (clock.has_seconds) clock.second = cursor.digits(2);
    return true;
  }
  if (run != 1 && run != 2) return false;
  if (read_unpadded(cursor, clock)) return true;
  clock.hour = cursor.digits(run);
  const bool has_colon = cursor.peek() == ':';
  const bool has_minutes = read_marked_minutes(cursor, clock);
  Cursor ahead = cursor;
  Clock unused;
  if (read_half_of_day(ahead, unused)) return true;
  // A lone number may as well count the day's files.
  return run == 2 ? has_minutes || clock.is_standard || joined : has_minutes && has_colon;
}

/// In `0001-of-0004` the digits number a part, in `2026-02-26` they start another date, and in
/// `1204abc` a hash.
bool is_something_else(const Cursor& start) {
  const bool starts_a_word = !text::is_alphanumeric(text::char_at(start.text, start.at - 1));
  if (starts_a_word && text::is_hash_at(start.text, start.at)) return true;
  Cursor ahead{start.text, start.at + start.run()};
  if (!ahead.skip("-_ ")) return false;
  if (ahead.skip_word("of")) return true;
  const std::string_view year = start.text.substr(start.at, start.run());
  if (year.size() != 4 || !(year.starts_with("19") || year.starts_with("20"))) return false;
  return ahead.number(2, 2) > 0 && ahead.skip("-_") && ahead.number(2, 2) > 0;
}

}  // namespace

void read_time_of_day(Cursor& cursor, DateText& date) {
  Cursor ahead = cursor;
  Clock clock;
  clock.is_standard = text::lower(ahead.peek()) == 't';
  if (ahead.skip("Tt _-./,@+") && !clock.is_standard) {
    ahead.skip_word("at");
    ahead.skip(" _-");
  }
  if (is_something_else(ahead) || !read_clock(ahead, clock, ahead.at == cursor.at)) return;
  if (clock.hour > 23 || clock.minute > 59 || clock.second > 60) return;
  // In 020000.001, the last part may number the pieces of an archive.
  const double fraction = clock.has_seconds && clock.is_standard ? read_fraction(ahead) : 0;
  read_half_of_day(ahead, clock);
  date.seconds = clock.hour * seconds_per_hour + clock.minute * 60 + clock.second + fraction;
  read_offset(ahead, date, clock.is_standard);
  cursor = ahead;
}

}  // namespace evenkeep::prune

// Borg records when an archive was made, so digits in its name are a date only if they agree.

#include "listing/borg_names.hpp"

#include <cmath>

#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

/// A name may be in another zone, lack the time, or date a backup that took long.
constexpr double near_enough = 3 * seconds_per_day;

/// The date whose first digit is at `at`, if it is evident, or near `made`.
std::optional<Span> own_date_at(std::string_view name, std::size_t at, double made) {
  const auto is_near = [&](std::optional<double> seconds) {
    return seconds && std::abs(*seconds - made) < near_enough;
  };
  if (const auto date = evident_date_at(name, at, 0)) return Span::of(date->begin, date->end);
  const Span digits = Span::of(at, text::end_of_decimal(name, at));
  if (is_near(unix_time(digits.in(name)))) return digits;
  for (const Reading reading : all_readings) {
    const auto date = date_at(name, at, reading, Years::modern);
    if (date && is_near(date->wall_time())) return Span::of(at, date->end);
  }
  return std::nullopt;
}

std::string without_weekdays(std::string_view text) {
  std::string result;
  std::size_t done = 0;
  text::for_each_word(text, [&](std::string_view word) {
    if (!text::weekday_named(word)) return;
    result.append(text.substr(done, word.data() - text.data() - done)) += '*';
    done = word.data() - text.data() + word.size();
  });
  return result.append(text.substr(done));
}

}  // namespace

BorgNames::BorgNames(const std::string& match) : match_(match) {
  if (!match.empty()) pattern_.emplace(match);
}

std::optional<std::string> BorgNames::series_of(std::string_view name,
                                                std::string_view time) const {
  const double made = whole_date(time).value_or(DateText()).wall_time().value_or(0);
  if (pattern_ && pattern_->fit(name)) return match_;
  std::string series;
  std::size_t done = 0;
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (!text::is_digit(name[at])) continue;
    const std::optional<Span> date = own_date_at(name, at, made);
    at = text::end_of_digits(name, at);
    if (!date || date->begin < done) continue;
    if (pattern_ && pattern_->scale() == Scale::date && pattern_->surrounds(name, *date))
      return match_;
    series.append(name.substr(done, date->begin - done)).append("{date}");
    done = at = date->end;
  }
  if (pattern_) return std::nullopt;
  series.append(name.substr(done));
  return done > 0 ? without_weekdays(series) : series;
}

bool is_borg_checkpoint(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  const bool numbered = dot != name.npos && dot + 1 < name.size() &&
                        text::end_of_digits(name, dot + 1) == name.size();
  return (numbered ? name.substr(0, dot) : name).ends_with(".checkpoint");
}

}  // namespace evenkeep::prune

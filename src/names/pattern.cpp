#include "names/pattern.hpp"

#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// The date with a weekday that stands next to it, as in `Sun-2026-03-01`.
Span with_weekday(std::string_view name, Span date) {
  for_each_word(name, [&](std::string_view word) {
    constexpr std::size_t most_marks = 2;
    const std::size_t begin = word.data() - name.data();
    const std::size_t end = begin + word.size();
    if (!weekday_named(word)) return;
    if (end <= date.begin && date.begin - end <= most_marks) date = Span::of(begin, date.end);
    if (begin >= date.end && begin - date.end <= most_marks) date = Span::of(date.begin, end);
  });
  return date;
}

}  // namespace

std::string_view placeholder(Scale scale) {
  if (scale == Scale::steps) return "{step}";
  return scale == Scale::decimal ? "{time}" : "{date}";
}

NamePattern::NamePattern(std::string_view pattern) {
  int found = 0;
  for (std::size_t at = 0; at < pattern.size(); at += pattern[at] == '\\' ? 2 : 1) {
    for (const Scale scale : {Scale::steps, Scale::decimal, Scale::date}) {
      if (!pattern.substr(at).starts_with(placeholder(scale))) continue;
      ++found;
      scale_ = scale;
      before_ = text::Globs(pattern.substr(0, at));
      after_ = text::Globs(pattern.substr(at + placeholder(scale).size()));
    }
  }
  if (found == 1) return;
  throw invalid("--match",
                "--match {} needs exactly one of {{step}}, {{time}} or {{date}}, as in "
                "'melt.{{step}}.restart'",
                text::quoted(pattern));
}

bool NamePattern::surrounds(std::string_view name, Span span) const {
  return before_.fit(name.substr(0, span.begin)) && after_.fit(name.substr(span.end));
}

/// The longest stretch that is a date in some reading. Which reading is for the series to settle.
std::optional<Span> NamePattern::fit_date_at(std::string_view name, std::size_t at) const {
  std::optional<Span> longest;
  const auto attempt = [&](std::size_t begin, std::size_t end) {
    const Span span = Span::of(begin, end);
    if ((longest && longest->end >= end) || text::is_digit(text::char_at(name, end))) return;
    if (surrounds(name, span) || surrounds(name, with_weekday(name, span))) longest = span;
  };
  const auto attempt_date = [&](const DateText& date) {
    attempt(date.begin, date.end);
    attempt(date.begin, date.end_of_day);
  };
  auto sure = evident_date_at(name, at, 0);
  if (!sure) sure = certain_date_at(name, at, 0, Years::any);
  if (sure) {
    attempt_date(*sure);
    return longest;
  }
  for (const Years years : {Years::modern, Years::any}) {
    for (const Reading reading : all_readings) {
      const auto date = date_at(name, at, reading, years);
      if (date && date->wall_time()) attempt_date(*date);
    }
    // Unix seconds have had nine digits since 1973.
    if (text::end_of_digits(name, at) - at >= 9) attempt(at, text::end_of_digits(name, at));
    if (longest) break;
  }
  return longest;
}

std::optional<Span> NamePattern::fit_at(std::string_view name, std::size_t at) const {
  if (scale_ == Scale::date) return fit_date_at(name, at);
  const Span decimal = Span::of(at, scale_ == Scale::decimal ? end_of_decimal(name, at) : at);
  if (decimal.end > at && surrounds(name, decimal)) return decimal;
  const Span whole = Span::of(at, text::end_of_digits(name, at));
  return surrounds(name, whole) ? std::optional(whole) : std::nullopt;
}

std::optional<NamePattern::Fit> NamePattern::fit(std::string_view name) const {
  // Beside 2026-03-01, six digits that could pass for a date are a time or a version.
  const auto is_sure = [&](Span span) {
    const std::size_t digit = name.find_first_of("0123456789", span.begin);
    return scale_ == Scale::date && evident_date_at(name, digit, 0).has_value();
  };
  std::optional<Fit> found;
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (!text::is_digit(name[at])) continue;
    const std::optional<Span> span = fit_at(name, at);
    at = (span ? span->end : text::end_of_digits(name, at)) - 1;
    if (!span) continue;
    if (!found || (is_sure(*span) && !is_sure(found->position))) {
      found = Fit{*span};
    } else if (span->in(name) != found->position.in(name)) {
      found->is_ambiguous = found->is_ambiguous || is_sure(*span) == is_sure(found->position);
    }
  }
  return found;
}

}  // namespace evenkeep::prune

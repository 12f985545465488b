#include "declare/pattern.hpp"

#include "dates/date_format.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"
#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

constexpr std::string_view name_placeholder = "{name}";

/// The date with a weekday that stands next to it, as in `Sun-2026-03-01`.
Span with_weekday(std::string_view name, Span date) {
  text::for_each_word(name, [&](std::string_view word) {
    constexpr std::size_t most_marks = 2;
    const std::size_t begin = word.data() - name.data();
    const std::size_t end = begin + word.size();
    if (!text::weekday_named(word)) return;
    if (end <= date.begin && date.begin - end <= most_marks) date = Span::of(begin, date.end);
    if (begin >= date.end && begin - date.end <= most_marks) date = Span::of(date.begin, end);
  });
  return date;
}

/// `2026-03-01`, `1 Mar 2026`, `2026-W09`, `20260301` or Unix seconds.
std::optional<DateText> date_with_one_reading(std::string_view name, std::size_t at) {
  if (auto date = certain_date_at(name, at, 0, Years::any)) return date;
  const std::string_view digits = name.substr(at, text::end_of_digits(name, at) - at);
  const auto compact = date_at(name, at, Reading::ymd, Years::modern);
  if (compact && compact->wall_time()) return compact;
  return unix_time(digits) ? date_in_format(name, at, "%s") : std::nullopt;
}

}  // namespace

std::string with_name(std::string pattern, std::string_view name) {
  const std::size_t at = pattern.find(name_placeholder);
  if (at != pattern.npos) pattern.replace(at, name_placeholder.size(), text::glob_literal(name));
  return pattern;
}

NamePattern::NamePattern(std::string_view pattern, std::string date_format)
    : date_format_(std::move(date_format)) {
  using Placeholder = std::pair<std::string_view, Scale>;
  int found = 0;
  for (std::size_t at = 0; at < pattern.size(); at += pattern[at] == '\\' ? 2 : 1) {
    for (const auto& [word, scale] : {Placeholder("{step}", Scale::steps),
                                      {"{hex}", Scale::steps},
                                      {"{time}", Scale::decimal},
                                      {"{date}", Scale::date}}) {
      if (!pattern.substr(at).starts_with(word) || ++found > 1) continue;
      scale_ = scale;
      placeholder_ = word;
      head_ = pattern.substr(0, at);
      tail_ = pattern.substr(at + word.size());
    }
  }
  if (found != 1) {
    throw invalid("--match",
                  "the pattern {} needs exactly one of {{step}}, {{hex}}, {{time}} or {{date}}, as "
                  "in 'melt.{{step}}.restart'",
                  text::quoted(pattern));
  }
  start_ = text::literal_start(head_);
  is_fixed_ = text::glob_literal(start_) == head_;
  std::string head = head_;
  if (const std::size_t at = head.find(name_placeholder); at != head.npos) {
    after_name_.add(head.substr(at + name_placeholder.size()));
    head.replace(at, name_placeholder.size(), "*");
  }
  before_.add(head);
  after_.add(tail_);
}

bool NamePattern::surrounds(std::string_view name, Span span) const {
  const std::string_view head = name.substr(0, span.begin);
  if ((is_fixed_ ? head == start_ : before_.fit(head)) && after_.fit(name.substr(span.end)))
    return true;
  const Span wider = scale_ == Scale::date ? with_weekday(name, span) : span;
  return wider.end - wider.begin > span.end - span.begin &&
         before_.fit(name.substr(0, wider.begin)) && after_.fit(name.substr(wider.end));
}

std::string_view NamePattern::name_in(std::string_view head) const {
  if (after_name_.empty()) return {};
  std::size_t end = start_.size();
  while (end < head.size() && !after_name_.fit(head.substr(end))) ++end;
  return head.substr(start_.size(), end - start_.size());
}

/// With its time of day, or else without.
std::optional<NamePattern::Fit> NamePattern::fit_date_at(std::string_view name,
                                                         std::size_t at) const {
  std::optional<DateText> date = date_format_.empty() ? date_with_one_reading(name, at)
                                                      : date_in_format(name, at, date_format_);
  while (date) {
    const Span span = Span::of(date->begin, date->end);
    const bool is_whole = !text::is_digit(text::char_at(name, span.end));
    if (is_whole && surrounds(name, span)) return Fit{span, *date};
    if (!date->has_time() || date->end_of_day == date->begin) break;
    date = DateText{date->begin, date->end_of_day, date->end_of_day,
                    date->year,  date->month,      date->day};
  }
  return std::nullopt;
}

std::optional<NamePattern::Fit> NamePattern::fit_at(std::string_view name, std::size_t at) const {
  if (scale_ == Scale::date) return fit_date_at(name, at);
  const auto fitting = [&](std::size_t begin, std::size_t end) {
    const Span span = Span::of(begin, end);
    return end > at && surrounds(name, span) ? std::optional(Fit{span}) : std::nullopt;
  };
  if (is_hex()) return fitting(at, text::end_of_hash(name, at));
  const std::size_t end_of_whole = text::end_of_digits(name, at);
  if (scale_ == Scale::steps) return fitting(at, end_of_whole);
  const std::size_t end = text::end_of_decimal(name, at);
  if (auto decimal = fitting(at, end)) return decimal;
  // A hyphen is a minus sign only where the pattern has no other use for it.
  if (auto negative = text::char_at(name, at - 1) == '-' ? fitting(at - 1, end) : std::nullopt)
    return negative;
  return fitting(at, end_of_whole);
}

std::optional<NamePattern::Fit> NamePattern::fit(std::string_view name) const {
  if (!name.starts_with(start_)) return std::nullopt;
  // Beside 2026-03-01, digits that could pass for a date are a time or a version.
  const auto is_sure = [&](Span span) {
    return scale_ == Scale::date && text::end_of_digits(name, span.begin) <= span.begin + 4;
  };
  const auto is_numeral = is_hex() ? text::is_hex : text::is_digit;
  const bool starts_with_month = date_format_.starts_with("%b");
  std::optional<Fit> found;
  for (std::size_t at = start_.size(), numbers = 0; at < name.size(); ++at) {
    const auto is_part = starts_with_month ? text::is_letter : is_numeral;
    // No position starts in the middle of a number.
    const bool goes_on = is_part(text::char_at(name, at - 1)) && (at > start_.size() || !is_hex());
    if (!is_part(name[at]) || goes_on) continue;
    if (++numbers > most_numbers_in_a_name) return std::nullopt;
    const std::optional<Fit> fit = fit_at(name, at);
    if (is_fixed_) return fit;
    if (!fit) continue;
    at = fit->position.end - 1;
    if (!found || (is_sure(fit->position) && !is_sure(found->position))) {
      found = fit;
    } else if (fit->position.in(name) != found->position.in(name)) {
      found->is_ambiguous |= is_sure(fit->position) == is_sure(found->position);
    }
  }
  return found;
}

}  // namespace evenkeep::prune

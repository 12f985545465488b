#include "inventory/pattern.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include "inventory/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {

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
      before_ = pattern.substr(0, at);
      after_ = pattern.substr(at + placeholder(scale).size());
    }
  }
  if (found != 1) {
    throw Refusal(
        fmt::format("--match {} needs exactly one of {{step}}, {{time}} or {{date}}, as in "
                    "'melt.{{step}}.restart'",
                    text::quoted(pattern)));
  }
}

std::vector<Field> NamePattern::locate(std::string_view name) const {
  std::vector<Field> found;
  const auto attempt = [&](const Field& field) {
    const bool fits = matches_glob(before_, name.substr(0, field.begin)) &&
                      matches_glob(after_, name.substr(field.end));
    if (fits) found.push_back(field);
    return fits;
  };
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (!is_digit(name[at])) continue;
    const Field whole{Field::Kind::integer, at, end_of_digits(name, at)};
    const auto date = scale_ == Scale::date ? date_at(name, at) : std::nullopt;
    Field longer = whole;
    if (date) longer = {Field::Kind::date, date->begin, date->end, *date};
    if (scale_ == Scale::decimal && end_of_decimal(name, at) > whole.end) {
      longer = {Field::Kind::decimal, at, end_of_decimal(name, at)};
    }
    // For a date, a bare number can only be a count of seconds.
    const bool whole_may_fit = scale_ != Scale::date || (!date && whole.end - at >= 9);
    const bool took_longer = longer.kind != Field::Kind::integer && attempt(longer);
    if (!took_longer && whole_may_fit) attempt(whole);
    at = (took_longer ? longer.end : whole.end) - 1;
  }
  return found;
}

bool matches_glob(const std::string& glob, std::string_view name) {
  if (glob.find_first_of("*?[\\") == std::string::npos) return glob == name;
  return ::fnmatch(glob.c_str(), std::string(name).c_str(), 0) == 0;
}

std::string glob_literal(std::string_view text) {
  std::string glob;
  for (const char c : text) {
    if (std::string_view("*?[{\\").find(c) != std::string_view::npos) glob += '\\';
    glob += c;
  }
  return glob;
}

}  // namespace evenkeep::inventory

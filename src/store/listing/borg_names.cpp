// Borg records when an archive was made, so digits in its name are a date only if they agree.

#include "store/listing/borg_names.hpp"

#include <cmath>

namespace evenkeep::prune {
namespace {

/// A name may be in another zone, lack the time, or date a backup that took long.
constexpr double near_enough = 3 * seconds_per_day;

/// Where a date ends that starts with the field and is near `made`, or 0.
std::size_t end_of_own_date(std::string_view name, const Field& field, double made) {
  const auto is_near = [&](std::optional<double> seconds) {
    return seconds && std::abs(*seconds - made) < near_enough;
  };
  if (is_near(unix_time(field.in(name)))) return field.end;
  for (const Reading reading : all_readings) {
    const auto date = date_at(name, field.begin, reading, Years::modern);
    if (date && is_near(date->wall_time())) return date->end;
  }
  return 0;
}

}  // namespace

BorgNames::BorgNames(const std::string& match) : match_(match) {
  if (!match.empty()) pattern_.emplace(match);
}

std::optional<std::string> BorgNames::series_of(std::string_view name,
                                                std::string_view time) const {
  if (pattern_) return pattern_->fit(name) ? std::optional(match_) : std::nullopt;
  const double made = whole_date(time).value_or(DateText()).wall_time().value_or(0);
  std::vector<Field> fields;
  split_fields(name, fields);
  const bool has_date = std::ranges::any_of(fields, [&](const Field& field) {
    return field.kind == Field::Kind::date ||
           (field.kind < Field::Kind::date && end_of_own_date(name, field, made) > 0);
  });
  std::string series;
  std::size_t done = 0;
  for (const Field& field : fields) {
    if (field.begin < done || field.kind == Field::Kind::id) continue;
    std::size_t end = field.end;
    if (field.kind == Field::Kind::weekday && !has_date) continue;
    if (field.kind <= Field::Kind::decimal) end = end_of_own_date(name, field, made);
    if (end == 0) continue;
    series.append(name.substr(done, field.begin - done))
        .append(field.kind == Field::Kind::weekday ? "*" : "{date}");
    done = end;
  }
  return series.append(name.substr(done));
}

bool is_borg_checkpoint(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  const bool numbered = dot != name.npos && dot + 1 < name.size() &&
                        text::end_of_digits(name, dot + 1) == name.size();
  return (numbered ? name.substr(0, dot) : name).ends_with(".checkpoint");
}

}  // namespace evenkeep::prune

#include "inventory/placing.hpp"

#include <fmt/core.h>

#include <cmath>

#include "inventory/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

constexpr double year = 365.25 * seconds_per_day;

/// Clocks that lose power restart in 1970, or in January of 1980, 2000 or 2001.
bool is_near_a_reset(double seconds) {
  const auto in_month_after = [&](double reset) {
    return seconds >= reset - seconds_per_day && seconds < reset + 31 * seconds_per_day;
  };
  return seconds < year || in_month_after(315'532'800) || in_month_after(946'684'800) ||
         in_month_after(978'307'200);
}

void hold_dead_clocks(std::vector<Checkpoint>& checkpoints) {
  const auto sound = std::ranges::find_if_not(
      checkpoints, [](const Checkpoint& each) { return is_near_a_reset(each.position.real); });
  if (sound == checkpoints.end()) return;
  for (auto early = checkpoints.begin(); early != sound; ++early) {
    if (sound->position.real - early->position.real > 5 * year) early->keep_for(Hold::dead_clock);
  }
}

}  // namespace

void Placer::add(Entry entry, std::string_view text, const Field& field, Inventory& inventory) {
  if (field.kind == Field::Kind::date) {
    if (field.date.swappable && order_ == DateOrder::unknown) {
      swappable_.emplace_back(entry, field.date);
    } else {
      add_date(entry, field.date, inventory);
    }
    return;
  }
  if (scale_ == Scale::steps && field.kind == Field::Kind::integer) {
    if (const auto step = parse_number<std::uint64_t>(text))
      return add(entry, Position::step(*step));
  } else if (auto number = parse_number<double>(text)) {
    // Milliseconds and finer units come three digits at a time.
    for (auto digits = end_of_digits(text, 0); scale_ == Scale::date && digits > 11; digits -= 3) {
      *number /= 1000;
    }
    if (*number == 0 || (*number >= 0x1p-60 && *number <= 0x1p53)) {
      const Member member{{*number}, entry};
      if (scale_ != Scale::steps) return add(entry, member.position);
      // A leading zero or an exponent shows that this is no version number.
      const std::string_view after = text.substr(std::min(text.size(), text.find('.') + 1));
      if (after.find_first_of("eE") != after.npos || (after.size() > 1 && after[0] == '0')) {
        dots_ = Dots::decimal;
      }
      dotted_.emplace_back(member, parse_number<double>(after).value_or(0));
      return;
    }
  }
  inventory.unplaced.push_back({entry, "its number is out of range"});
}

void Placer::add_date(Entry entry, const DateText& date, Inventory& inventory) {
  const auto instant = zone_.instant(date, order_);
  if (!instant) {
    inventory.unplaced.push_back({entry, "there is no such date"});
    return;
  }
  add(entry, {instant->seconds});
  if (instant->repeated) repeated_.push_back({instant->seconds});
}

void Placer::settle_date_order(Inventory& inventory) {
  bool day_first = false;
  bool month_first = false;
  std::optional<Entry> unclear;
  for (const auto& [entry, date] : swappable_) {
    const auto one = date.wall_time(DateOrder::day_first);
    const auto other = date.wall_time(DateOrder::month_first);
    day_first = day_first || (one && !other);
    month_first = month_first || (other && !one);
    if (one != other && (!unclear || (one && other))) unclear = entry;
  }
  const bool alone = members_.empty() && swappable_.size() == 1;
  if (unclear && day_first == month_first && !alone) {
    throw Refusal(fmt::format(
        "the date in {} is ambiguous, and its series does not show whether the day or the month "
        "comes first; add --date-order dmy or --date-order mdy",
        text::quoted(inventory.names[*unclear])));
  }
  order_ = month_first ? DateOrder::month_first : DateOrder::day_first;
  for (const auto& [entry, date] : swappable_) add_date(entry, date, inventory);
}

void Placer::settle_dots(const Series& series, Inventory& inventory) {
  if (dotted_.empty()) return;
  if (dots_ == Dots::unclear && 3 * dotted_.size() < members_.size()) {
    // A few among whole steps are copies, such as ckpt-100.1.
    for (const auto& [member, after] : dotted_) {
      inventory.unplaced.push_back({member.entry, "the rest of its series has whole numbers"});
    }
    return;
  }
  std::ranges::sort(dotted_, {}, [](const auto& each) {
    return std::pair(each.first.position.real, -each.second);
  });
  const auto clash = std::ranges::adjacent_find(dotted_, [](const auto& a, const auto& b) {
    return std::floor(a.first.position.real) == std::floor(b.first.position.real) &&
           a.second > b.second;
  });
  if (dots_ == Dots::unclear && clash != dotted_.end()) {
    throw Refusal(fmt::format(
        "{} comes before {} as a decimal, but after it as a version; use --match with {{time}} for "
        "decimals, or with {{step}} for the part after the dot, starting from {}",
        text::quoted(inventory.names[clash->first.entry]),
        text::quoted(inventory.names[(clash + 1)->first.entry]), text::shell_word(series.name)));
  }
  scale_ = Scale::decimal;
  for (Member& member : members_) member.position.whole = 0;
  for (const auto& [member, after] : dotted_) members_.push_back(member);
}

void Placer::finish(Series& series, Inventory& inventory) {
  settle_date_order(inventory);
  settle_dots(series, inventory);
  series.scale = scale_;
  series.assign(std::move(members_));
  if (scale_ != Scale::date) return;
  hold_dead_clocks(series.checkpoints);
  // In the hour that the clocks repeat, any of them may be the newest.
  for (const Position& position : repeated_) {
    if (series.checkpoints.back().position.real - position.real > 7200) continue;
    std::ranges::lower_bound(series.checkpoints, position, {}, &Checkpoint::position)
        ->keep_for(Hold::unclear_time);
  }
}

}  // namespace evenkeep::inventory

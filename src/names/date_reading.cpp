// Every reading is tried on every date. Those that fail where another succeeds drop out. If the
// rest disagree, weekdays, the files' times and the spread of the years are asked in turn, and then
// the user.

#include "names/date_reading.hpp"

#include <cmath>

#include "names/fields.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

using Kind = DateChoice::Kind;

/// A name's date and its file's time can differ by a zone and a long backup.
constexpr double near_its_file = 1.5 * seconds_per_day;
/// Taking the day for the year spreads a month over decades.
constexpr double implausible_spread = 10;

/// One reading, and what it makes of each date.
struct Trial {
  DateChoice choice;
  std::vector<std::optional<double>> times;

  [[nodiscard]] std::pair<double, double> range() const {
    std::pair<double, double> range(INFINITY, -INFINITY);
    for (const auto& time : times) {
      if (time) range = {std::min(range.first, *time), std::max(range.second, *time)};
    }
    return range;
  }
};

std::string_view order_word(Reading reading) {
  if (reading == Reading::dmy || reading == Reading::short_dmy) return "dmy";
  return reading == Reading::mdy || reading == Reading::short_mdy ? "mdy" : "ymd";
}

bool is_allowed(Reading reading, DateOrder order) {
  constexpr std::array<std::string_view, 4> words{"", "dmy", "mdy", "ymd"};
  const bool has_no_order = reading == Reading::ymd || reading >= Reading::ym;
  return order == DateOrder::unknown || has_no_order ||
         order_word(reading) == words[static_cast<std::size_t>(order)];
}

std::vector<Trial> try_all(std::span<const LooseDate> dates, DateOrder order, Years years) {
  std::vector<Trial> trials;
  for (const Reading reading : all_readings) {
    if (!is_allowed(reading, order)) continue;
    Trial trial{{Kind::calendar, reading, years}, {}};
    for (std::size_t i = 0; i < dates.size(); ++i) {
      const auto date = trial.choice.read(dates[i].text);
      if (!date || !date->wall_time()) continue;
      trial.times.resize(dates.size());
      trial.times[i] = date->wall_time();
    }
    if (!trial.times.empty()) trials.push_back(std::move(trial));
  }
  return trials;
}

/// Keeps the trials that pass, unless none does.
template <class Passes>
void prefer(std::vector<Trial>& trials, Passes passes) {
  std::vector<Trial> passed;
  std::ranges::copy_if(trials, std::back_inserter(passed), passes);
  if (!passed.empty()) trials = std::move(passed);
}

/// Whether it reads every date that any trial reads.
bool reads_all(const Trial& trial, const std::vector<Trial>& trials) {
  return std::ranges::all_of(trials, [&](const Trial& other) {
    return std::ranges::equal(trial.times, other.times,
                              [](const auto& ours, const auto& theirs) { return ours || !theirs; });
  });
}

template <class Test>
bool holds_for_most(const Trial& trial, std::span<const LooseDate> dates, Test test) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < dates.size(); ++i) {
    const std::optional<double>& time = trial.times[i];
    if (time && test(dates[i], *time)) ++count;
  }
  return count == dates.size() || 10 * count > 9 * dates.size();
}

void narrow(std::vector<Trial>& trials, std::span<const LooseDate> dates) {
  // 20120301 is also one in the morning of a day in 2020, but nobody writes that.
  prefer(trials, [](const Trial& trial) { return trial.choice.reading == Reading::ymd; });
  prefer(trials, [&](const Trial& trial) {
    return holds_for_most(trial, dates, [](const LooseDate& date, double time) {
      return weekday_in(date.name) == weekday_of(time);
    });
  });
  prefer(trials, [&](const Trial& trial) {
    return holds_for_most(trial, dates, [](const LooseDate& date, double time) {
      return std::abs(date.written - time) < near_its_file;
    });
  });
  // A long year is seldom there by chance.
  prefer(trials, [](const Trial& trial) {
    return trial.choice.reading == Reading::dmy || trial.choice.reading == Reading::mdy;
  });
  const std::vector<Trial> rivals = trials;
  prefer(trials, [&](const Trial& trial) {
    return std::ranges::none_of(rivals, [ours = trial.range()](const Trial& rival) {
      const auto [first, last] = rival.range();
      const double spread = ours.second - ours.first;
      return first > ours.first && spread > seconds_per_year &&
             spread > implausible_spread * (last - first);
    });
  });
}

/// Ten digits can be Unix seconds, which pass for a calendar's by chance if they are few.
bool are_unix_times(std::span<const LooseDate> dates, const std::vector<Trial>& trials) {
  constexpr std::size_t beyond_chance = 4;
  const auto is_count = [](const LooseDate& date) {
    return date.text.size() >= 9 && text::parse_number<double>(date.text).has_value();
  };
  if (!std::ranges::all_of(dates, is_count)) return false;
  const auto is_time = [](const LooseDate& date) { return unix_time(date.text).has_value(); };
  if (!trials.empty() && std::ranges::none_of(dates, is_time)) return false;
  return std::ranges::none_of(trials, [&](const Trial& trial) {
    const bool by_chance = has_short_year(trial.choice.reading) && dates.size() < beyond_chance;
    return !by_chance &&
           holds_for_most(trial, dates, [](const LooseDate&, double) { return true; });
  });
}

DateChoice ambiguous(const std::vector<Trial>& trials, std::size_t example) {
  DateChoice choice{.kind = Kind::ambiguous, .example = example};
  for (const std::string_view word : {"dmy", "mdy", "ymd"}) {
    const auto has_it = [&](const Trial& each) { return order_word(each.choice.reading) == word; };
    if (std::ranges::none_of(trials, has_it)) continue;
    choice.orders += fmt::format("{}--date-order {}", choice.orders.empty() ? "" : " or ", word);
  }
  return choice;
}

}  // namespace

std::optional<DateText> DateChoice::read(std::string_view text) const {
  const auto date = date_at(text, 0, reading, years);
  return date && date->end == text.size() ? date : std::nullopt;
}

DateChoice settle_dates(std::span<const LooseDate> dates, DateOrder order) {
  std::vector<Trial> trials = try_all(dates, order, Years::modern);
  if (are_unix_times(dates, trials)) return {Kind::unix_time};
  if (trials.empty()) trials = try_all(dates, order, Years::any);
  if (trials.empty()) return {};

  const std::vector<Trial> all = trials;
  const auto is_complete = [&](const Trial& trial) { return reads_all(trial, all); };
  if (std::ranges::any_of(all, is_complete)) {
    prefer(trials, is_complete);
    narrow(trials, dates);
  }
  if (order != DateOrder::unknown) {
    prefer(trials, [](const Trial& trial) { return trial.choice.reading < Reading::ym; });
    return trials.front().choice;
  }
  for (const Trial& other : trials) {
    const auto& first = trials.front().times;
    const std::size_t differs = std::ranges::mismatch(first, other.times).in1 - first.begin();
    if (differs < dates.size()) return ambiguous(trials, differs);
  }
  return trials.front().choice;
}

DateText date_option(std::string_view option, std::string_view value, DateOrder order) {
  const std::string_view given = text::trimmed(value);
  std::optional<DateText> date = whole_date(given, Years::any);
  if (!date && evident_date_at(given, 0, 0)) {
    const LooseDate loose{given, given};
    const DateChoice choice = settle_dates({&loose, 1}, order);
    if (choice.kind == Kind::calendar) date = choice.read(given);
  }
  if (date && date->wall_time()) return *date;
  throw invalid(option, "{} {} is not a clear date; write it as 2026-03-01 or 2026-03-01T02:00",
                option, text::quoted(value));
}

}  // namespace evenkeep::prune

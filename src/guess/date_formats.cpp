// Every reading is tried on every date. Those that fail where another succeeds drop out. If the
// rest disagree, the files' times and the spread of the years are asked in turn, and then
// the user.

#include <cmath>

#include "guess/candidate.hpp"
#include "store/errors.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune::guess {
namespace {

/// More than a year of daily names: enough to rule out every wrong reading that can be ruled out.
constexpr std::size_t dates_to_settle_by = 2048;
/// A name's date and its file's time can differ by a zone and a long backup.
constexpr double near_its_file = 1.5 * seconds_per_day;
/// Taking the day for the year spreads a month over decades.
constexpr double implausible_spread = 10;

/// A date that has several readings on its own, such as `03-04-26`.
struct LooseDate {
  std::string_view text;
  /// When its file was written, or 0.
  double written = 0;
};

/// One reading, and what it makes of each date.
struct Trial {
  Reading reading;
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
    Trial trial{reading, {}};
    for (std::size_t i = 0; i < dates.size(); ++i) {
      const auto date = date_at(dates[i].text, 0, reading, years);
      if (!date || date->end != dates[i].text.size() || !date->wall_time()) continue;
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
  prefer(trials, [](const Trial& trial) { return trial.reading == Reading::ymd; });
  prefer(trials, [&](const Trial& trial) {
    return holds_for_most(trial, dates, [](const LooseDate& date, double time) {
      return std::abs(date.written - time) < near_its_file;
    });
  });
  // A long year is seldom there by chance.
  prefer(trials, [](const Trial& trial) {
    return trial.reading == Reading::dmy || trial.reading == Reading::mdy;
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
    const bool by_chance = has_short_year(trial.reading) && dates.size() < beyond_chance;
    return !by_chance &&
           holds_for_most(trial, dates, [](const LooseDate&, double) { return true; });
  });
}

/// `%d.%m.%y`, with the marks of the example.
std::string format_of(Reading reading, std::string_view example) {
  constexpr std::array<std::string_view, 8> fields{"Ymd", "dmY", "mdY", "ymd",
                                                   "dmy", "mdy", "Ym",  "mY"};
  const std::size_t digits = text::end_of_digits(example, 0);
  const bool has_mark = digits <= 4 && !text::is_letter(text::char_at(example, digits));
  const bool names_month =
      text::is_letter(text::char_at(example, digits + (has_mark ? 1 : 0))) && digits <= 4;
  std::string format;
  for (const char field : fields[static_cast<std::size_t>(reading)]) {
    if (!format.empty() && has_mark) format += text::char_at(example, digits);
    format += {'%', field == 'm' && names_month ? 'b' : field};
  }
  return format;
}

/// The longest stretch that is a date in some reading, and has the pattern's text around it.
std::optional<Span> loose_date_in(std::string_view name, const NamePattern& pattern) {
  std::optional<Span> longest;
  const auto attempt = [&](std::size_t begin, std::size_t end) {
    const bool is_longer = !longest || longest->end - longest->begin < end - begin;
    if (is_longer && !text::is_digit(text::char_at(name, end)) &&
        pattern.surrounds(name, Span::of(begin, end)))
      longest = Span::of(begin, end);
  };
  for (std::size_t at = 0, numbers = 0; at < name.size() && numbers < most_numbers_in_a_name;
       ++at) {
    if (!text::is_digit(name[at])) continue;
    for (const Reading reading : all_readings) {
      const auto date = date_at(name, at, reading, Years::any);
      if (!date || !date->wall_time()) continue;
      attempt(at, date->end);
      attempt(at, date->end_of_day);
    }
    // Unix seconds have had nine digits since 1973.
    if (text::end_of_digits(name, at) - at >= 9) attempt(at, text::end_of_digits(name, at));
    at = text::end_of_digits(name, at);
    ++numbers;
  }
  return longest;
}

/// Sets the format, which is empty if `{date}` reads them so by itself. Returns the values of
/// `--date-order` that it would take, if the dates leave several readings.
std::string settle(std::span<const LooseDate> dates, DateOrder order, std::string& format) {
  std::vector<Trial> trials = try_all(dates, order, Years::modern);
  const NamePattern plain("{date}");
  const auto is_read_as = [&](std::size_t i, std::optional<double> time) {
    const auto fit = plain.fit(dates[i].text);
    return !time || (fit && fit->date.wall_time() == time);
  };
  bool is_plain = true;
  if (are_unix_times(dates, trials)) {
    for (std::size_t i = 0; i < dates.size(); ++i)
      is_plain = is_plain && is_read_as(i, unix_time(dates[i].text).value_or(0));
    format = is_plain ? "" : "%s";
    return {};
  }
  if (trials.empty()) trials = try_all(dates, order, Years::any);
  if (trials.empty()) return {};
  const std::vector<Trial> all = trials;
  const auto is_complete = [&](const Trial& trial) { return reads_all(trial, all); };
  if (std::ranges::any_of(all, is_complete)) {
    prefer(trials, is_complete);
    narrow(trials, dates);
  }
  if (order != DateOrder::unknown)
    prefer(trials, [](const Trial& trial) {
      return trial.reading != Reading::ym && trial.reading != Reading::my;
    });
  const Trial& first = trials.front();
  for (std::size_t i = 0; i < dates.size(); ++i)
    is_plain = is_plain && is_read_as(i, first.times[i]);
  const std::size_t example =
      std::ranges::find_if(first.times, [](const auto& time) { return time.has_value(); }) -
      first.times.begin();
  format = is_plain ? "" : format_of(first.reading, dates[example].text);
  std::string orders;
  const auto differs = [&](const Trial& other) { return other.times != first.times; };
  for (const std::string_view word : {"dmy", "mdy", "ymd"}) {
    const auto has_it = [&](const Trial& each) { return order_word(each.reading) == word; };
    if (order == DateOrder::unknown && dates.size() > 1 && std::ranges::any_of(trials, differs) &&
        std::ranges::any_of(trials, has_it))
      orders += fmt::format("{}--date-order {}", orders.empty() ? "" : " or ", word);
  }
  return orders;
}

}  // namespace

std::optional<Doubt> date_format_of(DeclaredSeries& series, const Request& request,
                                    const std::vector<Entry>& entries) {
  const NamePattern pattern(series.match.front() + "{,/,/*}");
  std::vector<LooseDate> dates;
  std::size_t certain = 0;
  for (const std::size_t i : spread_sample(entries.size(), dates_to_settle_by)) {
    const std::string_view name = request.names[entries[i]];
    // 20260301 has one likely reading, but only if the others of its series have the same.
    const auto fit = pattern.fit(name);
    if (fit && (text::end_of_digits(name, fit->position.begin) - fit->position.begin <= 4 ||
                text::char_at(name, fit->position.begin + 8) == 'T')) {
      ++certain;
    } else if (const std::optional<Span> span = name.starts_with(pattern.start())
                                                    ? loose_date_in(name, pattern)
                                                    : std::nullopt) {
      dates.push_back({span->in(name), request.folder != nullptr
                                           ? request.folder->status(entries[i]).modified
                                           : 0});
    }
  }
  series.date_format.clear();
  const std::string orders =
      dates.size() > certain ? settle(dates, request.naming.date_order, series.date_format) : "";
  if (orders.empty()) return std::nullopt;
  const std::string init =
      request.init_command.empty()
          ? ""
          : fmt::format(", or say it once, with `{}` and that option", request.init_command);
  return Doubt{fmt::format("have ambiguous dates: nothing shows how to read {}",
                           text::quoted(dates.back().text)),
               "add " + orders + init, false, nullptr, true};
}

void settle_date_format(DeclaredSeries& series, const Request& request) {
  const NamePattern pattern(series.match.front());
  if (pattern.scale() != Scale::date) return;
  std::vector<Entry> entries;
  for (Entry entry = 0; entry < request.names.size(); ++entry) {
    if (request.names[entry].starts_with(pattern.start())) entries.push_back(entry);
  }
  const std::optional<Doubt> doubt = date_format_of(series, request, entries);
  if (!doubt) return;
  throw error(Error::Kind::ambiguous, series.match.front(), "the names of {} in {} {}; {}",
              text::quoted(series.match.front()), request.where, doubt->cause, doubt->way_out);
}

/// Without the one name that has a day above 12, the next run could not read the others.
std::vector<Entry> names_that_settle_dates(const DeclaredSeries& series, const Request& request,
                                           std::vector<Entry> staying,
                                           const std::vector<Entry>& going) {
  // Within a year and a bit of daily names there is one that settles the order, if any does.
  constexpr std::size_t most_to_try = 400;
  const auto is_settled = [&] {
    DeclaredSeries again{.match = series.match};
    return !date_format_of(again, request, staying) && again.date_format == series.date_format;
  };
  // One name alone has no order to settle. The next is read by the files' times, or asked about.
  if (staying.size() < 2 || is_settled()) return {};
  std::vector<Entry> latest(going.rbegin(), going.rbegin() + static_cast<std::ptrdiff_t>(std::min(
                                                                 going.size(), most_to_try)));
  for (const Entry entry : latest) {
    staying.push_back(entry);
    if (is_settled()) return {entry};
    staying.pop_back();
  }
  // No one name does it, so take the latest until they do.
  for (auto each = latest.begin(); each != latest.end(); ++each) {
    staying.push_back(*each);
    if (is_settled()) return {latest.begin(), each + 1};
  }
  return {};
}

}  // namespace evenkeep::prune::guess

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "names/groups.hpp"
#include "names/placing.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// More than a year of daily names: enough to rule out every wrong reading that can be ruled out.
constexpr std::size_t dates_to_settle_by = 2048;

/// Collects the dates of one series.
class Dates {
 public:
  Dates(const Zone& zone, bool is_simulated) : zone_(&zone), is_simulated_(is_simulated) {}

  /// False if there is no such day.
  bool add(Entry entry, const std::optional<DateText>& date) {
    if (!date) return false;
    DateText exact = *date;
    if (is_simulated_) exact.offset = 0;
    const std::optional<Zone::Instant> instant = zone_->instant(exact);
    if (!instant) return false;
    members.push_back({{instant->seconds}, entry});
    if (instant->repeated) repeated.push_back({instant->seconds});
    hours_ |= 1U << static_cast<unsigned>(date->seconds / seconds_per_hour);
    return true;
  }

  /// Whether the hours run from 1 to 12 alone, and go round from 12 to 1.
  [[nodiscard]] bool may_lack_am_and_pm() const {
    constexpr std::uint32_t one_to_twelve = 0b1'1111'1111'1110;
    constexpr std::uint32_t one_and_twelve = 0b1'0000'0000'0010;
    return (hours_ & ~one_to_twelve) == 0 && (hours_ & one_and_twelve) == one_and_twelve;
  }

  std::vector<Member> members;
  std::vector<Position> repeated;

 private:
  const Zone* zone_;
  bool is_simulated_;
  /// A bit for each hour of the day that occurs.
  std::uint32_t hours_ = 0;
};

/// Any save of the last day may be the newest, unless the files' times say which.
void hold_last_day(Series& series, const Scene& scene) {
  const double from = series.checkpoints.back().position.real - 12 * seconds_per_hour;
  const auto first = std::ranges::find_if(
      series.checkpoints, [&](const Checkpoint& each) { return each.position.real > from; });
  const auto written = [&](const Checkpoint& each) {
    return scene.sight.measure(series.entries[each.first]).last_written;
  };
  const std::span last_day(first, series.checkpoints.end());
  const auto [earliest, latest] = std::ranges::minmax(last_day, {}, written);
  if (written(latest) - written(earliest) > clock_slack) return;
  for (Checkpoint& checkpoint : last_day) checkpoint.keep_for(Hold::unclear_time);
}

/// In `dump-2026-03-01-0001` and `-0002`, the last digits count the day's parts.
std::optional<Doubt> doubt_about_clock(const Draft& draft, const Scene& scene) {
  constexpr std::size_t shortest_day = std::string_view("260301").size();
  std::map<std::string_view, std::set<int>> counts;
  for (const std::size_t i : spread_sample(draft.entries.size(), dates_to_settle_by)) {
    const std::string_view date = scene.position_text(draft.entries[i]);
    const std::size_t mark = date.find_last_not_of("0123456789");
    if (mark == date.npos || mark < shortest_day || date.size() - mark < 5) return std::nullopt;
    const int count = text::parse_number<int>(date.substr(mark + 1)).value_or(-1);
    if (count < 0 || count > 59) return std::nullopt;
    counts[date.substr(0, mark + 1)].insert(count);
  }
  const auto is_a_count = [](const auto& day) {
    const std::set<int>& all = day.second;
    return *all.begin() <= 1 && *all.rbegin() - *all.begin() < std::ssize(all);
  };
  const auto has_several = [](const auto& day) { return day.second.size() > 1; };
  if (!std::ranges::all_of(counts, is_a_count) || std::ranges::none_of(counts, has_several)) {
    return std::nullopt;
  }
  std::string pattern = draft.found.series.name;
  const std::size_t end = pattern.find(placeholder(Scale::date)) + placeholder(Scale::date).size();
  pattern.insert(end, fmt::format("{}*", counts.begin()->first.back()));
  return Doubt{Doubt::Kind::unclear,
               "have no clear position: the digits after the date seem to count parts",
               "",
               {pattern}};
}

/// Unix seconds, or thousandths or less of one, which come three digits at a time.
std::optional<double> seconds_in(std::string_view digits) {
  constexpr std::size_t most_digits_of_seconds = 11;
  std::optional<double> number = text::parse_number<double>(digits);
  for (auto left = text::end_of_digits(digits, 0); number && left > most_digits_of_seconds;
       left -= 3) {
    *number /= 1000;
  }
  return number;
}

/// In `1772330400.0` and `1772330400.1`, what follows the dot counts the parts of one save.
void join_parts_of_a_second(std::vector<Member>& members) {
  const auto is_whole = [](const Member& each) {
    return each.position.real == std::floor(each.position.real);
  };
  if (std::ranges::all_of(members, is_whole)) return;
  std::set<double> seconds;
  for (const Member& member : members) seconds.insert(std::floor(member.position.real));
  if (3 * seconds.size() > 2 * members.size()) return;
  for (Member& member : members) member.position.real = std::floor(member.position.real);
}

/// 20260301 has one likely reading, but only if the others of its series have the same.
bool is_certain(std::string_view date) {
  return text::end_of_digits(date, 0) <= 4 || text::char_at(date, 8) == 'T';
}

}  // namespace

std::vector<LooseDate> loose_dates(const Scene& scene, std::span<const Entry> entries) {
  std::vector<LooseDate> dates;
  for (const std::size_t i : spread_sample(entries.size(), dates_to_settle_by)) {
    const Entry entry = entries[i];
    dates.push_back(
        {scene.stem(entry), scene.position_text(entry), scene.sight.measure(entry).modified});
  }
  return dates;
}

void place_dates(Draft draft, const Scene& scene, DateOrder order, const Zone& zone,
                 Detection& detection) {
  Found& found = draft.found;
  const auto refuse = [&](Doubt doubt) {
    doubt.entries = std::move(draft.entries);
    detection.doubts.push_back(std::move(doubt));
  };
  if (found.series.basis != Basis::match && found.layout == nullptr) {
    if (auto doubt = doubt_about_clock(draft, scene)) return refuse(std::move(*doubt));
  }
  const bool is_simulated = found.layout != nullptr && found.layout->is_simulated;
  Dates dates(zone, is_simulated);
  dates.members.reserve(draft.entries.size());
  std::vector<Entry> loose;
  for (const Entry entry : draft.entries) {
    const auto date = whole_date(scene.position_text(entry), Years::any);
    if (!date) loose.push_back(entry);
    if (date && !dates.add(entry, date))
      detection.unplaced.push_back({entry, "there is no such date"});
  }
  if (!loose.empty()) {
    std::erase_if(dates.members, [&](const Member& member) {
      const std::string_view date = scene.position_text(member.entry);
      if (!is_certain(date)) loose.push_back(member.entry);
      return !is_certain(date);
    });
    dates.repeated.clear();
    const std::vector<LooseDate> sample = loose_dates(scene, loose);
    DateChoice choice = settle_dates(sample, order);
    if (choice.kind == DateChoice::Kind::ambiguous && draft.entries.size() > 1) {
      return refuse({Doubt::Kind::ambiguous,
                     fmt::format("have ambiguous dates: nothing shows how to read {}",
                                 text::quoted(sample[choice.example].text)),
                     "add " + choice.orders});
    }
    if (choice.kind == DateChoice::Kind::ambiguous)
      choice = settle_dates(sample, DateOrder::day_first);
    if (choice.kind == DateChoice::Kind::calendar && order == DateOrder::unknown)
      found.inferred = choice;
    for (const Entry entry : loose) {
      const std::string_view date = scene.position_text(entry);
      const auto seconds =
          choice.kind == DateChoice::Kind::unix_time ? seconds_in(date) : std::nullopt;
      if (seconds) dates.members.push_back({{*seconds}, entry});
      if (!seconds && !dates.add(entry, choice.read(date))) {
        detection.unplaced.push_back({entry, "there is no such date"});
      }
    }
    const auto has_dot = [&](Entry entry) {
      return scene.position_text(entry).find('.') != std::string_view::npos;
    };
    if (choice.kind == DateChoice::Kind::unix_time && has_dot(loose.front()))
      join_parts_of_a_second(dates.members);
  }
  if (dates.members.empty()) return;
  assign_members(found.series, std::move(dates.members));
  if (!is_simulated) hold_odd_clocks(found.series, dates.repeated);
  if (!is_simulated && dates.may_lack_am_and_pm()) hold_last_day(found.series, scene);
  detection.found.push_back(std::move(found));
}

}  // namespace evenkeep::prune

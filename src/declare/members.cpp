// Puts the members of a series in order.

#include "declare/place.hpp"

namespace evenkeep::prune {
namespace {

/// Positions are usually spread evenly, so dealing them into ranges first leaves many small sorts
/// that fit the cache.
void sort_members(std::vector<Member>& members) {
  constexpr std::size_t members_in_a_range = 4096;
  const auto earlier = [](const Member& a, const Member& b) {
    return a.position != b.position ? a.position < b.position : a.entry < b.entry;
  };
  if (std::ranges::is_sorted(members, earlier)) return;
  const auto [least, most] = std::ranges::minmax(members, earlier);
  const std::size_t ranges = members.size() / members_in_a_range + 1;
  const double width = (most.position.real - least.position.real) / static_cast<double>(ranges);
  const auto range_of = [&, low = least.position.real](const Member& member) {
    const double range = width > 0 ? (member.position.real - low) / width : 0;
    return std::min(ranges, static_cast<std::size_t>(range));
  };
  std::vector<std::ptrdiff_t> ends(ranges + 2);
  for (const Member& member : members) ++ends[range_of(member) + 1];
  for (std::size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
  std::vector<Member> dealt(members.size());
  for (const Member& member : members) dealt[ends[range_of(member)]++] = member;
  for (std::size_t i = 0; i <= ranges; ++i) {
    std::sort(dealt.begin() + (i == 0 ? 0 : ends[i - 1]), dealt.begin() + ends[i], earlier);
  }
  members = std::move(dealt);
}

/// Clocks that lose power restart in 1970, or in January of 1980, 2000 or 2001.
bool is_near_a_reset(const Checkpoint& checkpoint) {
  const double seconds = checkpoint.position.real;
  const auto in_month_after = [&](double reset) {
    return seconds >= reset - seconds_per_day && seconds < reset + 31 * seconds_per_day;
  };
  return seconds < seconds_per_year || in_month_after(315'532'800) || in_month_after(946'684'800) ||
         in_month_after(978'307'200);
}

}  // namespace

void assign_members(Series& series, std::vector<Member> members) {
  sort_members(members);
  series.entries.reserve(members.size());
  series.checkpoints.reserve(members.size());
  for (const Member& member : members) {
    if (series.checkpoints.empty() || series.checkpoints.back().position != member.position) {
      series.checkpoints.push_back({member.position, 0, static_cast<Entry>(series.entries.size())});
    }
    ++series.checkpoints.back().count;
    series.entries.push_back(member.entry);
  }
}

void hold_odd_clocks(Series& series, const std::vector<Position>& repeated) {
  // No series that is still being written has a pause this long.
  constexpr double impossible_pause = 5 * seconds_per_year;
  // The hour that is repeated, and the same again.
  constexpr double span_of_doubt = 2 * seconds_per_hour;
  std::vector<Checkpoint>& all = series.checkpoints;
  const auto sound = std::ranges::find_if_not(all, is_near_a_reset);
  for (auto early = all.begin(); sound != all.end() && early != sound; ++early) {
    if (sound->position.real - early->position.real > impossible_pause)
      early->keep_for(Hold::dead_clock);
  }
  for (const Position& position : repeated) {
    if (all.back().position.real - position.real > span_of_doubt) continue;
    std::ranges::lower_bound(all, position, {}, &Checkpoint::position)
        ->keep_for(Hold::unclear_time);
  }
}

}  // namespace evenkeep::prune

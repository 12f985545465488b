// Both tools go from the newest backup to the oldest, and keep the newest of each day, week, month
// and year until a count is used up. In restic, one backup can serve all four. Borg does not count
// one that an earlier rule has kept. Both keep the oldest while a count is not used up.

#include "cli/calendar_rules.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <optional>

namespace evenkeep::cli {
namespace {

/// Days, weeks, months and years.
using Periods = std::array<std::uint64_t, 4>;

Periods periods_of(std::uint64_t day) {
  using namespace std::chrono;
  constexpr sys_days first = year{2026} / January / 1;
  // The calendar repeats every 400 years, and `year` ends at 32767.
  constexpr std::uint64_t days_of_a_cycle = 146'097;
  const year_month_day date = first + days((day - 1) % days_of_a_cycle);
  const std::uint64_t years = (day - 1) / days_of_a_cycle * 400 + static_cast<int>(date.year());
  const std::uint64_t since_monday = weekday(first).iso_encoding() - 1;
  return {day, (day - 1 + since_monday) / 7, years * 12 + static_cast<unsigned>(date.month()),
          years};
}

/// `held` is ascending.
std::vector<bool> kept_by(const std::vector<Periods>& held, const Periods& counts, bool shares) {
  std::vector<bool> kept(held.size());
  for (std::size_t rule = 0; rule < counts.size(); ++rule) {
    std::uint64_t left = counts[rule];
    for (std::size_t i = held.size(); i-- > 0 && left > 0;) {
      const bool ends_period = i + 1 == held.size() || held[i][rule] != held[i + 1][rule];
      if (!ends_period || (kept[i] && !shares)) continue;
      kept[i] = true;
      --left;
    }
    if (left > 0) kept.front() = true;
  }
  return kept;
}

/// Nothing if it ever holds more than `keep`.
std::optional<report::History> follow(std::string_view tool, const Periods& counts,
                                      std::size_t keep, std::uint64_t until) {
  report::History history{
      fmt::format("{} {}d {}w {}m", tool, counts[0], counts[1], counts[2]), until, {}};
  std::vector<Periods> held;
  for (std::uint64_t day = 1; day <= until; ++day) {
    history.saves.push_back({day});
    held.push_back(periods_of(day));
    const std::vector<bool> kept = kept_by(held, counts, tool == "restic");
    for (std::size_t i = held.size(); i-- > 0;) {
      if (kept[i]) continue;
      history.saves[held[i][0] - 1].end = day;
      held.erase(held.begin() + static_cast<std::ptrdiff_t>(i));
    }
    if (held.size() > keep) return std::nullopt;
  }
  return history;
}

}  // namespace

std::vector<report::History> calendar_histories(std::size_t keep, std::uint64_t until) {
  constexpr std::uint64_t usual_months = 12;
  constexpr std::uint64_t fewest_months = 3;
  std::vector<report::History> histories;
  for (const std::string_view tool : {"restic", "Borg"}) {
    for (std::uint64_t months = usual_months; months >= fewest_months; --months) {
      const auto share_of = [&](std::uint64_t usual) {
        return (usual * months + usual_months - 1) / usual_months;
      };
      if (auto history =
              follow(tool, {share_of(7), share_of(4), months, UINT64_MAX}, keep, until)) {
        histories.push_back(std::move(*history));
        break;
      }
    }
  }
  return histories;
}

}  // namespace evenkeep::cli

#include "prune/concerns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

constexpr std::size_t most_warnings_of_a_series = 10;

std::string_view concern(const Checkpoint& checkpoint) {
  if (checkpoint.reason == Reason::future) {
    return "is dated in the future; it stays, and is not counted. If the dates are simulated, give "
           "a later --now";
  }
  if (!checkpoint.is_whole()) return "is unfinished or broken; it stays, and is not counted";
  if (checkpoint.hold == Hold::dead_clock)
    return "is dated by a clock that was reset; it stays, and is not counted";
  if (checkpoint.hold == Hold::unclear_time)
    return "has a local time that occurred twice, or lacks AM or PM; it stays for now";
  return {};
}

}  // namespace

std::vector<std::string> concerns_about(const Series& series, const Names& names) {
  const auto name_of = [&](const Checkpoint& checkpoint) {
    return text::quoted(names[series.entries[checkpoint.first]]);
  };
  std::vector<std::string> warnings;
  std::size_t count = 0;
  // The latest matter most.
  for (auto each = series.checkpoints.rbegin(); each != series.checkpoints.rend(); ++each) {
    const std::string_view what = concern(*each);
    if (what.empty()) continue;
    ++count;
    if (count <= most_warnings_of_a_series)
      warnings.push_back(fmt::format("{} {}", name_of(*each), what));
  }
  std::ranges::reverse(warnings);
  if (count > most_warnings_of_a_series) {
    warnings.push_back(
        fmt::format("and {} earlier ones like these", count - most_warnings_of_a_series));
  }
  const auto last =
      std::find_if(series.checkpoints.rbegin(), series.checkpoints.rend(),
                   [](const Checkpoint& each) { return each.hold == Hold::out_of_order; });
  if (last == series.checkpoints.rend()) return warnings;
  warnings.push_back(fmt::format(
      "{} was written after a later one, so number and time disagree{}", name_of(*last),
      series.scale == Scale::date ? ". It stays"
                                  : ", and both lines are kept. If the run went back, `evenkeep "
                                    "rollback DIR --to POSITION` sets the later ones aside"));
  return warnings;
}

}  // namespace evenkeep::prune

// Each ideal point is held by the first checkpoint at or after it. A point that is ideal now has
// been ideal ever since its time, so no earlier call can have dropped that anchor.

#include <algorithm>
#include <array>
#include <evenkeep/retain.hpp>
#include <evenkeep/schedule.hpp>
#include <functional>
#include <queue>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

double comparable(std::uint64_t distance) { return core::rounded_down(distance); }
double comparable(double distance) { return distance; }

double at_least(std::uint64_t distance) {
  const double below = comparable(distance);
  return static_cast<std::uint64_t>(below) == distance ? below : std::nextafter(below, 0x1p64);
}
double at_least(double distance) { return distance; }

/// The distinct positions from the origin to the newest, ascending, and what is decided for each.
template <class Position>
struct Timeline {
  Position origin;
  std::span<const Position> positions;
  std::span<Reason> reasons;

  void keep(std::size_t index, Reason reason) const {
    if (!is_kept(reasons[index])) reasons[index] = reason;
  }
};

/// Returns the guaranteed bound.
template <class Position>
double keep_anchors(const Timeline<Position>& line, std::size_t k) {
  const Position length = line.positions.back() - line.origin;
  if (k == 0 || length == 0) return at_least(length);
  const Schedule schedule = Schedule::best(k);
  std::size_t index = 0;
  for (const double point : schedule.ideal_points(comparable(length))) {
    while (comparable(line.positions[index] - line.origin) < point) ++index;
    line.keep(index, Reason::anchor);
  }
  return schedule.efficiency() * static_cast<double>(length) / static_cast<double>(k + 1);
}

/// Drops the undecided checkpoints one by one, each time the one that leaves the smallest gap, and
/// calls `visit(gap, index)` for each, though not in that order.
///
/// It needs no heap. Dropping a checkpoint only widens its neighbours' gaps, so one whose gap is
/// smaller than both of theirs will go with just that gap. A walk to and fro finds them all in
/// O(n).
template <class Position, class Visit>
void for_each_drop(const Timeline<Position>& line, Visit visit) {
  std::vector<std::size_t> behind;  // Undecided, with gaps that shrink towards the walker.
  std::vector<std::size_t> ahead;   // What the walker has stepped back over, nearest last.
  Position kept = line.origin;
  for (std::size_t unread = 0; unread < line.positions.size();) {
    const auto peek = [&](std::size_t skip) {
      return skip < ahead.size() ? ahead[ahead.size() - 1 - skip] : unread + skip - ahead.size();
    };
    const auto take = [&] {
      if (ahead.empty()) {
        ++unread;
      } else {
        ahead.pop_back();
      }
    };
    const std::size_t here = peek(0);
    const auto step_back = [&] {
      if (behind.empty()) return;
      ahead.push_back(behind.back());
      behind.pop_back();
    };
    if (is_kept(line.reasons[here])) {
      kept = line.positions[here];
      take();
      continue;
    }
    const Position gap =
        line.positions[peek(1)] - (behind.empty() ? kept : line.positions[behind.back()]);
    take();
    if (!is_kept(line.reasons[peek(0)]) && line.positions[peek(1)] - line.positions[here] < gap) {
      behind.push_back(here);
    } else {
      visit(gap, here);
      // The gap behind has widened, so the one behind that may now be the smallest around.
      step_back();
      step_back();
    }
  }
}

/// Keeps the `room` checkpoints that would be dropped last.
template <class Position>
void keep_spares(const Timeline<Position>& line, std::size_t room) {
  if (room == 0) return;
  using Drop = std::pair<Position, std::size_t>;
  std::priority_queue<Drop, std::vector<Drop>, std::greater<>> widest;
  for_each_drop(line, [&](Position gap, std::size_t index) {
    if (widest.size() == room && Drop(gap, index) < widest.top()) return;
    if (widest.size() == room) widest.pop();
    widest.emplace(gap, index);
  });
  for (; !widest.empty(); widest.pop()) line.keep(widest.top().second, Reason::spare);
}

template <class Position>
void decide(const Timeline<Position>& line, const BasicPolicy<Position>& policy,
            BasicRetention<Position>& result) {
  const std::size_t count = line.positions.size();
  line.keep(count - 1, Reason::newest);
  if (policy.origin) {
    result.bound = keep_anchors(line, policy.keep - 1);
  } else if (policy.keep > 1) {
    line.keep(0, Reason::origin);
    result.bound = keep_anchors(line, policy.keep - 2);
  }
  const auto taken = static_cast<std::size_t>(std::ranges::count_if(line.reasons, is_kept));

  // The extras are settled before the spares, so that a second call finds the same room.
  for (const Position pin : policy.pins) {
    const auto found = std::ranges::lower_bound(line.positions, pin);
    if (found == line.positions.end() || *found != pin) continue;
    line.keep(static_cast<std::size_t>(found - line.positions.begin()), Reason::pinned);
  }
  for (std::size_t i = count - std::min(count, policy.keep_last); i < count; ++i) {
    line.keep(i, Reason::recent);
  }
  keep_spares(line, policy.keep - taken);

  result.newest = line.positions.back();
  Position previous = line.origin;
  for (std::size_t i = 0; i < count; ++i) {
    if (!is_kept(line.reasons[i])) continue;
    result.largest_gap = std::max(result.largest_gap, line.positions[i] - previous);
    previous = line.positions[i];
  }
}

template <class Position>
BasicRetention<Position> retain_sorted(std::span<const Position> positions,
                                       const BasicPolicy<Position>& policy) {
  BasicRetention<Position> result;
  result.origin = policy.origin.value_or(positions.empty() ? 0 : positions.front());
  result.newest = result.origin;
  const auto first = std::ranges::lower_bound(positions, result.origin);
  const auto last =
      policy.now ? std::upper_bound(first, positions.end(), *policy.now) : positions.end();
  result.reasons.assign(positions.size(), Reason::future);
  const auto reasons = result.reasons.begin() + (first - positions.begin());
  std::fill(result.reasons.begin(), reasons, Reason::before_origin);
  std::fill(reasons, reasons + (last - first), Reason::surplus);
  if (first != last) {
    decide<Position>({result.origin, {first, last}, {reasons, reasons + (last - first)}}, policy,
                     result);
  }
  return result;
}

template <class Position>
BasicRetention<Position> retain_any(std::span<const Position> positions,
                                    const BasicPolicy<Position>& policy) {
  if (policy.keep < 1 || policy.keep > max_checkpoints) {
    throw std::invalid_argument("keep must be from 1 to 1000000, not " +
                                std::to_string(policy.keep));
  }
  if (std::ranges::adjacent_find(positions, std::greater_equal<>()) == positions.end()) {
    return retain_sorted(positions, policy);
  }
  std::vector<Position> sorted(positions.begin(), positions.end());
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  BasicRetention<Position> result = retain_sorted<Position>(sorted, policy);
  std::vector<Reason> reasons;
  reasons.reserve(positions.size());
  for (const Position position : positions) {
    const auto index = std::ranges::lower_bound(sorted, position) - sorted.begin();
    reasons.push_back(result.reasons[static_cast<std::size_t>(index)]);
  }
  result.reasons = std::move(reasons);
  return result;
}

}  // namespace

std::string_view to_string(Reason reason) noexcept {
  constexpr std::array<std::string_view, 9> names{"surplus", "newest",        "origin",
                                                  "anchor",  "spare",         "recent",
                                                  "pinned",  "before_origin", "future"};
  return names[static_cast<std::size_t>(reason)];
}

Retention retain(std::span<const std::uint64_t> positions, const Policy& policy) {
  return retain_any(positions, policy);
}

BasicRetention<double> retain(std::span<const double> positions,
                              const BasicPolicy<double>& policy) {
  const auto in_range = [](double position) { return std::abs(position) <= 0x1p63; };
  if (!std::ranges::all_of(positions, in_range) || !in_range(policy.origin.value_or(0))) {
    throw std::invalid_argument("every position must be a number between -2^63 and 2^63");
  }
  return retain_any(positions, policy);
}

}  // namespace evenkeep

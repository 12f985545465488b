#pragma once

// The positions that `retain` decides on, and the one way in which it thins them: drop whichever
// leaves the least gap. Spares measure a gap by its width, and the taper by its stretch.

#include <evenkeep/retain.hpp>
#include <functional>
#include <limits>
#include <queue>
#include <span>
#include <vector>

namespace evenkeep::core {

/// The distinct positions from the origin to the newest, ascending, and what is decided for each.
template <class Position>
struct Timeline {
  Position origin;
  std::span<const Position> positions;
  std::span<Reason> reasons;

  /// The first reason stands.
  void keep(std::size_t index, Reason reason) const {
    if (!is_kept(reasons[index])) reasons[index] = reason;
  }
};

struct Width {
  template <class Position>
  Position operator()(Position from, Position to) const {
    return to - from;
  }
};

/// How many times older the start of a gap is than its end.
template <class Position>
struct Stretch {
  Position newest;

  double operator()(Position from, Position to) const {
    if (to == newest) return std::numeric_limits<double>::infinity();
    return static_cast<double>(newest - from) / static_cast<double>(newest - to);
  }
};

/// Drops the undecided checkpoints one by one, each time the one that leaves the least gap, and
/// calls `visit(gap, index)` for each, though not in that order. `measure(a, b)` is the size of the
/// gap from `a` to `b`, and must grow when either end moves outwards.
///
/// It needs no heap. Dropping a checkpoint only widens its neighbours' gaps, so one whose gap is
/// smaller than both of theirs will go with just that gap. A walk to and fro finds them all in
/// O(n).
template <class Position, class Measure, class Visit>
void for_each_drop(const Timeline<Position>& line, Measure measure, Visit visit) {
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
    const Position before = behind.empty() ? kept : line.positions[behind.back()];
    const auto gap = measure(before, line.positions[peek(1)]);
    take();
    if (!is_kept(line.reasons[peek(0)]) &&
        measure(line.positions[here], line.positions[peek(1)]) < gap) {
      behind.push_back(here);
    } else {
      visit(gap, here);
      // The gap behind has widened, so the one behind that may now be the smallest around.
      step_back();
      step_back();
    }
  }
}

/// Keeps, for `reason`, the `room` undecided checkpoints that would be dropped last.
template <class Position, class Measure>
void keep_last_dropped(const Timeline<Position>& line, Measure measure, std::size_t room,
                       Reason reason) {
  if (room == 0) return;
  using Gap = decltype(measure(line.origin, line.origin));
  using Drop = std::pair<Gap, std::size_t>;
  std::priority_queue<Drop, std::vector<Drop>, std::greater<>> widest;
  for_each_drop(line, measure, [&](Gap gap, std::size_t index) {
    if (widest.size() == room && Drop(gap, index) < widest.top()) return;
    if (widest.size() == room) widest.pop();
    widest.emplace(gap, index);
  });
  for (; !widest.empty(); widest.pop()) line.keep(widest.top().second, reason);
}

}  // namespace evenkeep::core

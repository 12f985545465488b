#pragma once

// The two classic cycle finders, as peers for `find_cycle`.

#include <evenkeep/cycle.hpp>

namespace evenkeep::lab {

using IntegerCycle = CycleInfo<std::uint64_t>;

/// Walks two values that are a whole number of periods apart until they meet.
template <class Function>
void walk_to_collision(std::uint64_t behind, std::uint64_t ahead, Function& f, IntegerCycle& info) {
  std::uint64_t steps = 0;
  std::pair last(behind, ahead);
  for (; behind != ahead; ++steps) {
    last = {behind, ahead};
    behind = f(behind);
    ahead = f(ahead);
  }
  if (steps > 0) info.collision = last;
  info.tail = steps;
  info.evaluations += 2 * steps;
}

/// One pointer, moved to the front at every power of two.
template <class Function>
IntegerCycle brent(std::uint64_t start, Function f) {
  IntegerCycle info;
  std::uint64_t front = start;
  for (std::uint64_t limit = 1; info.period == 0; limit *= 2) {
    const std::uint64_t pointer = front;
    std::uint64_t steps = 0;
    do {
      front = f(front);
      ++steps;
    } while (front != pointer && steps < limit);
    info.detected_at += steps;
    if (front == pointer) info.period = steps;
  }
  std::uint64_t ahead = start;
  for (std::uint64_t step = 0; step < info.period; ++step) ahead = f(ahead);
  info.evaluations = info.detected_at + info.period;
  walk_to_collision(start, ahead, f, info);
  return info;
}

/// Two pointers, one twice as fast as the other. It leaves `period` at 0: a collision needs none.
template <class Function>
IntegerCycle floyd(std::uint64_t start, Function f) {
  IntegerCycle info;
  std::uint64_t slow = start;
  std::uint64_t fast = start;
  do {
    slow = f(slow);
    fast = f(f(fast));
    info.detected_at += 3;
  } while (slow != fast);
  info.evaluations = info.detected_at;
  walk_to_collision(start, slow, f, info);
  return info;
}

}  // namespace evenkeep::lab

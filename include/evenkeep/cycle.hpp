#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <evenkeep/planner.hpp>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace evenkeep {

/// The shape of the sequence x, f(x), f(f(x)), ...
template <class T>
struct CycleInfo {
  /// How many values come before the first one that recurs.
  std::uint64_t tail = 0;
  std::uint64_t period = 0;
  /// Two different values with the same image: the last of the tail, and the last of the cycle.
  /// Nothing if there is no tail.
  std::optional<std::pair<T, T>> collision;
  /// The calls of `f` until the repetition was noticed, which is `tail + period` at best.
  std::uint64_t detected_at = 0;
  /// All calls of `f`.
  std::uint64_t evaluations = 0;
};

namespace detail {

/// The values that the pointers hold, behind a filter that turns nearly all others away in one
/// load.
template <class T>
class Pointers {
 public:
  explicit Pointers(std::size_t k)
      : values_(k),
        counts_(std::bit_ceil(std::min<std::size_t>(k * 512, 1U << 26))),
        shift_(64 - std::countr_zero(counts_.size())) {}

  void set(std::size_t slot, const T& value) {
    if (values_[slot] && counts_[bucket(*values_[slot])] < full) --counts_[bucket(*values_[slot])];
    values_[slot] = value;
    if (counts_[bucket(value)] < full) ++counts_[bucket(value)];
  }
  [[nodiscard]] const T& at(std::size_t slot) const { return values_[slot].value(); }
  [[nodiscard]] bool may_hold(const T& value) const { return counts_[bucket(value)] != 0; }
  [[nodiscard]] std::optional<std::size_t> find(const T& value) const {
    for (std::size_t slot = 0; slot < values_.size(); ++slot) {
      if (values_[slot] && *values_[slot] == value) return slot;
    }
    return std::nullopt;
  }

 private:
  /// A count that gets this high stays there.
  static constexpr std::uint8_t full = 255;

  [[nodiscard]] std::size_t bucket([[maybe_unused]] const T& value) const {
    if constexpr (requires { std::hash<T>{}(value); }) {
      return (std::uint64_t{std::hash<T>{}(value)} * 0x9e3779b97f4a7c15U) >> shift_;
    } else {
      return 0;
    }
  }

  std::vector<std::optional<T>> values_;
  std::vector<std::uint8_t> counts_;
  int shift_;
};

}  // namespace detail

/// Follows x, f(x), f(f(x)), ... at one call of `f` a step until it repeats, with `k` pointers that
/// leapfrog along it as the schedule says. It overshoots by at most one gap of the schedule, and
/// then locates the collision in at most three more. It does not return if no value ever recurs.
///
/// If `std::hash<T>` exists, a step costs the same for every `k`. Otherwise it compares `k` values.
template <std::regular T, std::invocable<const T&> Function>
[[nodiscard]] CycleInfo<T> find_cycle(const T& start, Function f, Schedule schedule) {
  Planner planner(std::move(schedule));
  detail::Pointers<T> pointers(planner.slots());
  CycleInfo<T> info;

  T value = start;
  std::uint64_t position = 0;
  std::optional<std::size_t> match;
  while (!match) {
    const std::uint64_t due = planner.next_due();
    do {
      value = f(std::as_const(value));
      ++position;
    } while (position < due && !pointers.may_hold(value));
    if (pointers.may_hold(value)) match = pointers.find(value);
    if (!match) planner.offer(position, [&](std::size_t slot) { pointers.set(slot, value); });
  }
  const auto kept = planner.checkpoints();
  const std::uint64_t matched =
      std::ranges::find(kept, *match, &Planner::Checkpoint::slot)->position;
  info.period = position - matched;
  info.detected_at = info.evaluations = position;

  const auto step = [&](const T& from) -> T {
    ++info.evaluations;
    return f(from);
  };
  const auto value_at = [&](std::uint64_t wanted) {
    const auto pointer = planner.restore_point(wanted);
    T result = pointer ? pointers.at(pointer->slot) : start;
    for (auto at = pointer ? pointer->position : 0; at < wanted; ++at) result = step(result);
    return result;
  };
  // The pointer before the match is on the tail, or it would have been matched first.
  const auto before = planner.restore_point(matched - 1);
  info.tail = before ? before->position : 0;
  T on_tail = value_at(info.tail);
  T on_cycle = value_at(info.tail + info.period);
  for (bool met = on_tail == on_cycle; !met; ++info.tail) {
    T next_on_tail = step(on_tail);
    T next_on_cycle = step(on_cycle);
    met = next_on_tail == next_on_cycle;
    if (met) info.collision.emplace(on_tail, on_cycle);
    on_tail = std::move(next_on_tail);
    on_cycle = std::move(next_on_cycle);
  }
  return info;
}

/// The same with `Schedule::best(k)`.
template <std::regular T, std::invocable<const T&> Function>
[[nodiscard]] CycleInfo<T> find_cycle(const T& start, Function f, std::size_t k = 32) {
  return find_cycle(start, std::move(f), Schedule::best(k));
}

}  // namespace evenkeep

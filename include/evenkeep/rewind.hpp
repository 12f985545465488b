#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <evenkeep/planner.hpp>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace evenkeep {
namespace detail {

/// It takes a state by value or as a constant, and returns the next.
template <class Function, class State>
concept ReturnsState = std::invocable<Function&, State&&> &&
                       !std::is_reference_v<std::invoke_result_t<Function&, State&&>> &&
                       (std::same_as<std::invoke_result_t<Function&, State&&>, State> ||
                        (std::convertible_to<std::invoke_result_t<Function&, State&&>, State> &&
                         !std::same_as<std::invoke_result_t<Function&, State&&>, bool> &&
                         !std::is_member_pointer_v<Function>));

template <class Function, class State>
concept Changes = std::invocable<Function&, State&> || ReturnsState<Function, State>;

template <class Function, class State>
void change(Function& function, State& state) {
  if constexpr (ReturnsState<Function, State>) {
    state = std::invoke(function, std::move(state));
  } else {
    std::invoke(function, state);
  }
}

/// A plain `std::function<void(State&)>` would drop what the function returns.
template <class State, class Function>
std::function<void(State&)> in_place(Function function) {
  return [function = std::move(function)](State& state) mutable { change(function, state); };
}

/// Gives the state itself, so that it is assigned and what the target owns is reused.
struct Assign {
  template <class State>
  const State& operator()(const State& state) const {
    return state;
  }
};

/// One state or none, on the heap, since a few large ones would overflow the stack.
template <class State>
class Box {
 public:
  [[nodiscard]] State& operator*() { return cell_.front().state; }
  [[nodiscard]] const State& operator*() const { return cell_.front().state; }

  template <class Source>
  void set(Source&& source) {
    if (cell_.empty()) {
      cell_.emplace_back(std::in_place, std::forward<Source>(source));
    } else {
      cell_.front().state = std::forward<Source>(source);
    }
  }

 private:
  struct Cell {
    template <class Source>
    Cell(std::in_place_t /*tag*/, Source&& source) : state(std::forward<Source>(source)) {}
    State state;
  };
  std::vector<Cell> cell_;
};

}  // namespace detail

/// Runs a deterministic computation forwards, and gives back any earlier state by replay.
///
///     evenkeep::Rewind run(World{}, 8, [](World& world) { world.tick(); });
///     run.advance(1'000'000);
///     World earlier = run.state_at(123'456);
///
/// It owns the initial state, `k` checkpoints and the present state. A replay takes at most
/// `efficiency * T / (k + 1)` steps, where `T` is the furthest position ever reached. Checkpoints
/// are overwritten by copy assignment, so a state that owns memory reuses it. A state that can only
/// be moved needs a fourth argument, `State copy(const State&)`.
///
/// `Step` changes a state in place or returns the next one, and must depend on nothing else that
/// changes. If it or a copy throws, the exception moves on, `position()` is the last step
/// completed, and every state up to there is still right. Nothing here is safe to call from two
/// threads at once.
template <std::movable State, detail::Changes<State> Step = std::function<void(State&)>,
          class Copy = detail::Assign>
class Rewind {
  static_assert(std::copyable<State> || !std::same_as<Copy, detail::Assign>,
                "this state cannot be copied, so pass a function that does it");

 public:
  /// Throws as `Schedule::best(k)` does.
  template <class Initial = State, class Function = Step>
  Rewind(Initial&& initial, std::size_t k, Function step, Copy copy = {})
      : planner_(k), step_(as_step(std::move(step))), copy_(std::move(copy)), saved_(k) {
    initial_.set(std::forward<Initial>(initial));
    present_.set(copy_of(initial_));
  }

  /// How many steps lead to the present state.
  [[nodiscard]] std::uint64_t position() const noexcept { return position_; }
  [[nodiscard]] const Planner& planner() const noexcept { return planner_; }

  /// The present state, until the next call that is not const. After an exception it is replayed.
  [[nodiscard]] const State& state() {
    repair();
    return *present_;
  }

  void advance(std::uint64_t steps = 1) {
    repair();
    for (; steps > 0; --steps) {
      damaged_ = true;
      detail::change(step_, *present_);
      damaged_ = false;
      ++position_;
      save_if_due();
    }
  }

  /// Throws `std::out_of_range` for a position after the present, as `branch` does.
  [[nodiscard]] State state_at(std::uint64_t position) { return std::move(*box_at(position)); }

  /// Makes an earlier state the present, and forgets all that came after it.
  void branch(std::uint64_t position) { go_back(position, box_at(position)); }

  /// The same, and applies `edit` to that state, for instance to change a parameter. The edit is
  /// stored and becomes part of the history, so it must be as repeatable as a step.
  template <detail::Changes<State> Edit>
  void branch(std::uint64_t position, Edit edit) {
    std::function<void(State&)> stored = detail::in_place<State>(std::move(edit));
    Box edited = box_at(position);
    stored(*edited);
    if (position == 0) {
      initial_ = std::move(edited);
      forget_after(0);
      return;
    }
    // A checkpoint at this very position would lack the edit.
    const auto stale = planner_.restore_point(position);
    if (stale && stale->position == position) planner_.discard(stale->slot);
    edits_.emplace(position, std::move(stored));
    go_back(position, std::move(edited));
    save_if_due();
  }

  /// The first position whose state satisfies `predicate`, or nothing if the present one does not.
  /// The predicate must stay true once it is. Calls it O(log T) times, replays less than one gap,
  /// and holds two more states meanwhile.
  template <std::predicate<const State&> Predicate>
  [[nodiscard]] std::optional<std::uint64_t> first_true(Predicate predicate) {
    if (!predicate(state())) return std::nullopt;
    const auto kept = planner_.checkpoints();
    const auto turned = std::partition_point(kept.begin(), kept.end(), [&](const auto& checkpoint) {
      return !predicate(std::as_const(*saved_[checkpoint.slot]));
    });
    std::uint64_t high = turned == kept.end() ? position_ : turned->position;
    std::uint64_t low = turned == kept.begin() ? 0 : (turned - 1)->position;
    Box before = box_at(low);
    if (low == 0 && predicate(std::as_const(*before))) return 0;
    Box probe;
    while (high - low > 1) {
      const std::uint64_t middle = low + (high - low) / 2;
      probe.set(copy_of(before));
      replay(low, middle, *probe);
      if (predicate(std::as_const(*probe))) {
        high = middle;
      } else {
        low = middle;
        std::swap(before, probe);
      }
    }
    return high;
  }

 private:
  using Box = detail::Box<State>;

  template <class Function>
  static Step as_step(Function step) {
    if constexpr (std::same_as<Step, std::function<void(State&)>> &&
                  detail::ReturnsState<Function, State>) {
      return detail::in_place<State>(std::move(step));
    } else {
      return step;
    }
  }

  decltype(auto) copy_of(const Box& box) { return std::invoke(copy_, *box); }

  void save_if_due() {
    planner_.offer(position_, [&](std::size_t slot) { saved_[slot].set(copy_of(present_)); });
  }

  void restore(std::uint64_t position, Box& box) {
    const auto checkpoint = planner_.restore_point(position);
    box.set(copy_of(checkpoint ? saved_[checkpoint->slot] : initial_));
    replay(checkpoint ? checkpoint->position : 0, position, *box);
  }

  Box box_at(std::uint64_t position) {
    if (position > position_) throw std::out_of_range("that position has not been reached yet");
    Box box;
    if (position < position_) {
      restore(position, box);
    } else {
      repair();
      box.set(copy_of(present_));
    }
    return box;
  }

  void repair() {
    if (!damaged_) return;
    restore(position_, present_);
    damaged_ = false;
  }

  /// `state` already includes the edits at `from`.
  void replay(std::uint64_t from, std::uint64_t to, State& state) {
    const auto last = edits_.upper_bound(to);
    for (auto edit = edits_.upper_bound(from); edit != last; ++edit) {
      for (; from < edit->first; ++from) detail::change(step_, state);
      edit->second(state);
    }
    for (; from < to; ++from) detail::change(step_, state);
  }

  void forget_after(std::uint64_t position) {
    damaged_ = true;
    position_ = position;
    edits_.erase(edits_.upper_bound(position), edits_.end());
    planner_.branch(position);
  }

  void go_back(std::uint64_t position, Box state) {
    forget_after(position);
    present_ = std::move(state);
    damaged_ = false;
  }

  Planner planner_;
  Step step_;
  Copy copy_;
  Box initial_;
  Box present_;
  std::vector<Box> saved_;
  std::multimap<std::uint64_t, std::function<void(State&)>> edits_;
  std::uint64_t position_ = 0;
  /// Whether an exception may have left `present_` half changed.
  bool damaged_ = false;
};

template <class State, class Step>
Rewind(State, std::size_t, Step) -> Rewind<State, Step>;
template <class State, class Step, class Copy>
Rewind(State, std::size_t, Step, Copy) -> Rewind<State, Step, Copy>;

}  // namespace evenkeep

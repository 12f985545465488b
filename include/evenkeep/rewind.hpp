#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <evenkeep/detail/change.hpp>
#include <evenkeep/planner.hpp>
#include <evenkeep/walk_back.hpp>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace evenkeep {
namespace detail {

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

/// Set while a walk goes on. A copy of the run that is made meanwhile is not walking.
struct Walking {
  Walking() = default;
  Walking(const Walking& /*other*/) noexcept {}
  Walking& operator=(const Walking& /*other*/) noexcept { return *this; }
  bool is_set = false;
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
/// changes. One that takes `auto&&` and returns a state could mean either: it is taken to work in
/// place if its first call changes a state that is trivially copyable or has `==`.
///
/// If a step or a copy throws, the exception moves on, `position()` is the last step completed, and
/// every state up to there is still right. Nothing here is safe to call from two threads at once.
template <std::movable State, detail::Changes<State> Step = std::function<void(State&)>,
          class Copy = detail::Assign>
class Rewind {
  static_assert(std::copyable<State> || !std::same_as<Copy, detail::Assign>,
                "this state cannot be copied, so pass a function that does it");

 public:
  /// Throws as `Schedule::best(k)` does.
  template <class Initial = State, class Function = Step>
  Rewind(Initial&& initial, std::size_t k, Function step, Copy copy = {})
      : planner_(k),
        step_(as_step(std::move(step))),
        copy_(std::move(copy)),
        saved_(k),
        is_lent_(k) {
    initial_.set(std::forward<Initial>(initial));
    present_.set(copy_of(initial_));
  }

  /// How many steps lead to the present state.
  [[nodiscard]] std::uint64_t position() const noexcept { return position_; }
  [[nodiscard]] const Planner& planner() const noexcept { return planner_; }

  /// The present state, until the next call that is not const. After an exception or a walk it
  /// is replayed.
  [[nodiscard]] const State& state() {
    repair();
    return *present_;
  }

  void advance(std::uint64_t steps = 1) {
    repair();
    for (; steps > 0; --steps) {
      damaged_ = true;
      step_(*present_);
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
    std::function<void(State&)> stored = detail::Change<State, Edit>(std::move(edit));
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
      return !predicate(std::as_const(*refilled(checkpoint)));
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

  /// Calls `visit(position, state)` for the present, and then for each position down to 0. If it
  /// returns a `bool`, false stops the walk. Returns false if that happened. The state is valid
  /// during that call only, and calling anything of this run that is not const from there throws
  /// `std::logic_error`.
  ///
  /// It takes the steps of a `WalkBack`, in the slots and the present state, and holds no other
  /// state. However it ends, the run has the same position, history and checkpoints as before. The
  /// states that it overwrote are replayed when they are next needed, which adds at most
  /// `position()` steps in all to later calls. To go on from where it stopped, call `branch`.
  template <std::invocable<std::uint64_t, const State&> Visit>
  bool walk_back(Visit&& visit) {
    repair();
    std::vector<Planner::Checkpoint> held = planner_.checkpoints();
    std::erase_if(held, [&](const auto& checkpoint) { return is_lent_[checkpoint.slot] != 0; });
    WalkBack walk(planner_.slots(), held, position_);
    walking_.is_set = true;
    try {
      const bool is_complete = follow(walk, visit);
      walking_.is_set = false;
      return is_complete;
    } catch (...) {
      walking_.is_set = false;
      throw;
    }
  }

 private:
  using Box = detail::Box<State>;

  template <class Visit>
  bool follow(WalkBack& walk, Visit& visit) {
    // A restore copies nothing yet, since a visit can look at the checkpoint itself.
    const Box* working = &present_;
    while (const auto action = walk.next()) {
      const auto& [kind, position, steps, slot] = *action;
      if (kind == WalkBack::Kind::restore) {
        working = slot ? &saved_[*slot] : &initial_;
      } else if (kind == WalkBack::Kind::advance) {
        damaged_ = true;
        if (working != &present_) present_.set(copy_of(*working));
        working = &present_;
        replay(position - steps, position, *present_);
      } else if (kind == WalkBack::Kind::save) {
        is_lent_[slot.value()] = 1;
        saved_[slot.value()].set(copy_of(present_));
      } else if constexpr (std::is_void_v<
                               std::invoke_result_t<Visit&, std::uint64_t, const State&>>) {
        std::invoke(visit, std::uint64_t{position}, **working);
      } else {
        static_assert(std::same_as<std::invoke_result_t<Visit&, std::uint64_t, const State&>, bool>,
                      "a visitor returns nothing, or a bool that says whether to go on");
        if (!std::invoke(visit, std::uint64_t{position}, **working)) return false;
      }
    }
    return true;
  }

  template <class Function>
  static Step as_step(Function step) {
    if constexpr (std::same_as<Step, std::function<void(State&)>> &&
                  detail::ReturnsState<Function, State>) {
      // A plain `std::function<void(State&)>` would drop what the function returns.
      return detail::Change<State, Function>(std::move(step));
    } else {
      return step;
    }
  }

  decltype(auto) copy_of(const Box& box) { return std::invoke(copy_, *box); }

  void save_if_due() {
    planner_.offer(position_, [&](std::size_t slot) {
      saved_[slot].set(copy_of(present_));
      is_lent_[slot] = 0;
    });
  }

  /// A checkpoint's state. If a walk has overwritten it, it is replayed first, as are any such
  /// checkpoints on the way there.
  const Box& refilled(const Planner::Checkpoint& wanted) {
    if (is_lent_[wanted.slot] == 0) return saved_[wanted.slot];
    const std::vector<Planner::Checkpoint> all = planner_.checkpoints();
    auto i = static_cast<std::size_t>(std::find(all.begin(), all.end(), wanted) - all.begin());
    while (i > 0 && is_lent_[all[i - 1].slot] != 0) --i;
    for (; is_lent_[wanted.slot] != 0; ++i) {
      Box& box = saved_[all[i].slot];
      box.set(copy_of(i == 0 ? initial_ : saved_[all[i - 1].slot]));
      replay(i == 0 ? 0 : all[i - 1].position, all[i].position, *box);
      is_lent_[all[i].slot] = 0;
    }
    return saved_[wanted.slot];
  }

  void restore(std::uint64_t position, Box& box) {
    const auto checkpoint = planner_.restore_point(position);
    box.set(copy_of(checkpoint ? refilled(*checkpoint) : initial_));
    replay(checkpoint ? checkpoint->position : 0, position, *box);
  }

  void require_no_walk() const {
    if (walking_.is_set) throw std::logic_error("a visitor cannot use the run that it is walking");
  }

  Box box_at(std::uint64_t position) {
    require_no_walk();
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
    require_no_walk();
    if (!damaged_) return;
    restore(position_, present_);
    damaged_ = false;
  }

  /// `state` already includes the edits at `from`.
  void replay(std::uint64_t from, std::uint64_t to, State& state) {
    const auto last = edits_.upper_bound(to);
    for (auto edit = edits_.upper_bound(from); edit != last; ++edit) {
      for (; from < edit->first; ++from) step_(state);
      edit->second(state);
    }
    for (; from < to; ++from) step_(state);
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
  detail::Change<State, Step> step_;
  Copy copy_;
  Box initial_;
  Box present_;
  std::vector<Box> saved_;
  /// For each slot, whether a walk has overwritten the checkpoint that the planner has there.
  std::vector<std::uint8_t> is_lent_;
  std::multimap<std::uint64_t, std::function<void(State&)>> edits_;
  std::uint64_t position_ = 0;
  /// Whether an exception or a walk may have changed `present_`.
  bool damaged_ = false;
  detail::Walking walking_;
};

template <class State, class Step>
Rewind(State, std::size_t, Step) -> Rewind<State, Step>;
template <class State, class Step, class Copy>
Rewind(State, std::size_t, Step, Copy) -> Rewind<State, Step, Copy>;

}  // namespace evenkeep

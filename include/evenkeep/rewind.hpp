#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <evenkeep/planner.hpp>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace evenkeep {

/// Runs a deterministic computation forwards, and gives back any earlier state by replay.
///
///     evenkeep::Rewind run(World{}, 8, [](World& world) { world.tick(); });
///     run.advance(1'000'000);
///     World earlier = run.state_at(123'456);
///
/// It owns the initial state, `k` checkpoints and the present state. A replay takes at most
/// `efficiency * T / (k + 1)` steps, where `T` is the furthest position ever reached. Checkpoints
/// are overwritten by copy assignment, so a state that owns memory reuses it.
///
/// `Step` changes a state in place, and must depend on nothing else that changes. If it or a copy
/// throws, the exception moves on, `position()` is the last step completed, and every state up to
/// there is still right. Nothing here is safe to call from two threads at once.
template <std::copyable State, std::invocable<State&> Step = std::function<void(State&)>>
class Rewind {
 public:
  /// Throws as `Schedule::best(k)` does.
  Rewind(State initial, std::size_t k, Step step)
      : planner_(k),
        step_(std::move(step)),
        initial_(std::move(initial)),
        present_(initial_),
        saved_(k) {}

  /// How many steps lead to the present state.
  [[nodiscard]] std::uint64_t position() const noexcept { return position_; }
  [[nodiscard]] const Planner& planner() const noexcept { return planner_; }

  /// The present state, until the next call that is not const. After an exception it is replayed.
  [[nodiscard]] const State& state() {
    repair();
    return present_;
  }

  void advance(std::uint64_t steps = 1) {
    repair();
    for (; steps > 0; --steps) {
      damaged_ = true;
      std::invoke(step_, present_);
      damaged_ = false;
      ++position_;
      save_if_due();
    }
  }

  /// Throws `std::out_of_range` for a position after the present, as `branch` does.
  [[nodiscard]] State state_at(std::uint64_t position) {
    if (position > position_) throw std::out_of_range("that position has not been reached yet");
    if (position == position_) return state();
    const auto [from, source] = nearest(position);
    State result = *source;
    replay(from, position, result);
    return result;
  }

  /// Makes an earlier state the present, and forgets all that came after it.
  void branch(std::uint64_t position) { go_back(position, state_at(position)); }

  /// The same, and applies `edit` to that state, for instance to change a parameter. The edit is
  /// stored and becomes part of the history, so it must be as repeatable as a step.
  void branch(std::uint64_t position, std::function<void(State&)> edit) {
    State edited = state_at(position);
    edit(edited);
    if (position == 0) {
      std::ranges::swap(initial_, edited);
      forget_after(0);
      return;
    }
    // A checkpoint at this very position would lack the edit.
    const auto stale = planner_.restore_point(position);
    if (stale && stale->position == position) planner_.discard(stale->slot);
    edits_.emplace(position, std::move(edit));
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
      return !predicate(std::as_const(saved_[checkpoint.slot].value()));
    });
    std::uint64_t high = turned == kept.end() ? position_ : turned->position;
    std::uint64_t low = turned == kept.begin() ? 0 : (turned - 1)->position;
    State before = state_at(low);
    if (low == 0 && predicate(std::as_const(before))) return 0;
    State probe = before;
    while (high - low > 1) {
      const std::uint64_t middle = low + (high - low) / 2;
      probe = before;
      replay(low, middle, probe);
      if (predicate(std::as_const(probe))) {
        high = middle;
      } else {
        low = middle;
        std::ranges::swap(before, probe);
      }
    }
    return high;
  }

 private:
  void save_if_due() {
    planner_.offer(position_, [&](std::size_t slot) { saved_[slot] = present_; });
  }

  [[nodiscard]] std::pair<std::uint64_t, const State*> nearest(std::uint64_t position) const {
    const auto checkpoint = planner_.restore_point(position);
    if (!checkpoint) return {0, &initial_};
    return {checkpoint->position, &saved_[checkpoint->slot].value()};
  }

  void repair() {
    if (!damaged_) return;
    const auto [from, source] = nearest(position_);
    present_ = *source;
    replay(from, position_, present_);
    damaged_ = false;
  }

  /// `state` already includes the edits at `from`.
  void replay(std::uint64_t from, std::uint64_t to, State& state) {
    const auto last = edits_.upper_bound(to);
    for (auto edit = edits_.upper_bound(from); edit != last; ++edit) {
      for (; from < edit->first; ++from) std::invoke(step_, state);
      edit->second(state);
    }
    for (; from < to; ++from) std::invoke(step_, state);
  }

  void forget_after(std::uint64_t position) {
    damaged_ = true;
    position_ = position;
    edits_.erase(edits_.upper_bound(position), edits_.end());
    planner_.branch(position);
  }

  void go_back(std::uint64_t position, State state) {
    forget_after(position);
    present_ = std::move(state);
    damaged_ = false;
  }

  Planner planner_;
  Step step_;
  State initial_;
  State present_;
  std::vector<std::optional<State>> saved_;
  std::multimap<std::uint64_t, std::function<void(State&)>> edits_;
  std::uint64_t position_ = 0;
  /// Whether an exception may have left `present_` half changed.
  bool damaged_ = false;
};

}  // namespace evenkeep

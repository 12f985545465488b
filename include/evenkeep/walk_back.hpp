#pragma once

#include <cstddef>
#include <cstdint>
#include <evenkeep/planner.hpp>
#include <optional>
#include <vector>

namespace evenkeep {

/// Tells a program how to see every state of its run again, from the last to the first, as an
/// adjoint solver or a reverse debugger must. It starts from the checkpoints that the run has left.
///
///     evenkeep::WalkBack walk(planner, last_step);
///     while (const auto action = walk.next()) {
///       switch (action->kind) {
///         case Kind::restore: state = action->slot ? saved[*action->slot] : initial; break;
///         case Kind::advance: simulate(state, action->steps); break;
///         case Kind::save: saved[*action->slot] = state; break;
///         case Kind::visit: look_at(state); break;
///       }
///     }
///
/// The program has the initial state, the slots, and one working state, which is at `end` when the
/// walk begins. A visit may spoil the working state, since a restore always comes next. The walk
/// overwrites slots and does not tell the planner: to go forwards again, note what each slot then
/// holds and give that to `Planner::resume`.
///
/// It holds no state of yours, and its memory is proportional to the slots. It is a value.
class WalkBack {
 public:
  enum class Kind : std::uint8_t {
    restore,  ///< Copy `slot` into the working state, or the initial state if there is no slot.
    advance,  ///< Take `steps` steps.
    save,     ///< Copy the working state into `slot`.
    visit,    ///< The working state is the next one wanted.
  };

  struct Action {
    Kind kind;
    /// Where the working state is once this is done.
    std::uint64_t position;
    std::uint64_t steps = 0;
    std::optional<std::size_t> slot{};
  };

  /// Visits `end`, `end - 1` and so on, down to 0. Checkpoints at or after `end` are free slots.
  WalkBack(const Planner& planner, std::uint64_t end)
      : WalkBack(planner.slots(), planner.checkpoints(), end) {}
  /// The same from any checkpoints in `k` slots, in any order. One at position 0 is an empty slot.
  /// Throws `std::invalid_argument` if `k` is out of range, or a slot is, or is given twice.
  WalkBack(std::size_t k, const std::vector<Planner::Checkpoint>& checkpoints, std::uint64_t end);

  /// The next thing to do, or nothing once 0 has been visited. It never allocates.
  [[nodiscard]] std::optional<Action> next() noexcept {
    // Filled in place: copying a finished action would take most of the walk's time with GCC.
    std::optional<Action> action;
    if (is_over_) return action;
    action.emplace(Action{due_, 0});
    if (due_ == Kind::restore) {
      restore();
      if (held_ > 0) action->slot = slots_[held_ - 1].slot;
    } else if (due_ == Kind::advance) {
      action->steps = advance();
    } else if (due_ == Kind::save) {
      action->slot = save();
    } else {
      visit();
    }
    action->position = position_;
    return action;
  }

  /// How many steps the whole walk takes. A count of more than 2^48 may be rounded.
  [[nodiscard]] std::uint64_t steps() const noexcept { return steps_; }

 private:
  void restore() noexcept {
    position_ = held_ == 0 ? 0 : slots_[held_ - 1].position;
    due_ = position_ == wanted_ ? Kind::visit : Kind::advance;
  }

  /// Returns by how many steps.
  std::uint64_t advance() noexcept {
    const std::uint64_t distance = wanted_ - position_;
    const std::size_t free = slots_.size() - held_;
    const std::uint64_t steps = distance <= free + 1 ? 1 : steps_to_next_save(distance, free);
    position_ += steps;
    due_ = position_ == wanted_ ? Kind::visit : Kind::save;
    return steps;
  }

  /// Returns into which slot.
  std::size_t save() noexcept {
    Planner::Checkpoint& checkpoint = slots_[held_++];
    checkpoint.position = position_;
    due_ = Kind::advance;
    return checkpoint.slot;
  }

  void visit() noexcept {
    if (held_ > 0 && slots_[held_ - 1].position == wanted_) --held_;
    is_over_ = wanted_ == 0;
    --wanted_;
    due_ = Kind::restore;
  }

  static std::uint64_t steps_to_next_save(std::uint64_t distance, std::size_t free) noexcept;

  /// The first `held_` are the checkpoints that are still needed, oldest first. The rest are free.
  std::vector<Planner::Checkpoint> slots_;
  std::size_t held_ = 0;
  /// Where the working state is, and the next position to visit.
  std::uint64_t position_;
  std::uint64_t wanted_;
  Kind due_ = Kind::visit;
  bool is_over_ = false;
  std::uint64_t steps_ = 0;
};

/// The fewest steps in which any walk from `end` can be done with `k` slots, the initial state and
/// a working state. It is what Griewank's revolve takes after its own forward sweep, for which it
/// must know `end` in advance. Rounds as `WalkBack::steps` does, and throws for `k` as `WalkBack`.
[[nodiscard]] std::uint64_t revolve_steps(std::size_t k, std::uint64_t end);

}  // namespace evenkeep

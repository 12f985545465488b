#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <evenkeep/schedule.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace evenkeep {

/// Tells a program when to save its state, and into which of `k` slots.
///
///     evenkeep::Planner planner(8);
///     for (std::uint64_t step = 1; running(); ++step) {
///       simulate();
///       if (auto slot = planner.offer(step)) save(*slot);
///     }
///
/// The guarantee: every position that was offered has a checkpoint, or position 0, at most
/// `schedule().efficiency() * T / (k + 1)` before it, where `T` is the furthest position offered.
/// Position 0 is the start of the run, and is never saved. The planner holds no state of yours.
/// It is a value, and like a container needs a lock if one thread changes it while another reads.
class Planner {
 public:
  struct Checkpoint {
    std::size_t slot;
    std::uint64_t position;
    friend bool operator==(const Checkpoint& a, const Checkpoint& b) {
      return a.slot == b.slot && a.position == b.position;
    }
    friend bool operator!=(const Checkpoint& a, const Checkpoint& b) { return !(a == b); }
  };

  /// Uses `Schedule::best(k)`, and throws as that does.
  explicit Planner(std::size_t k) : Planner(Schedule::best(k)) {}
  explicit Planner(Schedule schedule);

  /// The slot to save the present state into, if it is to be saved. Positions must increase, by
  /// any amount. Unless a save is due this is one comparison, and it never allocates.
  [[nodiscard]] std::optional<std::size_t> offer(std::uint64_t position) noexcept {
    if (is_idle(position)) return std::nullopt;
    return take(position);
  }

  /// Calls `save(slot)` if a save is due, and says whether it did. If that throws, the slot is
  /// discarded before the exception moves on, since it may be half overwritten.
  template <class Save>
  bool offer(std::uint64_t position, Save&& save) {
    if (is_idle(position)) return false;
    const std::size_t slot = take(position);
    try {
      std::forward<Save>(save)(slot);
    } catch (...) {
      discard(slot);
      throw;
    }
    return true;
  }

  /// The first of two steps that make a save safe. It says what `offer` would, but the slot keeps
  /// its old checkpoint: write the new one elsewhere, rename it over the old one, then `commit`.
  /// If the save fails, do nothing, and the next position is proposed in its place.
  [[nodiscard]] std::optional<std::size_t> propose(std::uint64_t position) noexcept {
    if (is_idle(position)) return std::nullopt;
    return next_slot();
  }
  /// Records that the slot which was last proposed now holds `position`, and returns that slot.
  /// Call nothing else that is not const between the two, but `propose`. Throws
  /// `std::invalid_argument` if no save is due there.
  std::size_t commit(std::uint64_t position);

  /// Leaves at least `interval` between two saves, and before the first. The guarantee grows by
  /// less than `interval`.
  void set_least_interval(std::uint64_t interval) noexcept;
  [[nodiscard]] std::uint64_t least_interval() const noexcept { return least_interval_; }

  /// The `T` of the guarantee.
  [[nodiscard]] std::uint64_t furthest() const noexcept {
    return present_ > furthest_ ? present_ : furthest_;
  }

  /// The least position that `offer` will save. There is no need to offer earlier ones. It is after
  /// the position of a `branch`, and never before the last position offered.
  [[nodiscard]] std::uint64_t next_due() const noexcept {
    const std::uint64_t passed = std::max(idle_until_, went_back_to_);
    return std::max(present_, passed + (passed < UINT64_MAX ? 1 : 0));
  }

  /// Forgets what a slot holds, because the save failed or the copy was lost. After a failed save
  /// the next offer is saved in its place. O(k log k), as are `branch` and `resume`.
  /// Throws `std::out_of_range` if there is no such slot.
  void discard(std::size_t slot);

  /// Forgets the checkpoints after `position`, because the run goes on from there differently.
  /// Offers resume after it, and are saved as if the run had never gone further. What lies before
  /// it was thinned for a longer run, so there the guarantee stays relative to `furthest()`.
  void branch(std::uint64_t position);

  /// Carries on after a restart, given nothing but what the slots hold. Pass `furthest` too if the
  /// run had branched, so that `furthest()` is right. Throws `std::invalid_argument`, and changes
  /// nothing, if a slot is out of range or given twice.
#ifdef EVENKEEP_HAS_SPAN
  void resume(std::span<const Checkpoint> checkpoints, std::uint64_t furthest = 0) {
#else
  void resume(const std::vector<Checkpoint>& checkpoints, std::uint64_t furthest = 0) {
#endif
    resume_from({checkpoints.begin(), checkpoints.end()}, furthest);
  }

  /// The latest checkpoint at or before `position`, or nothing if the start is. O(k).
  [[nodiscard]] std::optional<Checkpoint> restore_point(std::uint64_t position) const noexcept;
  /// All that the slots hold, oldest first.
  [[nodiscard]] std::vector<Checkpoint> checkpoints() const;

  [[nodiscard]] std::size_t slots() const noexcept { return slots_.size(); }
  [[nodiscard]] const Schedule& schedule() const noexcept { return schedule_; }

 private:
  struct Slot {
    std::uint64_t position = 0;  ///< 0 while it is empty.
    std::uint32_t anchored = 0;  ///< How many ideal points it holds.
  };

  bool is_idle(std::uint64_t position) noexcept {
    present_ = position;
#ifdef __GNUC__
    return __builtin_expect(static_cast<long>(position <= idle_until_), 1) != 0;
#else
    return position <= idle_until_;
#endif
  }
  /// Returns no optional, which GCC can pass through memory even on the idle path.
  std::size_t take(std::uint64_t position) noexcept;
  std::size_t next_slot() noexcept;
  void resume_from(const std::vector<Checkpoint>& checkpoints, std::uint64_t furthest);
  void go_back_to(std::uint64_t position);
  std::uint32_t& anchor_of(std::int64_t update) noexcept;
  void set_free(std::size_t slot) noexcept;
  void release(std::int64_t update) noexcept;
  void anchor_anew();
  void find_due() noexcept;

  std::uint64_t idle_until_ = 0;
  /// The last position offered, and the furthest before the last branch.
  std::uint64_t present_ = 0;
  std::uint64_t furthest_ = 0;
  /// Where the last `branch` or `resume` left the run.
  std::uint64_t went_back_to_ = 0;
  std::uint64_t last_saved_ = 0;
  std::uint64_t least_interval_ = 0;
  Schedule schedule_;
  /// The schedule's last update so far, and the time of the one after it.
  std::int64_t update_ = -1;
  double next_time_ = 1;
  std::vector<Slot> slots_;
  /// The slots that hold no ideal point, as a circular queue.
  std::vector<std::uint32_t> free_;
  std::size_t first_free_ = 0;
  std::size_t free_count_ = 0;
  /// The ideal points with no checkpoint at or after them, latest first.
  std::vector<std::int64_t> waiting_;
  /// Each ideal point's slot. The updates of one phase take turns in a ring of their own.
  std::vector<std::uint32_t> anchors_;
  std::vector<std::uint32_t> ring_starts_;
};

}  // namespace evenkeep

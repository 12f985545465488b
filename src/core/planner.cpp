#include <algorithm>
#include <evenkeep/planner.hpp>

#include "core/arithmetic.hpp"

namespace evenkeep {
namespace {

constexpr std::uint32_t no_slot = std::numeric_limits<std::uint32_t>::max();

}  // namespace

Planner::Planner(Schedule schedule)
    : schedule_(std::move(schedule)), slots_(schedule_.k()), free_(schedule_.k()) {
  const auto n = static_cast<std::int64_t>(schedule_.pattern().size());
  ring_starts_.push_back(0);
  for (std::int64_t phase = 0; phase < n; ++phase) {
    const auto held_at_once = static_cast<std::uint32_t>((schedule_.lifetime(phase) + n - 1) / n);
    ring_starts_.push_back(ring_starts_.back() + held_at_once);
  }
  anchors_.resize(ring_starts_.back());
  anchor_anew();
}

std::uint32_t& Planner::anchor_of(std::int64_t update) noexcept {
  const auto [period, phase] = core::place_of(update, ring_starts_.size() - 1);
  const std::uint32_t start = ring_starts_[phase];
  return anchors_[start + core::place_of(period, ring_starts_[phase + 1] - start).phase];
}

void Planner::set_free(std::size_t slot) noexcept {
  const std::size_t end = first_free_ + free_count_++;
  free_[end < slots() ? end : end - slots()] = static_cast<std::uint32_t>(slot);
}

void Planner::release(std::int64_t update) noexcept {
  const std::uint32_t slot = anchor_of(update);
  if (slot != no_slot && --slots_[slot].anchored == 0) set_free(slot);
}

std::size_t Planner::take(std::uint64_t position) noexcept {
  const double now = core::rounded_down(position);
  const std::int64_t previous = update_;
  while (next_time_ <= now) {
    ++update_;
    if (const std::int64_t victim = schedule_.victim(update_); victim <= previous) release(victim);
    next_time_ = schedule_.time(update_ + 1);
  }

  // The other slots hold at most k - 1 ideal points, so one is free.
  const std::uint32_t slot = free_[first_free_];
  first_free_ = first_free_ + 1 < slots() ? first_free_ + 1 : 0;
  --free_count_;
  slots_[slot].position = position;
  last_saved_ = position;
  const auto hold = [&](std::int64_t update) {
    if (update + schedule_.lifetime(update) <= update_) return;
    anchor_of(update) = slot;
    ++slots_[slot].anchored;
  };
  for (; !waiting_.empty() && schedule_.time(waiting_.back()) <= now; waiting_.pop_back()) {
    hold(waiting_.back());
  }
  for (std::int64_t update = previous + 1; update <= update_; ++update) hold(update);
  find_due();
  return slot;
}

std::size_t Planner::next_slot() noexcept {
  if (free_count_ > 0) return free_[first_free_];
  // Each slot holds just one ideal point, so the next update frees one.
  return anchor_of(schedule_.victim(update_ + 1));
}

std::size_t Planner::commit(std::uint64_t position) {
  if (is_idle(position))
    throw std::invalid_argument("no save is due at " + std::to_string(position));
  return take(position);
}

void Planner::set_least_interval(std::uint64_t interval) noexcept {
  least_interval_ = interval;
  find_due();
}

void Planner::find_due() noexcept {
  const double time = waiting_.empty() ? next_time_ : schedule_.time(waiting_.back());
  idle_until_ =
      time < core::latest_time ? static_cast<std::uint64_t>(std::ceil(time)) - 1 : UINT64_MAX;
  if (least_interval_ == 0) return;
  const std::uint64_t rest = std::min(least_interval_ - 1, UINT64_MAX - last_saved_);
  idle_until_ = std::max(idle_until_, last_saved_ + rest);
}

void Planner::anchor_anew() {
  const std::vector<Checkpoint> kept = checkpoints();
  const std::vector<std::int64_t> ideal = schedule_.held_after(update_);
  waiting_.reserve(slots());
  last_saved_ = kept.empty() ? 0 : kept.back().position;

  waiting_.clear();
  for (Slot& slot : slots_) slot.anchored = 0;
  auto anchor = kept.begin();
  for (const std::int64_t update : ideal) {
    const double time = schedule_.time(update);
    while (anchor != kept.end() && core::rounded_down(anchor->position) < time) ++anchor;
    if (anchor == kept.end()) {
      anchor_of(update) = no_slot;
      waiting_.push_back(update);
    } else {
      anchor_of(update) = static_cast<std::uint32_t>(anchor->slot);
      ++slots_[anchor->slot].anchored;
    }
  }
  std::ranges::reverse(waiting_);

  // Empty slots go first: a checkpoint that holds no ideal point still shortens rollbacks.
  first_free_ = free_count_ = 0;
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (slots_[slot].position == 0) set_free(slot);
  }
  for (const Checkpoint& each : kept) {
    if (slots_[each.slot].anchored == 0) set_free(each.slot);
  }
  find_due();
}

void Planner::discard(std::size_t slot) {
  slots_.at(slot).position = 0;
  anchor_anew();
}

/// An earlier point that is ideal at the furthest position is ideal at every one in between, so
/// following the ideal points of this position loses no anchor that the longer run left.
void Planner::go_back_to(std::uint64_t position) {
  present_ = went_back_to_ = position;
  update_ = position > 0 ? schedule_.last_update(core::rounded_down(position)) : -1;
  next_time_ = schedule_.time(update_ + 1);
  anchor_anew();
}

void Planner::branch(std::uint64_t position) {
  furthest_ = furthest();
  for (Slot& slot : slots_) {
    if (slot.position > position) slot.position = 0;
  }
  go_back_to(std::min(position, std::max(present_, last_saved_)));
}

void Planner::resume_from(const std::vector<Checkpoint>& checkpoints, std::uint64_t furthest) {
  Planner resumed(schedule_);
  resumed.furthest_ = furthest;
  resumed.least_interval_ = least_interval_;
  std::uint64_t latest = 0;
  for (const auto& [slot, position] : checkpoints) {
    if (slot >= slots() || resumed.slots_[slot].position != 0) {
      throw std::invalid_argument("slot " + std::to_string(slot) +
                                  " is out of range or given twice");
    }
    resumed.slots_[slot].position = position;
    latest = std::max(latest, position);
  }
  resumed.go_back_to(latest);
  *this = std::move(resumed);
}

std::optional<Planner::Checkpoint> Planner::restore_point(std::uint64_t position) const noexcept {
  Checkpoint best{0, 0};
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    const std::uint64_t held = slots_[slot].position;
    if (best.position < held && held <= position) best = {slot, held};
  }
  return best.position == 0 ? std::nullopt : std::optional(best);
}

std::vector<Planner::Checkpoint> Planner::checkpoints() const {
  std::vector<Checkpoint> kept;
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (slots_[slot].position != 0) kept.push_back({slot, slots_[slot].position});
  }
  std::ranges::sort(kept, {}, &Checkpoint::position);
  return kept;
}

}  // namespace evenkeep

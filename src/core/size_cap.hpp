#pragma once

// `max_size`: takes back what the other rules kept, the least needed first, until the rest fits.

#include <algorithm>
#include <set>

#include "core/timeline.hpp"

namespace evenkeep::core {

/// The bytes that a changing set of checkpoints occupies.
class Occupancy {
 public:
  Occupancy(std::span<const std::uint64_t> sizes, std::span<const SharedSize> shared)
      : sizes_(sizes), shared_(shared), shares_of_(sizes.size()), holders_(shared.size()) {
    for (std::size_t share = 0; share < shared.size(); ++share) {
      for (const std::size_t holder : shared[share].holders) shares_of_[holder].push_back(share);
    }
  }

  void add(std::size_t index) {
    bytes_ += sizes_[index];
    for (const std::size_t share : shares_of_[index]) {
      if (holders_[share] == 0) bytes_ += shared_[share].bytes;
      ++holders_[share];
    }
  }
  void remove(std::size_t index) {
    bytes_ -= sizes_[index];
    for (const std::size_t share : shares_of_[index]) {
      --holders_[share];
      if (holders_[share] == 0) bytes_ -= shared_[share].bytes;
    }
  }
  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

 private:
  std::span<const std::uint64_t> sizes_;
  std::span<const SharedSize> shared_;
  std::vector<std::vector<std::size_t>> shares_of_;
  std::vector<std::size_t> holders_;
  std::uint64_t bytes_ = 0;
};

/// Drops the kept checkpoints that `may_go`, each time the one that leaves the least gap, for as
/// long as `dropped(index)` returns true. The newest must not be among them.
template <class Position, class Measure, class MayGo, class Dropped>
void drop_least_gaps(const Timeline<Position>& line, Measure measure, MayGo may_go,
                     Dropped dropped) {
  std::set<std::size_t> held;
  for (std::size_t i = 0; i < line.reasons.size(); ++i) {
    if (is_kept(line.reasons[i])) held.insert(held.end(), i);
  }
  const auto cost_of = [&](std::size_t index) {
    const auto at = held.find(index);
    const Position before = at == held.begin() ? line.origin : line.positions[*std::prev(at)];
    return std::pair(measure(before, line.positions[*std::next(at)]), index);
  };
  std::set<decltype(cost_of(0))> queue;
  for (const std::size_t index : held) {
    if (may_go(index)) queue.insert(cost_of(index));
  }
  while (!queue.empty()) {
    const auto [gap, index] = *queue.begin();
    queue.erase(queue.begin());
    held.erase(index);
    line.reasons[index] = Reason::over_size;
    if (!dropped(index)) return;
    // Its neighbours' gaps have widened. Their old entries are found by their old gaps.
    const auto after = held.upper_bound(index);
    if (may_go(*after)) {
      queue.erase({measure(line.positions[index], line.positions[*std::next(after)]), *after});
      queue.insert(cost_of(*after));
    }
    if (after != held.begin() && may_go(*std::prev(after))) {
      const auto left = std::prev(after);
      const Position before = left == held.begin() ? line.origin : line.positions[*std::prev(left)];
      queue.erase({measure(before, line.positions[index]), *left});
      queue.insert(cost_of(*left));
    }
  }
}

/// Returns the bytes that stay. `reasons` covers all the positions, and `line` is a part of it.
/// `fixed` marks those of `line` that must stay.
template <class Position>
std::uint64_t cap_size(std::span<const Reason> reasons, const Timeline<Position>& line,
                       const std::vector<bool>& fixed, const BasicPolicy<Position>& policy) {
  const std::uint64_t cap = policy.max_size.value_or(UINT64_MAX);
  const auto offset = static_cast<std::size_t>(line.reasons.data() - reasons.data());
  Occupancy kept(policy.sizes, policy.shared);
  for (std::size_t i = 0; i < reasons.size(); ++i) {
    if (is_kept(reasons[i])) kept.add(i);
  }
  Occupancy least = kept;
  for (std::size_t i = 0; i < fixed.size(); ++i) {
    if (is_kept(line.reasons[i]) && !fixed[i]) least.remove(offset + i);
  }
  // A cap that cannot be met is most likely a slip, such as 500 for 500G.
  if (least.bytes() > cap) return kept.bytes();

  const auto drop = [&](Reason kind, auto measure) {
    if (kept.bytes() <= cap) return;
    const auto may_go = [&](std::size_t i) { return line.reasons[i] == kind && !fixed[i]; };
    drop_least_gaps(line, measure, may_go, [&](std::size_t i) {
      kept.remove(offset + i);
      return kept.bytes() > cap;
    });
  };
  drop(Reason::spare, Width());
  drop(Reason::taper, Stretch<Position>{line.positions.back()});
  drop(Reason::anchor, Width());
  drop(Reason::origin, Width());  // Last, because every anchor is measured from it.
  return kept.bytes();
}

}  // namespace evenkeep::core

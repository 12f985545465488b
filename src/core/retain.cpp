// Each ideal point is held by the first checkpoint at or after it. A point that is ideal now has
// been ideal ever since its time, so no earlier call can have dropped that anchor.

#include <algorithm>
#include <array>
#include <evenkeep/retain.hpp>
#include <evenkeep/schedule.hpp>

#include "core/arithmetic.hpp"
#include "core/size_cap.hpp"
#include "core/timeline.hpp"

namespace evenkeep {
namespace {

using core::Timeline;

double comparable(std::uint64_t distance) { return core::rounded_down(distance); }
double comparable(double distance) { return distance; }

double at_least(std::uint64_t distance) {
  const double below = comparable(distance);
  return static_cast<std::uint64_t>(below) == distance ? below : std::nextafter(below, 0x1p64);
}
double at_least(double distance) { return distance; }

/// `points` are ascending, measured from `base`, and not after the newest. Returns how many
/// checkpoints it keeps that were not kept already.
template <class Position>
std::size_t hold_points(const Timeline<Position>& line, Position base,
                        const std::vector<double>& points, Reason reason) {
  std::size_t index = 0;
  std::size_t added = 0;
  for (const double point : points) {
    while (comparable(line.positions[index] - base) < point) ++index;
    added += is_kept(line.reasons[index]) ? 0 : 1;
    line.keep(index, reason);
  }
  return added;
}

/// Returns the guaranteed bound.
template <class Position>
double keep_anchors(const Timeline<Position>& line, std::size_t k) {
  const Position length = line.positions.back() - line.origin;
  if (k == 0 || length == 0) return at_least(length);
  const Schedule schedule = Schedule::best(k);
  hold_points(line, line.origin, schedule.ideal_points(comparable(length)), Reason::anchor);
  return schedule.efficiency() * static_cast<double>(length) / static_cast<double>(k + 1);
}

/// Keeps the first checkpoint at or after each of the last `count` multiples of `spacing`. They
/// count from a point that never moves, which the oldest checkpoint would. Returns how many of them
/// were not kept already.
template <class Position>
std::size_t hold_multiples(const Timeline<Position>& line, const BasicPolicy<Position>& policy,
                           double spacing, std::size_t count, Reason reason) {
  const Position base = policy.origin.value_or(0);
  const double length = comparable(line.positions.back() - base);
  double last = std::floor(length / spacing);
  if ((last + 1) * spacing <= length) last += 1;  // The division may have rounded either way.
  if (last * spacing > length) last -= 1;
  std::vector<double> points;
  for (std::size_t back = count; back-- > 0;) {
    const double point = std::min(length, (last - static_cast<double>(back)) * spacing);
    if (point > 0 || !policy.origin) points.push_back(point);
  }
  return hold_points(line, base, points, reason);
}

/// In a window the ideal points are the last `k` multiples of its `k`th part. Returns the
/// guaranteed bound.
template <class Position>
double keep_window_anchors(const Timeline<Position>& line, const BasicPolicy<Position>& policy) {
  const std::size_t k = policy.keep - 1;
  const double window = at_least(policy.max_age.value_or(0));
  if (k == 0) return window;
  const double spacing = window / static_cast<double>(k);
  hold_multiples(line, policy, spacing, k, Reason::anchor);
  return spacing;
}

/// Left to itself, a taper has nothing near the far end of a window once its oldest expires. So it
/// first keeps one in each quarter, or in each third or half if it is too small for that. This is
/// how many parts, or 0 if it is smaller still, or if the anchors of `keep` are closer anyway.
template <class Position>
std::size_t window_parts(const BasicPolicy<Position>& policy) {
  if (!policy.max_age || policy.taper < 6) return 0;
  // Three stay free for the recent past. With fewer, the stretch would have no useful bound.
  const std::size_t parts = std::min<std::size_t>(4, policy.taper - 4);
  return policy.keep <= parts + 1 ? parts : 0;
}

/// Returns how many of the taper this takes. The parts are fixed and the window slides over them,
/// so it touches one more than it is long.
template <class Position>
std::size_t keep_window_parts(const Timeline<Position>& line, const BasicPolicy<Position>& policy) {
  const std::size_t parts = window_parts(policy);
  if (parts == 0) return 0;
  const double spacing = at_least(policy.max_age.value_or(0)) / static_cast<double>(parts);
  return hold_multiples(line, policy, spacing, parts + 1, Reason::taper);
}

template <class Position>
bool has_limit(const BasicPolicy<Position>& policy) {
  return policy.max_age || policy.max_size;
}

/// Keeps what counts towards `keep`, except the spares. Returns the guaranteed bound, if any.
template <class Position>
std::optional<double> keep_budget(const Timeline<Position>& line,
                                  const BasicPolicy<Position>& policy) {
  line.keep(line.positions.size() - 1, Reason::newest);
  if (policy.max_age && policy.keep > 0) return keep_window_anchors(line, policy);
  if (policy.origin) {
    return policy.keep > 0 ? std::optional(keep_anchors(line, policy.keep - 1)) : std::nullopt;
  }
  // With one slot, or with `keep_last` alone, the latest are all that was asked for.
  const bool wants_oldest =
      policy.keep > 1 || policy.taper > 0 || (policy.keep == 0 && has_limit(policy));
  if (wants_oldest) line.keep(0, Reason::origin);
  return policy.keep > 1 ? std::optional(keep_anchors(line, policy.keep - 2)) : std::nullopt;
}

/// Keeps the pins and the last `keep_last`, and marks them and the newest as fixed.
template <class Position>
std::vector<bool> keep_extras(const Timeline<Position>& line, const BasicPolicy<Position>& policy) {
  const std::size_t count = line.positions.size();
  std::vector<bool> fixed(count);
  fixed.back() = true;
  for (const Position pin : policy.pins) {
    const auto found = std::ranges::lower_bound(line.positions, pin);
    if (found == line.positions.end() || *found != pin) continue;
    const auto index = static_cast<std::size_t>(found - line.positions.begin());
    line.keep(index, Reason::pinned);
    fixed[index] = true;
  }
  for (std::size_t i = count - std::min(count, policy.keep_last); i < count; ++i) {
    line.keep(i, Reason::recent);
    fixed[i] = true;
  }
  return fixed;
}

/// The part of `line` that is no older than `max_age`. The rest is marked as expired.
template <class Position>
Timeline<Position> within_window(const Timeline<Position>& line,
                                 const BasicPolicy<Position>& policy) {
  if (!policy.max_age) return line;
  const Position newest = line.positions.back();
  const bool wraps = std::is_unsigned_v<Position> && newest < *policy.max_age;
  Position start = wraps ? 0 : newest - *policy.max_age;
  if (policy.origin) start = std::max(start, *policy.origin);
  const auto expired = static_cast<std::size_t>(std::ranges::lower_bound(line.positions, start) -
                                                line.positions.begin());
  std::fill_n(line.reasons.begin(), expired, Reason::expired);
  return {start, line.positions.subspan(expired), line.reasons.subspan(expired)};
}

template <class Position>
void measure_gaps(const Timeline<Position>& line, BasicRetention<Position>& result) {
  Position previous = result.origin;
  for (std::size_t i = 0; i < line.positions.size(); ++i) {
    if (!is_kept(line.reasons[i])) continue;
    result.largest_gap = std::max(result.largest_gap, line.positions[i] - previous);
    previous = line.positions[i];
  }
}

template <class Position>
void measure_stretch(const Timeline<Position>& line, const BasicPolicy<Position>& policy,
                     BasicRetention<Position>& result) {
  if (line.positions.size() < 2) return;
  Position wait = line.positions[1] - line.positions[0];
  for (std::size_t i = 2; i < line.positions.size(); ++i) {
    wait = std::min(wait, line.positions[i] - line.positions[i - 1]);
  }
  // The last save that a gap can have lost came one wait before its end.
  const core::Stretch<Position> stretch_of{result.newest};
  double stretch = 1;
  Position previous = result.origin;
  for (std::size_t i = 0; i < line.positions.size(); ++i) {
    if (!is_kept(line.reasons[i])) continue;
    if (line.positions[i] - previous > wait) {
      stretch = std::max(stretch, stretch_of(previous, line.positions[i] - wait));
    }
    previous = line.positions[i];
  }
  const double waits = static_cast<double>(result.newest - line.origin) / static_cast<double>(wait);
  const std::size_t parts = window_parts(policy);
  const auto least_free = static_cast<double>(policy.taper - (parts == 0 ? 0 : parts + 1));
  result.stretch = stretch;
  // The formula covers the gaps that the taper makes. A pause in the saves, `max_size` or another
  // policy may have left a wider one.
  result.stretch_bound = std::max(stretch, std::pow(waits, 1 / std::ceil(least_free / 2)));
}

/// Whether the positions lack some that the bound counts on, as when the run has gone back. A gap
/// also spans the wait for a save, so only one that exceeds the bound by more than the stride
/// counts.
template <class Position>
bool has_hole(const Timeline<Position>& line, double bound, std::size_t keep) {
  const std::span<const Position> all = line.positions;
  double widest = comparable(all.front() - line.origin);
  if (all.size() == 1) return widest > bound;
  bool is_regular = true;
  for (std::size_t i = 1; i < all.size(); ++i) {
    widest = std::max(widest, comparable(all[i] - all[i - 1]));
    is_regular = is_regular && all[i] - all[i - 1] == all[1] - all[0];
  }
  // A budget's worth with nothing missing between them is a run that began to save late.
  if (widest <= bound || (is_regular && all.size() >= keep)) return false;
  double stride = 0;
  for (const Position position : all)
    stride = core::common_stride(stride, comparable(position - line.origin));
  return widest > bound + stride;
}

template <class Position>
double true_bound(const Timeline<Position>& line, const BasicPolicy<Position>& policy,
                  const BasicRetention<Position>& result, double bound) {
  if (policy.furthest && !policy.max_age) {
    const double length = comparable(result.newest - line.origin);
    if (*policy.furthest <= result.newest || length == 0) return bound;
    return bound * at_least(*policy.furthest - line.origin) / length;
  }
  const bool may_have_hole = comparable(result.largest_gap) > bound && !policy.max_age;
  return may_have_hole && has_hole(line, bound, policy.keep) ? at_least(result.largest_gap) : bound;
}

template <class Position>
void decide(const Timeline<Position>& whole, const BasicPolicy<Position>& policy,
            BasicRetention<Position>& result) {
  const Timeline<Position> line = within_window(whole, policy);
  result.origin = std::max(whole.origin, line.origin);
  result.newest = line.positions.back();
  result.bound = keep_budget(line, policy);
  const auto taken = static_cast<std::size_t>(std::ranges::count_if(line.reasons, is_kept));

  // The extras are settled before the spares, so that a second call finds the same room.
  const std::vector<bool> fixed = keep_extras(whole, policy);
  if (policy.keep == 0 && policy.taper == 0 && has_limit(policy)) {
    for (std::size_t i = 0; i < line.positions.size(); ++i) line.keep(i, Reason::spare);
  }
  const std::size_t taper = policy.taper - keep_window_parts(line, policy);
  const std::size_t room = policy.keep - std::min(taken, policy.keep);
  keep_last_dropped(line, core::Width(), room, Reason::spare);
  keep_last_dropped(line, core::Stretch<Position>{result.newest}, taper, Reason::taper);
  if (policy.max_size) result.size = core::cap_size(result.reasons, whole, fixed, policy);

  measure_gaps(line, result);
  if (result.bound) result.bound = true_bound(line, policy, result, *result.bound);
  if (policy.taper > 0) measure_stretch(line, policy, result);
  // The cap, in this call or an earlier one, may have taken what the guarantee counts on.
  if (policy.max_size && result.bound)
    result.bound = std::max(*result.bound, at_least(result.largest_gap));
}

template <class Position>
BasicRetention<Position> retain_sorted(std::span<const Position> positions,
                                       const BasicPolicy<Position>& policy) {
  BasicRetention<Position> result;
  result.origin = policy.origin.value_or(positions.empty() ? 0 : positions.front());
  result.newest = result.origin;
  const auto first = std::ranges::lower_bound(positions, result.origin);
  const auto last =
      policy.now ? std::upper_bound(first, positions.end(), *policy.now) : positions.end();
  result.reasons.assign(positions.size(), Reason::future);
  const auto reasons = result.reasons.begin() + (first - positions.begin());
  std::fill(result.reasons.begin(), reasons, Reason::before_origin);
  std::fill(reasons, reasons + (last - first), Reason::surplus);
  if (first != last) {
    decide<Position>({result.origin, {first, last}, {reasons, reasons + (last - first)}}, policy,
                     result);
  } else if (policy.max_size) {
    core::Occupancy all(policy.sizes, policy.shared);
    for (std::size_t i = 0; i < positions.size(); ++i) all.add(i);
    result.size = all.bytes();
  }
  return result;
}

template <class Position>
void require_valid(const BasicPolicy<Position>& policy, std::size_t count) {
  const bool has_other_rule = policy.keep_last > 0 || policy.taper > 0 || has_limit(policy);
  if ((policy.keep < 1 && !has_other_rule) || policy.keep > max_checkpoints) {
    throw std::invalid_argument("keep must be from 1 to 1000000, not " +
                                std::to_string(policy.keep));
  }
  if (policy.taper > max_checkpoints) throw std::invalid_argument("taper must be at most 1000000");
  if (policy.max_age && !(comparable(*policy.max_age) >= core::earliest_time &&
                          comparable(*policy.max_age) <= core::latest_time)) {
    throw std::invalid_argument("max_age must be positive, and at most 2^64");
  }
  if (!policy.max_size) return;
  bool fits = policy.sizes.size() == count;
  for (const SharedSize& share : policy.shared) {
    for (const std::size_t holder : share.holders) fits = fits && holder < count;
  }
  if (!fits) throw std::invalid_argument("max_size needs one size for each position");
}

template <class Position>
BasicRetention<Position> retain_any(std::span<const Position> positions,
                                    const BasicPolicy<Position>& policy) {
  require_valid(policy, positions.size());
  if (std::ranges::adjacent_find(positions, std::greater_equal<>()) == positions.end()) {
    return retain_sorted(positions, policy);
  }
  std::vector<Position> sorted(positions.begin(), positions.end());
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  const auto place_of = [&](std::size_t given) {
    const auto found = std::ranges::lower_bound(sorted, positions[given]);
    return static_cast<std::size_t>(found - sorted.begin());
  };
  BasicPolicy<Position> in_order = policy;
  if (policy.max_size) {
    in_order.sizes.assign(sorted.size(), 0);
    for (std::size_t i = 0; i < positions.size(); ++i)
      in_order.sizes[place_of(i)] += policy.sizes[i];
    for (SharedSize& share : in_order.shared) {
      std::ranges::transform(share.holders, share.holders.begin(), place_of);
    }
  }
  BasicRetention<Position> result = retain_sorted<Position>(sorted, in_order);
  std::vector<Reason> reasons;
  reasons.reserve(positions.size());
  for (std::size_t i = 0; i < positions.size(); ++i) reasons.push_back(result.reasons[place_of(i)]);
  result.reasons = std::move(reasons);
  return result;
}

}  // namespace

std::string_view to_string(Reason reason) noexcept {
  constexpr std::array<std::string_view, 12> names{"surplus", "newest", "origin",  "anchor",
                                                   "spare",   "recent", "pinned",  "before_origin",
                                                   "future",  "taper",  "expired", "over_size"};
  return names[static_cast<std::size_t>(reason)];
}

Retention retain(std::span<const std::uint64_t> positions, const Policy& policy) {
  return retain_any(positions, policy);
}

BasicRetention<double> retain(std::span<const double> positions,
                              const BasicPolicy<double>& policy) {
  const auto in_range = [](double position) { return std::abs(position) <= 0x1p63; };
  if (!std::ranges::all_of(positions, in_range) || !in_range(policy.origin.value_or(0))) {
    throw std::invalid_argument("every position must be a number between -2^63 and 2^63");
  }
  return retain_any(positions, policy);
}

Retention detail::retain(const std::vector<std::uint64_t>& positions, const Policy& policy) {
  return evenkeep::retain(std::span(positions), policy);
}

BasicRetention<double> detail::retain(const std::vector<double>& positions,
                                      const BasicPolicy<double>& policy) {
  return evenkeep::retain(std::span(positions), policy);
}

}  // namespace evenkeep

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <evenkeep/schedule.hpp>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <vector>

namespace evenkeep {

/// Why a checkpoint stays, or that it need not.
enum class Reason : std::uint8_t {
  surplus,  ///< It goes: the guarantee holds without it.
  // These count towards `keep`:
  newest,
  origin,  ///< The oldest, where the origin is the first checkpoint.
  anchor,  ///< The first checkpoint at or after an ideal point.
  spare,   ///< Fills a slot that no anchor needs.
  // These come on top:
  recent,  ///< One of the last `keep_last`.
  pinned,
  before_origin,
  future,  ///< After `now`.
  taper,   ///< One of the `taper`.
  // These go:
  expired,    ///< Older than `max_age`.
  over_size,  ///< It would have stayed, but for `max_size`.
};

[[nodiscard]] constexpr bool is_kept(Reason reason) noexcept {
  return reason != Reason::surplus && reason != Reason::expired && reason != Reason::over_size;
}
/// The enumerator's name.
[[nodiscard]] std::string_view to_string(Reason reason) noexcept;

/// Bytes that several checkpoints hold together, as through hard links. They are freed only when
/// the last holder goes.
struct SharedSize {
  std::uint64_t bytes = 0;
  /// Indices into the positions.
  std::vector<std::size_t> holders{};
};

template <class Position>
struct BasicPolicy {
  /// The budget N, up to `max_checkpoints`. It may be 0 beside any other rule. With neither `keep`
  /// nor `taper`, all stay that `max_age` and `max_size` allow, and with neither of those either,
  /// only the last `keep_last` and the pins.
  std::size_t keep = 0;
  /// How many of the latest to keep as well.
  std::size_t keep_last = 0;
  /// Where the run began, which needs no checkpoint. `std::nullopt` means at the first checkpoint,
  /// which then takes one of the N.
  std::optional<Position> origin = Position{0};
  /// Later positions are kept, and otherwise ignored.
  std::optional<Position> now{};
  /// Positions to keep as well.
  std::vector<Position> pins{};
  /// How many more to keep, dense near the newest and thinner with age. With `max_age`, 8 or
  /// more also keep one that is at least three quarters of that age, less the wait for a save.
  std::size_t taper = 0;
  /// What lies further than this before the newest goes, unless it is pinned or one of the last
  /// `keep_last`. The N are then spread evenly over this window.
  std::optional<Position> max_age{};
  /// A cap on the bytes that stay. It never takes the newest, a pin or one of the last `keep_last`.
  /// If those alone exceed it, it takes nothing.
  std::optional<std::uint64_t> max_size{};
  /// With `max_size`: the bytes of each position, in the order given, apart from `shared`.
  std::vector<std::uint64_t> sizes{};
  std::vector<SharedSize> shared{};
  /// The furthest that the run has ever been, if it has gone back since. It changes only `bound`.
  std::optional<Position> furthest{};
};

template <class Position>
struct BasicRetention {
  /// One for each position, in the order given.
  std::vector<Reason> reasons;
  /// The origin, or the start of the window where that is later.
  Position origin{};
  Position newest{};
  /// The guarantee: every position that was ever offered has a kept one, or the origin, at most
  /// this far before it. Nothing for `keep == 1` without an origin, which promises nothing, or
  /// for `keep == 0`. It is `largest_gap` where `max_size` has left a wider gap, or where the
  /// positions have a wider hole, as going back leaves, and the policy has no `furthest`.
  /// Without that, `keep` or more positions at one stride are taken for all that were ever saved.
  std::optional<double> bound;
  /// The longest distance between kept neighbours. It exceeds `bound` where no checkpoints were
  /// taken, or where another policy has thinned them.
  Position largest_gap{};
  /// With `taper`, the guarantee: to go back by `d`, you go back by at most `stretch_bound * d`.
  /// It takes the shortest wait among the given positions for the shortest that there ever was.
  /// It is never below `stretch`, which a pause in the saves can raise.
  std::optional<double> stretch_bound{};
  /// With `taper`, the largest such factor that the kept ones leave now.
  std::optional<double> stretch{};
  /// With `max_size`, the bytes that stay. Above `max_size` if the cap cannot be met.
  std::uint64_t size = 0;
};

using Policy = BasicPolicy<std::uint64_t>;
using Retention = BasicRetention<std::uint64_t>;

namespace detail {

Retention retain(const std::vector<std::uint64_t>& positions, const Policy& policy);
BasicRetention<double> retain(const std::vector<double>& positions,
                              const BasicPolicy<double>& policy);

template <class Range>
using Element = std::decay_t<decltype(*std::begin(std::declval<const Range&>()))>;
template <class Value>
using PositionFor = std::conditional_t<std::is_integral_v<Value>, std::uint64_t, double>;

template <class Value>
inline constexpr bool is_time_point = false;
template <class Clock, class Duration>
inline constexpr bool is_time_point<std::chrono::time_point<Clock, Duration>> = true;

#ifdef EVENKEEP_HAS_SPAN
template <class Range, class Position>
inline constexpr bool needs_copy = !std::is_convertible_v<const Range&, std::span<const Position>>;
#else
template <class Range, class Position>
inline constexpr bool needs_copy = true;
#endif

template <class Position, class Value>
Position position_of(const Value& value) {
  if constexpr (is_time_point<Value>) {
    return position_of<Position>(value.time_since_epoch());
  } else if constexpr (!std::is_arithmetic_v<Value>) {
    using Count = std::conditional_t<std::is_integral_v<Position>, std::int64_t, double>;
    return position_of<Position>(
        std::chrono::duration_cast<std::chrono::duration<Count>>(value).count());
  } else {
    static_assert(std::is_integral_v<Value> || !std::is_integral_v<Position>,
                  "decimals need a BasicPolicy<double>");
    if constexpr (std::is_signed_v<Value> && std::is_unsigned_v<Position>) {
      if (value < 0)
        throw std::invalid_argument("a step cannot be negative; use a BasicPolicy<double>");
    }
    return static_cast<Position>(value);
  }
}

}  // namespace detail

#ifdef EVENKEEP_HAS_SPAN
/// Decides which checkpoints to keep, so that `policy.keep` of them stay evenly spread.
///
/// It is pure, and needs no record of earlier calls: the guarantee holds however often or rarely it
/// is applied to a growing history, as long as `keep`, the origin and the unit stay the same.
/// Applied to what it kept, it keeps everything. Positions may come in any order, and equal ones
/// are one checkpoint. Takes O(n log n + keep). Throws `std::invalid_argument` if a count is out of
/// range, `max_age` is not positive, or `max_size` lacks its `sizes`. docs/policies.md proves the
/// bounds.
[[nodiscard]] Retention retain(std::span<const std::uint64_t> positions, const Policy& policy);

/// The same for simulated time or seconds. Also throws if a position is not within +-2^63, or the
/// newest is closer than 2^-64 to the origin without being on it.
[[nodiscard]] BasicRetention<double> retain(std::span<const double> positions,
                                            const BasicPolicy<double>& policy);
#endif

/// The same for any range of whole numbers, decimals, or `std::chrono` durations or time points.
/// Times count in seconds, in the policy and the result too. For time points, an origin of 0 stands
/// for the first checkpoint.
template <class Range, class Position = detail::PositionFor<detail::Element<Range>>,
          std::enable_if_t<detail::needs_copy<Range, Position>, int> = 0>
[[nodiscard]] BasicRetention<Position> retain(const Range& values, BasicPolicy<Position> policy) {
  std::vector<Position> positions;
  positions.reserve(static_cast<std::size_t>(std::distance(std::begin(values), std::end(values))));
  for (const auto& value : values) positions.push_back(detail::position_of<Position>(value));
  if (detail::is_time_point<detail::Element<Range>> && policy.origin == Position{0})
    policy.origin.reset();
  return detail::retain(positions, policy);
}

}  // namespace evenkeep

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace evenkeep {

/// Why a checkpoint stays, or that it need not.
enum class Reason : std::uint8_t {
  surplus,  ///< The only reason to remove one: the guarantee holds without it.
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
};

[[nodiscard]] constexpr bool is_kept(Reason reason) noexcept { return reason != Reason::surplus; }
/// The enumerator's name.
[[nodiscard]] std::string_view to_string(Reason reason) noexcept;

template <class Position>
struct BasicPolicy {
  /// The budget N, from 1 to `max_checkpoints`.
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
};

template <class Position>
struct BasicRetention {
  /// One for each position, in the order given.
  std::vector<Reason> reasons;
  Position origin{};
  Position newest{};
  /// The guarantee: every position that was ever offered has a kept one, or the origin, at most
  /// this far before it. Nothing for `keep == 1` without an origin, which promises nothing.
  std::optional<double> bound;
  /// The longest distance between kept neighbours. It exceeds `bound` where no checkpoints were
  /// taken, or where another policy has thinned them.
  Position largest_gap{};
};

using Policy = BasicPolicy<std::uint64_t>;
using Retention = BasicRetention<std::uint64_t>;

/// Decides which checkpoints to keep, so that `policy.keep` of them stay evenly spread.
///
/// It is pure, and needs no record of earlier calls: the guarantee holds however often or rarely it
/// is applied to a growing history, as long as `keep`, the origin and the unit stay the same.
/// Applied to what it kept, it keeps everything. Positions may come in any order, and equal ones
/// are one checkpoint. Takes O(n log n + keep). Throws `std::invalid_argument` if `keep` is out of
/// range.
[[nodiscard]] Retention retain(std::span<const std::uint64_t> positions, const Policy& policy);

/// The same for simulated time or seconds. Also throws if a position is not within +-2^63, or the
/// newest is closer than 2^-64 to the origin without being on it.
[[nodiscard]] BasicRetention<double> retain(std::span<const double> positions,
                                            const BasicPolicy<double>& policy);

}  // namespace evenkeep

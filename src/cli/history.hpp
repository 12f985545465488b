#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace evenkeep::cli {

/// One save, and how long it lasts.
struct Save {
  static constexpr std::uint64_t for_ever = UINT64_MAX;

  std::uint64_t position = 0;
  /// When it is overwritten or removed.
  std::uint64_t end = for_ever;
  std::size_t slot = 0;
  /// The position that the slot held before, or 0.
  std::uint64_t replaces = 0;
};

/// What a policy does over a run of `until` steps.
struct History {
  std::string name;
  std::uint64_t until = 0;
  /// In order.
  std::vector<Save> saves;
};

/// Follows a `Planner` with `k` slots.
History planner_history(std::size_t k, std::uint64_t until);
/// evenkeep's two ways of working and then their rivals, each holding at most `keep`.
std::vector<History> all_histories(std::size_t keep, std::uint64_t until);
/// How many of `all_histories` are evenkeep's.
inline constexpr std::size_t own_histories = 2;

}  // namespace evenkeep::cli

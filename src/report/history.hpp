#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace evenkeep::report {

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

}  // namespace evenkeep::report

#pragma once

// The names that evenkeep itself gives to things in a user's folder. Later versions must go on
// understanding them, since a kill can leave any of them behind.

#include <fmt/core.h>

#include <random>
#include <string>
#include <string_view>

namespace evenkeep::prune::own {

/// How all but `abandoned` and `declaration` start.
inline constexpr std::string_view prefix = ".evenkeep-";
inline constexpr std::string_view lock = ".evenkeep-lock";
/// A checkpoint that has lost its name, and is to be deleted.
inline constexpr std::string_view trash = ".evenkeep-trash-";
/// The files of one checkpoint, on their way to the trash. They are put back after a kill.
inline constexpr std::string_view staging = ".evenkeep-moving-";
/// A file that is to replace another.
inline constexpr std::string_view draft = ".evenkeep-writing-";
/// Lists the checkpoints that are being removed in place.
inline constexpr std::string_view removal_journal = ".evenkeep-removing-";
inline constexpr std::string_view rollback_journal = ".evenkeep-rollback";
/// Where a rollback puts the checkpoints that it sets aside.
inline constexpr std::string_view abandoned = "abandoned";
inline constexpr std::string_view declaration = "evenkeep.toml";

/// `start`, and an ending that no other process or machine will choose.
inline std::string unique(std::string_view start) {
  std::random_device random;
  return fmt::format("{}{:08x}{:08x}", start, random(), random());
}

}  // namespace evenkeep::prune::own

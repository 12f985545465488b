#pragma once

// What the names of a folder or a listing turn out to be.

#include <evenkeep/plan.hpp>
#include <optional>

#include "layouts/layouts.hpp"
#include "names/date_reading.hpp"

namespace evenkeep::prune {

/// A series, with what was learnt while its names were read.
struct Found {
  Series series;
  const Layout* layout = nullptr;
  /// What the word beside the position says.
  Role role = Role::plain;
  /// How its dates are read, if that rests on the names and not on an option.
  std::optional<DateChoice> inferred{};

  [[nodiscard]] std::size_t size() const { return series.checkpoints.size(); }
  /// An entry of the highest checkpoint.
  [[nodiscard]] Entry newest() const { return series.entries[series.checkpoints.back().first]; }
};

/// Numbered or dated names that may not be pruned as they stand.
struct Doubt {
  enum class Kind : std::uint8_t {
    ambiguous,  ///< A series that can be put in two orders.
    unclear,    ///< No one number is the position.
    parts,      ///< The numbers count the pieces of one thing.
    unproven,   ///< It has the form of a series, with no evidence or with a sign against it.
  };

  Kind kind = Kind::unproven;
  /// Goes on from "NAME and 3 more ".
  std::string cause;
  std::string way_out{};
  /// Values for `--match` that are safe to follow, the best first.
  std::vector<std::string> patterns{};
  const Sign* sign = nullptr;
  std::vector<Entry> entries{};
  /// For `unproven`, the series that it would be.
  std::optional<Found> found{};
};

struct Detection {
  std::vector<Found> found;
  std::vector<Doubt> doubts;
  std::vector<Unplaced> unplaced;
};

struct Member {
  Position position;
  Entry entry = 0;
};

/// Sorts the members into the series' checkpoints, and joins those at one position.
void assign_members(Series& series, std::vector<Member> members);

/// Holds what a clock that was reset has dated, and what may be the newest though its local time,
/// one of `repeated`, is not the latest.
void hold_odd_clocks(Series& series, const std::vector<Position>& repeated);

}  // namespace evenkeep::prune

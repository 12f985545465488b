#pragma once

// Matches names against a declaration. A name that this does not place is never deleted.

#include <algorithm>
#include <utility>

#include "declare/declaration.hpp"
#include "declare/pattern.hpp"

namespace evenkeep::prune {

struct Placement {
  std::vector<Series> series;
  /// For each series, what declared it.
  std::vector<const DeclaredSeries*> declared;
  /// For each name, where its position stands. It is empty for a name in no series, and there are
  /// none at all if a backup tool has listed the positions.
  std::vector<Span> positions;
  /// For each name, whether its checkpoint can do without it.
  std::vector<bool> is_optional;
  std::vector<Unplaced> unplaced;
};

/// A name belongs to the first of the `declared` that it fits. Throws an `Error` if it fits that
/// in two ways.
Placement place(const Names& names, const std::vector<DeclaredSeries>& declared);

/// Whether the patterns can fit the entries of a folder, such as `processor0` of
/// `processor*/{time}`.
std::function<bool(std::string_view)> folders_in_patterns(
    const std::vector<DeclaredSeries>& declared);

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

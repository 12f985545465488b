#pragma once

// What to tell a user whose names cannot be pruned as they stand. A `--match` is offered only if
// following it is safe.

#include "names/found.hpp"
#include "names/position_column.hpp"

namespace evenkeep::prune {

/// For a group with no `reading`, or one in which each name is a series of its own. The cause is
/// empty if the names have no number at all.
Doubt explain_unclear(const Table& table, const std::optional<Interpretation>& reading);

/// The reading in which a column has just the steps of one of these series, as `v_100.bin` has
/// beside `u_100.bin`, whatever its label says.
std::optional<Interpretation> interpret_beside(const Table& table, const std::vector<Found>& found);

/// Whether two series are the files of the same checkpoints, such as dumps and their checksums.
bool are_companions(const Found& one, const Found& other);

/// Whether one series takes over where the other ends, under a name that differs in a version.
bool is_continued_by(const Found& one, const Found& other);

/// Whether their names first differ in the number of a seed, a trial or the like.
bool differ_in_a_run(const Found& one, const Found& other);

/// Whether two series that follow no layout have the same positions, and more than one.
bool share_their_positions(const Found& one, const Found& other);

/// The series' pattern, with a star for each version such as 17.9.1 or v3.
std::string version_pattern(const Found& found);

/// One pattern that fits all these series' names.
std::string joined_pattern(const std::vector<const Found*>& series);
std::string joined_pattern(const std::vector<std::string_view>& patterns);
/// Whether two patterns differ only after their placeholder.
bool start_alike(std::string_view pattern, std::string_view other);

}  // namespace evenkeep::prune

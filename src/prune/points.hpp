#pragma once

// Reads the positions and distances that a caller gives, in the way that suits a series. Each
// throws an `Error` that names the option.

#include "declare/declaration.hpp"

namespace evenkeep::prune {

/// What a date with no time stands for.
enum class Day : std::uint8_t { start, end };

Position read_position(std::string_view option, const Point& point, const Series& series,
                       const DeclaredSeries& declared, const Naming& naming, Day day = Day::start);
Position read_distance(std::string_view option, const Point& point, const Series& series);
/// Nothing for the first checkpoint.
std::optional<Position> read_origin(std::string_view option, const Point& point,
                                    const Series& series, const DeclaredSeries& declared,
                                    const Naming& naming);
/// In Unix seconds.
double read_now(const Naming& naming);

}  // namespace evenkeep::prune

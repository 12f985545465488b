#pragma once

// Reads the positions and distances that a caller gives, in the way that suits a series. Each
// throws an `Error` that names the option.

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// What a date with no time stands for.
enum class Day : std::uint8_t { start, end };

Position read_position(std::string_view option, const Point& point, const SeriesView& view,
                       const Naming& naming, Day day = Day::start);
Position read_distance(std::string_view option, const Point& point, const Series& series);
/// In Unix seconds.
double read_now(const Naming& naming);

}  // namespace evenkeep::prune

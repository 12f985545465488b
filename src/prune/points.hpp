#pragma once

// Reads the positions and distances that a caller gives, in the way that suits a series.

#include <evenkeep/prune.hpp>

#include "names/found.hpp"
#include "names/zone.hpp"

namespace evenkeep::prune {

/// Each throws an `Error` that names the option.
class PointReader {
 public:
  /// Both must outlive it.
  PointReader(const Naming& naming, const Zone& zone) : naming_(&naming), zone_(&zone) {}

  enum class Day : std::uint8_t { start, end };
  /// `day` says what a date with no time stands for.
  [[nodiscard]] Position position(std::string_view option, const Point& point, const Found& found,
                                  Day day = Day::start) const;
  [[nodiscard]] static Position distance(std::string_view option, const Point& point,
                                         const Series& series);
  /// Unix seconds.
  [[nodiscard]] double now() const;

 private:
  [[nodiscard]] double instant(std::string_view option, const std::string& text, bool is_simulated,
                               Day day) const;

  const Naming* naming_;
  const Zone* zone_;
};

}  // namespace evenkeep::prune

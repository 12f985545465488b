#pragma once

// Which of the series that were found may be pruned, or else why none may.

#include "names/found.hpp"
#include "names/sight.hpp"

namespace evenkeep::prune {

struct Request {
  /// The folder or the listing, as a message calls it.
  std::string where;
  /// The user's pattern, or empty.
  std::string match;
  /// Every series is pruned on its own, as in a listing.
  bool each_series = false;
  /// A series of up to so many would lose nothing, so a doubt about it is only a warning.
  std::size_t harmless = 0;
};

/// Leaves in `detection.found` what may be pruned, and moves the doubts to `detection.unplaced` and
/// to the warnings that it returns. Throws an `Error` that refuses, with advice.
std::vector<std::string> choose_series(Detection& detection, const Scene& scene,
                                       const Request& request);

}  // namespace evenkeep::prune

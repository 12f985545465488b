#pragma once

#include "audit/subject.hpp"
#include "prune/points.hpp"
#include "prune/space.hpp"

namespace evenkeep::prune {

/// What the policy is asked with.
struct Terms {
  const Options& options;
  const PointReader& points;
  /// For each name.
  const std::vector<bool>& pinned;
  /// Null for a listing.
  const Space* space;
};

/// Gives each checkpoint its reason, by `retain` and then by the audit, and fills in the figures of
/// the series. Applied to what it kept, it keeps everything.
void decide(const Subject& subject, const Terms& terms);

}  // namespace evenkeep::prune

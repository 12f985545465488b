#pragma once

// How the series of one folder bear on each other.

#include "names/found.hpp"
#include "names/sight.hpp"

namespace evenkeep::prune {

/// Turns a series into a doubt if increments beside it depend on it, if other files of its
/// checkpoints are in doubt, or if something else in its folder looks more like the checkpoint,
/// even a single file. Files that only describe a series become its companions.
void yield_to_rivals(Detection& detection, const Scene& scene);

/// The series in sets that belong together, the likeliest checkpoints first. Most sets have one.
std::vector<std::vector<const Found*>> companion_sets(const std::vector<Found>& found,
                                                      const Scene& scene);

/// Makes one series of each such set.
void join_companions(std::vector<Found>& found, const Scene& scene);

}  // namespace evenkeep::prune

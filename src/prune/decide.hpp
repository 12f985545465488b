#pragma once

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// What needs no policy: which saves the declaration shows unfinished, and which are marked or
/// pointed at. A plan and a rollback both start with it.
void examine(const std::vector<SeriesView>& views);

/// Gives each checkpoint its reason and its holds, and fills in the figures of the series. Applied
/// to what it kept, it keeps everything. `pinned` has a flag for each name.
void decide(const SeriesView& view, const Options& options, const std::vector<bool>& pinned);

/// Keeps everything, and gives each checkpoint its verdict and the holds that need no policy.
void describe(const SeriesView& view, const Options& options, const std::vector<bool>& pinned);

}  // namespace evenkeep::prune

#pragma once

#include "prune/series_view.hpp"
#include "prune/space.hpp"

namespace evenkeep::prune {

/// Asks `retain` about the checkpoints that count, and sets their reasons and the series' figures.
/// Those for which `is_fixed` holds are pins. `space` is needed for a cap.
void ask_policy(const SeriesView& view, const Options& options, const Space* space,
                const std::function<bool(const Checkpoint&)>& is_fixed);

/// After a rollback that nobody declared, what was written since is thinned as a line of its own.
/// Keeping the anchors of both lines is safe whatever the times mean.
void hold_line_after_rollback(const SeriesView& view, const Options& options);

/// Holds the first checkpoint at or after each multiple of `keep_every`.
void hold_milestones(const SeriesView& view, const Options& options);

}  // namespace evenkeep::prune

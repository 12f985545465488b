#pragma once

#include <evenkeep/rollback.hpp>

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// survivor.cpp: the last checkpoint that loads and is not `too_late`, or null. Names it in the
/// rollback, and warns of each that it passes over.
Checkpoint* choose_survivor(const SeriesView& view, const RollbackOptions& options,
                            const std::function<bool(Position)>& too_late, Rollback& rollback);

/// rollback.cpp: adds the changes that set aside what `is_later`, and turn what points at it.
void plan_changes(const SeriesView& view, const Checkpoint* survivor,
                  const std::function<bool(Position)>& is_later, const std::vector<bool>& pinned,
                  Rollback& rollback);

}  // namespace evenkeep::prune

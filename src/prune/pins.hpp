#pragma once

#include <evenkeep/plan.hpp>

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// For each name, whether a pin fits it or its position. Adds a warning for a pin that fits
/// nothing.
std::vector<bool> pinned_entries(Plan& plan, const std::vector<SeriesView>& views,
                                 const std::vector<std::string>& pins);

}  // namespace evenkeep::prune

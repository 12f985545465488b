#pragma once

#include <evenkeep/plan.hpp>

namespace evenkeep::prune {

/// The warnings about a series that has been decided: broken saves, odd dates, and a rollback.
std::vector<std::string> concerns_about(const Series& series, const Names& names);

}  // namespace evenkeep::prune

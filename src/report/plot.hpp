#pragma once

#include <span>
#include <string>

#include "report/history.hpp"

namespace evenkeep::report {

/// An SVG with two panels for each history: its checkpoints' lifetimes, and its largest gap over
/// time in units of T / `parts`. The first `highlighted` are drawn in colour.
std::string plot_histories(std::span<const History> histories, std::size_t parts,
                           std::size_t highlighted);

}  // namespace evenkeep::report

#pragma once

#include <string>
#include <vector>

#include "inventory/dates.hpp"
#include "inventory/inventory.hpp"

namespace evenkeep::inventory {

struct NameOptions {
  /// A `NamePattern`, or empty to detect the series.
  std::string match;
  DateOrder date_order = DateOrder::unknown;
};

/// What detection could not settle.
struct Doubts {
  /// Patterns that would each make a series of names whose position is unclear.
  std::vector<std::string> candidates;
  /// A name that numbers the parts of one thing, if there are such.
  std::string part;
  /// The message for each series that was refused.
  std::vector<std::string> refusals;
};

/// Sorts `inventory.names` into `inventory.series` and `inventory.unplaced`.
Doubts detect_series(Inventory& inventory, const NameOptions& options);

}  // namespace evenkeep::inventory

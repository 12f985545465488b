#pragma once

// Turns the text at each name's position into a number. Some texts can be read only once the whole
// series is known: 03-04-26, or 1.10.

#include "names/found.hpp"
#include "names/sight.hpp"
#include "names/zone.hpp"

namespace evenkeep::prune {

/// A series whose entries are gathered, with their `Scene::positions`, but not yet in order.
struct Draft {
  Found found;
  std::vector<Entry> entries{};
  /// A dot in a number is known to be a decimal point.
  bool has_decimals = false;
};

/// Each adds the series, or a doubt about it, to `detection`, with the entries that it cannot
/// place.
void place_numbers(Draft draft, const Scene& scene, Detection& detection);
void place_dates(Draft draft, const Scene& scene, DateOrder order, const Zone& zone,
                 Detection& detection);

/// The dates of these placed entries, as `settle_dates` takes them.
std::vector<LooseDate> loose_dates(const Scene& scene, std::span<const Entry> entries);

}  // namespace evenkeep::prune

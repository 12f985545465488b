#pragma once

#include <evenkeep/prune.hpp>

#include "names/found.hpp"
#include "names/zone.hpp"
#include "store/source.hpp"

namespace evenkeep::prune {

struct Listing {
  /// With its names, aliases and warnings, and what could not be placed.
  Plan plan;
  /// The series, where the tool that listed them says what they are.
  std::vector<Found> found;
  /// It has nothing but names, whose series are still to be found.
  bool is_plain = false;
};

/// Throws an `Error` if the listing is damaged or ambiguous.
Listing read_listing(Source& source, Format format, const Naming& naming, const Zone& zone);

/// Whether a first line only says what the others are.
bool is_header(std::string_view line);

}  // namespace evenkeep::prune

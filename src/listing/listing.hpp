#pragma once

#include <evenkeep/prune.hpp>

#include "dates/zone.hpp"
#include "declare/place.hpp"
#include "store/source.hpp"

namespace evenkeep::prune {

struct Listing {
  /// With its names, aliases and warnings, and what could not be placed. It has its series too,
  /// where the tool that listed them says what they are.
  Plan plan;
  /// It has nothing but names, whose series are still to be found.
  bool is_plain = false;
};

/// Throws an `Error` if the listing is damaged or ambiguous. The `declared` series, or else
/// `given.match`, choose among a backup tool's snapshots.
Listing read_listing(Source& source, Format format, const Naming& given,
                     const std::vector<DeclaredSeries>& declared);

/// Whether a first line only says what the others are.
bool is_header(std::string_view line);

}  // namespace evenkeep::prune

#pragma once

#include <evenkeep/prune.hpp>

#include "names/found.hpp"
#include "names/sight.hpp"
#include "names/zone.hpp"

namespace evenkeep::prune {

/// Sorts the names into series with their evidence, doubts, and the rest. Fills in
/// `scene.positions`. Throws an `Error` only for a `naming.match` that is wrong.
Detection detect_series(Scene& scene, const Naming& naming, const Zone& zone);

}  // namespace evenkeep::prune

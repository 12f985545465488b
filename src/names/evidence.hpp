#pragma once

#include "names/found.hpp"
#include "names/sight.hpp"

namespace evenkeep::prune {

/// The first key to deleting. Either fills in the series' basis and evidence, or returns why it
/// cannot be taken for a series of checkpoints. It is for series that no layout and no `--match`
/// vouches for.
std::optional<Doubt> weigh_evidence(Found& found, const Scene& scene);

/// The positions of a series, or none if they are not steps.
std::vector<std::uint64_t> steps_of(const Series& series);

/// The stride of these ascending numbers, or 0 if they have none beyond chance.
std::uint64_t stride_of(const std::vector<std::uint64_t>& steps);

}  // namespace evenkeep::prune

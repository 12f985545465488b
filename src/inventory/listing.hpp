#pragma once

#include "inventory/detect.hpp"
#include "inventory/source.hpp"

namespace evenkeep::inventory {

enum class Format : std::uint8_t { detect, restic, borg, zfs, names };

/// Reads a listing. Throws a `Refusal` if it is damaged or ambiguous.
Inventory read_listing(Source& source, Format format, const NameOptions& options);

}  // namespace evenkeep::inventory

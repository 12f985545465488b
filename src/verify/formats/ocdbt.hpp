#pragma once

// OCDBT's records also follow the zstd frames in its data files.

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

bool begins_ocdbt(std::string_view head);
/// Passes one record, and checks its CRC.
void check_ocdbt_record(Cursor& cursor);

}  // namespace evenkeep::prune::verify

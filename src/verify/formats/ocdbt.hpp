#pragma once

// OCDBT's data files hold zstd frames and records in any order, and then padding.

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

bool begins_ocdbt(std::string_view head);
/// Passes one record, and checks its CRC.
void check_ocdbt_record(Cursor& cursor);
/// Whether all that is left is the zeros with which a data file is filled up.
bool is_ocdbt_padding(const Cursor& cursor);

}  // namespace evenkeep::prune::verify

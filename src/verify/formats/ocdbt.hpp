#pragma once

// OCDBT's data files hold zstd frames and records in any order, and then padding.

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

bool begins_ocdbt(std::string_view head);
/// Passes one record, and checks its CRC.
void check_ocdbt_record(Cursor& cursor);
/// Passes the zeros with which a data file is filled up, if they are all that is left.
void skip_ocdbt_padding(Cursor& cursor);

}  // namespace evenkeep::prune::verify

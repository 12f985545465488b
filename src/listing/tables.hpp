#pragma once

#include <string_view>

namespace evenkeep::prune {

/// Refuses a row of some program's table, with the command that lists the names alone. A row would
/// be printed whole, and `xargs` would then delete each of its words.
void require_bare_name(std::string_view line);

}  // namespace evenkeep::prune

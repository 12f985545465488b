#pragma once

#include "store/folder.hpp"

namespace evenkeep::prune {

/// What `abandoned/` occupies. One that cannot be read is warned of.
void measure_abandoned(Folder& folder, Plan& plan);

}  // namespace evenkeep::prune

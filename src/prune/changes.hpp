#pragma once

#include <evenkeep/rollback.hpp>

namespace evenkeep::prune {

/// Makes the changes that a rollback's journal still lists, and removes it.
void finish_rollback(Store& store);

}  // namespace evenkeep::prune

#pragma once

#include "store/posix.hpp"

namespace evenkeep::prune {

/// Waits until no other pruner, on this machine or another, holds the folder. `shown` is its path
/// for messages. The guard is empty if the folder is full or read-only, so that no lock can be
/// made.
Guard lock_folder(posix::Descriptor folder, const std::string& shown, const OnWait& on_wait);

}  // namespace evenkeep::prune

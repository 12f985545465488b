#pragma once

// The stores that `open_store` chooses between.

#include <evenkeep/store.hpp>

namespace evenkeep::prune {

std::unique_ptr<Store> open_local_store(const std::string& folder);

/// Null if the location is no `rclone:`, `s3://` or `gs://`.
std::unique_ptr<Bucket> open_rclone_bucket(const std::string& location);

}  // namespace evenkeep::prune

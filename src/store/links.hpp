#pragma once

#include <evenkeep/store.hpp>

namespace evenkeep::prune {

/// Follows the local link `root/path` a part at a time. `root` is absolute, and holds no link.
std::optional<Link> follow_local_link(const std::string& root, const std::string& path);

}  // namespace evenkeep::prune

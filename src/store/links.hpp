#pragma once

#include <evenkeep/store.hpp>

namespace evenkeep::prune {

/// Follows the local link `root/path` a part at a time. `root` is absolute, and holds no link.
std::optional<Link> follow_local_link(const std::string& root, const std::string& path);

/// `Store::links_under` for folders in the open folder `root`, on all cores.
std::vector<Store::Paths> local_links_under(int root, const Store::Paths& folders);

}  // namespace evenkeep::prune

#pragma once

#include "store/folder.hpp"

namespace evenkeep::prune {

/// The paths of the links in a folder: beside the checkpoints, inside them, and in the other
/// folders as far as that is cheap. `owners` has each name's checkpoint, or null.
std::vector<std::string> links_in(Folder& folder, const std::vector<Checkpoint*>& owners,
                                  Plan& plan);

/// The entry that a path is or lies in.
std::optional<Entry> entry_holding(const Folder& folder, std::string_view path);

}  // namespace evenkeep::prune

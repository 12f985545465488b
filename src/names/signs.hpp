#pragma once

// Signs that names are something other than checkpoints. The lists are in data/signs.json.

#include "names/found.hpp"
#include "names/sight.hpp"

namespace evenkeep::prune {

/// What a name says of itself, or null.
const Sign* sign_in_name(std::string_view name, bool is_dated);
/// In a listing, increments may be told from full backups by their folder alone.
const Sign* sign_in_folder_name(std::string_view path);
/// What the names of a series show, or the files inside its members.
std::optional<Doubt> sign_against(const Found& found, const Scene& scene);
Doubt doubt_from(const Sign& sign);

/// Whether a word or an ending in the last part of a name means a program's saved state.
bool names_state(std::string_view name);
/// The same, or any kept copy, such as a dump.
bool names_state_or_copy(std::string_view name);
/// Whether the series' names say that, or those of the files in its newest member.
bool looks_saved(const Found& found, const Scene& scene);

}  // namespace evenkeep::prune

#pragma once

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// Warns of what the user should know about a series that has been decided.
void warn_about(const SeriesView& view, const Options& options);

/// Warns of names that look like those of a declared series but fit no pattern, so that a renamed
/// save does not end pruning unnoticed.
void warn_of_near_fits(Plan& plan, Folder& folder, const Placement& placement,
                       const std::vector<DeclaredSeries>& declared,
                       const std::vector<SeriesView>& views);

/// Refuses, with the declared reason, if the folder has a name that rules out any change.
void require_changes_allowed(const SeriesView& view);

/// "is damaged: ...", to follow the checkpoint's name.
std::string damage_text(const SeriesView& view, const Checkpoint& checkpoint);

}  // namespace evenkeep::prune

#pragma once

// The small file in which a program names its latest checkpoint.

#include "prune/series_view.hpp"

namespace evenkeep::prune {

struct Tracker {
  Entry entry = 0;
  std::string text;
  /// The step or the name, as it stands in `text`.
  std::string word;
  /// Nothing if it names something else, such as `model_final.pth`.
  std::optional<Position> position;
};

/// Nothing if none is declared or there. Refuses if it is empty, as while it is being written.
std::optional<Tracker> tracker_of(const SeriesView& view);

/// Some trackers go on to list the other checkpoints. Has the plan take out those that do not stay.
void keep_tracker_true(const SeriesView& view);

/// The last part of a path that may come from another machine, Windows included.
std::string_view name_at_end_of(std::string_view path);

}  // namespace evenkeep::prune

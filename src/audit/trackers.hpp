#pragma once

// The small files in which programs name their latest checkpoint.

#include "audit/subject.hpp"

namespace evenkeep::prune {

/// A layout's tracker that is in the folder, and speaks of this series.
struct TrackerFile {
  const Tracker* tracker = nullptr;
  Entry entry = 0;
  std::string text;
  /// The step or the name, as it stands in `text`.
  std::string word;
  /// Nothing if it names something else, such as `model_final.pth`.
  std::optional<Position> position;
};

/// Refuses if one is there but names nothing, as while it is being written.
std::vector<TrackerFile> trackers_of(const Subject& subject);

/// The last part of a path that may come from another machine, Windows included.
std::string_view name_at_end_of(std::string_view path);

}  // namespace evenkeep::prune

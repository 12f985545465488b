#pragma once

// Small text files that name a checkpoint: trackers of any program, notes, and scripts that resume.

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// A place where a text names a checkpoint.
struct Mention {
  Checkpoint* checkpoint = nullptr;
  Entry entry = 0;
  /// Where `short_name`, or else the bare position, stands in the text.
  Span span;
  bool is_number = false;
};

/// A file in the folder that names some checkpoints.
struct Pointer {
  Entry entry = 0;
  std::string text;
  std::vector<Mention> mentions;
};

/// An entry's name without its endings: `model_100` of `model_100.pth`.
std::string_view short_name(const SeriesView& view, Entry entry);

/// The small text files of the folder that are in no series, with nothing in their `mentions`.
std::vector<Pointer> small_texts(const SeriesView& view);
/// Those of them that point into this series. A log, which names many, points at none.
std::vector<Pointer> pointers_into(const SeriesView& view, std::vector<Pointer> texts);

}  // namespace evenkeep::prune

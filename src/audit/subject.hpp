#pragma once

// What every check of the audit works on.

#include <fmt/core.h>

#include "names/found.hpp"
#include "store/folder.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {

/// One series, and all that can be seen around it.
struct Subject {
  const Scene& scene;
  /// Null for a listing.
  Folder* folder;
  const Found& found;
  /// `found.series`, which the checks may only make keep more.
  Series& series;
  std::vector<std::string>& warnings;

  [[nodiscard]] std::string_view name_of(const Checkpoint& checkpoint) const {
    return scene.stem(series.entries[checkpoint.first]);
  }
  /// The last part of an entry's stem: what comes before its position, and what comes after.
  [[nodiscard]] std::string_view head(Entry entry) const {
    return text::last_part(scene.names[entry].substr(0, scene.positions[entry].begin));
  }
  [[nodiscard]] std::string_view tail(Entry entry) const {
    return scene.stem(entry).substr(scene.positions[entry].end);
  }
  /// Whether the names can differ in more than their position.
  [[nodiscard]] bool is_wide() const {
    return series.name.find_first_of("*?[,") != std::string::npos;
  }
  /// Calls `visit(checkpoint, entry)` for every entry, from the lowest position up.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    for (Checkpoint& checkpoint : series.checkpoints) {
      for (const Entry entry : series.entries_of(checkpoint)) visit(checkpoint, entry);
    }
  }
};

/// The highest checkpoint that counts, or null.
inline Checkpoint* highest_counted(Series& series) {
  for (auto each = series.checkpoints.rbegin(); each != series.checkpoints.rend(); ++each) {
    if (is_counted(each->hold)) return &*each;
  }
  return nullptr;
}

}  // namespace evenkeep::prune

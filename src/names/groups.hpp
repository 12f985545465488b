#pragma once

#include <vector>

#include "names/sight.hpp"

namespace evenkeep::prune {

/// Names whose stems are equal once their fields are blanked out.
struct Group {
  std::vector<Entry> entries;
  /// `width` for each entry.
  std::vector<Field> fields;
  std::size_t width = 0;
  /// How many characters of a stem follow its last field.
  std::size_t tail = 0;
  /// Whether some of the names go on past their stem, and whether some do not.
  bool has_keys = false;
  bool has_stems = false;

  [[nodiscard]] std::size_t size() const { return entries.size(); }
  [[nodiscard]] const Field& field(std::size_t member, std::size_t column) const {
    return fields[member * width + column];
  }
  [[nodiscard]] std::string_view stem(const Names& names, std::size_t member) const {
    return names[entries[member]].substr(0, tail + (width > 0 ? field(member, width - 1).end : 0));
  }
  /// What to add to a pattern for the stems, so that it fits the whole names.
  [[nodiscard]] std::string_view pattern_ending() const {
    if (!has_keys) return "";
    return has_stems ? "{,/*}" : "/*";
  }
};

/// In the order of their first names.
std::vector<Group> group_by_shape(const Names& names);

/// Up to `most` of the indices below `count`, evenly spread, with the first and the last.
std::vector<std::size_t> spread_sample(std::size_t count, std::size_t most);

}  // namespace evenkeep::prune

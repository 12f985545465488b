#pragma once

// Names that are equal once their numbers and dates are blanked out form a group.

#include "guess/vocabulary.hpp"

namespace evenkeep::prune::guess {

struct Field : Span {
  /// Digits that may be a date, such as 20260301, are a number until their whole group is known.
  enum class Kind : std::uint8_t { whole, decimal, date, weekday, hash };

  Kind kind = Kind::whole;
};

/// A table, with a row for each name and a column for each field.
struct Group {
  const Names* names = nullptr;
  /// Where the last part of the stem starts. What comes before it is the same in all.
  std::size_t start = 0;
  std::size_t width = 0;
  std::vector<Entry> entries{};
  /// Row by row.
  std::vector<Field> fields{};
  /// For how many names each row stands, if they are a sample.
  double weight = 1;

  [[nodiscard]] const Field& field(std::size_t row, std::size_t column) const {
    return fields[row * width + column];
  }
  /// The part of the name that would name the checkpoint: `run/step-5` of `run/step-5/model.bin`.
  [[nodiscard]] std::string_view stem(std::size_t row) const {
    const std::string_view name = (*names)[entries[row]];
    return name.substr(0, name.find('/', field(row, width - 1).end));
  }
  [[nodiscard]] std::string_view text(std::size_t row, std::size_t column) const {
    return field(row, column).in((*names)[entries[row]]);
  }
};

/// Leaves out names with no number, and those that are hidden, temporary or markers.
std::vector<Group> group_by_shape(const Names& names);

/// Up to `most` indices below `count`, evenly spread, with the first and the last.
std::vector<std::size_t> spread_sample(std::size_t count, std::size_t most);

}  // namespace evenkeep::prune::guess

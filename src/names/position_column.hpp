#pragma once

// Which column of a table is the position, and what the others are.

#include "names/columns.hpp"

namespace evenkeep::prune {

/// One way to read a table.
struct Interpretation {
  std::size_t position = 0;
  /// For each column: names that differ in it can still be one series.
  std::vector<bool> is_wild;

  /// The `--match` for the series of a row.
  [[nodiscard]] std::string pattern(const Table& table, std::size_t row) const;
  /// Whether some column tells several series apart.
  [[nodiscard]] bool splits(const Table& table) const;
};

/// Nothing if two columns have an equal claim, or none has any.
std::optional<Interpretation> interpret(const Table& table);

/// The reading with this position in which no column splits the names, if that cannot merge things
/// that their labels tell apart.
std::optional<Interpretation> widest(const Table& table, std::size_t position);

/// Whether, in the order of `column`, the numbers in `other` never fall.
bool rises_with(const Table& table, const Column& column, const Column& other);

}  // namespace evenkeep::prune

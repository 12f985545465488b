#pragma once

#include <optional>

#include "names/groups.hpp"

namespace evenkeep::prune {

/// One place in all the names of a group. A date such as `20260301-0200` spans several fields.
struct Column {
  enum class Kind : std::uint8_t { number, date, unix_time, weekday, id };

  std::size_t first = 0;
  std::size_t last = 0;
  Kind kind = Kind::number;
  Role role = Role::plain;
  bool varies = false;

  [[nodiscard]] bool can_be_position() const { return kind < Kind::weekday; }
  [[nodiscard]] bool is_time() const { return kind == Kind::date || kind == Kind::unix_time; }
};

/// The names of a group as rows, and their numbers and dates as columns.
class Table {
 public:
  /// Both must outlive it.
  Table(const Names& names, const Group& group);

  [[nodiscard]] const Group& group() const { return *group_; }
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] std::string_view stem(std::size_t row) const { return group_->stem(*names_, row); }
  [[nodiscard]] Span span(std::size_t row, const Column& column) const {
    return {group_->field(row, column.first).begin, group_->field(row, column.last).end};
  }
  [[nodiscard]] std::string_view text(std::size_t row, const Column& column) const {
    return span(row, column).in((*names_)[group_->entries[row]]);
  }
  /// Enough rows to judge a column by.
  [[nodiscard]] const std::vector<std::size_t>& sample() const { return sample_; }
  /// The first row in which the column differs from row 0, or 0.
  [[nodiscard]] std::size_t first_change(const Column& column) const;

 private:
  const Names* names_;
  const Group* group_;
  std::vector<std::size_t> sample_;
  std::vector<Column> columns_;
};

/// Seconds on the writer's clock in each reading that the text has as a date.
std::vector<double> possible_times(std::string_view text);

}  // namespace evenkeep::prune

#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "inventory/fields.hpp"

namespace evenkeep::inventory {

/// One field's place in a group of names that differ only in their fields.
struct Column {
  Role role = Role::plain;
  bool is_date = false;
  bool varies = false;
  /// Most of its values look like Unix times.
  bool is_epoch = false;

  /// Whether names that differ here can still be one series.
  [[nodiscard]] bool is_wildcard() const {
    return role == Role::part || role == Role::metric || role == Role::epoch;
  }
};

std::vector<Column> survey_columns(std::span<const std::string_view> names);

struct Choice {
  enum class Verdict : std::uint8_t { found, no_position, parts, unclear };
  Verdict verdict = Verdict::no_position;
  std::size_t column = 0;
};

/// Which column is the position.
Choice choose_column(std::span<const Column> columns);

}  // namespace evenkeep::inventory

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "inventory/dates.hpp"

namespace evenkeep::inventory {

/// A number or a date inside a name.
struct Field {
  enum class Kind : std::uint8_t { integer, decimal, date };

  Kind kind = Kind::integer;
  std::size_t begin = 0;
  std::size_t end = 0;
  DateText date{};

  [[nodiscard]] std::string_view in(std::string_view name) const {
    return name.substr(begin, end - begin);
  }
};

/// What the words around a field say about it.
enum class Role : std::uint8_t {
  plain,
  step,      ///< `step`, `iter`: surely the position.
  time,      ///< `t`, `time`: a position, and decimal.
  epoch,     ///< A position if there is no better.
  metric,    ///< `loss`, `acc`: describes the checkpoint.
  part,      ///< `shard`, `00001-of-00008`: numbers the pieces of one thing.
  identity,  ///< `seed`, `host`: tells series apart.
};

/// Replaces the contents of `fields`, to save an allocation for each of millions of names.
void split_fields(std::string_view name, std::vector<Field>& fields);
Role role_of(std::string_view name, const Field& field);
/// Where a decimal such as `0.5` or `5e-05` that starts at `at` ends.
std::size_t end_of_decimal(std::string_view name, std::size_t at);

/// Whether a name says that it is still being written.
bool is_temporary(std::string_view name);

}  // namespace evenkeep::inventory

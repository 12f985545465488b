#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "inventory/source.hpp"

namespace evenkeep::inventory {

/// The keys that lead to a value, outermost first. An array contributes `[]`.
using JsonPath = std::span<const std::string>;

struct JsonVisitor {
  /// A string. Numbers, booleans and nulls are passed over.
  std::function<void(JsonPath, std::string_view)> on_string;
  /// An object or an array has ended. The path leads to it.
  std::function<void(JsonPath)> on_close{};
};

/// Streams a JSON document in constant memory. Python's `NaN` and `Infinity` count as numbers.
/// Throws a `Refusal` if it is malformed, cut short or past the limits.
void read_json(Source& source, const JsonVisitor& visitor);

}  // namespace evenkeep::inventory

#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "store/source.hpp"

namespace evenkeep::prune {

/// The keys that lead to a value, outermost first. An array contributes `[]`.
using JsonPath = std::span<const std::string>;

struct JsonVisitor {
  /// A string. Booleans and nulls are passed over.
  std::function<void(JsonPath, std::string_view)> on_string;
  /// An object or an array has ended. The path leads to it.
  std::function<void(JsonPath)> on_close{};
  std::function<void(JsonPath, double)> on_number{};
};

/// Streams a JSON document in constant memory. Python's `NaN` and `Infinity` count as numbers.
/// Throws an `Error` if it is malformed, cut short or past the limits.
void read_json(Source& source, const JsonVisitor& visitor);

}  // namespace evenkeep::prune

#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace evenkeep::text {

using Json = nlohmann::ordered_json;

/// An object with a line for each field, and for each object in a list. It is all ASCII, so that a
/// terminal takes none of it for a command, and an invalid byte becomes U+FFFD.
inline std::string json_text(const Json& object) {
  const auto one_line = [](const Json& value) {
    return value.dump(-1, ' ', true, Json::error_handler_t::replace);
  };
  std::string text;
  for (auto field = object.begin(); field != object.end(); ++field) {
    text.append(text.empty() ? "{\n  " : ",\n  ").append(one_line(field.key())).append(": ");
    if (!field->is_array() || field->empty() || !field->front().is_object()) {
      text += one_line(*field);
      continue;
    }
    for (const Json& item : *field)
      text.append(&item == &field->front() ? "[\n    " : ",\n    ").append(one_line(item));
    text += "\n  ]";
  }
  return text + "\n}\n";
}

}  // namespace evenkeep::text

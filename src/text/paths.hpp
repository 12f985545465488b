#pragma once

// Paths inside a store: parts with `/` between them, and "" for the root.

#include <string>
#include <string_view>

#include "text/ascii.hpp"

namespace evenkeep::text {

inline std::size_t start_of_last_part(std::string_view path) { return path.rfind('/') + 1; }

inline std::string_view last_part(std::string_view path) {
  return path.substr(start_of_last_part(path));
}

inline std::string_view parent_of(std::string_view path) {
  return path.substr(0, std::max<std::size_t>(start_of_last_part(path), 1) - 1);
}

inline std::string joined(std::string_view folder, std::string_view name) {
  std::string path(folder);
  if (!folder.empty() && !name.empty() && !folder.ends_with('/')) path += '/';
  return path.append(name);
}

/// Whether a path that was read from a file stays inside the root.
inline bool is_inside_root(std::string_view path) {
  bool inside = !path.empty() && !path.starts_with('/');
  for_each_piece(path, "/",
                 [&](std::string_view part) { inside = inside && part != "." && part != ".."; });
  return inside;
}

}  // namespace evenkeep::text

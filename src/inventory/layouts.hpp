#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "inventory/inventory.hpp"
#include "inventory/pattern.hpp"

namespace evenkeep::inventory {

/// All that is known about the way one program names and marks its checkpoints.
struct Layout {
  std::string_view name;
  /// The names of a checkpoint's entries. Those that agree up to the position are one series.
  std::vector<NamePattern> patterns;
  /// What follows the position, in one pattern that covers them all.
  std::string_view ending{};
  /// Where the patterns alone prove little: globs of which some name must match one.
  std::vector<std::string> evidence{};
  /// A series' name ends at this character, if that comes before the position.
  char series_ends_at = '\0';
  /// Folders that each hold their share of every checkpoint.
  std::string shares{};
  /// Whether entries side by side are copies of a checkpoint, rather than parts that it needs.
  bool has_copies = false;
  /// Reads the program's own marks in a folder, and holds the checkpoints that they name. It runs
  /// on every series, so that `--match` cannot switch a protection off.
  std::function<void(const std::filesystem::path&, const Names&, Series&)> protect{};
};

std::span<const Layout> known_layouts();

/// Whether the names show the layout's evidence, or it needs none.
bool is_plausible(const Layout& layout, const Names& names);

}  // namespace evenkeep::inventory

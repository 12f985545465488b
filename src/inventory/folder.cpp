#include "inventory/folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "inventory/layouts.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

void add_entries(Folder& folder) {
  Names& names = folder.inventory.names;
  const auto add = [&](std::string_view name, const FileStatus& status) {
    names.add(name);
    folder.statuses.push_back(status);
  };
  bool interrupted = false;
  for (const auto& [name, status] : children_of(folder.path)) {
    if (name.starts_with(own_prefix)) {
      interrupted = true;
    } else {
      add(name, status);
    }
  }
  if (interrupted) {
    folder.inventory.warnings.emplace_back(
        "an earlier removal is not finished; --apply finishes it");
  }
  const Entry top_level = names.size();
  for (const Layout& layout : known_layouts()) {
    for (Entry entry = 0; !layout.shares.empty() && entry < top_level; ++entry) {
      const bool is_folder = folder.statuses[entry].type == FileStatus::Type::folder;
      if (!is_folder || !matches_glob(layout.shares, names[entry])) continue;
      for (const auto& [name, status] : children_of(folder.path / names[entry])) {
        add(fmt::format("{}/{}", names[entry], name), status);
      }
    }
  }
}

Refusal with_choices(std::string message, const std::vector<Series>& series, const Doubts& doubts) {
  constexpr std::size_t most = 20;
  std::vector<std::string> lines;
  lines.reserve(series.size() + doubts.candidates.size());
  for (const Series& each : series) {
    lines.push_back(fmt::format("{}    # {} checkpoints", text::shell_word(each.name),
                                each.checkpoints.size()));
  }
  for (const std::string& pattern : doubts.candidates) lines.push_back(text::shell_word(pattern));
  for (std::size_t i = 0; i < std::min(most, lines.size()); ++i)
    message += "\n  --match " + lines[i];
  if (lines.size() > most) message += fmt::format("\n  and {} more", lines.size() - most);
  return Refusal(message +
                 "\nA * in the pattern makes all its matches at one position one checkpoint.");
}

/// Leaves the one series to prune, or none if it is too early to tell.
void choose_series(Folder& folder, Doubts doubts) {
  std::vector<Series>& series = folder.inventory.series;
  const std::string where = text::quoted(folder.path.string());
  const auto is_known = [](const Series& each) { return !each.layout.empty(); };
  const auto is_single = [](const Series& each) { return each.checkpoints.size() < 2; };
  if (std::ranges::any_of(series, is_known)) {
    std::erase_if(series, std::not_fn(is_known));
    doubts = {};
  }
  if (!doubts.refusals.empty()) throw Refusal(doubts.refusals.front());
  const bool numbered = !series.empty();
  if (series.size() > 1) std::erase_if(series, is_single);
  if (series.size() > 1) {
    throw with_choices(fmt::format("{} holds several series; choose one:", where), series, doubts);
  }
  if (!doubts.candidates.empty()) {
    throw with_choices(fmt::format("the names in {} have no clear position; choose one:", where),
                       series, doubts);
  }
  if (!doubts.part.empty() && std::ranges::all_of(series, is_single)) {
    throw Refusal(
        fmt::format("{} in {} is one part of a whole, not a checkpoint of a series; if that is "
                    "wrong, name the series with --match",
                    text::quoted(doubts.part), where));
  }
  if (!numbered && folder.inventory.names.size() > 0) {
    throw Refusal(
        fmt::format("{} holds no numbered or dated series; check the path, or name the "
                    "series with --match",
                    where));
  }
}

}  // namespace

Folder read_folder(const std::filesystem::path& path, const NameOptions& options) {
  Folder folder{path, {}, {}};
  try {
    add_entries(folder);
  } catch (const std::system_error& error) {
    throw Refusal(error.what());
  }
  Inventory& inventory = folder.inventory;
  inventory.has_sizes = true;
  const Doubts doubts = detect_series(inventory, options);
  if (options.match.empty()) {
    choose_series(folder, doubts);
  } else if (!doubts.refusals.empty()) {
    throw Refusal(doubts.refusals.front());
  } else if (inventory.series.empty() && inventory.names.size() > 0) {
    throw Refusal(
        fmt::format("--match {} fits nothing in {}; it must fit whole names, with {{step}} for "
                    "whole numbers, {{time}} for decimals or {{date}}",
                    text::quoted(options.match), text::quoted(path.string())));
  }
  inventory.unplaced.clear();  // A folder holds other things too, as a matter of course.
  for (Series& series : inventory.series) guard_checkpoints(folder, series);
  return folder;
}

}  // namespace evenkeep::inventory

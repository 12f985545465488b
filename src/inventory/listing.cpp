#include "inventory/listing.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "inventory/ascii.hpp"
#include "inventory/pattern.hpp"
#include "inventory/snapshots.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

/// Names can start with a bracket too, as `[db] 2026-03-01` does.
bool looks_like_json(std::string_view start) {
  start = trimmed(start);
  if (start == "null") return true;
  if (!start.starts_with('[') && !start.starts_with('{')) return false;
  const std::string_view rest = trimmed(start.substr(1));
  return rest.empty() || std::string_view("{[]}\"").find(rest.front()) != std::string_view::npos;
}

Names read_lines(Source& source) {
  const std::string_view start = source.peek();
  char separator = start.find('\0') != start.npos ? '\0' : '\n';
  if (start.find(separator) == start.npos && start.find('\r') != start.npos) separator = '\r';
  Names lines;
  std::size_t blank = 0;
  for (std::string line; source.read_line(line, separator);) {
    if (separator != '\0' && line.ends_with('\r')) line.pop_back();
    if (line.find('\0') != std::string::npos) {
      throw Refusal(
          fmt::format("{} mixes line breaks and NUL bytes; use one of them", source.name()));
    }
    if (!trimmed(line).empty()) {
      require_room(lines);
      lines.add(line);
    } else if (++blank > max_entries) {
      throw Refusal(
          fmt::format("{} has more than the limit of {} blank lines", source.name(), max_entries));
    }
  }
  return lines;
}

bool is_header(std::string_view line) {
  return is_one_of(lowered(trimmed(line)),
                   "name names file files filename key keys path id ids snapshot snapshots");
}

/// A row of a table would be printed whole, and `xargs` would then delete each of its words.
void require_bare_name(std::string_view line) {
  const bool long_listing =
      matches_glob("[-dl][-r][-w][-xsS][-r][-w][-xsS][-r][-w][-xtT]* *", line);
  const bool bucket_listing =
      matches_glob("[12]*-[01]?-[0-3]? [0-2]?:[0-5]?:[0-5]? *[0-9] *", line);
  if (!long_listing && !bucket_listing) return;
  throw Refusal(
      fmt::format("{} is a row of a table; list the names alone, one a line, or give "
                  "--format names if it is a name",
                  text::quoted(line)));
}

/// Judges by the first lines, and refuses those that only seem to be names.
Format format_of(const Names& lines, const std::string& source) {
  std::unordered_set<std::string_view> seen;
  for (Entry i = 0; i < std::min<Entry>(lines.size(), 1000); ++i) {
    const std::string_view line = lines[i];
    if ((looks_like_json(line) && line.find('"') != line.npos) ||
        matches_glob(R"("*": *)", trimmed(line))) {
      throw Refusal(fmt::format("{} has other text before its JSON, such as {}; remove that",
                                source, text::quoted(lines[0].substr(0, 80))));
    }
    // Datasets listed with their snapshots must not pass for a series of names.
    const std::size_t at = line.find('@');
    if (looks_like_zfs(line) || (at != line.npos && seen.contains(line.substr(0, at)))) {
      return Format::zfs;
    }
    require_bare_name(line);
    seen.insert(line);
  }
  return Format::names;
}

Inventory read_names(Names lines, const NameOptions& options) {
  Inventory inventory;
  inventory.names = std::move(lines);
  const Doubts doubts = detect_series(inventory, options);
  if (!doubts.refusals.empty()) throw Refusal(doubts.refusals.front());
  std::erase_if(inventory.unplaced, [&](const Unplaced& each) {
    return each.entry == 0 && is_header(inventory.names[0]);
  });
  for (std::size_t i = 0; i < std::min<std::size_t>(doubts.candidates.size(), 10); ++i) {
    inventory.warnings.push_back(fmt::format("some names may be a series: --match {}",
                                             text::shell_word(doubts.candidates[i])));
  }
  return inventory;
}

}  // namespace

Inventory read_listing(Source& source, Format format, const NameOptions& options) {
  const auto require_no_match = [&] {
    if (options.match.empty()) return;
    throw Refusal(
        "--match applies to plain names; filter this listing with its own tool, or use --pin");
  };
  const bool json = format == Format::restic || format == Format::borg;
  if (json || (format == Format::detect && looks_like_json(source.peek()))) {
    source.consume(std::min(source.peek().find_first_not_of(" \t\r\n"), source.peek().size()));
    if (source.peek().empty()) return {};
    require_no_match();
    return read_backup_json(source, format, options.date_order);
  }
  Names lines = read_lines(source);
  if (format == Format::detect) format = format_of(lines, source.name());
  if (format != Format::zfs) return read_names(std::move(lines), options);
  require_no_match();
  return read_zfs(lines, options.date_order);
}

}  // namespace evenkeep::inventory

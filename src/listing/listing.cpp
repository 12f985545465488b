#include "listing/listing.hpp"

#include <unordered_set>

#include "listing/snapshots.hpp"
#include "listing/tables.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// Names can start with a bracket too, as `[db] 2026-03-01` does.
bool looks_like_json(std::string_view start) {
  start = text::trimmed(start);
  if (start == "null") return true;
  if (!start.starts_with('[') && !start.starts_with('{')) return false;
  const std::string_view rest = text::trimmed(start.substr(1));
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
      throw invalid(source.name(), "{} mixes line breaks and NUL bytes; use one of them",
                    source.name());
    }
    if (!text::trimmed(line).empty()) {
      require_room(lines);
      lines.add(line);
    } else if (++blank > max_entries) {
      throw invalid(source.name(), "{} has more than the limit of {} blank lines", source.name(),
                    max_entries);
    }
  }
  return lines;
}

/// Judges by the first lines, and refuses those that only seem to be names.
Format format_of(const Names& lines, const std::string& source) {
  constexpr Entry lines_to_judge_by = 1000;
  const text::Globs json_field(R"("*": *)");
  std::unordered_set<std::string_view> seen;
  for (Entry i = 0; i < std::min(lines.size(), lines_to_judge_by); ++i) {
    const std::string_view line = lines[i];
    if ((looks_like_json(line) && line.find('"') != line.npos) ||
        json_field.fit(text::trimmed(line))) {
      throw invalid(source, "{} has other text before its JSON, such as {}; remove that", source,
                    text::quoted(lines[0].substr(0, 80)));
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

}  // namespace

bool is_header(std::string_view line) {
  return text::is_one_of(text::lowered(text::trimmed(line)),
                         "name names file files filename key keys path id ids snapshot snapshots");
}

Listing read_listing(Source& source, Format format, const Naming& given,
                     const std::vector<DeclaredSeries>& declared) {
  // Passing over a declared series would prune what it leaves out.
  Naming naming = given;
  const bool is_simple = declared.size() == 1 && declared.front().match.size() == 1;
  if (naming.match.empty() && !declared.empty()) naming.match = declared.front().match.front();
  if (naming.zone.empty() && !declared.empty()) naming.zone = declared.front().zone;
  const Zone zone(naming.zone);
  const bool json = format == Format::restic || format == Format::borg;
  if (json || (format == Format::detect && looks_like_json(source.peek()))) {
    source.consume(std::min(source.peek().find_first_not_of(" \t\r\n"), source.peek().size()));
    if (source.peek().empty()) return {};
    if (!declared.empty() && !is_simple)
      throw invalid("--config",
                    "a declaration for Borg can have one pattern, and for restic none; use one for "
                    "each series");
    return read_backup_json(source, format, naming, zone);
  }
  Listing listing;
  listing.plan.names = read_lines(source);
  if (format == Format::detect) format = format_of(listing.plan.names, source.name());
  if (format == Format::zfs) return read_zfs(listing.plan.names, naming, zone);
  listing.is_plain = true;
  return listing;
}

}  // namespace evenkeep::prune

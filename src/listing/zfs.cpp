#include "listing/snapshots.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

struct Line {
  std::string_view name;
  std::string_view rest;
};

/// `-H` separates with a tab. Without it the columns are padded, and a name may hold spaces too.
Line split(std::string_view line) {
  line = text::trimmed(line);
  std::size_t cut = line.find('\t');
  if (cut == line.npos) cut = line.find("  ");
  if (cut == line.npos) cut = line.rfind(' ');
  if (cut == line.npos) return {line, {}};
  return {text::trimmed(line.substr(0, cut)), text::trimmed(line.substr(cut))};
}

bool is_zfs_header(const Line& line) {
  return text::lowered(line.name) == "name" && !line.rest.empty();
}

}  // namespace

bool looks_like_zfs(std::string_view line) {
  const Line parts = split(line);
  if (is_zfs_header(parts)) return text::lowered(parts.rest) == "creation";
  if (line.find('\t') != line.npos && unix_time(parts.rest)) return true;
  const bool has_columns =
      line.find('\t') != line.npos || line.find("  ") != line.npos || unix_time(parts.rest);
  return parts.name.find('@') != line.npos && !parts.rest.empty() && has_columns;
}

Listing read_zfs(const Names& lines, const Naming& naming, const Zone& zone) {
  require_no_match(naming);
  Snapshots snapshots(zone);
  std::size_t dated = 0;
  std::size_t undated = 0;
  std::string_view example;
  for (Entry i = 0; i < lines.size(); ++i) {
    const Line line = split(lines[i]);
    if (is_zfs_header(line)) continue;
    const Entry entry = snapshots.add_id(line.name);
    const std::size_t at = line.name.find('@');
    // `zfs destroy` takes a bare name for the dataset, `%` for a range and `,` for a list.
    if (at == line.name.npos || at == 0 || at + 1 == line.name.size() ||
        line.name.find_first_of("%,") != line.name.npos) {
      snapshots.reject(entry, "it does not name exactly one snapshot");
      continue;
    }
    const bool plausible =
        (line.rest.size() == 10 && unix_time(line.rest)) || whole_date(line.rest);
    ++(plausible ? dated : undated);
    if (!plausible) example = lines[i];
    snapshots.place(entry, std::string(line.name.substr(0, at)), "ZFS", line.rest);
  }
  // The default columns start with `used`, which is a number too.
  if (undated > dated) {
    throw invalid(example,
                  "{} is not a name and a creation time; list with `zfs list -Hp -t "
                  "snapshot -o name,creation`",
                  text::quoted(example));
  }
  return snapshots.finish();
}

}  // namespace evenkeep::prune

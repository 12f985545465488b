#include <fmt/core.h>

#include <utility>

#include "inventory/ascii.hpp"
#include "inventory/json.hpp"
#include "inventory/snapshots.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

/// The fields of one snapshot or archive.
struct Record {
  std::string id;
  std::string name;
  std::string time;
  std::string start;
  std::string host;
  std::vector<std::string> paths;
  std::vector<std::string> tags;

  [[nodiscard]] const std::string& when() const { return time.empty() ? start : time; }

  void set(JsonPath inner, std::string_view value) {
    const std::string& key = inner.front();
    if (inner.size() == 2 && key == "paths") paths.emplace_back(value);
    if (inner.size() == 2 && key == "tags") tags.emplace_back(value);
    if (inner.size() != 1) return;
    if (key == "id") id = value;
    if (key == "name" || (key == "archive" && name.empty())) name = value;
    if (key == "time") time = value;
    if (key == "start") start = value;
    if (key == "hostname") host = value;
    for (std::size_t at = 0; key == "tags" && at < value.size();) {  // Borg 2 joins them.
      const std::size_t end = std::min(value.find(',', at), value.size());
      tags.emplace_back(value.substr(at, end - at));
      at = end + 1;
    }
  }
};

/// Both tools take a prefix of an id for the id, and restic takes `latest` too.
bool is_hex_id(std::string_view id) {
  return id.size() >= 8 && id.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

void add_restic(Record& record, Snapshots& snapshots) {
  const Entry entry = snapshots.add_id(record.id);
  for (std::string& tag : record.tags) snapshots.add_alias(entry, std::move(tag));
  if (!is_hex_id(record.id)) return snapshots.reject(entry, "it is no snapshot id");
  std::ranges::sort(record.paths);
  std::string series = text::json_string(record.host);
  for (const std::string& path : record.paths) series.append(" ").append(text::json_string(path));
  snapshots.place(entry, series, "restic", record.time);
}

std::string without_dates(std::string_view name) {
  std::vector<Field> fields;
  split_fields(name, fields);
  std::string series;
  std::size_t done = 0;
  for (const Field& field : fields) {
    if (field.kind != Field::Kind::date && !epoch_seconds(field.in(name))) continue;
    series.append(name.substr(done, field.begin - done)).append("{date}");
    done = field.end;
  }
  return series.append(name.substr(done));
}

bool is_borg_checkpoint(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  const bool numbered =
      dot != name.npos && dot + 1 < name.size() && end_of_digits(name, dot + 1) == name.size();
  return (numbered ? name.substr(0, dot) : name).ends_with(".checkpoint");
}

void add_borg(Record& record, Snapshots& snapshots, bool by_id) {
  const Entry entry = snapshots.add_id(by_id ? "aid:" + record.id : record.name);
  if (by_id) snapshots.add_alias(entry, record.name);
  const bool is_protected = std::ranges::count(record.tags, "@PROT") > 0;
  for (std::string& tag : record.tags) snapshots.add_alias(entry, std::move(tag));
  if (record.name.empty() || (by_id && !is_hex_id(record.id))) {
    return snapshots.reject(entry, "its name or id is missing");
  }
  // Borg 1 would fill in a placeholder such as {now}, and delete what that names.
  if (!by_id && record.name.find_first_of("{}") != std::string::npos) {
    return snapshots.reject(entry, "Borg would expand its braces");
  }
  if (is_borg_checkpoint(record.name)) return snapshots.reject(entry, "it is unfinished");
  if (is_protected) return snapshots.reject(entry, "it is tagged @PROT");
  const std::string series = without_dates(record.name);
  snapshots.place(entry,
                  record.host.empty() ? series : fmt::format("{} on {}", series, record.host),
                  "Borg", record.when());
}

bool has_offset(const Record& record) {
  const auto date = whole_date(record.when());
  return date && date->offset.has_value();
}

/// How many keys of the path lead to a record, or 0 if it is outside one.
std::size_t record_depth(JsonPath path) {
  const auto is = [&](std::size_t i, std::string_view key) {
    return i < path.size() && path[i] == key;
  };
  if (is(0, "archives") && is(1, "[]")) return 2;
  if (is(0, "[]") && is(1, "snapshots") && is(2, "[]")) return 3;
  return is(0, "[]") && !is(1, "group_key") && !is(1, "snapshots") ? 1 : 0;
}

}  // namespace

Inventory read_backup_json(Source& source, Format format, DateOrder order) {
  const bool borg = source.peek().starts_with('{');
  const auto wrong = [&] {
    return Refusal(fmt::format(
        "{} is not what was expected from `restic snapshots --json`, `borg list --json` or "
        "`borg repo-list --json`; check the command and --format",
        source.name()));
  };
  if (format != Format::detect && borg != (format == Format::borg)) throw wrong();

  Snapshots snapshots(order);
  Record record;
  // Borg 1 lists a `barchive` for each archive, and times with no offset. In Borg 2 names repeat.
  bool has_old_keys = false;
  bool recognised = !borg;
  const auto on_string = [&](JsonPath path, std::string_view value) {
    const std::size_t depth = record_depth(path);
    if (depth == 0) return;
    if (path.size() == depth) throw wrong();
    has_old_keys = has_old_keys || path.back() == "barchive";
    record.set(path.subspan(depth), value);
  };
  bool in_group = false;
  const auto on_close = [&](JsonPath path) {
    if (path.size() == 1 && path[0] == "archives") recognised = true;
    if (path.size() == 2 && (path[1] == "snapshots" || path[1] == "group_key")) in_group = true;
    if (path.empty() || record_depth(path) != path.size()) return;
    if (path.size() == 1 && std::exchange(in_group, false)) return;
    if (record.id.empty() && (!borg || record.name.empty())) throw wrong();
    if (borg) {
      add_borg(record, snapshots, !has_old_keys && has_offset(record));
    } else {
      add_restic(record, snapshots);
    }
    record = {};
  };
  read_json(source, {on_string, on_close});
  if (!recognised) throw wrong();
  return snapshots.finish();
}

}  // namespace evenkeep::inventory

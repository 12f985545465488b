// The JSON that restic and Borg print.

#include <utility>

#include "listing/borg_names.hpp"
#include "listing/snapshots.hpp"
#include "store/errors.hpp"
#include "store/json.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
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

std::string words_of(std::vector<std::string> words) {
  std::ranges::sort(words);
  std::string all;
  for (const std::string& word : words) all.append(" ").append(text::json_string(word));
  return all;
}

/// Without `--group-by`, restic's own groups are by host and paths.
void add_restic(Record& record, const Record& group, Snapshots& snapshots) {
  const Entry entry = snapshots.add_id(record.id);
  for (const std::string& tag : record.tags) snapshots.add_alias(entry, tag);
  if (!is_hex_id(record.id)) return snapshots.reject(entry, "it is no snapshot id");
  const bool has_key = !group.host.empty() || !group.paths.empty() || !group.tags.empty();
  const Record& key = has_key ? group : record;
  std::string series =
      (key.host.empty() && &key == &group ? "" : text::json_string(key.host)) + words_of(key.paths);
  if (!group.tags.empty()) series += " tagged" + words_of(group.tags);
  snapshots.place(entry, std::string(text::trimmed(series)), "restic", record.time);
}

void add_borg(Record& record, Snapshots& snapshots, bool by_id, const BorgNames& names) {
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
  const std::optional<std::string> series = names.series_of(record.name, record.when());
  if (!series) return snapshots.reject(entry, "it does not fit --match");
  snapshots.place(entry,
                  record.host.empty() ? *series : fmt::format("{} on {}", *series, record.host),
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

class BackupReader {
 public:
  BackupReader(Source& source, const Naming& naming, const Zone& zone)
      : source_(&source),
        is_borg_(source.peek().starts_with('{')),
        snapshots_(zone),
        borg_names_(naming.match) {
    if (!is_borg_) require_no_match(naming);
  }

  Listing read(Format format) {
    if (format != Format::detect && is_borg_ != (format == Format::borg)) throw unexpected();
    read_json(*source_, {[this](JsonPath path, std::string_view value) { on_string(path, value); },
                         [this](JsonPath path) { on_close(path); }});
    if (is_borg_ && !has_archives_) throw unexpected();
    Listing listing = snapshots_.finish();
    if (lacks_hosts_) {
      listing.plan.warn(
          Warning::Kind::caution, "hostname",
          "the archives have no hostname, so those of different hosts with one name cannot be told "
          "apart; "
          "add {hostname} to Borg's --format");
    }
    const auto is_single = [](const Series& each) { return each.checkpoints.size() == 1; };
    if (is_borg_ && listing.plan.series.size() > 2 &&
        std::ranges::all_of(listing.plan.series, is_single)) {
      listing.plan.warn(
          Warning::Kind::left_alone, "--match",
          "each archive is a series of its own, so all stay; if they are one, name it with "
          "--match");
    }
    return listing;
  }

 private:
  [[nodiscard]] Error unexpected() const {
    return invalid(
        source_->name(),
        "{} is not what was expected from `restic snapshots --json`, `borg list --json` or "
        "`borg repo-list --json`; check the command and --format",
        source_->name());
  }

  void on_string(JsonPath path, std::string_view value) {
    if (path.size() > 2 && path[1] == "group_key") group_.set(path.subspan(2), value);
    const std::size_t depth = record_depth(path);
    if (depth == 0) return;
    if (path.size() == depth) throw unexpected();
    has_old_keys_ = has_old_keys_ || path.back() == "barchive";
    record_.set(path.subspan(depth), value);
  }

  void on_close(JsonPath path) {
    if (path.size() == 1 && path[0] == "archives") has_archives_ = true;
    if (path.size() == 2 && (path[1] == "snapshots" || path[1] == "group_key")) is_in_group_ = true;
    if (path.empty() || record_depth(path) != path.size()) return;
    if (path.size() == 1 && is_in_group_) return end_group();
    if (record_.id.empty() && (!is_borg_ || record_.name.empty())) throw unexpected();
    if (is_borg_) {
      const bool is_borg_2 = !has_old_keys_ && has_offset(record_);
      lacks_hosts_ = lacks_hosts_ || (is_borg_2 && record_.host.empty());
      add_borg(record_, snapshots_, is_borg_2, borg_names_);
    } else if (path.size() == 1) {
      add_restic(record_, {}, snapshots_);
    } else {
      members_.push_back(std::move(record_));
    }
    record_ = {};
  }

  /// A group's key may come after its snapshots.
  void end_group() {
    const auto contradicts = [&](const Record& member) {
      return (!group_.host.empty() && group_.host != member.host) ||
             (!group_.paths.empty() && words_of(group_.paths) != words_of(member.paths));
    };
    if (std::ranges::any_of(members_, contradicts)) group_ = {};
    for (Record& member : members_) add_restic(member, group_, snapshots_);
    members_.clear();
    group_ = {};
    is_in_group_ = false;
  }

  Source* source_;
  bool is_borg_;
  Snapshots snapshots_;
  BorgNames borg_names_;
  Record record_;
  Record group_;
  std::vector<Record> members_;
  bool is_in_group_ = false;
  bool has_archives_ = false;
  /// Borg 1 lists a `barchive` for each archive, and times with no offset. In Borg 2 names repeat.
  bool has_old_keys_ = false;
  bool lacks_hosts_ = false;
};

}  // namespace

Listing read_backup_json(Source& source, Format format, const Naming& naming, const Zone& zone) {
  return BackupReader(source, naming, zone).read(format);
}

}  // namespace evenkeep::prune

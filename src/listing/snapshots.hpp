#pragma once

// Listings whose tool records a time for each snapshot.

#include <map>

#include "listing/listing.hpp"

namespace evenkeep::prune {

/// Gathers dated snapshots into series.
class Snapshots {
 public:
  /// The zone must outlive it.
  explicit Snapshots(const Zone& zone) : zone_(&zone) {}

  /// Refuses past `max_entries`.
  Entry add_id(std::string_view id);
  void add_alias(Entry entry, std::string alias) {
    listing_.plan.aliases.emplace_back(entry, std::move(alias));
  }
  /// `time` is a date or Unix seconds.
  void place(Entry entry, const std::string& series, std::string_view tool, std::string_view time);
  void reject(Entry entry, std::string_view cause) {
    listing_.plan.unplaced.push_back({entry, cause});
  }

  Listing finish();

 private:
  struct Gathered {
    std::string_view tool;
    std::vector<Member> members;
    /// Local times that occurred twice.
    std::vector<Position> repeated;
  };

  const Zone* zone_;
  Listing listing_;
  std::map<std::string, Gathered> gathered_;
};

/// Refuses once a listing has `max_entries`.
void require_room(const Names& names);
/// For a listing whose tool says what the series are.
void require_no_match(const Naming& naming);

/// restic's `snapshots --json`, Borg 1's `list --json` or Borg 2's `repo-list --json`.
Listing read_backup_json(Source& source, Format format, const Naming& naming, const Zone& zone);

/// Whether the line is one of `zfs list`, or its header.
bool looks_like_zfs(std::string_view line);
Listing read_zfs(const Names& lines, const Naming& naming, const Zone& zone);

}  // namespace evenkeep::prune

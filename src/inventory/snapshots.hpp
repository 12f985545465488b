#pragma once

// Listings whose tool records a time for each snapshot.

#include <map>

#include "inventory/listing.hpp"
#include "inventory/placing.hpp"

namespace evenkeep::inventory {

/// Gathers dated snapshots into series.
class Snapshots {
 public:
  explicit Snapshots(DateOrder order) : order_(order) {}

  /// Throws a `Refusal` past `max_entries`.
  Entry add_id(std::string_view id);
  void add_alias(Entry entry, std::string alias) {
    inventory_.aliases.emplace_back(entry, std::move(alias));
  }
  /// `time` is a date or Unix seconds.
  void place(Entry entry, const std::string& series, std::string_view layout,
             std::string_view time);
  void reject(Entry entry, std::string_view cause) {
    inventory_.unplaced.push_back({entry, cause});
  }

  Inventory finish();

 private:
  DateOrder order_;
  Inventory inventory_;
  std::map<std::pair<std::string, std::string_view>, Placer> placers_;
};

/// Throws a `Refusal` once a listing has `max_entries`.
void require_room(const Names& names);

/// restic's `snapshots --json`, Borg 1's `list --json` or Borg 2's `repo-list --json`.
Inventory read_backup_json(Source& source, Format format, DateOrder order);

/// Whether the line is one of `zfs list`, or its header.
bool looks_like_zfs(std::string_view line);
Inventory read_zfs(const Names& lines, DateOrder order);

}  // namespace evenkeep::inventory

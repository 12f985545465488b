#include "inventory/snapshots.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "inventory/ascii.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

/// Deleting by an id that stands at two positions would take both.
void require_distinct_ids(const Inventory& inventory) {
  std::unordered_map<std::string_view, const Checkpoint*> owners;
  for (const Series& series : inventory.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      for (const Entry entry : series.entries_of(checkpoint)) {
        if (owners.try_emplace(inventory.names[entry], &checkpoint).first->second == &checkpoint)
          continue;
        throw Refusal(
            fmt::format("{} is listed twice, with different times or series; list one "
                        "repository at a time",
                        text::quoted(inventory.names[entry])));
      }
    }
  }
}

}  // namespace

void require_room(const Names& names) {
  if (names.size() < max_entries) return;
  throw Refusal(fmt::format("the listing has more than the limit of {} entries; split it by series",
                            max_entries));
}

Entry Snapshots::add_id(std::string_view id) {
  require_room(inventory_.names);
  return inventory_.names.add(id);
}

void Snapshots::place(Entry entry, const std::string& series, std::string_view layout,
                      std::string_view time) {
  Field field{Field::Kind::integer, 0, time.size()};
  if (const auto date = whole_date(time)) {
    field = {Field::Kind::date, 0, time.size(), *date};
  } else if (!parse_number<std::uint64_t>(time)) {
    return reject(entry, "its time is missing or unreadable");
  }
  placers_.try_emplace({series, layout}, Scale::date, order_, Placer::Dots::decimal)
      .first->second.add(entry, time, field, inventory_);
}

Inventory Snapshots::finish() {
  for (auto& [key, placer] : placers_) {
    Series series{key.first, key.second, {}, {}, {}};
    placer.finish(series, inventory_);
    if (!series.checkpoints.empty()) inventory_.series.push_back(std::move(series));
  }
  require_distinct_ids(inventory_);
  return std::move(inventory_);
}

}  // namespace evenkeep::inventory

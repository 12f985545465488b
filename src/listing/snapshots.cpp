#include "listing/snapshots.hpp"

#include <unordered_map>

#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// Deleting by an id that stands at two positions would take both.
void require_distinct_ids(const Listing& listing) {
  std::unordered_map<std::string_view, const Checkpoint*> owners;
  for (const Series& series : listing.plan.series) {
    for (const Checkpoint& checkpoint : series.checkpoints) {
      for (const Entry entry : series.entries_of(checkpoint)) {
        const std::string_view id = listing.plan.names[entry];
        if (owners.try_emplace(id, &checkpoint).first->second == &checkpoint) continue;
        throw invalid(
            id, "{} is listed twice, with different times or series; list one repository at a time",
            text::quoted(id));
      }
    }
  }
}

}  // namespace

void require_room(const Names& names) {
  if (names.size() < max_entries) return;
  throw invalid("listing", "the listing has more than the limit of {} entries; split it by series",
                max_entries);
}

void require_no_match(const Naming& naming) {
  if (naming.match.empty()) return;
  throw invalid("--match",
                "--match, and a [[series]], apply to plain names and Borg's archives; filter this "
                "listing with its "
                "own tool, or use --pin");
}

Entry Snapshots::add_id(std::string_view id) {
  require_room(listing_.plan.names);
  return listing_.plan.names.add(id);
}

void Snapshots::place(Entry entry, const std::string& series, std::string_view tool,
                      std::string_view time) {
  std::optional<Zone::Instant> instant;
  if (const auto date = whole_date(time, Years::any);
      date && time.size() != text::end_of_digits(time, 0)) {
    instant = zone_->instant(*date);
  } else if (const auto seconds = text::parse_number<std::uint32_t>(time)) {
    instant = Zone::Instant{unix_time(time).value_or(*seconds)};
  } else if (const auto finer = unix_time(time)) {
    instant = Zone::Instant{*finer};
  }
  if (!instant) return reject(entry, "its time is missing or unreadable");
  Gathered& gathered = gathered_[series];
  gathered.tool = tool;
  gathered.members.push_back({{instant->seconds}, entry});
  if (instant->repeated) gathered.repeated.push_back({instant->seconds});
}

Listing Snapshots::finish() {
  for (auto& [name, gathered] : gathered_) {
    Series& series = listing_.plan.series.emplace_back();
    series.name = name;
    series.layout = gathered.tool;
    series.evidence = "its tool lists the times";
    series.scale = Scale::date;
    assign_members(series, std::move(gathered.members));
    hold_odd_clocks(series, gathered.repeated);
  }
  require_distinct_ids(listing_);
  return std::move(listing_);
}

}  // namespace evenkeep::prune

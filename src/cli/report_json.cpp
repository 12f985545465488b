// Streamed rather than built as a tree, since a listing can have millions of entries.

#include <algorithm>
#include <array>
#include <utility>

#include "cli/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

using namespace inventory;
using text::json_string;

template <class Range, class Write>
void write_list(Output& out, const Range& items, std::string_view separator, Write write) {
  out << "[";
  bool first = true;
  for (const auto& item : items) {
    if (!std::exchange(first, false)) out << separator;
    write(item);
  }
  out << "]";
}

std::string position_json(const Position& position, Scale scale) {
  return position_text(position, scale == Scale::date ? Scale::decimal : scale);
}

void write_names(Output& out, const Names& names, std::span<const Entry> entries) {
  out << "\"names\": ";
  write_list(out, entries, ", ", [&](Entry entry) { out << json_string(names[entry]); });
  if (std::ranges::all_of(entries, [&](Entry entry) { return text::is_utf8(names[entry]); }))
    return;
  out << ", \"names_hex\": ";
  write_list(out, entries, ", ", [&](Entry entry) {
    out << "\"";
    for (const char byte : names[entry]) out.print("{:02x}", static_cast<unsigned char>(byte));
    out << "\"";
  });
}

void write_series(const Inventory& inventory, const Decision& decision, const Outcome& outcome,
                  Output& out) {
  constexpr std::array scales{"step", "time", "date"};
  const Series& series = *decision.series;
  out.print(
      R"({{"name": {}, "layout": {}, "scale": "{}", "origin": {}, "newest": {}, "largest_gap": {}, "bound": {}, "checkpoints": )",
      json_string(series.name), series.layout.empty() ? "null" : json_string(series.layout),
      scales[static_cast<std::size_t>(series.scale)], position_json(decision.origin, series.scale),
      position_json(decision.newest, series.scale), decision.largest_gap,
      decision.bound ? fmt::format("{}", *decision.bound) : "null");
  std::size_t i = 0;
  write_list(out, series.checkpoints, ",", [&](const Checkpoint& checkpoint) {
    inventory.names.look_ahead(series, i);
    const bool stuck = std::ranges::binary_search(outcome.stuck, &checkpoint);
    out << "\n    {\"position\": " << position_json(checkpoint.position, series.scale) << ", ";
    write_names(out, inventory.names, series.entries_of(checkpoint));
    out.print(R"(, "action": "{}", "reason": "{}")", decision.keeps(i) || stuck ? "keep" : "remove",
              stuck ? "not_removable" : decision.reason(i));
    if (inventory.has_sizes) out.print(", \"bytes\": {}", checkpoint.bytes);
    out << "}";
    ++i;
  });
  out << "}";
}

}  // namespace

void write_json(const Verdict& verdict, const Outcome& outcome, Output& out) {
  const Inventory& inventory = *verdict.inventory;
  const Totals totals = totals_of(verdict, outcome);
  out.print(
      "{{\n  \"applied\": {},\n  \"kept\": {},\n  \"removed\": {},\n  \"bytes_freed\": {},\n  "
      "\"series\": ",
      outcome.applied, totals.kept, totals.removed,
      inventory.has_sizes ? std::to_string(totals.bytes) : "null");
  write_list(out, verdict.decisions, ",\n  ",
             [&](const Decision& each) { write_series(inventory, each, outcome, out); });
  out << ",\n  \"unplaced\": ";
  write_list(out, inventory.unplaced, ",\n    ", [&](const Unplaced& each) {
    out << "{";
    write_names(out, inventory.names, {&each.entry, 1});
    out << ", \"cause\": " << json_string(each.cause) << "}";
  });
  const auto write_message = [&](const std::string& message) { out << json_string(message); };
  out << ",\n  \"warnings\": ";
  write_list(out, verdict.warnings, ", ", write_message);
  out << ",\n  \"errors\": ";
  write_list(out, outcome.errors, ", ", write_message);
  out << "\n}\n";
}

}  // namespace evenkeep::cli

// Streamed rather than built as a tree, since a listing can have millions of entries.

#include <algorithm>
#include <array>
#include <utility>

#include "report/prefetch.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"

namespace evenkeep::report {
namespace {

using namespace prune;
using text::json_string;

template <class Range, class Write>
void write_array(Output& out, const Range& items, std::string_view separator, Write write) {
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
  write_array(out, entries, ", ", [&](Entry entry) { out << json_string(names[entry]); });
  if (std::ranges::all_of(entries, [&](Entry entry) { return text::is_utf8(names[entry]); }))
    return;
  out << ", \"names_hex\": ";
  write_array(out, entries, ", ", [&](Entry entry) {
    out << "\"";
    for (const char byte : names[entry]) out.print("{:02x}", static_cast<unsigned char>(byte));
    out << "\"";
  });
}

std::string number_or_null(std::optional<double> number) {
  return number ? fmt::format("{}", *number) : "null";
}

void write_findings(const Plan& plan, const Series& series, const Checkpoint& checkpoint,
                    Output& out) {
  out << R"(, "holds": [)";
  bool is_first = true;
  for (const Hold hold :
       checkpoint.holds != 0 ? std::span<const Hold>(all_holds) : std::span<const Hold>()) {
    if (checkpoint.has(hold))
      out.print(R"({}"{}")", std::exchange(is_first, false) ? "" : ", ", to_string(hold));
  }
  out << R"(], "verdict": ")" << to_string(checkpoint.verdict) << "\"";
  if (checkpoint.verdict == Verdict::State::unchecked) return;
  const Verdict& verdict = plan.verdicts.at(series.entries[checkpoint.first]);
  for (const auto& [key, value] :
       {std::pair("format", &verdict.format), {"file", &verdict.file}, {"cause", &verdict.cause}})
    out.print(R"(, "{}": {})", key, value->empty() ? "null" : json_string(*value));
}

void write_series_json(const Plan& plan, const Series& series, const Result& result, Output& out) {
  constexpr std::array scales{"step", "time", "date"};
  out.print(R"({{"name": {}, "layout": {}, "basis": "{}", "evidence": {}, "scale": "{}", )",
            json_string(series.name), series.layout.empty() ? "null" : json_string(series.layout),
            to_string(series.basis), json_string(series.evidence),
            scales[static_cast<std::size_t>(series.scale)]);
  out.print(
      R"("origin": {}, "newest": {}, "largest_gap": {}, "bound": {}, "stretch": {}, "stretch_bound": {}, "checkpoints": )",
      position_json(series.origin, series.scale), position_json(series.newest, series.scale),
      series.largest_gap, number_or_null(series.bound), number_or_null(series.stretch),
      number_or_null(series.stretch_bound));
  write_array(out, series.checkpoints, ",", [&](const Checkpoint& checkpoint) {
    prefetch_names(plan.names, series, checkpoint);
    const bool stuck = std::ranges::binary_search(result.stuck, series.entries[checkpoint.first]);
    out << "\n    {\"position\": " << position_json(checkpoint.position, series.scale) << ", ";
    write_names(out, plan.names, series.entries_of(checkpoint));
    out.print(R"(, "action": "{}", "reason": "{}")",
              checkpoint.stays() || stuck ? "keep" : "remove",
              stuck ? "not_removable" : checkpoint.why());
    if (plan.has_sizes) out.print(", \"bytes\": {}", checkpoint.bytes);
    write_findings(plan, series, checkpoint, out);
    out << "}";
  });
  out << "}";
}

}  // namespace

void write_json(const Plan& plan, const Result& result, Output& out) {
  out.print(
      "{{\n  \"applied\": {},\n  \"kept\": {},\n  \"removed\": {},\n  \"bytes_freed\": {},\n  "
      "\"series\": ",
      result.applied, result.kept, result.removed,
      plan.has_sizes ? std::to_string(result.bytes_freed) : "null");
  write_array(out, plan.series, ",\n  ",
              [&](const Series& each) { write_series_json(plan, each, result, out); });
  out << ",\n  \"unplaced\": ";
  write_array(out, plan.unplaced, ",\n    ", [&](const Unplaced& each) {
    out << "{";
    write_names(out, plan.names, {&each.entry, 1});
    out << ", \"cause\": " << json_string(each.cause) << "}";
  });
  const auto write_message = [&](const std::string& message) { out << json_string(message); };
  out << ",\n  \"warnings\": ";
  const std::vector<Warning> warnings = warnings_of(plan, result.applied);
  write_array(out, warnings, ", ", [&](const Warning& each) { write_message(each.message); });
  out << ",\n  \"warning_details\": ";
  write_array(out, warnings, ",\n    ", [&](const Warning& each) {
    out.print(R"({{"kind": "{}", "subject": {}, "message": {}}})", to_string(each.kind),
              json_string(each.subject), json_string(each.message));
  });
  out.print(",\n  \"guessed\": {},\n  \"declaration\": {},\n  \"abandoned_bytes\": {}",
            plan.is_guess, json_string(plan.declaration), plan.abandoned_bytes);
  out << ",\n  \"errors\": ";
  write_array(out, result.errors, ", ", write_message);
  out << "\n}\n";
}

}  // namespace evenkeep::report

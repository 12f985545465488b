#include "cli/decision.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <cmath>

#include "inventory/ascii.hpp"
#include "inventory/pattern.hpp"
#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

using namespace inventory;

/// Clocks and zones disagree by up to a day without anything being wrong.
constexpr double future_slack = seconds_per_day;
constexpr std::size_t most_warnings_of_a_series = 10;

double instant_option(std::string_view option, const std::string& value, DateOrder order) {
  if (const auto seconds = epoch_seconds(value)) return *seconds;
  return LocalZone().instant(date_option(option, value, order), order).value().seconds;
}

/// A pin fits a whole name, any part of a path, or a snapshot's name without its dataset.
bool fits(const std::string& pin, std::string_view name) {
  if (matches_glob(pin, name)) return true;
  if (name.find_first_of("/@") == std::string_view::npos) return false;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t end = std::min(name.find_first_of("/@", start), name.size());
    if (matches_glob(pin, name.substr(start, end - start)) ||
        matches_glob(pin, name.substr(0, end)))
      return true;
    start = end + 1;
  }
  return false;
}

bool abbreviates(std::string_view pin, std::string_view id) {
  if (id.starts_with("aid:") && !pin.starts_with("aid:")) id.remove_prefix(4);
  return pin.size() >= 8 && id.size() >= 64 && id.starts_with(pin);
}

std::vector<bool> pinned_entries(const Inventory& inventory, const PolicyOptions& options,
                                 std::vector<std::string>& warnings) {
  std::vector<bool> pinned(inventory.names.size());
  for (std::string pin : options.pins) {
    while (pin.size() > 1 && pin.ends_with('/')) pin.pop_back();
    // The shell completes a pin to a path, of which a folder's entries know only the end.
    const std::string ending = pin.substr(pin.rfind('/') + 1);
    bool used = false;
    for (Entry entry = 0; entry < inventory.names.size(); ++entry) {
      const std::string_view name = inventory.names[entry];
      const bool by_path = inventory.has_sizes && matches_glob(ending, name);
      if (pin == name || by_path || fits(pin, name) || abbreviates(pin, name))
        used = pinned[entry] = true;
    }
    for (const auto& [entry, alias] : inventory.aliases) {
      if (pin == alias || matches_glob(pin, alias)) used = pinned[entry] = true;
    }
    if (!used && inventory.names.size() > 0)
      warnings.push_back(fmt::format("--pin {} fits nothing", text::quoted(pin)));
  }
  return pinned;
}

template <class Number>
Number number_of(const Position& position) {
  if constexpr (std::is_same_v<Number, double>) {
    return position.real;
  } else {
    return position.whole;
  }
}

Position position_of(double number) { return {number}; }
Position position_of(std::uint64_t number) { return Position::step(number); }

template <class Number>
std::optional<Number> origin_for(const Series& series, const PolicyOptions& options) {
  const bool dated = series.scale == Scale::date;
  if (lowered(options.origin) == "first" || (dated && options.origin.empty())) return std::nullopt;
  if (options.origin.empty()) return 0;
  if (dated)
    return static_cast<Number>(
        instant_option("--origin", options.origin, options.names.date_order));
  const auto origin = parse_number<Number>(options.origin);
  if (origin && std::abs(static_cast<double>(*origin)) <= 0x1p64) return origin;
  throw Refusal(fmt::format("--origin {} must be 'first' or a {} number, like the positions of {}",
                            text::quoted(options.origin),
                            series.scale == Scale::steps ? "whole" : "decimal",
                            text::quoted(series.name)));
}

template <class Number>
Decision decide_series(const Series& series, const PolicyOptions& options,
                       const std::vector<bool>& pinned, double now) {
  BasicPolicy<Number> policy{options.keep, options.keep_last, origin_for<Number>(series, options)};
  if (series.scale == Scale::date) policy.now = static_cast<Number>(now + future_slack);
  // The bound counts on the origin, so a checkpoint that the user has declared it must stay.
  if (policy.origin && *policy.origin != 0) policy.pins.push_back(*policy.origin);
  std::vector<Number> positions;
  positions.reserve(series.checkpoints.size());
  for (const Checkpoint& checkpoint : series.checkpoints) {
    if (!is_counted(checkpoint.hold)) continue;
    positions.push_back(number_of<Number>(checkpoint.position));
    const auto is_pinned = [&](Entry entry) { return pinned[entry]; };
    if (checkpoint.hold != Hold::none ||
        (!options.pins.empty() && std::ranges::any_of(series.entries_of(checkpoint), is_pinned))) {
      policy.pins.push_back(positions.back());
    }
  }
  const BasicRetention<Number> retention = retain(positions, policy);
  Decision decision{&series,
                    {},
                    position_of(retention.origin),
                    position_of(retention.newest),
                    retention.bound,
                    static_cast<double>(retention.largest_gap)};
  auto reason = retention.reasons.begin();
  for (const Checkpoint& checkpoint : series.checkpoints) {
    decision.reasons.push_back(is_counted(checkpoint.hold) ? *reason++ : Reason::pinned);
  }
  return decision;
}

std::string_view concern(Hold hold, Reason reason) {
  if (reason == Reason::future) return "is dated in the future; it stays, and is not counted";
  if (hold == Hold::dead_clock)
    return "is dated by a clock that was reset; it stays, and is not counted";
  if (hold == Hold::unclear_time) return "has a local time that occurred twice; it stays for now";
  if (hold != Hold::out_of_order) return {};
  return "was written after a higher number, so number and time disagree: a rollback, or a reused "
         "folder? It stays";
}

void add_warnings(const Decision& decision, const Names& names,
                  std::vector<std::string>& warnings) {
  const Series& series = *decision.series;
  std::size_t count = 0;
  for (std::size_t i = 0; i < series.checkpoints.size(); ++i) {
    const std::string_view what = concern(series.checkpoints[i].hold, decision.reasons[i]);
    if (what.empty() || ++count > most_warnings_of_a_series) continue;
    warnings.push_back(fmt::format(
        "{} {}", text::quoted(names[series.entries[series.checkpoints[i].first]]), what));
  }
  if (count > most_warnings_of_a_series) {
    warnings.push_back(fmt::format("and {} more like these", count - most_warnings_of_a_series));
  }
}

}  // namespace

std::string_view Decision::reason(std::size_t checkpoint) const {
  constexpr std::array<std::string_view, 10> holds{
      "pinned",       "best",         "latest",     "initial", "link_target",
      "out_of_order", "unclear_time", "unfinished", "link",    "dead_clock"};
  if (reasons[checkpoint] != Reason::pinned) return to_string(reasons[checkpoint]);
  return holds[static_cast<std::size_t>(series->checkpoints[checkpoint].hold)];
}

Verdict decide(const Inventory& inventory, const PolicyOptions& options) {
  const std::chrono::duration<double> clock = std::chrono::system_clock::now().time_since_epoch();
  const double now = options.now.empty()
                         ? clock.count()
                         : instant_option("--now", options.now, options.names.date_order);
  Verdict verdict{&inventory, {}, inventory.warnings};
  const std::vector<bool> pinned = pinned_entries(inventory, options, verdict.warnings);
  for (const Series& series : inventory.series) {
    verdict.decisions.push_back(series.scale == Scale::steps
                                    ? decide_series<std::uint64_t>(series, options, pinned, now)
                                    : decide_series<double>(series, options, pinned, now));
    add_warnings(verdict.decisions.back(), inventory.names, verdict.warnings);
  }
  return verdict;
}

}  // namespace evenkeep::cli

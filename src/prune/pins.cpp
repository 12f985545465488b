#include "prune/pins.hpp"

#include <fmt/core.h>

#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// A whole name, any part of a path, or a snapshot's name without its dataset.
bool fits_a_part(const text::Globs& pin, std::string_view name) {
  if (pin.fit(name)) return true;
  if (name.find_first_of("/@") == std::string_view::npos) return false;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t end = std::min(name.find_first_of("/@", start), name.size());
    if (pin.fit(name.substr(start, end - start)) || pin.fit(name.substr(0, end))) return true;
    start = end + 1;
  }
  return false;
}

/// restic and Borg show the first 8 of an id's 64 digits.
bool abbreviates(std::string_view pin, std::string_view id) {
  if (id.starts_with("aid:") && !pin.starts_with("aid:")) id.remove_prefix(4);
  return pin.size() >= 8 && id.size() >= 64 && id.starts_with(pin);
}

bool pin_names(const Plan& plan, const std::string& pin, std::vector<bool>& pinned) {
  const text::Globs glob(pin);
  // The shell completes a pin to a path, of which a folder's entries know only the end.
  const std::string_view ending = text::last_part(pin);
  const text::Globs glob_of_ending(ending);
  bool is_used = false;
  for (Entry entry = 0; entry < plan.names.size(); ++entry) {
    const std::string_view name = plan.names[entry];
    const bool by_path = plan.has_sizes && (ending == name || glob_of_ending.fit(name));
    if (pin != name && !by_path && !fits_a_part(glob, name) && !abbreviates(pin, name)) continue;
    pinned[entry] = true;
    is_used = true;
  }
  for (const auto& [entry, alias] : plan.aliases) {
    if (pin != alias && !glob.fit(alias)) continue;
    pinned[entry] = true;
    is_used = true;
  }
  return is_used;
}

bool pin_position(const Series& series, const std::string& pin, std::vector<bool>& pinned) {
  const auto step = text::parse_number<std::uint64_t>(pin);
  const auto real = text::parse_number<double>(pin);
  if (series.scale == Scale::steps ? !step : !real) return false;
  const Position position =
      series.scale == Scale::steps ? Position::step(step.value_or(0)) : Position{real.value_or(0)};
  const auto found =
      std::ranges::lower_bound(series.checkpoints, position, {}, &Checkpoint::position);
  if (found == series.checkpoints.end() || found->position != position) return false;
  pinned[series.entries[found->first]] = true;
  return true;
}

}  // namespace

std::vector<bool> pinned_entries(Plan& plan, const std::vector<SeriesView>& views,
                                 const std::vector<std::string>& pins) {
  std::vector<bool> pinned(plan.names.size());
  for (std::string pin : pins) {
    while (pin.size() > 1 && pin.ends_with('/')) pin.pop_back();
    bool is_used = pin_names(plan, pin, pinned);
    for (const SeriesView& each : views)
      is_used = pin_position(each.series, pin, pinned) || is_used;
    if (!is_used && plan.names.size() > 0)
      plan.warn(Warning::Kind::unused_pin, pin,
                fmt::format("--pin {} fits nothing", text::quoted(pin)));
  }
  return pinned;
}

}  // namespace evenkeep::prune

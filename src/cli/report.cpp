#include "cli/report.hpp"

#include <algorithm>
#include <array>

#include "text/escape.hpp"

namespace evenkeep::cli {
namespace {

using namespace inventory;

std::string bytes_text(std::uint64_t bytes) {
  constexpr std::array units{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  if (bytes < 1024) return fmt::format("{} B", bytes);
  std::size_t unit = 0;
  for (; bytes >= 1U << 20; bytes >>= 10) ++unit;
  const std::uint64_t tenths = (bytes * 10 + 512) >> 10;
  return fmt::format("{}.{} {}", tenths / 10, tenths % 10, units[unit]);
}

std::string distance_text(double distance, Scale scale) {
  if (scale == Scale::steps) return fmt::format("{:.0f}", distance);
  if (scale == Scale::decimal) return fmt::format("{:.6g}", distance);
  if (distance >= 2 * seconds_per_day)
    return fmt::format("{:.1f} days", distance / seconds_per_day);
  return distance >= 7200 ? fmt::format("{:.1f} hours", distance / 3600)
                          : fmt::format("{:.0f} s", distance);
}

std::string timeline(const Decision& decision) {
  constexpr std::size_t width = 60;
  std::string line(width, ' ');
  const double length = decision.newest.real - decision.origin.real;
  for (std::size_t i = 0; i < decision.reasons.size(); ++i) {
    const Checkpoint& checkpoint = decision.series->checkpoints[i];
    const double share =
        length > 0 ? (checkpoint.position.real - decision.origin.real) / length : 1;
    if (!is_counted(checkpoint.hold) || share < 0 || share > 1) continue;
    char& cell = line[std::min(width - 1, static_cast<std::size_t>(share * width))];
    cell = decision.keeps(i) || cell == '#' ? '#' : '.';
  }
  return line;
}

void write_name(const Inventory& inventory, const Series& series, const Checkpoint& checkpoint,
                Output& out) {
  const Entry entry = series.entries[checkpoint.first];
  out << text::printable(inventory.names[entry]);
  if (checkpoint.count > 1) out.print(" and {} more", checkpoint.count - 1);
  if (series.scale == Scale::date && !series.layout.empty())
    out << "  " << utc_text(checkpoint.position.real);
  const auto& aliases = inventory.aliases;
  for (auto alias =
           std::ranges::lower_bound(aliases, entry, {}, &std::pair<Entry, std::string>::first);
       alias != aliases.end() && alias->first == entry; ++alias) {
    out << "  " << text::printable(alias->second);
  }
}

void write_series(const Inventory& inventory, const Decision& decision, Output& out) {
  const Series& series = *decision.series;
  out.print("{}{}{}: {} checkpoint{}\n", series.layout, series.layout.empty() ? "" : " ",
            text::printable(series.name), series.checkpoints.size(),
            series.checkpoints.size() == 1 ? "" : "s");
  const bool colour = out.has_colour();
  const std::string_view keep = colour ? "  \033[32mkeep\033[0m    " : "  keep    ";
  const std::string_view remove = colour ? "  \033[31mremove\033[0m  " : "  remove  ";
  for (std::size_t i = 0; i < series.checkpoints.size(); ++i) {
    inventory.names.look_ahead(series, i);
    constexpr std::string_view padding = "              ";
    out << (decision.keeps(i) ? keep : remove) << decision.reason(i)
        << padding.substr(decision.reason(i).size());
    if (inventory.has_sizes) out.print("{:>10}  ", bytes_text(series.checkpoints[i].bytes));
    write_name(inventory, series, series.checkpoints[i], out);
    out << "\n";
  }
  if (decision.newest <= decision.origin) return;
  out.print("  {} |{}| {}\n  largest gap {}", position_text(decision.origin, series.scale),
            timeline(decision), position_text(decision.newest, series.scale),
            distance_text(decision.largest_gap, series.scale));
  if (!decision.bound) {
    out << ", with no bound since only the newest is kept\n";
    return;
  }
  out.print(", bound {}{}\n", distance_text(*decision.bound, series.scale),
            decision.largest_gap > *decision.bound
                ? " (a gap also spans the wait for a save, and what other policies removed)"
                : "");
}

}  // namespace

std::string position_text(const Position& position, Scale scale) {
  if (scale == Scale::date) return utc_text(position.real);
  return scale == Scale::steps ? std::to_string(position.whole) : fmt::format("{}", position.real);
}

Totals totals_of(const Verdict& verdict, const Outcome& outcome) {
  Totals totals;
  for (const Decision& decision : verdict.decisions) {
    for (std::size_t i = 0; i < decision.reasons.size(); ++i) {
      ++(decision.keeps(i) ? totals.kept : totals.removed);
      if (!decision.keeps(i)) totals.bytes += decision.series->checkpoints[i].bytes;
    }
  }
  for (const Checkpoint* checkpoint : outcome.stuck) {
    ++totals.kept;
    --totals.removed;
    totals.bytes -= checkpoint->bytes;
  }
  return totals;
}

void write_plan(const Verdict& verdict, Output& out) {
  for (const Decision& decision : verdict.decisions)
    write_series(*verdict.inventory, decision, out);
}

void write_summary(const Verdict& verdict, const Outcome& outcome, Output& out) {
  const Totals totals = totals_of(verdict, outcome);
  if (totals.removed == 0) {
    out.print("Nothing {}; {} kept.\n", outcome.stuck.empty() ? "to remove" : "removed",
              totals.kept);
  } else if (!verdict.inventory->has_sizes) {
    out.print("{} to remove, {} to keep.\n", totals.removed, totals.kept);
  } else if (outcome.applied) {
    out.print("Removed {}, kept {}, freed {}.\n", totals.removed, totals.kept,
              bytes_text(totals.bytes));
  } else {
    out.print("Would remove {}, keep {} and free {}. Add --apply to do it.\n", totals.removed,
              totals.kept, bytes_text(totals.bytes));
  }
}

void write_problems(const Verdict& verdict, const Outcome& outcome) {
  Output out(stderr);
  for (const std::string& warning : verdict.warnings)
    out << "evenkeep: warning: " << warning << "\n";
  for (const auto& [entry, cause] : verdict.inventory->unplaced) {
    out << "evenkeep: warning: left " << text::quoted(verdict.inventory->names[entry])
        << " alone: " << cause << "\n";
  }
  for (const std::string& error : outcome.errors) out << "evenkeep: " << error << "\n";
  out.flush();
}

}  // namespace evenkeep::cli

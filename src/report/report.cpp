#include "report/report.hpp"

#include <algorithm>
#include <cmath>

#include "dates/dates.hpp"
#include "report/prefetch.hpp"
#include "text/ascii.hpp"
#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace evenkeep::report {
namespace {

using namespace prune;

std::string distance_text(double distance, Scale scale) {
  if (scale == Scale::steps) return fmt::format("{:.0f}", distance);
  if (scale == Scale::decimal) return fmt::format("{:.6g}", distance);
  if (distance >= 2 * seconds_per_day)
    return fmt::format("{:.1f} days", distance / seconds_per_day);
  if (distance >= 2 * seconds_per_hour)
    return fmt::format("{:.1f} hours", distance / seconds_per_hour);
  return fmt::format("{:.0f} s", distance);
}

std::string timeline(const Series& series) {
  constexpr std::size_t width = 60;
  std::string line(width, ' ');
  const double length = series.newest.real - series.origin.real;
  for (const Checkpoint& checkpoint : series.checkpoints) {
    const double share = length > 0 ? (checkpoint.position.real - series.origin.real) / length : 1;
    if (!is_counted(checkpoint.hold) || share < 0 || share > 1) continue;
    char& cell = line[std::min(width - 1, static_cast<std::size_t>(share * width))];
    cell = checkpoint.stays() || cell == '#' ? '#' : '.';
  }
  return line;
}

void write_name(const Plan& plan, const Series& series, const Checkpoint& checkpoint, Output& out) {
  const Entry entry = series.entries[checkpoint.first];
  out << text::printable(plan.names[entry]);
  if (checkpoint.count > 1) out.print(" and {} more", checkpoint.count - 1);
  if (series.scale == Scale::date && !series.layout.empty())
    out << "  " << utc_text(checkpoint.position.real);
  auto alias =
      std::ranges::lower_bound(plan.aliases, entry, {}, &std::pair<Entry, std::string>::first);
  for (; alias != plan.aliases.end() && alias->first == entry; ++alias)
    out << "  " << text::printable(alias->second);
}

/// The bound is on the way back from a position that was saved. The gap to the next one that stays
/// is longer, by the wait for that save.
void write_bound(const Series& series, double bound, Output& out) {
  const auto shown = [&](double distance) { return distance_text(distance, series.scale); };
  if (series.largest_gap <= bound)
    return out.print("  largest gap {}, bound {}\n", shown(series.largest_gap), shown(bound));
  double longest_way_back = 0;
  double kept = series.origin.real;
  for (const Checkpoint& checkpoint : series.checkpoints) {
    if (!is_counted(checkpoint.hold) || checkpoint.position < series.origin ||
        checkpoint.position > series.newest)
      continue;
    if (checkpoint.stays()) kept = checkpoint.position.real;
    longest_way_back = std::max(longest_way_back, checkpoint.position.real - kept);
  }
  out.print("  longest rollback {}, bound {} (the largest gap also spans the wait for a save)\n",
            shown(longest_way_back), shown(bound));
}

/// A week, a day or an hour back, or else about a tenth of the run.
double example_distance(const Series& series) {
  const double length = series.newest.real - series.origin.real;
  for (const double round : {7 * seconds_per_day, seconds_per_day, seconds_per_hour}) {
    if (series.scale == Scale::date && 2 * round <= length) return round;
  }
  return std::max(series.scale == Scale::decimal ? 0.0 : 1.0,
                  std::pow(10, std::floor(std::log10(length / 3))));
}

void write_stretch(const Series& series, double stretch, double bound, Output& out) {
  const double back = example_distance(series);
  const double length = series.newest.real - series.origin.real;
  const auto shown = [&](double distance) {
    return distance_text(std::min(distance, length), series.scale);
  };
  out.print("  to go back {}, you go back at most {} (stretch {:.2f}, bound {:.2f})\n",
            series.scale == Scale::date && back == 7 * seconds_per_day ? "a week" : shown(back),
            shown(back * stretch), stretch, bound);
}

/// A plan with more rows than this is folded, and so is a longer stretch that stays for one hold.
constexpr std::size_t most_rows = 50;
constexpr std::size_t longest_stretch_of_holds = 10;

void write_rows(const Plan& plan, const Series& series, Rows rows, Output& out) {
  const bool colour = out.has_colour();
  const std::string_view keep = colour ? "  \033[32mkeep\033[0m    " : "  keep    ";
  const std::string_view remove = colour ? "  \033[31mremove\033[0m  " : "  remove  ";
  const auto is_stuck = [&](const Checkpoint& each) {
    return !plan.obstacles.empty() && plan.obstacles.contains(series.entries[each.first]);
  };
  const auto why = [&](const Checkpoint& each) {
    return is_stuck(each)                            ? "not_removable"
           : each.verdict == Verdict::State::damaged ? "damaged"
                                                     : each.why();
  };
  const std::vector<Checkpoint>& all = series.checkpoints;
  const bool folds = rows == Rows::folded && all.size() > most_rows;
  for (std::size_t start = 0, end = 1, alike = 0; start < all.size(); start = end++) {
    const Checkpoint& first = all[start];
    const auto is_alike = [&](const Checkpoint& each) {
      return each.reason == first.reason && each.hold == first.hold &&
             is_stuck(each) == is_stuck(first);
    };
    for (alike = std::max(alike, end); folds && alike < all.size() && is_alike(all[alike]);)
      ++alike;
    const bool is_policy = first.reason == Reason::anchor || first.reason == Reason::taper;
    if (!first.stays() || (alike - start > longest_stretch_of_holds && !is_policy)) end = alike;
    prefetch_names(plan.names, series, first);
    constexpr std::string_view padding = "              ";
    out << (first.stays() || is_stuck(first) ? keep : remove) << why(first)
        << padding.substr(why(first).size());
    std::uint64_t bytes = 0;
    for (std::size_t i = start; i < end && plan.has_sizes; ++i) bytes += all[i].bytes;
    if (plan.has_sizes) out.print("{:>10}  ", text::bytes_text(bytes));
    if (end == start + 1) {
      write_name(plan, series, first, out);
    } else {
      out.print("{} to {} ({})", text::printable(plan.names[series.entries[first.first]]),
                text::printable(plan.names[series.entries[all[end - 1].first]]), end - start);
    }
    out << "\n";
  }
  if (folds) out << "  (--all shows every checkpoint)\n";
}

void write_series(const Plan& plan, const Series& series, Rows rows, Output& out) {
  write_heading(plan, series, out);
  write_rows(plan, series, rows, out);
  if (series.newest <= series.origin) return;
  out.print("  {} |{}| {}\n", position_text(series.origin, series.scale), timeline(series),
            position_text(series.newest, series.scale));
  if (series.bound) {
    write_bound(series, *series.bound, out);
  } else if (!series.stretch) {
    out.print("  largest gap {}, with no bound\n", distance_text(series.largest_gap, series.scale));
  }
  if (series.stretch && series.stretch_bound)
    write_stretch(series, *series.stretch, *series.stretch_bound, out);
}

}  // namespace

std::string position_text(const Position& position, Scale scale) {
  if (scale == Scale::date) return utc_text(position.real);
  return scale == Scale::steps ? std::to_string(position.whole) : fmt::format("{}", position.real);
}

void write_heading(const Plan& plan, const Series& series, Output& out) {
  out.print("{}{}{}: {} checkpoint{} ({}{})\n", series.layout, series.layout.empty() ? "" : " ",
            text::printable(series.name), series.checkpoints.size(),
            series.checkpoints.size() == 1 ? "" : "s", plan.is_guess ? "a guess: " : "",
            series.evidence);
}

void write_abandoned(const Plan& plan, Output& out) {
  if (plan.abandoned_bytes == 0) return;
  out.print("abandoned/ holds {}; `evenkeep purge` empties it.\n",
            text::bytes_text(plan.abandoned_bytes));
}

void write_guess(const Plan& plan, std::string_view way_out, Output& out) {
  // More series than this would fill the screen, and the JSON has them.
  constexpr std::size_t most_series = 3;
  const std::size_t start = plan.declaration.find("[[series]]");
  if (!plan.is_guess || start == std::string::npos || plan.series.size() > most_series) return;
  out.print("This plan is a guess. {}:\n", way_out);
  text::for_each_piece(
      std::string_view(plan.declaration).substr(start), "\n", [&](std::string_view line) {
        const std::size_t comment = line.rfind("  # ");
        const bool has_comment = comment != line.npos && line.find('"', comment) == line.npos;
        out << "  " << text::printable(text::trimmed(has_comment ? line.substr(0, comment) : line))
            << "\n";
      });
}

void write_plan(const Plan& plan, Output& out, Rows rows) {
  for (const Series& series : plan.series) write_series(plan, series, rows, out);
  write_abandoned(plan, out);
}

std::string summary_of(const Plan& plan, const Result& result) {
  if (result.removed == 0)
    return fmt::format("Nothing {}; {} kept.", result.stuck.empty() ? "to remove" : "removed",
                       result.kept);
  if (!plan.has_sizes) return fmt::format("{} to remove, {} to keep.", result.removed, result.kept);
  return fmt::format(fmt::runtime(result.applied ? "Removed {}, kept {}, freed {}."
                                                 : "Would remove {}, keep {} and free {}."),
                     result.removed, result.kept, text::bytes_text(result.bytes_freed));
}

std::vector<Warning> warnings_of(const Plan& plan, bool applying) {
  std::vector<Warning> warnings = plan.warning_details;
  if (applying) return warnings;
  for (const auto& [entry, message] : plan.obstacles)
    warnings.push_back({Warning::Kind::not_removable, std::string(plan.names[entry]), message});
  return warnings;
}

void write_warnings(const Plan& plan, bool applying, std::string_view where, Output& out,
                    Rows rows) {
  for (const Warning& warning : warnings_of(plan, applying))
    out << "evenkeep: warning: " << where << warning.message << "\n";
  constexpr std::size_t most_unplaced = 20;
  const std::size_t shown =
      std::min(plan.unplaced.size(), rows == Rows::all ? SIZE_MAX : most_unplaced);
  for (const auto& [entry, cause] : std::span(plan.unplaced).first(shown))
    out << "evenkeep: warning: left " << text::quoted(plan.names[entry]) << " alone: " << cause
        << "\n";
  if (shown < plan.unplaced.size())
    out.print("evenkeep: warning: left {} more alone; --all names them\n",
              plan.unplaced.size() - shown);
}

void write_errors(const Result& result, std::string_view where, Output& out) {
  for (const std::string& error : result.errors)
    out << "evenkeep: " << where << text::printable(error) << "\n";
}

}  // namespace evenkeep::report

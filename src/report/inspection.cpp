// The tables of `list` and `verify`.

#include "dates/dates.hpp"
#include "report/report.hpp"
#include "text/escape.hpp"
#include "text/sizes.hpp"

namespace evenkeep::report {
namespace {

using namespace prune;

std::string age_text(double seconds) {
  if (seconds < 0) return "-";
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  if (seconds < 2 * seconds_per_hour) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 2 * seconds_per_day) return fmt::format("{:.0f} h", seconds / seconds_per_hour);
  return fmt::format("{:.0f} d", seconds / seconds_per_day);
}

std::string holds_text(const Checkpoint& checkpoint) {
  std::string holds = checkpoint.reason == Reason::pinned && checkpoint.holds == 0 ? "pinned" : "";
  for (const Hold hold : all_holds) {
    // The verdict says that.
    if (!checkpoint.has(hold) ||
        (to_string(hold) == "unfinished" && checkpoint.verdict == Verdict::State::damaged))
      continue;
    holds.append(holds.empty() ? "" : ",").append(to_string(hold));
  }
  return holds.empty() ? "-" : holds;
}

std::string name_text(const Plan& plan, const Series& series, const Checkpoint& checkpoint) {
  const std::string name = text::printable(plan.names[series.entries[checkpoint.first]]);
  return checkpoint.count > 1 ? fmt::format("{} and {} more", name, checkpoint.count - 1) : name;
}

}  // namespace

void write_list(const Plan& plan, double now, Output& out) {
  for (const Series& series : plan.series) {
    write_heading(plan, series, out);
    std::size_t of_position = std::string_view("position").size();
    std::size_t of_holds = std::string_view("holds").size();
    for (const Checkpoint& each : series.checkpoints) {
      of_position = std::max(of_position, position_text(each.position, series.scale).size());
      of_holds = std::max(of_holds, holds_text(each).size());
    }
    const auto write_row = [&](auto position, auto age, auto size, auto verdict, auto holds,
                               auto name) {
      out.print("  {:>{}}  {:>7}  {:>10}  {:<9}  {:<{}}  {}\n", position, of_position, age, size,
                verdict, holds, of_holds, name);
    };
    write_row("position", "age", "size", "verdict", "holds", "name");
    for (const Checkpoint& each : series.checkpoints) {
      double written = 0;
      for (const Entry entry : series.entries_of(each))
        written = std::max(written, plan.observed[entry].last_written);
      // A date in the name says how old the data is, whenever the file was copied here.
      const bool is_dated = series.scale == Scale::date && each.position.real <= now;
      const double time = is_dated ? each.position.real : written;
      write_row(position_text(each.position, series.scale),
                age_text(time > 0 ? std::max(now - time, 0.0) : -1), text::bytes_text(each.bytes),
                to_string(each.verdict), holds_text(each), name_text(plan, series, each));
    }
  }
  if (plan.series.empty()) out << "There is no checkpoint yet.\n";
  write_abandoned(plan, out);
}

void write_verdicts(const Plan& plan, bool only_damaged, Output& out) {
  std::map<Verdict::State, std::size_t> counts;
  for (const Series& series : plan.series) {
    for (const Checkpoint& each : series.checkpoints) {
      const auto found = plan.verdicts.find(series.entries[each.first]);
      Verdict verdict = found != plan.verdicts.end() ? found->second : Verdict();
      if (!each.is_whole() && verdict.state != Verdict::State::damaged)
        verdict = {Verdict::State::damaged, verdict.format, "", "it is marked as unfinished"};
      ++counts[verdict.state];
      if (only_damaged && verdict.state != Verdict::State::damaged) continue;
      out.print("{:<9}  {}", to_string(verdict.state), name_text(plan, series, each));
      if (!verdict.format.empty()) out.print("  ({})", verdict.format);
      const bool is_inner =
          !verdict.file.empty() &&
          (verdict.file != plan.names[series.entries[each.first]] || each.count > 1);
      if (!verdict.cause.empty())
        out.print(": {}{}", is_inner ? text::quoted(verdict.file) + ": " : "",
                  text::printable(verdict.cause));
      out << "\n";
    }
  }
  if (only_damaged || plan.names.size() == 1) return;
  out.print("{} whole, {} damaged, {} unknown.\n", counts[Verdict::State::whole],
            counts[Verdict::State::damaged],
            counts[Verdict::State::unknown] + counts[Verdict::State::unchecked]);
}

}  // namespace evenkeep::report

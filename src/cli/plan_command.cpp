#include <optional>

#include "cli/calendar.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/plot.hpp"
#include "inventory/ascii.hpp"
#include "text/escape.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::cli {
namespace {

using inventory::Refusal;

std::uint64_t last_step(const PlanOptions& options, const std::optional<Calendar>& calendar) {
  auto step = inventory::parse_number<std::uint64_t>(options.until);
  if (calendar && (!step || inventory::whole_date(options.until)))
    step = calendar->step_by("--until", options.until);
  if (step && *step >= 1 && *step <= (calendar ? calendar->last_step() : std::uint64_t{1} << 63))
    return *step;
  throw Refusal(fmt::format(
      "--until {} must be {}", text::quoted(options.until),
      calendar ? "a date from --start on, or a number of intervals that ends before the year 10000"
               : "a step from 1 to 2^63, or a date together with --start"));
}

/// A table whose cells are numbers, dates or empty.
struct Table {
  std::vector<std::string_view> columns;
  std::vector<std::vector<std::string>> rows;

  void write_text(Output& out, std::string_view separator, std::size_t width) const {
    const auto write_row = [&](const auto& cells) {
      for (std::size_t i = 0; i < cells.size(); ++i) {
        out.print("{}{:>{}}", i == 0 ? "" : separator,
                  cells[i].empty() && width > 0 ? "-" : cells[i], width);
      }
      out << "\n";
    };
    write_row(columns);
    for (const auto& row : rows) write_row(row);
  }

  void write_aligned(Output& out) const {
    std::size_t width = 8;
    for (const auto& row : rows) {
      for (const std::string& cell : row) width = std::max(width, cell.size());
    }
    write_text(out, "  ", width);
  }

  void write_json(Output& out) const {
    out << "[";
    for (const auto& row : rows) {
      out << (&row == rows.data() ? "\n    {" : ",\n    {");
      for (std::size_t i = 0; i < row.size(); ++i) {
        const std::string value =
            row[i].find('-') != std::string::npos ? text::json_string(row[i]) : row[i];
        out.print("{}\"{}\": {}", i == 0 ? "" : ", ", columns[i], value.empty() ? "null" : value);
      }
      out << "}";
    }
    out << "\n  ]";
  }
};

Table saves_table(const History& history, const std::optional<Calendar>& calendar) {
  const auto when = [&](std::uint64_t step) {
    if (step == 0) return std::string();
    return calendar ? calendar->date_of(step) : std::to_string(step);
  };
  Table table{{calendar ? "date" : "position", calendar ? "disk" : "slot", "replaces"}, {}};
  for (const Save& save : history.saves) {
    table.rows.push_back(
        {when(save.position), std::to_string(save.slot + (calendar ? 1 : 0)), when(save.replaces)});
  }
  return table;
}

/// What each disk holds once today's backup is done, and when it is next plugged in.
Table disks_table(std::size_t disks, const Calendar& calendar, std::uint64_t today) {
  Table table{{"disk", "holds", "next"}, {}};
  for (std::size_t disk = 1; disk <= disks; ++disk)
    table.rows.push_back({std::to_string(disk), "", ""});
  for (const Save& save : planner_history(disks, calendar.last_step()).saves) {
    std::vector<std::string>& row = table.rows[save.slot];
    if (save.position <= today || row[2].empty())
      row[save.position <= today ? 1 : 2] = calendar.date_of(save.position);
  }
  return table;
}

}  // namespace

int run_plan(const PlanOptions& options) {
  std::optional<Calendar> calendar;
  if (!options.start.empty()) calendar.emplace(options.start, options.every);
  const History history = planner_history(options.k, last_step(options, calendar));
  std::optional<Table> disks;
  if (calendar)
    disks = disks_table(options.k, *calendar, calendar->step_by("--today", options.today));

  if (!options.svg.empty())
    write_file(options.svg, plot_histories({&history, 1}, options.k + 1, 1));
  if (calendar && !options.ics.empty()) write_file(options.ics, calendar->ics(history, options.k));
  if (options.svg == "-" || options.ics == "-") return 0;

  const Table saves = saves_table(history, calendar);
  const double efficiency = Schedule::best(options.k).efficiency();
  Output out(stdout);
  if (options.csv) {
    saves.write_text(out, ",", 0);
  } else if (options.json) {
    out.print("{{\n  \"k\": {},\n  \"until\": {},\n  \"efficiency\": {},\n  \"saves\": ", options.k,
              history.until, efficiency);
    saves.write_json(out);
    if (disks) disks->write_json(out << ",\n  \"today\": ");
    out << "\n}\n";
  } else {
    saves.write_aligned(out);
    out.print("\n{} saves. At any time T, no rollback exceeds {} * T / {}.\n", history.saves.size(),
              text::efficiency_text(efficiency), options.k + 1);
    if (disks)
      disks->write_aligned(out << "\nAt the end of "
                               << (options.today.empty() ? "today" : text::printable(options.today))
                               << ":\n");
  }
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

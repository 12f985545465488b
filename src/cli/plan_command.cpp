#include <optional>

#include "cli/commands.hpp"
#include "cli/policies.hpp"
#include "dates/dates.hpp"
#include "report/calendar.hpp"
#include "report/output.hpp"
#include "report/plot.hpp"
#include "text/escape.hpp"
#include "text/json_text.hpp"
#include "text/number.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::cli {
namespace {

using namespace report;

std::uint64_t last_step(const PlanOptions& options, const std::optional<Calendar>& calendar) {
  auto step = text::parse_number<std::uint64_t>(options.until);
  if (calendar && (!step || prune::whole_date(options.until)))
    step = calendar->step_by("--until", options.until);
  if (step && *step >= 1 && *step <= (calendar ? calendar->last_step() : std::uint64_t{1} << 63))
    return *step;
  throw std::invalid_argument(fmt::format(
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

  [[nodiscard]] text::Json json() const {
    text::Json list = text::Json::array();
    for (const auto& row : rows) {
      text::Json& record = list.emplace_back();
      for (std::size_t i = 0; i < row.size(); ++i) {
        text::Json& cell = record[std::string(columns[i])];
        const auto number = text::parse_number<std::uint64_t>(row[i]);
        if (!row[i].empty()) cell = number ? text::Json(*number) : text::Json(row[i]);
      }
    }
    return list;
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
    text::Json json{{"k", options.k},
                    {"until", history.until},
                    {"efficiency", efficiency},
                    {"saves", saves.json()}};
    if (disks) json["today"] = disks->json();
    out << text::json_text(json);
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

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/plot.hpp"

namespace evenkeep::cli {
namespace {

/// The columns: worst rollback, mean rollback, saves, and then a loss for each delay.
using Scores = std::vector<double>;
constexpr std::size_t first_loss = 3;

/// Rollbacks are in units of T / N, over every T of the run and every step up to T.
Scores score(const History& history, const CompareOptions& options) {
  Scores scores(first_loss + options.delays.size());
  scores[2] = static_cast<double>(history.saves.size());
  std::vector<Save> held;
  auto next = history.saves.begin();
  for (std::uint64_t now = 1; now <= history.until; ++now) {
    if (next != history.saves.end() && next->position == now) held.push_back(*next++);
    std::erase_if(held, [&](const Save& save) { return save.end <= now; });
    const double unit = static_cast<double>(now) / static_cast<double>(options.keep);
    for (std::size_t i = 0; i <= held.size(); ++i) {
      const std::uint64_t from = i == 0 ? 0 : held[i - 1].position;
      const std::uint64_t to = i == held.size() ? now : held[i].position - 1;
      const auto longest = static_cast<double>(to - from);
      scores[0] = std::max(scores[0], longest / unit);
      scores[1] += longest * (longest + 1) / 2 / static_cast<double>(now) / unit /
                   static_cast<double>(history.until);
      // Malware that arrived just after step `clean` has wiped every save since.
      for (std::size_t d = 0; d < options.delays.size(); ++d) {
        const std::uint64_t clean = now - std::min(now, options.delays[d]);
        if (clean < from || clean > to) continue;
        scores[first_loss + d] =
            std::max(scores[first_loss + d], static_cast<double>(clean - from));
      }
    }
  }
  return scores;
}

void write_json(const std::vector<History>& histories, const std::vector<Scores>& table,
                const CompareOptions& options, Output& out) {
  out.print("{{\n  \"keep\": {},\n  \"until\": {},\n  \"delays\": [{}],\n  \"policies\": [",
            options.keep, options.until, fmt::join(options.delays, ", "));
  for (std::size_t i = 0; i < table.size(); ++i) {
    out.print(
        "{}\n    "
        R"({{"name": "{}", "worst_rollback": {:.6f}, "mean_rollback": {:.6f}, "saves": {}, "infection_loss": [{}]}})",
        i == 0 ? "" : ",", histories[i].name, table[i][0], table[i][1], table[i][2],
        fmt::join(std::span(table[i]).subspan(first_loss), ", "));
  }
  out << "\n  ]\n}\n";
}

void write_table(const std::vector<History>& histories, const std::vector<Scores>& table,
                 const CompareOptions& options, Output& out) {
  std::vector<std::string> columns{"worst", "mean", "saves"};
  for (const std::uint64_t delay : options.delays)
    columns.push_back(fmt::format("{}d late", delay));
  const auto winner = [&](std::size_t column) {
    const auto best =
        std::ranges::min_element(table, {}, [&](const Scores& scores) { return scores[column]; });
    return static_cast<std::size_t>(best - table.begin());
  };
  out.print(
      "{} checkpoints over {} days. Lower is better, and * marks the best.\n\n{:<22}{:>18}{:>12}  "
      "days lost to an infection found\n{:<22}",
      options.keep, options.until, "", "rollback, in T/N", "", "policy");
  for (const std::string& column : columns) out.print(" {:>9} ", column);
  for (std::size_t i = 0; i < table.size(); ++i) {
    out.print("\n{:<22}", histories[i].name);
    for (std::size_t column = 0; column < columns.size(); ++column) {
      out.print(" {:>9.{}f}{}", table[i][column], column < 2 ? 3 : 0,
                table[i][column] == table[winner(column)][column] ? "*" : " ");
    }
  }
  out << "\n\n";
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (winner(column) < own_histories) continue;
    out.print("On '{}', evenkeep loses to {}.\n", columns[column], histories[winner(column)].name);
  }
}

}  // namespace

int run_compare(const CompareOptions& options) {
  const std::vector<History> histories = all_histories(options.keep, options.until);
  if (!options.svg.empty())
    write_file(options.svg, plot_histories(histories, options.keep, own_histories));
  if (options.svg == "-") return 0;
  std::vector<Scores> table;
  table.reserve(histories.size());
  for (const History& history : histories) table.push_back(score(history, options));
  Output out(stdout);
  (options.json ? write_json : write_table)(histories, table, options, out);
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

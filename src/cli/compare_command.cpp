#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <evenkeep/walk_back.hpp>

#include "cli/commands.hpp"
#include "cli/policies.hpp"
#include "report/output.hpp"
#include "report/plot.hpp"
#include "text/json_text.hpp"

namespace evenkeep::cli {
namespace {

using namespace report;

/// One for each column. A loss for each delay starts at `first_loss`.
using Scores = std::vector<double>;
enum Score : std::uint8_t { worst, mean, stretch, saves, first_loss };

/// Rollbacks are in units of T / N, over every T of the run and every step up to T.
Scores score(const History& history, const CompareOptions& options) {
  Scores scores(first_loss + options.delays.size());
  scores[saves] = static_cast<double>(history.saves.size());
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
      scores[worst] = std::max(scores[worst], longest / unit);
      scores[mean] += longest * (longest + 1) / 2 / static_cast<double>(now) / unit /
                      static_cast<double>(history.until);
      // The stretch is greatest for the last step of a gap, short of the present.
      const std::uint64_t wanted = std::min(to, now - 1);
      if (wanted >= std::max<std::uint64_t>(from, 1)) {
        scores[stretch] = std::max(
            scores[stretch], static_cast<double>(now - from) / static_cast<double>(now - wanted));
      }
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

/// The steps that it takes to see every state again, last first, from a planner's checkpoints.
struct WalkCosts {
  std::uint64_t ours = 0;
  std::uint64_t revolve = 0;
  /// Each state is replayed from the checkpoint before it.
  std::uint64_t replay = 0;
};

WalkCosts walk_costs(const CompareOptions& options) {
  const std::uint64_t end = options.until;
  Planner planner(options.keep);
  while (planner.next_due() <= end) std::ignore = planner.offer(planner.next_due());
  WalkCosts costs{WalkBack(planner, end).steps(), revolve_steps(options.keep, end)};
  std::uint64_t from = 0;
  const auto replay_up_to = [&](std::uint64_t to) {
    costs.replay += (to - from) * (to - from - 1) / 2;
    from = to;
  };
  for (const Planner::Checkpoint& each : planner.checkpoints()) replay_up_to(each.position);
  replay_up_to(end);
  return costs;
}

void write_walk_costs(const CompareOptions& options, Output& out) {
  const WalkCosts costs = walk_costs(options);
  out.print("\n{:<34}{:>14}{:>12}\n", "to see every state, last first", "steps", "of revolve");
  const auto write_row = [&](std::string_view name, std::uint64_t steps) {
    out.print("{:<34}{:>14}", name, steps);
    // Revolve takes none if it has a slot for every state.
    if (costs.revolve > 0)
      out.print("{:>12.3f}", static_cast<double>(steps) / static_cast<double>(costs.revolve));
    out << "\n";
  };
  write_row("evenkeep walk_back", costs.ours);
  write_row("revolve, told the length before", costs.revolve);
  write_row("a replay for each state", costs.replay);
}

void write_scores_json(const std::vector<History>& histories, const std::vector<Scores>& table,
                       const CompareOptions& options, Output& out) {
  const auto rounded = [](double score) { return std::round(score * 1e6) / 1e6; };
  text::Json policies;
  for (std::size_t i = 0; i < table.size(); ++i) {
    std::vector<std::uint64_t> held;
    for (const Save& save : histories[i].saves) {
      if (save.end > options.until) held.push_back(save.position);
    }
    policies.push_back({{"name", histories[i].name},
                        {"worst_rollback", rounded(table[i][worst])},
                        {"mean_rollback", rounded(table[i][mean])},
                        {"worst_stretch", rounded(table[i][stretch])},
                        {"saves", histories[i].saves.size()},
                        {"infection_loss",
                         std::vector<std::uint64_t>(table[i].begin() + first_loss, table[i].end())},
                        {"held", held}});
  }
  const WalkCosts costs = walk_costs(options);
  const text::Json walk_back{
      {"steps", costs.ours}, {"revolve_steps", costs.revolve}, {"replay_steps", costs.replay}};
  out << text::json_text({{"keep", options.keep},
                          {"until", options.until},
                          {"delays", options.delays},
                          {"policies", policies},
                          {"walk_back", walk_back}});
}

void write_table(const std::vector<History>& histories, const std::vector<Scores>& table,
                 const CompareOptions& options, Output& out) {
  std::vector<std::string> columns{"worst", "mean", "stretch", "saves"};
  for (const std::uint64_t delay : options.delays)
    columns.push_back(fmt::format("{}d late", delay));
  const auto winner = [&](std::size_t column) {
    const auto best =
        std::ranges::min_element(table, {}, [&](const Scores& scores) { return scores[column]; });
    return static_cast<std::size_t>(best - table.begin());
  };
  out.print(
      "{} checkpoints over {} days. Lower is better, and * marks the best.\n\n{:<22}{:>21}{:>23}  "
      "days lost to an infection found\n{:<22}",
      options.keep, options.until, "", "rollback, in T/N", "", "policy");
  for (const std::string& column : columns) out.print(" {:>9} ", column);
  for (std::size_t i = 0; i < table.size(); ++i) {
    out.print("\n{:<22}", histories[i].name);
    for (std::size_t column = 0; column < columns.size(); ++column) {
      out.print(" {:>9.{}f}{}", table[i][column], column < saves ? 3 : 0,
                table[i][column] == table[winner(column)][column] ? "*" : " ");
    }
  }
  out << "\n\n";
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (winner(column) < own_histories) continue;
    out.print("On '{}', evenkeep loses to {}.\n", columns[column], histories[winner(column)].name);
  }
  write_walk_costs(options, out);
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
  (options.json ? write_scores_json : write_table)(histories, table, options, out);
  out.flush();
  return 0;
}

}  // namespace evenkeep::cli

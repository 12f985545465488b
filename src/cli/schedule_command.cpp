#include <fmt/core.h>

#include "cli/commands.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::cli {

int run_schedule(const ScheduleOptions& options) {
  const Schedule schedule = options.family(options.k);
  const LowerBound bound = lower_bound(options.k);
  if (options.json) {
    fmt::print(
        "{}", text::schedule_json(schedule,
                                  {{"lower_bound", fmt::format("{}", bound.efficiency)},
                                   {"lower_bound_certified", bound.certified ? "true" : "false"}}));
    return 0;
  }
  const bool is_ours = options.k % 2 == 1 && options.k > 1;
  const char* theorem = is_ours ? "by our theorem for odd k" : "by the paper's theorems";
  fmt::print("{}lower bound  {:.7f}, {}\nAt time T, no gap exceeds efficiency * T / {}.\n",
             text::schedule_table(schedule), bound.efficiency,
             bound.certified ? "by a checked certificate" : theorem, options.k + 1);
  return 0;
}

}  // namespace evenkeep::cli

#include "text/schedule_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace evenkeep::text {

std::string schedule_json(const Schedule& schedule, const std::vector<JsonField>& extra) {
  std::string json = fmt::format(
      "{{\n  \"format_version\": 1,\n  \"k\": {},\n  \"efficiency\": {},\n  \"gamma\": {},\n"
      "  \"pattern\": [{}],\n  \"times\": [{}]",
      schedule.k(), schedule.efficiency(), schedule.gamma(), fmt::join(schedule.pattern(), ", "),
      fmt::join(schedule.times(), ", "));
  for (const auto& [name, value] : extra) json += fmt::format(",\n  \"{}\": {}", name, value);
  return json + "\n}\n";
}

std::string schedule_table(const Schedule& schedule) {
  const std::size_t n = schedule.pattern().size();
  const std::size_t letters = std::min<std::size_t>(n, 64);
  const std::size_t times = std::min<std::size_t>(n, 8);
  return fmt::format(
      "k            {}\nefficiency   {}\ngamma        {:.7f}\nupdates      {} in each period\n"
      "pattern      {}{}\ntimes        {:.7f}{}\n",
      schedule.k(), efficiency_text(schedule.efficiency()), schedule.gamma(), n,
      fmt::join(schedule.pattern().first(letters), ","), letters < n ? ",..." : "",
      fmt::join(schedule.times().first(times), " "), times < n ? " ..." : "");
}

std::string efficiency_text(double efficiency) {
  // An efficiency has ten decimals, so this is exact.
  const long long units = (std::llround(efficiency * 1e10) + 999) / 1000;
  return fmt::format("{}.{:07}", units / 10'000'000, units % 10'000'000);
}

}  // namespace evenkeep::text

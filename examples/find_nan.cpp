// Finds the step at which a NaN first appeared, without checking for one at every step.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <evenkeep/rewind.hpp>
#include <vector>

/// A chain of tanks, each draining into the next. The first is not refilled, and overshoots.
using Levels = std::vector<double>;

void drain(Levels& levels) {
  double inflow = 0;
  for (double& level : levels) {
    const double outflow = 1e-5 * std::sqrt(level);
    level += inflow - outflow;
    inflow = outflow;
  }
}

bool has_nan(const Levels& levels) {
  return std::ranges::any_of(levels, [](double level) { return std::isnan(level); });
}

int main() try {
  evenkeep::Rewind run(Levels(16, 2.0), 8, drain);
  run.advance(500'000);

  int checks = 0;
  const auto first = run.first_true([&](const Levels& levels) {
    ++checks;
    return has_nan(levels);
  });
  if (!first) return 1;
  const Levels before = run.state_at(*first - 1);
  std::printf(
      "the first NaN is at step %ju, found in %d checks\none step earlier, the first tank held "
      "%g\n",
      static_cast<std::uintmax_t>(*first), checks, before.front());
  return !has_nan(before) && has_nan(run.state_at(*first)) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

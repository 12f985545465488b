// Counts the steps of a walk back as a multiple of revolve's, and prints a Markdown table. Nothing
// is timed, so it is the same on every machine.

#include <cinttypes>
#include <cstdio>
#include <evenkeep/walk_back.hpp>
#include <tuple>

namespace {

constexpr std::uint64_t shortest = 1000;
constexpr std::uint64_t longest = 1'000'000;
constexpr double target = 1.1;

/// `end` must not be before an earlier call's.
double ratio_at(evenkeep::Planner& planner, std::uint64_t end) {
  while (planner.next_due() <= end) std::ignore = planner.offer(planner.next_due());
  return static_cast<double>(evenkeep::WalkBack(planner, end).steps()) /
         static_cast<double>(evenkeep::revolve_steps(planner.slots(), end));
}

struct Sweep {
  double worst = 0;
  std::uint64_t worst_end = 0;
  std::size_t worst_k = 0;
  std::size_t lengths = 0;
  std::size_t misses = 0;
  double sum = 0;

  /// Tries lengths that are at most a thousandth apart.
  void add(std::size_t k) {
    evenkeep::Planner planner(k);
    for (std::uint64_t end = shortest; end <= longest; end += end / 1000) {
      const double ratio = ratio_at(planner, end);
      ++lengths;
      sum += ratio;
      misses += ratio > target ? 1 : 0;
      if (ratio > worst) std::tie(worst, worst_end, worst_k) = std::tie(ratio, end, k);
    }
  }

  void print() const {
    const auto count = static_cast<double>(lengths);
    std::printf(" %.3f | %.3f (k = %zu, T = %" PRIu64 ") | %.1f%% |\n", sum / count, worst, worst_k,
                worst_end, 100 * static_cast<double>(misses) / count);
  }
};

}  // namespace

int main() try {
  std::puts("| k | T = 1,000 | 10,000 | 100,000 | 1,000,000 | mean | worst | above 1.1 |");
  std::puts("|---|---|---|---|---|---|---|---|");
  for (std::size_t k = 4; k <= 64; k *= 2) {
    std::printf("| %zu |", k);
    evenkeep::Planner planner(k);
    for (std::uint64_t end = shortest; end <= longest; end *= 10)
      std::printf(" %.3f |", ratio_at(planner, end));
    Sweep sweep;
    sweep.add(k);
    sweep.print();
  }
  Sweep all;
  for (std::size_t k = 4; k <= 64; ++k) all.add(k);
  std::printf("| each from 4 to 64 | | | | |");
  all.print();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "lab/commands.hpp"
#include "lab/prove/prover.hpp"
#include "lab/reproduce/comparison.hpp"
#include "lab/reproduce/paper.hpp"
#include "lab/solve/algebraic.hpp"
#include "lab/solve/solver.hpp"

namespace evenkeep::lab {
namespace {

constexpr double ln4 = 2 * std::numbers::ln2;
const double tau = -std::log2(std::numbers::ln2);

/// The least value in `low..high` that passes a test which all higher ones pass too.
template <class Test>
double least(double low, double high, Test passes) {
  for (int step = 0; step < 60; ++step) (passes((low + high) / 2) ? high : low) = (low + high) / 2;
  return high;
}

TimedCycle solved(const paper::CyclicRow& row) { return Solver().solve(Cycle(row.k, row.pattern)); }

/// The best efficiency of a pattern when gamma is given, found apart from `Solver`: the times are
/// lowered to their limits over and over, and either settle or shrink for ever.
double efficiency_at_gamma(const paper::CyclicRow& row, double gamma) {
  const Cycle cycle(row.k, row.pattern);
  const int n = cycle.size();
  std::vector<Merge> gaps = cycle.merges();
  for (int i = 0; i < n; ++i) gaps.push_back({i, i + 1, i + 1});
  return least(1, 2, [&](double efficiency) {
    std::vector<double> times(n, 1);
    const auto scale = [&](int update) { return std::pow(gamma, Split(update, n).period); };
    const auto at = [&](int update) { return times[Split(update, n).phase] * scale(update); };
    double change = 1;
    for (int sweep = 0; sweep < 1000 && change > 1e-13; ++sweep) {
      change = 0;
      const auto lower = [&](int update, double limit) {
        if (limit >= at(update)) return;
        change = std::max(change, 1 - limit / at(update));
        times[Split(update, n).phase] = limit / scale(update);
      };
      for (const Merge& gap : gaps) {
        lower(gap.right,
              (gap.left ? at(*gap.left) : 0) + efficiency / (row.k + 1) * at(gap.update));
      }
      for (int i = n; i-- > 0;) lower(i, at(i + 1));
    }
    return change <= 1e-13;
  });
}

void cyclic_tables(Comparison& comparison) {
  for (const paper::CyclicRow& row : paper::cyclic_rows()) {
    if (row.k == 2) Comparison::section("Table 1: optimal schedules, retimed from their patterns");
    if (row.k == 11) Comparison::section("Table 2: their best schedules for k = 11 to 20");
    const Schedule schedule = solved(row).schedule();
    const double printed = std::stod(std::string(row.efficiency));
    const double printed_gamma = std::stod(std::string(row.gamma));
    // A gamma of three digits stands for a range, in which the printed efficiency must occur.
    const double unit = Comparison::last_digit(row.gamma);
    const auto reaches = [&](double gamma) { return efficiency_at_gamma(row, gamma) <= printed; };
    const bool rounded = unit > 1e-3 && schedule.efficiency() < printed && reaches(printed_gamma) &&
                         !(reaches(printed_gamma - unit) && reaches(printed_gamma + unit));
    constexpr std::string_view why =
        "their gamma is coarse; one within its last digit gives their figure";
    comparison.value(fmt::format("k = {}: efficiency", row.k), row.efficiency,
                     schedule.efficiency(), {why, rounded});
    const bool close = std::abs(printed_gamma / schedule.gamma() - 1) < 3e-6;
    comparison.value(
        fmt::format("k = {}: gamma", row.k), row.gamma, schedule.gamma(),
        close ? Comparison::Explanation{"their gamma is an estimate, off by under 3e-6 of itself",
                                        true}
              : Comparison::Explanation{why, rounded});
  }
}

void lower_bounds(Comparison& comparison) {
  Comparison::section("Table 1: nothing is better by 1e-6. Blocking sets depend on the method");
  for (const paper::CyclicRow& row : paper::cyclic_rows().first(9)) {
    Communicator alone;
    Prover prover(alone, Level::first(row.k, {}), {}, std::uint64_t{1} << 30);
    const Rules rules{row.k, std::stod(std::string(row.efficiency)) - 1e-6, true};
    while (!prover.finished() && prover.level().length() < 400) prover.advance(rules, {});
    comparison.claim(fmt::format("k = {}: a blocking set exists", row.k), "yes",
                     fmt::format("{} words", prover.tally().witnesses), prover.finished());
  }
}

double growth_of(const Schedule& schedule) {
  return schedule.times().size() > 1 ? schedule.times()[1] : schedule.gamma();
}

void recursive_tables(Comparison& comparison) {
  for (const paper::RecursiveRow& row : paper::recursive_rows()) {
    if (row.k == 2)
      Comparison::section(
          "Table 3: Recursive for powers of two. It prints k*r for the efficiency (k+1)*r");
    if (row.k == 3) Comparison::section("Table 4: Recursive for one less, printed in the same way");
    const double k = row.k;
    const double growth = growth_of(Schedule::recursive_halving(row.k));
    const double share = (growth - 1) / growth;
    const auto from_root = [&](const std::string& what, std::string_view published,
                               double computed) {
      comparison.value(what, published, computed,
                       {"their root G is inexact; the ninth decimal is off by under 2",
                        std::abs(std::stod(std::string(published)) - computed) < 2e-9});
    };
    from_root(fmt::format("k = {}: k*r, where (k+1)*r = {:.7f}", row.k, (k + 1) * share),
              row.efficiency, k * share);
    from_root(fmt::format("k = {}: G^(k/2)", row.k), row.half_growth, std::pow(growth, k / 2));
    const double percent = 100 * (k * share / ln4 - 1) * std::log2(k) / tau;
    const std::string what = fmt::format("k = {}: per cent of tau", row.k);
    if (row.percent.empty()) {
      comparison.claim(what, "< 0", fmt::format("{:.2f}", percent), percent < 0);
    } else {
      comparison.value(what, row.percent, percent);
    }
  }
}

/// The best efficiency at k = 4 with times in geometric progression. A snapshot is the ages of its
/// checkpoints in updates, and a schedule is an endless walk among the snapshots that comply.
double best_geometric_for_4() {
  constexpr int oldest = 12;
  const auto works = [&](double growth, double share) {
    const auto time = [&](int age) { return std::pow(growth, -age); };
    std::vector<std::array<int, 3>> alive;
    for (int a = 3; a <= oldest; ++a) {
      for (int b = 2; b < a; ++b) {
        for (int c = 1; c < b; ++c) {
          if (std::max({time(a), time(b) - time(a), time(c) - time(b), 1 - time(c)}) <= share)
            alive.push_back({a, b, c});
        }
      }
    }
    for (std::size_t removed = 1; removed > 0;) {
      const auto before = alive;
      removed = std::erase_if(alive, [&](const std::array<int, 3>& s) {
        const auto has = [&](int a, int b, int c) {
          return std::ranges::count(before, std::array{a + 1, b + 1, c + 1}) > 0;
        };
        return !has(s[1], s[2], 0) && !has(s[0], s[2], 0) && !has(s[0], s[1], 0) &&
               !has(s[0], s[1], s[2]);
      });
    }
    return !alive.empty();
  };
  return 5 * least(0.2, 0.5, [&](double share) {
           for (int percent = 100; percent >= 50; --percent) {
             if (works(1 + percent / 100.0 * share / (1 - share) - 1e-15, share)) return true;
           }
           return false;
         });
}

void closed_forms(Comparison& comparison) {
  Comparison::section("Round-Robin: (k+1)*r where r = (1-r)^(k-1), beside the schedule itself");
  for (const int k : {2, 3, 4, 5, 10, 100, 10'000}) {
    const double root = least(0, 1, [&](double r) { return r >= std::pow(1 - r, k - 1); });
    comparison.value(fmt::format("k = {}", k), fmt::format("{:.8f}", (k + 1) * root),
                     Schedule::round_robin(k).efficiency());
  }
  Comparison::section("Small k");
  comparison.value("k = 4: the best geometric schedule", "1.58836", best_geometric_for_4());
  const auto exact = [](int k) { return exact_values(solved(paper::cyclic_rows()[k - 2])); };
  const auto polynomial = [&](std::string_view what, std::string_view published,
                              const AlgebraicNumber& number,
                              Comparison::Explanation explanation = {}) {
    comparison.claim(what, published, number.polynomial, published == number.polynomial,
                     explanation);
  };
  polynomial("k = 3: r", "x^2-3*x+1", exact(3).r);
  const ExactValues four = exact(4);
  const AlgebraicNumber& r4 = four.r;
  polynomial("k = 4: r, as stated", "x^3-5*x^2+6*x-1", r4,
             {"a misprint: 5 and 6 are swapped, and the proof has them right",
              r4.polynomial == "x^3-6*x^2+5*x-1"});
  comparison.value("k = 4: r = 1/(2 + 2 cos(2 pi/7))",
                   fmt::format("{:.9f}", 1 / (2 + 2 * std::cos(2 * std::numbers::pi / 7))),
                   std::stod(r4.low));
  polynomial("k = 4: gamma", "x^3-x^2-2*x+1", four.gamma);
  polynomial("k = 5: r", "x^3-4*x^2+5*x-1", exact(5).r);
  polynomial("k = 9: r", "x^8-7*x^7+22*x^6-40*x^5+39*x^4-17*x^3+10*x^2-8*x+1", exact(9).r);
}

/// Of three close updates, here 4, 5 and 8, the paper's proof drops the middle one and holds an
/// older checkpoint, here 2, in its place. It overlooks that the first may go before the middle.
void property_3(Comparison& comparison) {
  Comparison::section("The proof of Property 3, on Round-Robin with k = 3 at 1, 2, 4, 5, 8, 10");
  // The longest gap of what is held at an update, as a share of its time.
  const auto share = [](std::initializer_list<int> held) {
    int longest = 0;
    int before = 0;
    for (const int time : held) longest = std::max(longest, time - std::exchange(before, time));
    return static_cast<double>(longest) / before;
  };
  const double before = std::max({share({1, 2, 4}), share({2, 4, 5}), share({4, 5, 8}),
                                  share({5, 8, 10}), share({8, 10, 16})});
  comparison.value("r before its step", "0.5", before);
  const double after = share({2, 8, 10});
  comparison.claim("r once its step has removed 5", "<= 0.5", fmt::format("{:.9f}", after),
                   after <= before,
                   {"the step is false, the property true; see docs/certificates.md", true});
}

/// The least q for which the truncated bounding expression can reach 1/b, for even k.
double weak_bound(int k) {
  return (k + 1) * least(0, 0.5, [&](double b) {
           double sum = 0;
           for (int i = 1; i <= k / 2; ++i) sum += b * i < 0.5 ? 1 / (1 - b * i) : 2;
           return b * sum >= 1;
         });
}

/// The least q with G^(k/2) >= 2, where an odd k borrows the gaps of k + 1.
double strong_bound(int k) {
  return (k + 1) * least(0, 1, [&](double b) { return -std::log1p(-b) * (k + k % 2) >= ln4; });
}

void asymptotic_bounds(Comparison& comparison) {
  Comparison::section("Asymptotic bounds");
  const auto compare = [&](const std::string& what, std::string_view relation, double published,
                           double computed) {
    comparison.claim(what, fmt::format("{} {:.7f}", relation, published),
                     fmt::format("{:.9f}", computed),
                     relation == ">=" ? computed >= published : computed <= published);
  };
  for (const int k : {10, 100, 10'000}) {
    compare(fmt::format("k = {}: the weaker lower bound", k),
            ">=", 2 - std::numbers::ln2 - 8.0 / (k + 1) / (k - 3), weak_bound(k));
  }
  comparison.value("its limit 2 - ln 2, at k = 100000", "1.3068", weak_bound(100'000));
  for (const int k : {4, 10, 100, 10'000})
    compare(fmt::format("k = {}: the ln 4 corollary", k), ">=", ln4, strong_bound(k));
  for (const int k : {11, 101, 10'001}) {
    compare(fmt::format("k = {}: its extension to odd k", k), ">=", ln4 * (k + 1) / (k + 2),
            strong_bound(k));
  }
  comparison.value("its limit ln 4, at k = 1000000", "1.3863", strong_bound(1'000'000));
  const auto ceiling = [](int k, double constant) {
    return (1 + constant / std::log2(k)) * (k + 1) / k * ln4;
  };
  for (const int k : {8192, 16'383, 262'143, 1'000'000}) {
    compare(fmt::format("k = {}: the upper bound for Recursive", k), "<=", ceiling(k, 3),
            Schedule::recursive_halving(k).efficiency());
  }
  double worst = 0;
  for (int k = 2; k <= 8192; ++k)
    worst = std::max(worst, Schedule::recursive_halving(k).efficiency() / ceiling(k, tau));
  compare("k = 2 to 8192: its share of the bound with tau", "<=", 1, worst);
}

}  // namespace

int run_reproduce() {
  fmt::print("Bar-On et al., Tight Bounds on Online Checkpointing Algorithms, arXiv 1704.02659\n");
  Comparison comparison;
  cyclic_tables(comparison);
  lower_bounds(comparison);
  property_3(comparison);
  recursive_tables(comparison);
  closed_forms(comparison);
  asymptotic_bounds(comparison);
  return comparison.close();
}

}  // namespace evenkeep::lab

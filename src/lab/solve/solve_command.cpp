#include <fmt/format.h>

#include "lab/commands.hpp"
#include "lab/solve/algebraic.hpp"
#include "lab/solve/solver.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::lab {
namespace {

constexpr const char* caveat =
    "The polynomials describe this schedule. The certified lower bound is a rational number.";

std::string as_json(const AlgebraicNumber& number) {
  return fmt::format(R"({{"polynomial": "{}", "coefficients": [{}], "interval": [{}, {}]}})",
                     number.polynomial, fmt::join(number.coefficients, ", "), number.low,
                     number.high);
}

std::string as_text(const AlgebraicNumber& number) {
  return fmt::format("the one root in ({}, {}) of {}", number.low, number.high, number.polynomial);
}

}  // namespace

int run_solve(const SolveOptions& options) {
  Pattern pattern = options.pattern;
  if (pattern.empty()) {
    const Schedule best = Schedule::best(options.k);
    pattern.assign(best.pattern().begin(), best.pattern().end());
  }
  if (pattern.size() > 2000) throw std::invalid_argument("--pattern may have 2000 entries at most");
  const TimedCycle optimum = Solver().solve(Cycle(options.k, pattern));
  std::optional<ExactValues> exact;
  if (options.algebraic) exact = exact_values(optimum);

  if (options.json) {
    std::vector<text::JsonField> extra{
        {"command", fmt::format("\"evenkeep-lab solve -k {} --pattern {}{} --json\"", options.k,
                                fmt::join(pattern, ","), exact ? " --algebraic" : "")}};
    if (exact) {
      extra.emplace_back(
          "algebraic",
          fmt::format("{{\n    \"r\": {},\n    \"gamma\": {},\n    \"note\": \"{}\"\n  }}",
                      as_json(exact->r), as_json(exact->gamma), caveat));
    }
    fmt::print("{}", text::schedule_json(optimum.schedule(), extra));
    return 0;
  }
  fmt::print("{}", text::schedule_table(optimum.schedule()));
  if (exact) {
    fmt::print("exact r      {}\nexact gamma  {}\n{}\n", as_text(exact->r), as_text(exact->gamma),
               caveat);
  }
  return 0;
}

}  // namespace evenkeep::lab

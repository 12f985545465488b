// Besides not crashing, the checker must never accept a claim that is known to be false.

#include <evenkeep/schedule.hpp>
#include <sstream>

#include "check/check.hpp"
#include "fuzz.hpp"

void fuzz(std::string_view input) try {
  std::istringstream file{std::string(input)};
  std::istringstream verdict(checker::check(file, {.words = 5000, .updates = 2000, .bits = 4000}));
  std::size_t k = 0;
  std::string relation;
  std::string value;
  verdict.ignore(std::ssize(std::string_view("VALID: q_"))) >> k >> relation >> value;
  const mpq_class claimed = checker::parse_exact(value);
  insist(relation == ">" ? claimed < evenkeep::Schedule::best(k).efficiency()
                         : claimed >= evenkeep::lower_bound(k).efficiency);
} catch (const checker::Rejection&) {
  return;  // Any other exception is a finding.
}

#include "lab/prove/feasibility.hpp"

#include <gtest/gtest.h>

#include <random>

#include "glpk_peer.hpp"

namespace evenkeep::testing {
namespace {

struct Counts {
  int feasible = 0;
  int witnesses = 0;
};

/// Wholly random words are nearly all infeasible, so these extend feasible ones at random.
void compare_on_random_words(const lab::Rules& rules, std::mt19937_64& random, Counts& counts) {
  std::vector<lab::Word> prefixes(1);
  for (int length = 1; length <= 18 && !prefixes.empty(); ++length) {
    const auto feasibility = lab::FeasibilityTest::create(rules, length);
    GlpkPeer peer(rules, length, GlpkPeer::Start::cold);
    std::vector<lab::Word> feasible;
    for (int trial = 0; trial < 30; ++trial) {
      lab::Word word = prefixes[random() % prefixes.size()];
      word.push_back(1 + random() % (rules.k - 1));
      const bool expected = peer.is_feasible(word);
      ASSERT_EQ(feasibility->refute(word) == nullptr, expected) << ::testing::PrintToString(word);
      ASSERT_EQ(!lab::refute(rules, word), expected) << ::testing::PrintToString(word);
      ++(expected ? counts.feasible : counts.witnesses);
      if (expected) feasible.push_back(word);
    }
    prefixes = feasible;
  }
}

TEST(FeasibilityTest, AgreesWithGlpkOnRandomWords) {
  std::mt19937_64 random(1);
  Counts counts;
  for (int k = 4; k <= 16; ++k) {
    for (const bool property_4 : {false, true}) {
      const double bound = std::uniform_real_distribution(1.44, 1.56)(random);
      SCOPED_TRACE(::testing::Message() << "k " << k << ", bound " << bound);
      compare_on_random_words({k, bound, property_4}, random, counts);
    }
  }
  EXPECT_GT(counts.feasible, 2000);
  EXPECT_GT(counts.witnesses, 2000);
}

}  // namespace
}  // namespace evenkeep::testing

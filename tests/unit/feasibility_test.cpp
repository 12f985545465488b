#include "lab/prove/feasibility.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <numeric>
#include <random>

#include "check/sum.hpp"
#include "glpk_peer.hpp"
#include "lab/prove/look_back.hpp"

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

/// The largest excess among all look-back rows, by listing them.
double worst_of_all_rows(const lab::LookBack& rows, int k, const double* x) {
  double worst = 0;
  for (int depth = 1; depth <= k / 2; ++depth) {
    for (std::uint32_t gaps = 0; gaps < 1U << (k - depth); ++gaps) {
      if (std::popcount(gaps) < depth) continue;
      for (std::uint32_t discounts = 0; discounts < 1U << depth; ++discounts) {
        std::vector<double> weights(k + 1);
        rows.add({lab::RowKind::look_back, depth, gaps, discounts}, 1, weights.data() + 1);
        worst = std::max(worst, std::inner_product(x, x + k, weights.begin() + 1, 0.0));
      }
    }
  }
  return worst;
}

TEST(LookBack, FindsTheMostBrokenOfAllRows) {
  std::mt19937_64 random(2);
  int broken = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const int k = 2 + trial % 8;
    const lab::LookBack rows({k, 1.48});
    std::vector<double> times{0};
    for (int j = 0; j < k; ++j) {
      times.push_back(times.back() + std::uniform_real_distribution(0.3, 1.0)(random));
    }
    const double* x = times.data() + 1;
    const lab::LookBack::Worst worst = rows.worst(x);
    ASSERT_NEAR(worst.excess, worst_of_all_rows(rows, k, x), 1e-12);
    if (worst.excess == 0) continue;
    ++broken;
    std::vector<double> weights(k + 1);
    rows.add(rows.name(x, worst.depth), 1, weights.data() + 1);
    ASSERT_NEAR(std::inner_product(x, x + k, weights.begin() + 1, 0.0), worst.excess, 1e-12);
  }
  EXPECT_GT(broken, 100);
  EXPECT_LT(broken, 400);
}

void expect_accepted(int k, const lab::Word& word, const std::vector<lab::Term>& sum) {
  std::vector<checker::Term> terms;
  terms.reserve(sum.size());
  for (const auto& [weight, row] : sum) {
    terms.push_back({static_cast<std::size_t>(weight), static_cast<char>(row.kind),
                     static_cast<std::size_t>(row.index), row.gaps, row.discounts, ""});
  }
  const mpz_class whole = 2 * (k + 1);
  checker::SumCheck<mpz_class> check(k, 3, whole, whole * whole * whole);
  EXPECT_EQ(check.bad_gap({word.begin(), word.end()}, terms), std::nullopt);
}

TEST(SimplexTest, RefutesAllThatTheShortRowsDoAndMoreWhateverCameBefore) {
  std::mt19937_64 random(3);
  Counts counts;
  int by_looking_back = 0;
  for (int k = 4; k <= 25; k += 3) {
    const lab::Rules rules{k, 1.5, false, 2};
    std::vector<lab::Word> prefixes(1);
    for (int length = 1; length <= 20 && !prefixes.empty(); ++length) {
      const auto warm = lab::FeasibilityTest::create(rules, length);
      std::vector<lab::Word> feasible;
      for (int trial = 0; trial < 30; ++trial) {
        lab::Word word = prefixes[random() % prefixes.size()];
        word.push_back(1 + random() % (k - 1));
        const lab::Refutation* refutation = warm->refute(word);
        ASSERT_EQ(refutation == nullptr,
                  lab::FeasibilityTest::create(rules, length)->refute(word) == nullptr);
        const bool by_short_rows = lab::refute(rules, word).has_value();
        ASSERT_TRUE(refutation != nullptr || !by_short_rows);
        ++(refutation == nullptr ? counts.feasible : counts.witnesses);
        if (refutation == nullptr) {
          feasible.push_back(word);
          continue;
        }
        by_looking_back += by_short_rows ? 0 : 1;
        expect_accepted(k, word, refutation->sum);
      }
      prefixes = feasible;
    }
  }
  EXPECT_GT(counts.feasible, 1000);
  EXPECT_GT(counts.witnesses, 1000);
  EXPECT_GT(by_looking_back, 100);
}

}  // namespace
}  // namespace evenkeep::testing

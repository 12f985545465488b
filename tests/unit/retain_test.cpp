#include <gtest/gtest.h>

#include <cmath>
#include <evenkeep/retain.hpp>
#include <evenkeep/schedule.hpp>
#include <numeric>

#include "runs.hpp"

namespace evenkeep::testing {
namespace {

Positions kept_of(const Positions& positions, const Policy& policy) {
  const Retention retention = retain(positions, policy);
  Positions kept;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    if (is_kept(retention.reasons[i])) kept.push_back(positions[i]);
  }
  return kept;
}

Positions one_to(std::size_t last) {
  Positions positions(last);
  std::iota(positions.begin(), positions.end(), 1);
  return positions;
}

/// Saves along `run`, prunes after one save in `rarity`, and checks after every save.
void check_run(const Positions& run, const Policy& policy, int rarity, std::mt19937_64& random) {
  const std::uint64_t origin = policy.origin.value_or(run.front());
  const std::size_t k = policy.keep - (policy.origin ? 1 : 2);
  const long double share = (k == 0 ? 1.0L : Schedule::best(k).efficiency()) / (k + 1);
  Positions held;
  for (std::size_t saves = 1; saves <= run.size(); ++saves) {
    held.push_back(run[saves - 1]);
    const Positions kept = kept_of(held, policy);
    ASSERT_EQ(kept.size(), std::min(policy.keep, saves));
    ASSERT_EQ(kept.back(), held.back());
    ASSERT_TRUE(policy.origin || kept.front() == origin);
    const long double worst = worst_rollback(std::span(run).first(saves), kept, origin);
    ASSERT_LE(worst, share * (held.back() - origin)) << "after save " << saves;
    const Retention again = retain(kept, policy);
    ASSERT_TRUE(std::ranges::all_of(again.reasons, is_kept));
    ASSERT_LE(worst, again.bound.value_or(-1));
    if (random() % rarity == 0) held = kept;
  }
}

TEST(Retain, HoldsTheGuaranteeAndTheBudgetAfterEverySave) {
  std::mt19937_64 random(1);
  for (const Spacing spacing : spacings) {
    for (const std::size_t keep : {1, 2, 3, 4, 5, 8, 12, 14, 16, 33, 70}) {
      for (const int rarity : {1, 7, 60}) {
        SCOPED_TRACE(::testing::Message()
                     << "spacing " << static_cast<int>(spacing) << ", keep " << keep);
        check_run(make_run(spacing, 300, random), {keep}, rarity, random);
        if (keep == 1) continue;
        check_run(make_run(spacing, 300, random), {keep, 0, std::nullopt}, rarity, random);
      }
    }
  }
}

TEST(Retain, DecidesAlikeInAnyOrderAndForRepeats) {
  Positions positions = one_to(100);
  const Positions expected = kept_of(positions, {6});
  positions.insert(positions.end(), expected.begin(), expected.end());
  std::shuffle(positions.begin(), positions.end(), std::mt19937_64(2));
  Positions kept = kept_of(positions, {6});
  std::ranges::sort(kept);
  EXPECT_EQ(kept.size(), 12U);
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  EXPECT_EQ(kept, expected);
}

TEST(Retain, ExtrasComeOnTopOfTheBudget) {
  const Policy policy{.keep = 1, .keep_last = 3, .origin = 2, .now = 9, .pins = {4, 77}};
  using enum Reason;
  EXPECT_EQ(retain(one_to(10), policy).reasons,
            (std::vector{before_origin, surplus, surplus, pinned, surplus, surplus, recent, recent,
                         newest, future}));
}

TEST(Retain, KeepLastAloneKeepsTheLastAndThePins) {
  for (const auto origin : {std::optional<std::uint64_t>(0), std::optional<std::uint64_t>()}) {
    const Policy policy{.keep_last = 3, .origin = origin, .pins = {4}};
    const Positions kept = kept_of(one_to(10), policy);
    EXPECT_EQ(kept, (Positions{4, 8, 9, 10}));
    EXPECT_EQ(kept_of(kept, policy), kept);
    EXPECT_EQ(retain(kept, policy).bound, std::nullopt);
  }
  // Beside a limit, it only protects from that limit.
  EXPECT_EQ(kept_of(one_to(10), {.keep_last = 3, .max_age = 100}), one_to(10));
}

TEST(Retain, SparesFillTheWidestGap) {
  // Every ideal point lies beyond 1000, so the newest is the only anchor.
  const Positions kept = kept_of({1, 2, 500, 998, 999, 1000, 1'000'000'000}, {3});
  EXPECT_EQ(kept.size(), 3U);
  EXPECT_TRUE(std::ranges::binary_search(kept, 500));
}

TEST(Retain, ReportsTheMeasuredGapWhereItExceedsTheBound) {
  const Retention retention = retain(Positions{97, 98, 99, 100}, {4});
  EXPECT_EQ(retention.largest_gap, 97U);
  EXPECT_NEAR(retention.bound.value_or(0), Schedule::best(3).efficiency() * 25, 1e-6);
}

TEST(Retain, HoldsForDecimals) {
  std::vector<double> held;
  std::vector<double> offered;
  for (int i = 1; i <= 400; ++i) {
    held.push_back(offered.emplace_back(i * 5e-5));
    const auto retention = retain(held, {6});
    std::size_t at = 0;
    std::erase_if(held, [&](double) { return !is_kept(retention.reasons[at++]); });
    ASSERT_LE(held.size(), 6U);
    for (const double position : offered) {
      const auto after = std::ranges::upper_bound(held, position);
      ASSERT_LE(position - (after == held.begin() ? 0 : *(after - 1)),
                Schedule::best(5).efficiency() * offered.back() / 6);
    }
  }
}

TEST(Retain, RefusesBadInput) {
  EXPECT_TRUE(retain(Positions{}, {3}).reasons.empty());
  EXPECT_THROW(kept_of({1}, {0}), std::invalid_argument);
  for (const double bad : {double{NAN}, double{INFINITY}, 1e30}) {
    EXPECT_THROW(std::ignore = retain(std::vector{1.0, bad}, {3}), std::invalid_argument);
  }
}

}  // namespace
}  // namespace evenkeep::testing

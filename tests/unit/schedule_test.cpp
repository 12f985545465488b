#include <gtest/gtest.h>

#include <cmath>
#include <evenkeep/schedule.hpp>
#include <numbers>
#include <sstream>

#include "check/check.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep {
namespace {

/// The efficiency by the checker's replay in fractions, which throws if the claim is too low.
double replayed(const Schedule& schedule) {
  std::istringstream file(text::schedule_json(schedule));
  const std::string verdict = checker::check(file, {});
  return std::stod(verdict.substr(verdict.find(" is ") + 4));
}

constexpr std::array families{Schedule::best, Schedule::recursive, Schedule::recursive_halving,
                              Schedule::round_robin, Schedule::doubling};

TEST(Schedule, TheRecordIsWithinOnePerCentOfTheLowerBound) {
  for (std::size_t k = 1; k <= 2000; ++k) {
    const double record = Schedule::record(k).efficiency();
    EXPECT_LE(record, Schedule::best(k).efficiency()) << k;
    EXPECT_GE(record, lower_bound(k).efficiency) << k;
    EXPECT_TRUE(k < 64 || record <= 1.01 * lower_bound(k).efficiency) << k;
  }
}

TEST(Schedule, EveryCatalogueEntryAndFamilySurvivesAnExactReplay) {
  for (std::size_t k = 1; k <= 70; ++k) {
    for (const auto family : families) {
      const Schedule schedule = family(k);
      ASSERT_EQ(schedule.k(), k);
      EXPECT_NEAR(replayed(schedule), schedule.efficiency(), 1e-9) << k;
      EXPECT_LE(Schedule::best(k).efficiency(), schedule.efficiency()) << k;
      EXPECT_LE(lower_bound(k).efficiency, schedule.efficiency()) << k;
    }
  }
}

TEST(Schedule, LargeOnesSurviveAnExactReplay) {
  for (const std::size_t k : {127, 128, 1023, 3000}) {
    EXPECT_NEAR(replayed(Schedule::best(k)), Schedule::best(k).efficiency(), 1e-8) << k;
  }
}

TEST(Schedule, HasTheKnownValues) {
  EXPECT_NEAR(Schedule::best(1).efficiency(), 2, 1e-9);
  EXPECT_NEAR(Schedule::round_robin(3).efficiency(), 6 - 2 * std::sqrt(5), 1e-9);
  EXPECT_NEAR(Schedule::doubling(9).efficiency(), 2, 1e-9);
  EXPECT_NEAR(Schedule::recursive(1023).efficiency(), 1.38943, 1e-5);
  EXPECT_NEAR(Schedule::recursive_halving(1023).efficiency(), 1.45583, 1e-5);
  EXPECT_NEAR(Schedule::best(max_checkpoints).efficiency(), 2 * std::numbers::ln2, 1e-4);
}

TEST(Schedule, IdealPointsAreEvenAndNeverComeBack) {
  for (const std::size_t k : {1, 2, 7, 13, 64, 65, 500}) {
    const Schedule schedule = Schedule::best(k);
    double before = 0x1p-64;
    std::vector<double> earlier = schedule.ideal_points(before);
    while (before < 0x1p63) {
      const double now = before * (std::abs(std::log2(before)) < 6 ? 1.003 : 1.7);
      const std::vector<double> points = schedule.ideal_points(now);
      ASSERT_EQ(points.size(), k);
      const double bound = schedule.efficiency() * now / static_cast<double>(k + 1);
      double left = 0;
      for (const double point : points) {
        ASSERT_TRUE(left < point && point - left <= bound) << k << " at " << now;
        ASSERT_TRUE(point > before || std::ranges::binary_search(earlier, point));
        left = point;
      }
      ASSERT_TRUE(left <= now && now - left <= bound) << k << " at " << now;
      earlier = points;
      before = now;
    }
  }
}

TEST(Schedule, RefusesWhatIsNoSchedule) {
  for (const auto family : families) {
    EXPECT_THROW(family(0), std::invalid_argument);
    EXPECT_THROW(family(max_checkpoints + 1), std::invalid_argument);
  }
  EXPECT_THROW(Schedule(3, {2}, {1}, 2), std::invalid_argument);
  EXPECT_THROW(Schedule(3, {1, 4}, {1, 1.5}, 2), std::invalid_argument);
  EXPECT_THROW(Schedule(3, {1, 2}, {1, 2}, 2), std::invalid_argument);
  EXPECT_THROW(Schedule(3, {1}, {1}, NAN), std::invalid_argument);
  EXPECT_THROW(Schedule(3, {}, {}, 2), std::invalid_argument);
  EXPECT_THROW(std::ignore = Schedule::best(3).ideal_points(0), std::invalid_argument);
}

}  // namespace
}  // namespace evenkeep

// The taper, the window and the cap, and the choice of spares, each against a plain model.

#include <gtest/gtest.h>

#include <chrono>
#include <cmath>
#include <evenkeep/retain.hpp>
#include <list>
#include <numeric>

#include "runs.hpp"

namespace evenkeep::testing {
namespace {

Positions survivors(const Positions& positions, Policy policy) {
  if (policy.max_size) {
    for (const std::uint64_t position : positions) policy.sizes.push_back(1 + position % 7);
  }
  const Retention retention = retain(positions, policy);
  Positions kept;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    if (is_kept(retention.reasons[i])) kept.push_back(positions[i]);
  }
  return kept;
}

/// Calls `check(offered, kept, policy)` after each save of many runs. `change` may alter the
/// policy.
template <class Change, class Check>
void for_each_save(unsigned seed, Change change, Check check) {
  std::mt19937_64 random(seed);
  for (int round = 0; round < 150 && !::testing::Test::HasFailure(); ++round) {
    const Positions run = make_run(spacings[round % 3], 150, random);
    const std::uint64_t rarity = round % 2 == 0 ? 1 : 20;
    Policy policy;
    Positions held;
    for (std::size_t saves = 1; saves <= run.size(); ++saves) {
      SCOPED_TRACE(::testing::Message() << "round " << round << ", save " << saves);
      held.push_back(run[saves - 1]);
      change(policy, run, saves, random);
      if (random() % 25 == 0) policy.pins = {held[random() % held.size()]};
      const Positions kept = survivors(held, policy);
      ASSERT_EQ(survivors(kept, policy), kept);
      ASSERT_EQ(kept.back(), held.back());
      for (const std::uint64_t pin : policy.pins)
        ASSERT_EQ(std::ranges::count(kept, pin), std::ranges::count(held, pin));
      ASSERT_NO_FATAL_FAILURE(check(std::span(run).first(saves), kept, policy));
      if (random() % rarity == 0) held = kept;
    }
  }
}

TEST(Taper, BoundsTheStretchBesideTheAnchorsForTheLeastSizeEverUsed) {
  std::size_t least = 0;
  const auto change = [&](Policy& policy, const Positions& /*run*/, std::size_t saves,
                          std::mt19937_64& random) {
    if (saves == 1)
      policy = {.keep = random() % 2 * (3 + random() % 5),
                .origin = random() % 2 == 0 ? std::optional(0U) : std::nullopt};
    if (saves == 1 || random() % 40 == 0) policy.taper = 1 + random() % 14;
    least = saves == 1 ? policy.taper : std::min(least, policy.taper);
  };
  for_each_save(
      1, change,
      [&](std::span<const std::uint64_t> offered, const Positions& kept, const Policy& policy) {
        const std::uint64_t origin = policy.origin.value_or(offered.front());
        const auto age = [&](std::uint64_t position) {
          return static_cast<double>(offered.back() - position);
        };
        double wait = age(origin);
        for (std::size_t i = 1; i < offered.size(); ++i)
          wait = std::min(wait, age(offered[i - 1]) - age(offered[i]));
        const double bound =
            std::pow(age(origin) / wait, 1 / std::ceil(static_cast<double>(least) / 2));
        for (const std::uint64_t wanted : offered.first(offered.size() - 1)) {
          const auto after = std::ranges::upper_bound(kept, wanted);
          ASSERT_LE(age(after == kept.begin() ? origin : after[-1]) / age(wanted),
                    bound * (1 + 1e-9));
        }
        ASSERT_LE(kept.size(), std::max<std::size_t>(policy.keep, policy.origin ? 1 : 2) +
                                   policy.taper + policy.pins.size());
        if (policy.keep == 0) return;
        const std::size_t k = policy.keep - (policy.origin ? 1 : 2);
        ASSERT_LE(worst_rollback(offered, kept, origin),
                  Schedule::best(k).efficiency() * age(origin) / (k + 1.0L));
      });
}

TEST(MaxAge, SpreadsTheBudgetOverTheWindow) {
  const auto change = [](Policy& policy, const Positions& run, std::size_t saves,
                         std::mt19937_64& random) {
    if (saves > 1) return;
    policy = {.keep = 2 + random() % 8,
              .origin = random() % 2 == 0 ? std::optional(0U) : std::nullopt};
    policy.max_age = 1 + run.back() / (2 + random() % 6);
  };
  for_each_save(
      2, change,
      [](std::span<const std::uint64_t> offered, const Positions& kept, const Policy& policy) {
        const std::uint64_t window = policy.max_age.value_or(0);
        const std::uint64_t start = offered.back() - std::min(offered.back(), window);
        for (const std::uint64_t position : kept)
          ASSERT_TRUE(position >= start || policy.pins == Positions{position});
        ASSERT_LE(kept.size(), policy.keep + policy.pins.size());
        const auto inside =
            offered.subspan(std::ranges::lower_bound(offered, start) - offered.begin());
        const auto kept_inside =
            std::span(kept).subspan(std::ranges::lower_bound(kept, start) - kept.begin());
        ASSERT_LE(worst_rollback(inside, kept_inside, start), window / (policy.keep - 1.0L));
      });
}

TEST(Taper, ReachesThreeQuartersOfTheWayAcrossAWindowWithNoMoreHeld) {
  for (const auto origin : {std::optional<std::uint64_t>(0), std::optional<std::uint64_t>()}) {
    for (const std::uint64_t window : {30, 366}) {
      for (const Policy& budget : {Policy{.taper = 8}, {.taper = 14}, {.keep = 3, .taper = 14}}) {
        Policy policy = budget;
        policy.origin = origin;
        policy.max_age = window;
        Positions held;
        for (std::uint64_t day = 1; day <= 1500; ++day) {
          held.push_back(day);
          held = survivors(held, policy);
          ASSERT_LE(held.size(), std::max<std::size_t>(policy.keep, origin ? 1 : 2) + policy.taper);
          ASSERT_TRUE(day <= window || (day - held.front()) * 4 >= window * 3) << day;
        }
      }
    }
  }
}

TEST(Taper, KeepsItsBoundInAWindowAndBesideEveryOtherRule) {
  const auto change = [](Policy& policy, const Positions& run, std::size_t saves,
                         std::mt19937_64& random) {
    if (saves > 1) return;
    policy = {.keep = random() % 2 * (random() % 8),
              .keep_last = random() % 3,
              .origin = random() % 2 == 0 ? std::optional(0U) : std::nullopt,
              .taper = 5 + random() % 10,
              .max_age = 1 + run.back() / (2 + random() % 3)};
    if (random() % 4 == 0) policy.max_size = 30 + random() % 30;
  };
  for_each_save(
      5, change,
      [](std::span<const std::uint64_t> offered, const Positions& kept, const Policy& policy) {
        ASSERT_LE(kept.size(), std::max<std::size_t>(policy.keep, policy.origin ? 1 : 2) +
                                   policy.taper + policy.keep_last + policy.pins.size());
        if (policy.max_size || offered.size() < 2) return;
        const auto age = [&](std::uint64_t position) {
          return static_cast<double>(offered.back() - position);
        };
        const auto window = static_cast<double>(policy.max_age.value_or(0));
        double wait = window;
        for (std::size_t i = 1; i < offered.size(); ++i)
          wait = std::min(wait, age(offered[i - 1]) - age(offered[i]));
        const std::size_t parts = policy.taper < 6 ? 0 : std::min<std::size_t>(4, policy.taper - 4);
        const std::size_t free =
            policy.taper - (parts > 0 && policy.keep <= parts + 1 ? parts + 1 : 0);
        const double bound = std::pow(window / wait, 1 / std::ceil(static_cast<double>(free) / 2));
        for (const std::uint64_t wanted : offered.first(offered.size() - 1)) {
          const auto after = std::ranges::upper_bound(kept, wanted);
          const double back = std::min(window, age(after == kept.begin() ? 0 : after[-1]));
          ASSERT_LE(back / age(wanted), bound * (1 + 1e-9));
        }
      });
}

TEST(Taper, ReportsABoundThatIsTrueAfterAPause) {
  const Policy policy{.origin = std::nullopt, .taper = 20};
  Positions held;
  for (std::uint64_t day = 1; day <= 400; day += day == 200 ? 60 : 1) {
    held.push_back(day);
    const Retention retention = retain(held, policy);
    held = survivors(held, policy);
    // Also the days on which nothing was saved.
    for (std::uint64_t wanted = 1; wanted < day; ++wanted) {
      const auto back = static_cast<double>(day - std::ranges::upper_bound(held, wanted)[-1]);
      ASSERT_LE(back / static_cast<double>(day - wanted), retention.stretch) << day;
    }
    ASSERT_LE(retention.stretch, retention.stretch_bound) << day;
  }
}

TEST(MaxSize, MeetsTheCapAndReportsABoundThatIsTrue) {
  const auto change = [](Policy& policy, const Positions& /*run*/, std::size_t saves,
                         std::mt19937_64& random) {
    if (saves == 1)
      policy = {.keep = random() % 10, .taper = random() % 2 * 4, .max_size = 14 + random() % 30};
  };
  for_each_save(
      3, change, [](std::span<const std::uint64_t> offered, const Positions& kept, Policy policy) {
        for (const std::uint64_t position : kept) policy.sizes.push_back(1 + position % 7);
        const Retention retention = retain(kept, policy);
        ASSERT_EQ(retention.size,
                  std::accumulate(policy.sizes.begin(), policy.sizes.end(), std::uint64_t{0}));
        ASSERT_LE(retention.size, policy.max_size);
        ASSERT_LE(static_cast<double>(worst_rollback(offered, kept)),
                  retention.bound.value_or(static_cast<double>(retention.largest_gap)));
      });
}

TEST(Spares, AreThoseThatDroppingTheNarrowestGapEachTimeLeaves) {
  std::mt19937_64 random(4);
  for (int round = 0; round < 2000; ++round) {
    // Far apart and at random, so that no two gaps are equal and many ideal points share an anchor.
    Positions all(3 + random() % 40);
    for (std::uint64_t& position : all)
      position = (std::uint64_t{1} << 50) + (random() >> (14 + random() % 8));
    std::ranges::sort(all);
    const Policy policy{1 + random() % 12};
    const std::vector<Reason> reasons = retain(all, policy).reasons;
    Positions held = all;
    while (held.size() > policy.keep) {
      std::size_t victim = 0;
      std::uint64_t narrowest = UINT64_MAX;
      for (std::size_t i = 0; i + 1 < held.size(); ++i) {
        const std::uint64_t gap = held[i + 1] - (i == 0 ? 0 : held[i - 1]);
        if (reasons[std::ranges::find(all, held[i]) - all.begin()] == Reason::anchor ||
            gap >= narrowest)
          continue;
        victim = i;
        narrowest = gap;
      }
      held.erase(held.begin() + static_cast<std::ptrdiff_t>(victim));
    }
    ASSERT_EQ(survivors(all, policy), held) << round;
  }
}

TEST(Retain, ReportsABoundThatIsTrueAfterGoingBack) {
  for (const std::uint64_t back_to : {500, 1300, 5000, 9000}) {
    Positions offered(10'000);
    std::iota(offered.begin(), offered.end(), 1);
    Positions held = survivors(offered, {32});
    offered.resize(back_to);
    std::erase_if(held, [&](std::uint64_t position) { return position > back_to; });
    for (offered.resize(held.back()); offered.size() < back_to + 20;
         held.push_back(offered.back())) {
      const auto worst = static_cast<double>(worst_rollback(offered, held = survivors(held, {32})));
      // An unbroken budget's worth looks like a run that began to save late, as retain.hpp says.
      const bool looks_late = held.size() == 32 && held.back() - held.front() == 31;
      ASSERT_TRUE(looks_late || worst <= retain(held, {32}).bound) << offered.size();
      ASSERT_LE(worst, retain(held, {.keep = 32, .furthest = 10'000}).bound);
      offered.push_back(offered.size() + 1);
    }
  }
}

TEST(Retain, TakesTheTypesThatPeopleHave) {
  using namespace std::chrono;
  const std::vector<Reason> from_zero = retain(Positions{10, 20, 30, 40, 50}, {3}).reasons;
  EXPECT_EQ(retain(std::vector<int>{10, 20, 30, 40, 50}, {3}).reasons, from_zero);
  EXPECT_EQ(retain(std::list<unsigned long long>{10, 20, 30, 40, 50}, Policy{3}).reasons,
            from_zero);
  EXPECT_EQ(retain(std::array{10.F, 20.F, 30.F, 40.F, 50.F}, {3}).reasons, from_zero);
  const std::vector<milliseconds> spans{10s, 20s, 30s, 40s, 50s};
  EXPECT_EQ(retain(spans, {3}).reasons, from_zero);
  std::vector<system_clock::time_point> times;
  times.reserve(100);
  for (int day = 0; day < 100; ++day) times.emplace_back(days(20'000 + day));
  EXPECT_EQ(retain(times, {.keep = 4}).reasons.front(), Reason::origin);
  EXPECT_EQ(retain(times, Policy{4}).largest_gap, retain(times, {4}).largest_gap);
  EXPECT_THROW(std::ignore = retain(std::vector<int>{-1}, {3}), std::invalid_argument);
}

}  // namespace
}  // namespace evenkeep::testing

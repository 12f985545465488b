// The holds and the options, one at a time.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "memory_store.hpp"

namespace evenkeep::testing {
namespace {

class Planning : public ::testing::Test {
 protected:
  /// Saves `step-N.pt` a minute after the last.
  void save(int step, std::uint64_t size = 100'000) {
    store.clock += 60;
    store.put(fmt::format("step-{}.pt", step), size);
  }
  void save_up_to(int last) {
    for (int step = 10; step <= last; step += 10) save(step);
  }
  std::string why(int step, const Options& options = {.keep = 1}) {
    return reasons_in(plan(store, options)).at(fmt::format("step-{}.pt", step));
  }

  MemoryStore store;
};

TEST_F(Planning, StubsNeverPushOutTheLastWholeSaveAndDoNotPileUp) {
  save_up_to(30);
  for (int step = 40; step < 3000; step += 10) {
    save(step, 20);
    prune_now(store, {.keep = 1});
  }
  EXPECT_EQ(store.files(), (std::set<std::string>{"step-30.pt", "step-2990.pt"}));
  EXPECT_EQ(why(30), "stand_in");
  const Warning warning = plan(store, {.keep = 1}).warning_details.at(0);
  EXPECT_EQ(std::pair(warning.kind, warning.subject),
            std::pair(Warning::Kind::stand_in, std::string("step-30.pt")));
}

TEST_F(Planning, ALastingChangeCostsOneStandIn) {
  save_up_to(30);
  for (int step = 40; step <= 600; step += 10) {
    save(step, 30'000);
    prune_now(store, {.keep = 3});
    ASSERT_LE(store.files().size(), 4U);
  }
  EXPECT_EQ(why(30, {.keep = 3}), "stand_in");
  EXPECT_EQ(why(600, {.keep = 3}), "newest");
}

TEST_F(Planning, AnOutageNeedsNoHoldOnceTheOldKindIsBack) {
  for (int step = 10; step <= 200; step += 10)
    save(step, step > 50 && step < 150 ? 30'000 : 100'000 + step);
  EXPECT_EQ(forecast(plan(store, {.keep = 1})).kept, 1U);
  // The one anchor falls in the outage.
  EXPECT_EQ(why(50, {.keep = 2}), "stand_in");
}

TEST_F(Planning, ABrokenFirstSaveIsNotTheOrigin) {
  save(10, 0);
  for (int step = 20; step <= 90; step += 10) save(step);
  EXPECT_EQ(why(20, {.keep = 2, .origin = "first"}), "origin");
}

TEST_F(Planning, ATextNamesAFewButALogNamesNone) {
  save_up_to(90);
  store.put("best.json", R"({"loss": 30, "best_step": 20})");
  store.put("resume.sh", "train --from /runs/a/step-40.pt\n");
  store.put("history", "step-1.pt step-2.pt step-3.pt step-50.pt");
  EXPECT_EQ(std::tuple(why(20), why(30), why(40), why(50)),
            std::tuple("named", "surplus", "named", "surplus"));
}

TEST_F(Planning, ARollbackThatNobodyDeclaredStaysWithinTwiceTheBudget) {
  const Options five{.keep = 5};
  for (int step = 10; step <= 500; step += 10) {
    save(step);
    prune_now(store, five);
  }
  for (int step = 125; step < 500; step += 10) {
    save(step);
    const Plan planned = plan(store, five);
    ASSERT_EQ(planned.warnings.size(), 1U);
    EXPECT_NE(planned.warnings[0].find("evenkeep rollback"), std::string::npos);
    apply(store, planned);
    ASSERT_LE(store.files().size(), 10U);
    ASSERT_TRUE(store.nodes.contains(fmt::format("step-{}.pt", step)) &&
                store.nodes.contains("step-500.pt"));
  }
}

TEST_F(Planning, TheLimitsTakeNothingThatIsProtected) {
  save_up_to(200);
  store.put_link("best", "step-10.pt");
  save(210, 0);
  EXPECT_EQ(why(20, {.max_age = "50"}), "expired");
  EXPECT_EQ(why(150, {.max_age = "50"}), "spare");
  EXPECT_EQ(why(10, {.max_age = "50"}), "link_target");
  EXPECT_EQ(plan(store, {.keep = 3, .max_size = 150'000}).errors.size(), 1U);
  const Plan capped = plan(store, {.keep = 8, .max_size = 300'000});
  EXPECT_EQ(capped.series[0].bound, capped.series[0].largest_gap);
  apply(store, capped);
  EXPECT_EQ(store.files().size(), 5U);
}

TEST_F(Planning, AnErrorHasItsKindAndSubject) {
  save_up_to(20);
  store.put("notes", "a");
  const auto error_of = [&](const Options& options) {
    try {
      std::ignore = plan(store, options);
    } catch (const Error& error) {
      return std::pair(error.kind(), error.subject());
    }
    throw std::logic_error("it was not refused");
  };
  EXPECT_EQ(error_of({}), std::pair(Error::Kind::invalid, std::string("--keep")));
  EXPECT_EQ(error_of({.max_age = "3d"}), std::pair(Error::Kind::invalid, std::string("--max-age")));
  store.broken["read"] = Error::Kind::unreadable;
  EXPECT_EQ(error_of({.keep = 1}).first, Error::Kind::unreadable);
}

}  // namespace
}  // namespace evenkeep::testing

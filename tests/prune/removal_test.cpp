// What `apply` checks before it deletes, and what it does when the store will not go along.

#include <gtest/gtest.h>

#include <evenkeep/rollback.hpp>

#include "memory_store.hpp"
#include "store/journal.hpp"

namespace evenkeep::testing {
namespace {

class Removing : public ::testing::Test {
 protected:
  Removing() {
    for (const std::string step : {"100", "200", "300"}) {
      store.put("step-" + step + "/a", 1000);
      store.put("step-" + step + "/b", 1000);
    }
  }
  void expect_left(const std::set<std::string>& names) const { EXPECT_EQ(store.top(), names); }

  MemoryStore store;
  const Options one{.keep = 1};
};

TEST_F(Removing, APlanChangesNothing) {
  for (const char* verb : {"lock", "write", "rename", "remove", "make_folder"})
    store.broken[verb] = Error::Kind::failed;
  const Result expected = forecast(plan(store, one));
  EXPECT_EQ(std::tuple(expected.applied, expected.removed, expected.bytes_freed),
            std::tuple(false, 2U, 4000U));
}

TEST_F(Removing, AVictimThatHasChangedStays) {
  const Plan planned = plan(store, one);
  store.clock += 60;
  store.put("step-100/a", 1000);
  const Result result = apply(store, planned);
  expect_left({"step-100", "step-300"});
  ASSERT_EQ(result.stuck.size(), 1U);
  EXPECT_EQ(planned.names[result.stuck[0]], "step-100");
  EXPECT_NE(result.errors.at(0).find("changed since"), std::string::npos);
}

TEST_F(Removing, AllStayIfOneThatWasToStayIsGone) {
  const Plan planned = plan(store, one);
  store.rename("step-300", "elsewhere");
  EXPECT_EQ(apply(store, planned).removed, 0U);
  expect_left({"elsewhere", "step-100", "step-200"});
}

TEST_F(Removing, AVictimThatIsGoneIsNotReportedAsFreed) {
  const Plan planned = plan(store, one);
  store.rename("step-100", "elsewhere");
  const Result result = apply(store, planned);
  EXPECT_EQ(std::tuple(result.removed, result.bytes_freed, result.errors.size()),
            std::tuple(2U, 2000U, 0U));
}

TEST_F(Removing, AnObstacleKeepsItsWholeCheckpointWheneverItAppears) {
  store.nodes["step-100/b"].status.is_removable = false;
  const Plan planned = plan(store, one);
  EXPECT_EQ(forecast(planned).bytes_freed, 2000U);
  store.nodes["step-200/b"].status.is_mount = true;
  const Result result = apply(store, planned);
  EXPECT_EQ(std::tuple(result.kept, result.bytes_freed, result.errors.size()),
            std::tuple(3U, 0U, 2U));
  EXPECT_EQ(store.files().size(), 6U);
}

TEST_F(Removing, NothingIsDeletedAfterASyncThatFailed) {
  store.broken["sync"] = Error::Kind::failed;
  for (int run = 0; run < 2; ++run) {
    const Result result = prune_now(store, one);
    EXPECT_EQ(std::tuple(result.bytes_freed, result.errors.size()), std::tuple(0U, 1U));
    EXPECT_EQ(store.files().size(), 6U);
  }
}

TEST_F(Removing, AFullDiskStillGetsSpace) {
  for (const char* verb : {"write", "rename", "make_folder"})
    store.broken[verb] = Error::Kind::no_space;
  EXPECT_EQ(prune_now(store, one).bytes_freed, 4000U);
  expect_left({"step-300"});
}

TEST_F(Removing, TrashThatCannotGoStopsNothingElse) {
  store.put(".evenkeep-trash-1/a", 5);
  store.nodes[".evenkeep-trash-1/a"].status.is_removable = false;
  EXPECT_EQ(prune_now(store, one).errors.size(), 1U);
  expect_left({".evenkeep-trash-1", "step-300"});
}

TEST_F(Removing, StagedFilesGoBackButNeverOverAnother) {
  store.put(".evenkeep-moving-1/step-100%_c", 5);
  store.put(".evenkeep-moving-2/step-200%_a", 5);
  EXPECT_THROW(prune_now(store, one), Error);
  EXPECT_TRUE(store.nodes.contains("step-100/c"));
  EXPECT_EQ(store.nodes["step-200/a"].status.size, 1000U);
}

TEST_F(Removing, AJournalSparesWhatHasBeenWrittenAgain) {
  write_journal(store, ".evenkeep-removing-1",
                std::vector<Removal>{{"step-100", store.clock}, {"step-200", store.clock - 60}});
  EXPECT_FALSE(reasons_in(plan(store, one)).contains("step-100"));
  prune_now(store, {.keep = 5});
  expect_left({"step-200", "step-300"});
}

TEST_F(Removing, AJournalThatIsDamagedOrLeadsOutsideIsRefused) {
  write_journal(store, ".evenkeep-removing-1", std::vector<Removal>{{"../other", store.clock}});
  EXPECT_THROW(prune_now(store, one), Error);
  write_journal(store, ".evenkeep-removing-1", std::vector<Removal>{{"step-100", store.clock}});
  store.nodes[".evenkeep-removing-1"].text.pop_back();
  EXPECT_THROW(prune_now(store, one), Error);
  write_journal(store, ".evenkeep-rollback",
                std::vector<Change>{{Change::Kind::move, "step-100", "../other", store.clock}});
  EXPECT_THROW(Turn{store}, Error);
  EXPECT_TRUE(store.nodes.contains("step-100/a"));
}

TEST_F(Removing, HardLinksAreFreedOnlyWithTheirLastName) {
  const auto join = [&](const std::vector<std::string>& paths, std::uint64_t id) {
    for (const std::string& path : paths) {
      store.nodes[path].status.id = id;
      store.nodes[path].status.hard_links = 2;
    }
  };
  join({"step-100/a", "step-200/a"}, 901);
  join({"step-200/b", "step-300/b"}, 902);
  EXPECT_EQ(forecast(plan(store, one)).bytes_freed, 2000U);
  EXPECT_EQ(forecast(plan(store, {.max_size = 4000})).removed, 0U);
  const Plan planned = plan(store, one);
  store.nodes["step-100/b"].status.is_removable = false;
  EXPECT_EQ(apply(store, planned).bytes_freed, 0U);
}

TEST_F(Removing, ThePlanOfAListingCannotBeApplied) {
  Plan listed = plan(store, one);
  listed.observed.clear();
  EXPECT_THROW(apply(store, listed), Error);
}

TEST_F(Removing, WhatARollbackSetAsideCanBeDeletedExceptWhatIsProtected) {
  store.put("step-200.keep", 0);
  const Turn turn(store);
  const Rollback rollback = plan_rollback(store, {.to = "100"});
  apply(turn, rollback);
  delete_abandoned(turn, rollback);
  EXPECT_EQ(store.files(),
            (std::set<std::string>{"abandoned/step-200.keep", "abandoned/step-200/a",
                                   "abandoned/step-200/b", "step-100/a", "step-100/b"}));
}

}  // namespace
}  // namespace evenkeep::testing

#include <gtest/gtest.h>

#include <evenkeep/planner.hpp>

#include "runs.hpp"

namespace evenkeep::testing {
namespace {

constexpr std::array<std::size_t, 9> sizes{1, 2, 3, 5, 8, 13, 20, 64, 100};

/// Checks the planner against what the caller really has in its slots.
void check(const Planner& planner, const Positions& slots, const Positions& offered,
           std::uint64_t furthest) {
  Positions kept;
  for (const auto& [slot, position] : planner.checkpoints()) {
    ASSERT_EQ(slots.at(slot), position);
    kept.push_back(position);
  }
  const long double share = planner.schedule().efficiency() / (slots.size() + 1.0L);
  ASSERT_LE(worst_rollback(offered, kept), share * furthest) << slots.size() << " at " << furthest;
}

TEST(Planner, HoldsTheGuaranteeAfterEveryOffer) {
  std::mt19937_64 random(1);
  for (const Spacing spacing : spacings) {
    for (const std::size_t k : sizes) {
      for (const auto family : {Schedule::best, Schedule::doubling, Schedule::round_robin}) {
        Planner planner(family(k));
        Positions slots(k);
        Positions offered;
        for (const std::uint64_t position : make_run(spacing, 600, random)) {
          const bool due = position >= planner.next_due();
          ASSERT_EQ(planner.offer(position, [&](std::size_t at) { slots.at(at) = position; }), due);
          offered.push_back(position);
          ASSERT_NO_FATAL_FAILURE(check(planner, slots, offered, position));
        }
      }
    }
  }
}

TEST(Planner, HoldsItAcrossRestartsAndBranches) {
  std::mt19937_64 random(2);
  for (const std::size_t k : sizes) {
    Planner planner(k);
    Positions slots(k);
    Positions offered;
    std::uint64_t position = 0;
    std::uint64_t furthest = 0;
    for (int round = 0; round < 3000; ++round) {
      offered.push_back(++position);
      furthest = std::max(furthest, position);
      planner.offer(position, [&](std::size_t slot) { slots.at(slot) = position; });
      if (random() % 300 == 0) {
        position -= random() % position;
        offered.resize(position);
        planner.branch(position);
        ASSERT_EQ(planner.restore_point(UINT64_MAX), planner.restore_point(position));
      } else if (random() % 20 == 0) {
        const auto stored = planner.checkpoints();
        planner = Planner(k);
        planner.resume(stored, position < furthest ? furthest : 0);
      }
      ASSERT_NO_FATAL_FAILURE(check(planner, slots, offered, furthest));
    }
  }
}

/// What is on disk, as a program that writes and then renames would have it.
class SafeSaver {
 public:
  SafeSaver(std::size_t k, std::uint64_t interval) : planner_(k), slots_(k) {
    planner_.set_least_interval(interval);
  }

  void step(bool fails) {
    ++position_;
    furthest_ = std::max(furthest_, position_);
    Planner in_one_step = planner_;
    const auto slot = planner_.propose(position_);
    ASSERT_EQ(slot, in_one_step.offer(position_));
    // A position whose save failed is promised nothing.
    if (slot && fails) return;
    offered_.push_back(position_);
    if (!slot) return;
    ASSERT_GE(position_ - std::ranges::max(slots_), planner_.least_interval());
    slots_.at(*slot) = position_;
    ASSERT_EQ(planner_.commit(position_), slot);
  }
  /// A run can only go back to where it has a checkpoint.
  void go_back(std::uint64_t to) {
    position_ =
        planner_.restore_point(to % (position_ + 1)).value_or(Planner::Checkpoint{0, 0}).position;
    planner_.branch(position_);
    std::ranges::replace_if(
        slots_, [&](std::uint64_t held) { return held > position_; }, 0);
    std::erase_if(offered_, [&](std::uint64_t each) { return each > position_; });
  }
  void restart() {
    go_back(position_);
    std::vector<Planner::Checkpoint> found;
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) found.push_back({slot, slots_[slot]});
    planner_.resume(found, furthest_);
  }
  void check() const {
    Positions kept;
    for (const auto& [slot, position] : planner_.checkpoints()) {
      ASSERT_EQ(slots_.at(slot), position);
      kept.push_back(position);
    }
    ASSERT_EQ(std::ssize(kept), std::ssize(slots_) - std::ranges::count(slots_, 0));
    ASSERT_EQ(planner_.furthest(), furthest_);
    const long double share = planner_.schedule().efficiency() / (slots_.size() + 1.0L);
    ASSERT_LE(worst_rollback(offered_, kept), share * furthest_ + planner_.least_interval());
  }

 private:
  Planner planner_;
  Positions slots_;
  Positions offered_;
  std::uint64_t position_ = 0;
  std::uint64_t furthest_ = 0;
};

TEST(Planner, HoldsItAcrossFailedSavesBranchesAndRestartsTogether) {
  std::mt19937_64 random(3);
  for (const std::size_t k : sizes) {
    for (const std::uint64_t interval : {0, 7, 40}) {
      SafeSaver saver(k, interval);
      for (int round = 0; round < 2500; ++round) {
        ASSERT_NO_FATAL_FAILURE(saver.step(random() % 3 == 0));
        if (random() % 400 == 0) saver.go_back(random());
        if (random() % 500 == 0) saver.restart();
        ASSERT_NO_FATAL_FAILURE(saver.check())
            << k << " slots, interval " << interval << ", round " << round;
      }
    }
  }
}

TEST(Planner, UsesItsSlotsAgainAfterABranch) {
  Planner planner(8);
  while (planner.next_due() <= 1'000'000) std::ignore = planner.offer(planner.next_due());
  planner.branch(1000);
  Positions slots(8);
  Positions offered;
  for (std::uint64_t step = 1001; step <= 10'000; ++step) {
    offered.push_back(step);
    planner.offer(step, [&](std::size_t slot) { slots.at(slot) = step; });
    ASSERT_NO_FATAL_FAILURE(check(planner, slots, offered, step));
  }
  EXPECT_THROW(planner.commit(10'000), std::invalid_argument);
}

TEST(Planner, IsNeverDueAtAPositionThatHasPassed) {
  for (const std::uint64_t back_to : {0, 100, 999'999}) {
    Planner planner(8);
    while (planner.next_due() <= 1'000'000) std::ignore = planner.offer(planner.next_due());
    std::ignore = planner.offer(1'000'000);
    planner.branch(back_to);
    const std::uint64_t due = planner.next_due();
    EXPECT_GT(due, back_to);
    EXPECT_FALSE(due > back_to + 1 && planner.offer(due - 1));
    EXPECT_TRUE(planner.offer(due));
    // A save that is lost can be made again where the run is, but not before.
    std::ignore = planner.offer(due + 5);
    planner.discard(planner.checkpoints().back().slot);
    EXPECT_EQ(planner.next_due(), due + 5);
  }
}

TEST(Planner, ForgetsAFailedSaveAndTriesAgain) {
  Planner planner(4);
  for (std::uint64_t step = 1; step <= 100; ++step) std::ignore = planner.offer(step);
  const std::uint64_t due = planner.next_due();
  EXPECT_THROW(planner.offer(due, [](std::size_t) { throw std::runtime_error("disk full"); }),
               std::runtime_error);
  EXPECT_EQ(planner.checkpoints().size(), 3U);
  EXPECT_LE(planner.checkpoints().back().position, 100U);
  EXPECT_TRUE(planner.offer(due + 1));
  EXPECT_EQ(planner.checkpoints().size(), 4U);
}

TEST(Planner, RestoresFromTheLatestCheckpointBefore) {
  Planner planner(3);
  using Kept = Planner::Checkpoint;
  planner.resume(std::vector<Kept>{{2, 10}, {0, 20}});
  EXPECT_EQ(planner.restore_point(9), std::nullopt);
  EXPECT_EQ(planner.restore_point(19), (Kept{2, 10}));
  EXPECT_EQ(planner.restore_point(20), (Kept{0, 20}));
  EXPECT_THROW(planner.resume(std::vector<Kept>{{3, 1}}), std::invalid_argument);
  EXPECT_THROW(planner.resume(std::vector<Kept>{{1, 1}, {1, 2}}), std::invalid_argument);
  EXPECT_THROW(planner.discard(3), std::out_of_range);
  EXPECT_EQ(planner.checkpoints().size(), 2U);
}

TEST(Planner, ReachesTheLastPosition) {
  Planner planner(5);
  while (planner.next_due() < UINT64_MAX) ASSERT_TRUE(planner.offer(planner.next_due()));
  std::ignore = planner.offer(UINT64_MAX);
  EXPECT_EQ(planner.checkpoints().size(), 5U);
}

}  // namespace
}  // namespace evenkeep::testing

#include <gtest/gtest.h>

#include <evenkeep/rewind.hpp>
#include <evenkeep/walk_back.hpp>
#include <map>

#include "runs.hpp"

namespace evenkeep::testing {
namespace {

using Kind = WalkBack::Kind;

Planner planner_at(std::size_t k, std::uint64_t end) {
  Planner planner(k);
  while (planner.next_due() <= end) std::ignore = planner.offer(planner.next_due());
  return planner;
}

/// The fewest steps that reverse so many states from a snapshot of the first, by trying every
/// split.
class FewestSteps {
 public:
  std::uint64_t operator()(std::uint64_t states, std::size_t snapshots) {
    if (states < 2 || snapshots == 1) return states * (states - 1) / 2;
    if (const auto found = known_.find({states, snapshots}); found != known_.end())
      return found->second;
    std::uint64_t least = UINT64_MAX;
    for (std::uint64_t first = 1; first < states; ++first) {
      least = std::min(least,
                       first + (*this)(first, snapshots) + (*this)(states - first, snapshots - 1));
    }
    return known_[{states, snapshots}] = least;
  }

 private:
  std::map<std::pair<std::uint64_t, std::size_t>, std::uint64_t> known_;
};

/// Carries out the actions on states that are just their positions, for at most so many visits.
void follow(std::size_t k, const std::vector<Planner::Checkpoint>& checkpoints, std::uint64_t end,
            std::uint64_t visits = UINT64_MAX) {
  Positions slots(k, UINT64_MAX);
  for (const auto& [slot, position] : checkpoints) slots.at(slot) = position;
  WalkBack walk(k, checkpoints, end);
  std::optional<std::uint64_t> state = end;
  std::uint64_t visited = 0;
  std::uint64_t steps = 0;
  while (const auto action = walk.next()) {
    if (action->kind == Kind::restore) state = action->slot ? slots.at(*action->slot) : 0;
    if (action->kind == Kind::advance) state = state.value() + action->steps;
    if (action->kind == Kind::save) slots.at(action->slot.value()) = state.value();
    ASSERT_EQ(state, action->position);
    steps += action->steps;
    if (action->kind != Kind::visit) continue;
    ASSERT_EQ(state, end - visited);
    state.reset();
    if (++visited == visits) return;
  }
  ASSERT_EQ(visited, end + 1);
  ASSERT_EQ(steps, walk.steps());
  ASSERT_FALSE(walk.next());
}

TEST(WalkBack, TakesTheFewestStepsOfAnyChoiceOfCheckpointsToKeep) {
  std::mt19937_64 random(1);
  FewestSteps fewest;
  for (int round = 0; round < 600; ++round) {
    const std::size_t k = 1 + random() % 7;
    const std::uint64_t end = random() % 90;
    // Some are empty, equal, or after the end.
    std::vector<Planner::Checkpoint> checkpoints;
    for (std::size_t slot = 0; slot < k; ++slot)
      checkpoints.push_back({slot, random() % (end + 9)});
    SCOPED_TRACE(::testing::Message() << "round " << round);
    ASSERT_NO_FATAL_FAILURE(follow(k, checkpoints, end));

    std::uint64_t least = UINT64_MAX;
    for (unsigned choice = 0; choice < 1U << k; ++choice) {
      Positions cuts{0, end};
      for (const auto& [slot, position] : checkpoints) {
        if ((choice >> slot & 1) != 0 && position < end) cuts.push_back(position);
      }
      std::ranges::sort(cuts);
      std::uint64_t steps = 0;
      for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
        steps += fewest(cuts[i + 1] - cuts[i], k + 1 - i);
      least = std::min(least, steps);
    }
    ASSERT_EQ(WalkBack(k, checkpoints, end).steps(), least);
    ASSERT_EQ(revolve_steps(k, end), fewest(end + 1, k + 1) - end);
  }
}

TEST(WalkBack, CopesWithManySlotsAndWithTheLongestRun) {
  for (const std::size_t k : {254, 255, 256, 3000}) {
    ASSERT_NO_FATAL_FAILURE(follow(k, planner_at(k, 12'000).checkpoints(), 12'000)) << k;
  }
  for (const std::size_t k : {1, 2, 8}) {
    const Planner planner = planner_at(k, UINT64_MAX - 1);
    ASSERT_NO_FATAL_FAILURE(follow(k, planner.checkpoints(), UINT64_MAX, 3)) << k;
    EXPECT_EQ(WalkBack(planner, UINT64_MAX).steps(), UINT64_MAX);
  }
}

TEST(WalkBack, ComesWithinATenthOfRevolveAtRoundLengths) {
  for (const std::size_t k : {4, 8, 16, 32, 64}) {
    for (const std::uint64_t end : {1000, 10'000, 100'000, 1'000'000}) {
      const std::uint64_t steps = WalkBack(planner_at(k, end), end).steps();
      EXPECT_GE(steps, revolve_steps(k, end));
      EXPECT_LE(steps * 10, revolve_steps(k, end) * 11) << k << " slots, " << end << " steps";
    }
  }
}

TEST(WalkBack, RefusesWrongSlots) {
  EXPECT_THROW(WalkBack(0, {}, 5), std::invalid_argument);
  EXPECT_THROW(WalkBack(2, {{2, 1}}, 5), std::invalid_argument);
  EXPECT_THROW(WalkBack(2, {{1, 1}, {1, 9}}, 5), std::invalid_argument);
  EXPECT_THROW(std::ignore = revolve_steps(0, 5), std::invalid_argument);
}

/// What happens to the states of one run.
struct Ledger {
  std::size_t live = 0;
  std::size_t most_live = 0;
  std::uint64_t steps = 0;
  /// When this counts down to 0, the next step, copy or visit fails.
  int fuse = -1;

  void burn() {
    if (fuse >= 0 && fuse-- == 0) throw std::runtime_error("planned failure");
  }
};

std::uint64_t next_hash(std::uint64_t hash) { return hash * 6364136223846793005U + 1; }

/// A failure leaves it spoilt.
struct Counted {
  Ledger* ledger;
  std::uint64_t hash = 1;

  explicit Counted(Ledger& owner) : ledger(&owner) { count(); }
  Counted(const Counted& other) : ledger(other.ledger), hash(other.hash) {
    ledger->burn();
    count();
  }
  Counted& operator=(const Counted& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    set(other.hash);
    return *this;
  }
  ~Counted() { --ledger->live; }

  void count() const { ledger->most_live = std::max(ledger->most_live, ++ledger->live); }
  void set(std::uint64_t value) {
    hash = 0;
    ledger->burn();
    hash = value;
  }
  void step() {
    ++ledger->steps;
    set(next_hash(hash));
  }
};

/// A run, and the vector of all its states.
class Walker {
 public:
  explicit Walker(std::size_t k) : k_(k), run_(Counted(ledger_), k, &Counted::step) {}

  void advance(std::uint64_t steps) {
    run_.advance(steps);
    while (all_.size() <= run_.position()) all_.push_back(next_hash(all_.back()));
  }
  void branch(std::uint64_t choice) {
    all_.resize(1 + choice / 2 % all_.size());
    if (choice % 2 == 0) return run_.branch(all_.size() - 1);
    run_.branch(all_.size() - 1, [](Counted& state) { state.hash ^= 5; });
    all_.back() ^= 5;
  }

  void walk(std::optional<std::uint64_t> stop, int fuse) {
    const auto checkpoints = run_.planner().checkpoints();
    std::uint64_t wanted = all_.size();
    ledger_.most_live = 0;
    ledger_.fuse = fuse;
    try {
      const bool is_complete = run_.walk_back([&](std::uint64_t position, const Counted& state) {
        EXPECT_EQ(position, --wanted);
        EXPECT_EQ(state.hash, all_.at(position)) << position;
        ledger_.burn();
        return position != stop;
      });
      EXPECT_EQ(is_complete, !stop);
      EXPECT_EQ(wanted, stop.value_or(0));
    } catch (const std::runtime_error&) {
      EXPECT_EQ(ledger_.fuse, -1);
    }
    ledger_.fuse = -1;
    EXPECT_LE(ledger_.most_live, k_ + 2);
    EXPECT_EQ(run_.position(), all_.size() - 1);
    EXPECT_EQ(run_.planner().checkpoints(), checkpoints);
  }

  /// All the replays together exceed their bounds by no more than the run's length.
  void look(std::mt19937_64& random) {
    const double gap = run_.planner().schedule().efficiency() *
                       static_cast<double>(run_.planner().furthest()) / static_cast<double>(k_ + 1);
    double excess = 0;
    for (int turn = 0; turn < 6; ++turn) {
      const std::uint64_t at = turn == 3 ? run_.position() : random() % all_.size();
      ledger_.steps = 0;
      EXPECT_EQ(run_.state_at(at).hash, all_[at]);
      excess += std::max(0.0, static_cast<double>(ledger_.steps) - gap);
    }
    EXPECT_LE(excess, static_cast<double>(run_.position()));
  }
  void bisect(std::uint64_t choice) {
    const auto from = all_.begin() + static_cast<std::ptrdiff_t>(choice % all_.size());
    const auto is_late = [&](const Counted& state) {
      return std::count(from, all_.end(), state.hash) > 0;
    };
    EXPECT_EQ(run_.first_true(is_late), choice % all_.size());
  }

  [[nodiscard]] std::uint64_t states() const { return all_.size(); }

 private:
  std::size_t k_;
  Ledger ledger_;
  Rewind<Counted> run_;
  Positions all_{1};
};

TEST(Rewind, WalksBackAsAVectorOfAllStatesDoesAndStaysValid) {
  std::mt19937_64 random(2);
  for (const std::size_t k : {1, 2, 3, 5, 8, 20, 70}) {
    Walker walker(k);
    walker.walk(std::nullopt, -1);
    for (int round = 0; round < 400 && !HasFailure(); ++round) {
      SCOPED_TRACE(::testing::Message() << k << " slots, round " << round);
      const std::uint64_t choice = random() % 10;
      if (choice < 3) walker.advance(random() % (20 * std::min<std::size_t>(k, 10)));
      if (choice == 3) walker.branch(random());
      if (choice == 4) walker.walk(std::nullopt, -1);
      if (choice == 5) walker.walk(random() % walker.states(), -1);
      if (choice == 6)
        walker.walk(std::nullopt, static_cast<int>(random() % (3 * walker.states())));
      if (choice == 7 || choice == 8) walker.look(random);
      if (choice == 9) walker.bisect(random());
    }
  }
}

TEST(Rewind, TakesJustTheStepsOfItsWalk) {
  std::uint64_t steps = 0;
  Rewind run(
      std::make_unique<int>(0), 8, [&](std::unique_ptr<int>& state) { *state += (++steps, 1); },
      [](const std::unique_ptr<int>& state) { return std::make_unique<int>(*state); });
  run.advance(3000);
  steps = 0;
  int wanted = 3000;
  EXPECT_TRUE(
      run.walk_back([&](std::uint64_t, const auto& state) { ASSERT_EQ(*state, wanted--); }));
  EXPECT_EQ(wanted, -1);
  EXPECT_EQ(steps, WalkBack(run.planner(), 3000).steps());
}

TEST(Rewind, AVisitorMayCopyTheRunButNotUseIt) {
  Rewind<int> run(0, 3, [](int& count) { ++count; });
  run.advance(50);
  Rewind<int> copy = run;
  run.walk_back([&](std::uint64_t position, int /*state*/) {
    EXPECT_THROW(run.advance(), std::logic_error);
    EXPECT_THROW(run.branch(0), std::logic_error);
    EXPECT_THROW(run.walk_back([](std::uint64_t, int) {}), std::logic_error);
    if (position == 20) copy = run;
  });
  EXPECT_EQ(copy.state_at(37), 37);
  EXPECT_EQ(run.state(), 50);
}

}  // namespace
}  // namespace evenkeep::testing

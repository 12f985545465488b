#include <gtest/gtest.h>

#include <array>
#include <evenkeep/rewind.hpp>
#include <memory>
#include <random>
#include <string>

namespace evenkeep {
namespace {

/// When this counts down to 0, the next step or copy fails after doing half of its work.
int fuse = -1;

void burn() {
  if (fuse >= 0 && fuse-- == 0) throw std::runtime_error("planned failure");
}

struct State {
  std::uint64_t steps = 0;
  std::uint64_t hash = 1;

  State() = default;
  State(const State& other) { *this = other; }
  State& operator=(const State& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    steps = other.steps;
    burn();
    hash = other.hash;
    return *this;
  }
  bool operator==(const State&) const = default;
};

void step(State& state) {
  ++state.steps;
  burn();
  state.hash = state.hash * 6364136223846793005U + 1442695040888963407U;
}

void edit(State& state) { state.hash ^= state.hash >> 7; }

/// Does something at random to both the run and the vector of all its states.
void act(Rewind<State>& run, std::vector<State>& all, std::mt19937_64& random, int fuse_length) {
  const std::uint64_t earlier = random() % all.size();
  const std::uint64_t choice = random() % 12;
  fuse = fuse_length;
  try {
    if (choice > 1) run.advance(random() % 40);
    if (choice == 1) run.branch(earlier);
    if (choice == 0) {
      fuse = -1;
      run.branch(earlier, edit);
      edit(all[earlier]);
    }
  } catch (const std::runtime_error&) {
    EXPECT_EQ(fuse, -1);
  }
  fuse = -1;
  all.resize(std::min<std::size_t>(all.size(), run.position() + 1));
  while (all.size() <= run.position()) step(all.emplace_back(State(all.back())));
}

TEST(Rewind, AgreesWithAVectorOfAllStatesEvenAfterExceptions) {
  std::mt19937_64 random(1);
  for (const bool failures : {false, true}) {
    for (const std::size_t k : {1, 2, 5, 16, 70}) {
      Rewind<State> run({}, k, step);
      std::vector<State> all(1);
      for (int round = 0; round < 1000; ++round) {
        act(run, all, random, failures ? static_cast<int>(random() % 30) : -1);
        const std::uint64_t at = random() % all.size();
        ASSERT_EQ(run.state_at(at), all[at]) << k << " in round " << round;
        ASSERT_EQ(run.first_true([&](const State& state) { return state.steps >= at; }), at);
        ASSERT_EQ(run.state(), all.back());
      }
    }
  }
}

TEST(Rewind, ReplaysNoMoreThanTheBound) {
  int calls = 0;
  Rewind run(0, 8, [&](int& count) { count += (++calls, 1); });
  run.advance(2000);
  const double bound = run.planner().schedule().efficiency() * 2000 / 9;
  for (int at = 0; at <= 2000; ++at) {
    calls = 0;
    ASSERT_EQ(run.state_at(at), at);
    ASSERT_LE(calls, bound);
    calls = 0;
    ASSERT_EQ(run.first_true([&](int count) { return count >= at; }), at);
    ASSERT_LE(calls, bound);
  }
  EXPECT_EQ(run.first_true([](int count) { return count > 2000; }), std::nullopt);
  EXPECT_THROW(std::ignore = run.state_at(2001), std::out_of_range);
  EXPECT_THROW(run.branch(2001), std::out_of_range);
}

TEST(Rewind, AFailedEditChangesNothing) {
  Rewind run(0, 3, [](int& count) { ++count; });
  run.advance(50);
  EXPECT_THROW(run.branch(10, [](int&) { throw std::runtime_error("no"); }), std::runtime_error);
  EXPECT_EQ(run.state(), 50);
  EXPECT_EQ(run.state_at(10), 10);
}

TEST(Rewind, TakesAStepThatReturnsTheNextState) {
  const auto grow = [](double x) { return x * 1.5; };
  Rewind run(1.0, 8, grow);
  Rewind<double> erased(1, 8, grow);
  run.advance(4);
  erased.advance(4);
  run.branch(2, [](const double& x) { return -x; });
  run.advance();
  EXPECT_EQ(run.state(), -3.375);
  EXPECT_EQ(erased.state_at(3), 3.375);
}

template <class Value, class Step>
Value after_ten(Value initial, Step change) {
  Rewind run(initial, 4, change);
  Rewind<Value> erased(initial, 4, change);
  run.advance(10);
  erased.advance(12);
  EXPECT_EQ(erased.state_at(10), run.state());
  return run.state();
}

struct Ticker {
  int count = 0;

  Ticker tick() { return {count++}; }
  Ticker next() { return {count + 1}; }
  bool operator==(const Ticker&) const = default;
};

TEST(Rewind, IgnoresWhatAStepInPlaceReturns) {
  EXPECT_EQ(after_ten(0.0,
                      [](auto&& x) {
                        x += 1;
                        return x / 3;
                      }),
            10);
  EXPECT_EQ(after_ten(0.0,
                      [](auto&& x) mutable noexcept {
                        x += 1;
                        return 7;
                      }),
            10);
  EXPECT_EQ(after_ten(0.0,
                      [](auto& x) {
                        x += 1;
                        return x / 3;
                      }),
            10);
  // It converges, and from then on changes nothing.
  EXPECT_EQ(after_ten(0,
                      [](auto&& x) {
                        x = std::min(x + 1, 3);
                        return 3 - x;
                      }),
            3);
  EXPECT_EQ(after_ten(std::string(),
                      [](auto&& text) {
                        text += 'x';
                        return text.substr(0, 1);
                      }),
            "xxxxxxxxxx");
  EXPECT_EQ(after_ten(Ticker(), &Ticker::tick).count, 10);
  Rewind run(0.0, 4, [](double& x) { x += 1; });
  run.advance(10);
  run.branch(5, [](auto&& x) {
    x *= 10;
    return x / 3;
  });
  run.advance(100);
  EXPECT_EQ(run.state_at(6), 51);
}

TEST(Rewind, UsesWhatAGenericStepReturnsIfItChangesNothing) {
  using List = std::vector<int>;
  EXPECT_EQ(after_ten(0.0, [](auto&& x) { return x + 1; }), 10);
  EXPECT_EQ(after_ten(0.0, [](const auto& x) { return x + 1; }), 10);
  EXPECT_EQ(after_ten(0.0, [](auto x) { return x += 1; }), 10);
  EXPECT_EQ(after_ten(List{0}, [](auto&& list) { return List{list[0] + 1}; }), List{10});
  EXPECT_EQ(after_ten(List{0},
                      [](auto&& list) {
                        ++list[0];
                        return List(static_cast<List&&>(list));
                      }),
            List{10});
  EXPECT_EQ(after_ten(Ticker(), &Ticker::next).count, 10);
  const auto add = [](int x, int more) { return x + more; };
  const std::function<int(int)> increment = std::bind_front(add, 1);
  EXPECT_EQ(after_ten(0, std::bind_front(add, 1)), 10);
  EXPECT_EQ(after_ten(0, increment), 10);
  EXPECT_EQ(after_ten(0, std::cref(increment)), 10);
  EXPECT_EQ(after_ten(
                0, +[](int x) { return x + 1; }),
            10);
  struct Opaque {
    int count = 0;
  };
  Rewind run(std::vector<Opaque>(1), 4,
             [](auto&& all) { return std::vector<Opaque>{{all[0].count + 1}}; });
  run.advance(10);
  EXPECT_EQ(run.state()[0].count, 10);
}

TEST(Rewind, KeepsLargeStatesOffTheStack) {
  using Large = std::array<char, 2 << 20>;
  const auto zeros = std::make_unique<Large>();
  Rewind run(*zeros, 3, [](Large& state) { ++state[0]; });
  static_assert(sizeof(run) < 1024);
  run.advance(40);
  run.branch(30, [](Large& state) { ++state[0]; });
  EXPECT_EQ(run.first_true([](const Large& state) { return state[0] >= 17; }), 17U);
  EXPECT_EQ(run.state()[0], 31);
}

TEST(Rewind, TakesAStateThatCanOnlyBeMoved) {
  using Owned = std::unique_ptr<int>;
  Rewind run(
      std::make_unique<int>(0), 4, [](Owned& state) { ++*state; },
      [](const Owned& state) { return std::make_unique<int>(*state); });
  run.advance(100);
  run.branch(60);
  EXPECT_EQ(*run.state_at(33), 33);
  EXPECT_EQ(run.first_true([](const Owned& state) { return *state > 50; }), 51U);
}

}  // namespace
}  // namespace evenkeep

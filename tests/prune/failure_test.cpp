// Fails each call to the store in turn, in every way that it can fail.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <evenkeep/rollback.hpp>
#include <random>

#include "memory_store.hpp"

namespace evenkeep::testing {
namespace {

using Paths = std::set<std::string>;

/// The files of one checkpoint, with its marker of completeness first, and its tracker.
struct Shape {
  std::vector<std::string> files;
  std::string tracker{};
  std::string tracked{};
};

const std::vector<Shape> shapes{
    {{"melt.{}.restart"}, "last_restart.txt", "melt.{}.restart"},
    {{"step-{}/.metadata", "step-{}/__0_0.distcp", "step-{}/deep/er/state"}},
    {{"ckpt-{}.index", "ckpt-{}.data-00000-of-00002", "ckpt-{}.data-00001-of-00002"},
     "checkpoint",
     "model_checkpoint_path: \"ckpt-{}\"\n"},
    {{"processor0/{}/U", "processor0/{}/p", "processor1/{}/U", "processor1/{}/p"}},
    {{"iter_{}/mp_rank_00/model.pt", "iter_{}/mp_rank_01/model.pt"},
     "latest_checkpointed_iteration.txt",
     "{}"},
};

std::string at(const std::string& form, int step) { return fmt::format(fmt::runtime(form), step); }

/// A seeded run in one of the shapes.
struct Scenario {
  Shape shape;
  bool is_local = true;
  std::vector<int> steps{};
  Options options{};

  Scenario(Shape given, bool local, std::mt19937& random)
      : shape(std::move(given)), is_local(local) {
    for (int step = 100; steps.size() < 6; step += 100 * static_cast<int>(1 + random() % 3))
      steps.push_back(step);
    options.keep = 1 + random() % 3;
  }

  void fill(MemoryStore& store) const {
    store.can = {is_local, is_local};
    store.put("notes", "nothing here");
    for (const int step : steps) {
      for (const std::string& file : shape.files) store.put(at(file, step), 1000, at(file, step));
    }
    if (!shape.tracker.empty()) store.put(shape.tracker, at(shape.tracked, steps.back()));
    if (is_local && shape.files.size() == 1) store.put_link("best", at(shape.files[0], steps[1]));
  }

  [[nodiscard]] std::size_t files_left(const MemoryStore& store, int step) const {
    return std::ranges::count_if(
        shape.files, [&](const std::string& file) { return store.nodes.contains(at(file, step)); });
  }
};

/// Calls `check(scenario, fault)` for each scenario and kind of fault, with later and later calls,
/// until it returns false.
template <class Check>
void for_each_fault(Check check) {
  std::mt19937 random(7);
  for (const Shape& shape : shapes) {
    for (const bool is_local : {true, false}) {
      const Scenario scenario(shape, is_local, random);
      for (const auto& [kind, lasts] : {std::pair(Error::Kind::failed, false),
                                        {Error::Kind::failed, true},
                                        {Error::Kind::no_space, false},
                                        {Error::Kind::unsupported, false}}) {
        for (std::size_t call = 0; !::testing::Test::HasFailure(); ++call) {
          SCOPED_TRACE(fmt::format("{}, local {}, kind {}, lasts {}, call {}", shape.files[0],
                                   is_local, static_cast<int>(kind), lasts, call));
          if (!check(scenario, MemoryStore::Fault{call, kind, lasts})) break;
        }
      }
    }
  }
}

std::uint64_t bytes_in(const MemoryStore& store) {
  std::uint64_t bytes = 0;
  for (const auto& [path, node] : store.nodes)
    bytes += path.starts_with(".evenkeep-removing") ? 0 : node.status.bytes;
  return bytes;
}

void expect_true_report(const Scenario& scenario, const MemoryStore& store, const Result& result,
                        std::uint64_t freed, bool is_done) {
  const auto with = [&](std::size_t files) {
    return static_cast<std::size_t>(std::ranges::count_if(
        scenario.steps, [&](int step) { return scenario.files_left(store, step) == files; }));
  };
  EXPECT_EQ(result.kept + result.removed, scenario.steps.size());
  EXPECT_LE(result.removed, with(0));
  EXPECT_LE(result.bytes_freed, freed);
  if (!result.errors.empty()) return;
  EXPECT_TRUE(is_done);
  EXPECT_EQ(result.bytes_freed, freed);
  EXPECT_EQ(result.kept, with(scenario.shape.files.size()));
}

TEST(Failures, LoseNothingThatShouldStayAndAreReportedTruly) {
  std::size_t tried = 0;
  for_each_fault([&](const Scenario& scenario, MemoryStore::Fault fault) {
    MemoryStore clean;
    scenario.fill(clean);
    EXPECT_GT(prune_now(clean, scenario.options).removed, 0U);

    MemoryStore store;
    scenario.fill(store);
    const Paths before = store.files();
    const std::uint64_t bytes = bytes_in(store);
    store.fault = fault;
    try {
      const Result result = prune_now(store, scenario.options);
      expect_true_report(scenario, store, result, bytes - bytes_in(store),
                         store.files() == clean.files());
    } catch (const Error&) {
      EXPECT_EQ(store.files(), before);
    }
    const bool has_failed = store.calls > fault.call;
    EXPECT_TRUE(std::ranges::includes(store.files(), clean.files()));
    // No other program may take a part of a checkpoint for a whole one.
    for (const int step : scenario.steps) {
      const std::string marker = at(scenario.shape.files[0], step);
      const bool is_marker = marker.ends_with(".index") || marker.ends_with(".metadata");
      if (is_marker && store.nodes.contains(marker) && fault.lasts) {
        EXPECT_EQ(scenario.files_left(store, step), scenario.shape.files.size());
      }
    }

    store.fault = {};
    EXPECT_EQ(prune_now(store, scenario.options).errors, std::vector<std::string>());
    EXPECT_EQ(store.files(), clean.files());
    EXPECT_EQ(store.top(), clean.top());
    ++tried;
    return has_failed;
  });
  EXPECT_GT(tried, 1000U);
}

TEST(Failures, OfARollbackAreFinishedByTheNext) {
  for_each_fault([&](const Scenario& scenario, MemoryStore::Fault fault) {
    const auto go_back = [&](MemoryStore& store) {
      const Turn turn(store);
      apply(turn, plan_rollback(store, {.to = std::uint64_t(scenario.steps[2] + 1)}));
    };
    MemoryStore clean;
    scenario.fill(clean);
    go_back(clean);
    MemoryStore store;
    scenario.fill(store);
    store.fault = fault;
    bool has_failed = false;
    try {
      go_back(store);
    } catch (const Error&) {
      has_failed = true;
    }
    store.fault = {};
    go_back(store);
    EXPECT_EQ(store.files(), clean.files());
    for (const int step : scenario.steps) {
      const std::string place = step > scenario.steps[2] ? "abandoned/" : "";
      for (const std::string& file : scenario.shape.files)
        EXPECT_EQ(store.nodes[place + at(file, step)].text, at(file, step));
    }
    if (!scenario.shape.tracker.empty()) {
      EXPECT_EQ(store.nodes[scenario.shape.tracker].text,
                at(scenario.shape.tracked, scenario.steps[2]));
    }
    return has_failed;
  });
}

}  // namespace
}  // namespace evenkeep::testing

// Runs of 500 saves under every policy, with failed saves, changing sizes, bests and pins. Each is
// pruned twice after every save, and is held to what docs/prune.md promises.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <evenkeep/rollback.hpp>
#include <evenkeep/schedule.hpp>
#include <random>

#include "memory_store.hpp"

namespace evenkeep::testing {
namespace {

enum class Sizes : std::uint8_t { steady, growing, within_1, halving, weekends, within_10 };

/// The last whole save is promised where sizes can show a cut, and wherever the format is known.
bool shows_a_cut(Sizes sizes) {
  return sizes == Sizes::steady || sizes == Sizes::growing || sizes == Sizes::within_1;
}

const std::vector<Options> policies{
    {.keep = 6},
    {.taper = 6},
    {.keep = 4, .keep_last = 2, .taper = 3},
    {.keep = 5, .origin = "first"},
    {.keep = 5, .max_age = "3000"},
    {.taper = 8, .max_age = "3000"},
    {.keep = 8, .max_size = 90'000},
    {.keep_last = 3},
    {.keep = 3, .keep_best = 2, .keep_every = "10000"},
    {.keep = 6, .remove_damaged = true},
};

/// A file of so many bytes in the format npy, whose header says how long it must be.
std::string npy(std::size_t bytes) {
  constexpr std::size_t header = 128;
  const std::string fields =
      fmt::format("{{'descr': '|u1', 'fortran_order': False, 'shape': ({},), }}", bytes - header);
  return fmt::format("{}{:<117}\n{}", std::string_view("\x93NUMPY\1\0v\0", 10), fields,
                     std::string(bytes - header, 'x'));
}

class LongRun {
 public:
  struct Save {
    int step = 0;
    std::string name;
    double loss = 0;
    bool is_whole = true;
  };

  LongRun(unsigned seed, Options policy, Sizes sizes, bool is_verified)
      : options(std::move(policy)), random_(seed), sizes_(sizes), is_verified_(is_verified) {
    options.pins = {"step=700-*", "step=12300-*"};
  }

  void save() {
    const int count = static_cast<int>(saves.size()) + 1;
    const double loss = 9.0 / (1 + count / 50.0) + static_cast<double>(random_() % 10'000) / 10'000;
    Save& save = saves.emplace_back(
        Save{100 * count, fmt::format("step={}-loss={:.6f}.bin", 100 * count, loss), loss});
    save.is_whole = count < 3 || random_() % 10 != 0;
    const std::size_t size = size_at(count);
    std::string bytes = is_verified_ ? npy(size) : std::string(size, 'x');
    // Where the format is known, a cut of any length shows.
    if (!save.is_whole) bytes.resize(size * (10 + random_() % (is_verified_ ? 90 : 80)) / 100);
    store.clock += 600;
    store.put(save.name, bytes);
  }

  void check() {
    const Plan guessed = plan(store, options);
    MemoryStore declared;
    declared.nodes = store.nodes;
    declared.put("evenkeep.toml", guessed.declaration);
    ASSERT_EQ(reasons_in(plan(declared, {.naming = {.no_guess = true}})), reasons_in(guessed));
    apply(store, guessed);
    ASSERT_EQ(forecast(plan(store, options)).removed, 0U) << "a second prune removes more";
    check_count();
    check_what_must_stay();
  }

  MemoryStore store;
  Options options;
  std::vector<Save> saves;

 private:
  [[nodiscard]] bool stays(const Save& save) const { return store.nodes.contains(save.name); }

  std::size_t size_at(int count) {
    constexpr std::size_t usual = 6000;
    switch (sizes_) {
      case Sizes::growing:
        return usual + 4 * static_cast<std::size_t>(count);
      case Sizes::within_1:
        return usual + random_() % (usual / 100);
      case Sizes::halving:
        return count < 200 ? usual : usual / 2;
      case Sizes::weekends:
        return count % 7 > 4 ? usual / 3 : usual;
      case Sizes::within_10:
        return usual + random_() % (usual / 10);
      default:
        return usual;
    }
  }

  void check_count() const {
    // A taper alone comes on top of the oldest and the newest.
    const std::size_t policy = options.keep + options.keep_last + options.taper +
                               (options.keep == 0 && options.taper > 0 ? 2 : 0) +
                               options.pins.size();
    const std::size_t milestones = options.keep_every ? saves.size() / 100 : 0;
    const std::size_t stand_ins = is_verified_ ? 0 : 2 * policy + 1;
    const auto counts = [&](const Save& save) {
      return stays(save) && (save.is_whole || !is_verified_);
    };
    ASSERT_LE(std::ranges::count_if(saves, counts),
              policy + std::max<std::size_t>(options.keep_best, 1) + milestones + stand_ins);
    if (!options.remove_damaged || !is_verified_) return;
    const auto last_whole =
        std::find_if(saves.rbegin(), saves.rend(), [](const Save& save) { return save.is_whole; });
    ASSERT_LE(std::count_if(last_whole, saves.rend(),
                            [&](const Save& save) { return stays(save) && !save.is_whole; }),
              2)
        << "only pins";
  }

  void check_what_must_stay() {
    const auto last_whole =
        std::find_if(saves.rbegin(), saves.rend(), [](const Save& save) { return save.is_whole; });
    ASSERT_TRUE(stays(*last_whole) || !(is_verified_ || shows_a_cut(sizes_)));
    for (const Save& save : saves)
      ASSERT_TRUE(stays(save) || (save.step != 700 && save.step != 12'300));
    const auto loss_of = [&](const Save& save) {
      return save.is_whole || !is_verified_ ? save.loss : 99;
    };
    ASSERT_TRUE(stays(std::ranges::min(saves, {}, loss_of)));
    if (!is_verified_) return;
    ASSERT_EQ(latest(store).resume, last_whole->name);
    if (options.keep == 0 || options.origin || options.max_age || options.max_size) return;
    int kept = 0;
    const double bound = Schedule::best(options.keep - 1).efficiency() * last_whole->step /
                         static_cast<double>(options.keep);
    for (const Save& save : saves) {
      kept = save.is_whole && stays(save) ? save.step : kept;
      ASSERT_TRUE(!save.is_whole || save.step - kept <= bound) << save.step;
    }
  }

  std::mt19937 random_;
  Sizes sizes_;
  bool is_verified_;
};

/// EVENKEEP_LONG_RUNS sets how many runs each policy gets. They go through the kinds in turn.
TEST(LongRuns, KeepEveryPromise) {
  const char* asked = std::getenv("EVENKEEP_LONG_RUNS");
  const unsigned count = text::parse_number<unsigned>(asked != nullptr ? asked : "").value_or(4);
  for (unsigned run = 0; run < count; ++run) {
    for (unsigned policy = 0; policy < policies.size(); ++policy) {
      const unsigned seed = run * 100 + policy;
      LongRun history(seed, policies[policy],
                      static_cast<Sizes>((run / 2 * 3 + run / 4 + policy) % 6), run % 2 == 0);
      while (history.saves.size() < 500) {
        history.save();
        history.check();
        ASSERT_FALSE(HasFailure()) << "seed " << seed << ", save " << history.saves.size() << ": "
                                   << ::testing::PrintToString(history.store.files());
      }
    }
  }
}

}  // namespace
}  // namespace evenkeep::testing

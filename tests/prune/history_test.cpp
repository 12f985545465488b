// Makes up true histories, renders them as folders in many spellings, and prunes them as they grow.
// The oracle knows the history, and uses nothing of what the pruner has read.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <ctime>
#include <evenkeep/schedule.hpp>
#include <random>

#include "memory_store.hpp"

namespace evenkeep::testing {
namespace {

constexpr std::array date_spellings{"%Y-%m-%d",
                                    "%Y%m%d",
                                    "%d%m%Y",
                                    "%m%d%Y",
                                    "%y%m%d",
                                    "%d%m%y",
                                    "%m%d%y",
                                    "%d-%m-%Y",
                                    "%m-%d-%Y",
                                    "%d.%m.%y",
                                    "%Y_%m_%d-%H_%M_%S",
                                    "%Y%m%d%H",
                                    "%Y%m%d-%H%M%S",
                                    "%d%b%Y",
                                    "%b-%d-%Y",
                                    "%a-%Y-%m-%d",
                                    "%Y-%m-%d_%A",
                                    "%Y-%m-%d_%I-%M%p",
                                    "%Y-%m-%dT%H:%M:%SZ",
                                    "%s"};
constexpr std::array step_spellings{"step-{}", "model_{:07}", "melt.{}", "iter{}", "ckpt_{}"};

struct Save {
  double position = 0;
  bool is_whole = true;
  std::vector<std::string> files{};
};

class History {
 public:
  explicit History(unsigned seed) : random_(seed) {
    is_dated_ = pick(2) == 0;
    spelling_ = is_dated_ ? date_spellings[pick(date_spellings.size())]
                          : step_spellings[pick(step_spellings.size())];
    const std::vector<std::vector<std::string>> forms{
        {".bin"},
        {"/model.pt", "/optimizer.pt"},
        {"-rank0.pt", "-rank1.pt", "-rank2.pt"},
        {".tar", ".tar.sha256"},
        {"/shards/__0_0.distcp", "/shards/__1_0.distcp", "/shards/.metadata"}};
    endings_ = forms[pick(forms.size())];
    has_side_series_ = pick(3) == 0;
    keeps_times_ = pick(2) == 0;
    is_compressed_ = pick(2) == 0;
    day_ = 20'000 + static_cast<int>(pick(400));
    options.keep = 2 + pick(6);
    options.naming = {.zone = "UTC", .now = "2040-01-01"};
    store.put("README", "notes");
  }

  void save() {
    day_ += 1 + static_cast<int>(pick(8) == 0 ? pick(3) : 0);
    const std::time_t time = std::time_t{day_} * 86'400;
    Save& save = saves.emplace_back(
        Save{is_dated_ ? static_cast<double>(time) : static_cast<double>(saves.size() + 1) * 250});
    if (keeps_times_) store.clock = static_cast<double>(time) + 7300;
    // After two good ones, one save in eight fails, though not more than three in a row.
    save.is_whole =
        saves.size() < 3 || failures_in_a_row_ == 3 || pick(failures_in_a_row_ > 0 ? 2 : 8) != 0;
    failures_in_a_row_ = save.is_whole ? 0 : failures_in_a_row_ + 1;
    const std::string name = name_at(time, save.position);
    const bool lacks_a_file = !save.is_whole && endings_.size() > 1 && pick(2) == 0;
    for (std::size_t i = 0; i + (lacks_a_file ? 1 : 0) < endings_.size(); ++i) {
      std::uint64_t size = 1'000'000 + (is_compressed_ ? 5000 * saves.size() + pick(20'000) : 0);
      if (!save.is_whole && !lacks_a_file && i == 0)
        size = pick(2) == 0 ? pick(100) : size / (3 + pick(5));
      store.put(save.files.emplace_back(name + endings_[i]),
                endings_[i].ends_with("sha256") ? 64 : size);
    }
    if (has_side_series_)
      store.put(others.emplace_back(fmt::format("sample_{}.png", saves.size() * 10)), 5000);
  }

  /// Prunes as a user would, who follows the first advice. False if it ends in a refusal.
  bool prune() {
    for (int attempt = 0; attempt < 3; ++attempt) {
      const std::set<std::string> before = store.files();
      try {
        EXPECT_EQ(prune_now(store, options).errors.size(), 0U);
        return true;
      } catch (const Error& refusal) {
        EXPECT_EQ(store.files(), before);
        if (!refusal.patterns().empty()) options.naming.match = refusal.patterns().front();
        if (std::string_view(refusal.what()).find("--date-order") != std::string_view::npos)
          options.naming.date_order = true_order();
      }
    }
    return false;
  }

  [[nodiscard]] std::size_t pick(std::size_t count) { return random_() % count; }
  [[nodiscard]] bool is_dated() const { return is_dated_; }
  [[nodiscard]] std::string describe() const {
    std::string text =
        fmt::format("{}, keep {}, match {}:", spelling_, options.keep, options.naming.match);
    for (const Save& save : saves) {
      const auto first = store.nodes.find(save.files[0]);
      if (first == store.nodes.end()) continue;
      text += fmt::format("\n  {} of {} bytes, {} files{}", first->first, first->second.status.size,
                          save.files.size(), save.is_whole ? "" : ", failed");
    }
    return text;
  }

  MemoryStore store;
  Options options;
  std::vector<Save> saves;
  std::vector<std::string> others{"README"};

 private:
  [[nodiscard]] std::string name_at(std::time_t midnight, double position) const {
    if (!is_dated_) return fmt::format(fmt::runtime(spelling_), static_cast<int>(position));
    if (spelling_ == "%s") return fmt::format("backup-{}", midnight + 7200);
    const std::time_t time = midnight + 7200;
    std::tm parts{};
    ::gmtime_r(&time, &parts);
    std::array<char, 64> text{};
    std::strftime(text.data(), text.size(), spelling_.c_str(), &parts);
    return std::string("backup-") + text.data();
  }
  [[nodiscard]] DateOrder true_order() const {
    if (spelling_.starts_with("%d")) return DateOrder::day_first;
    return spelling_.starts_with("%m") ? DateOrder::month_first : DateOrder::year_first;
  }

  std::mt19937 random_;
  bool is_dated_ = false;
  std::string spelling_;
  std::vector<std::string> endings_;
  bool has_side_series_ = false;
  bool keeps_times_ = false;
  bool is_compressed_ = false;
  int day_ = 0;
  int failures_in_a_row_ = 0;
};

/// Returns how many whole checkpoints are left.
std::size_t expect_nothing_lost(const History& history) {
  const auto exists = [&](const std::string& path) { return history.store.nodes.contains(path); };
  EXPECT_TRUE(std::ranges::all_of(history.others, exists));
  const double origin = history.is_dated() ? history.saves.front().position : 0;
  double kept = origin;
  const Save* last_whole = &history.saves.front();
  double worst = 0;
  std::size_t left = 0;
  for (const Save& save : history.saves) {
    const bool stays = std::ranges::all_of(save.files, exists);
    EXPECT_TRUE(stays || std::ranges::none_of(save.files, exists)) << "torn: " << save.files[0];
    // These formats are unknown, so the bound is over all saves, and the last whole one stays too.
    if (stays) kept = save.position;
    left += stays && save.is_whole ? 1 : 0;
    last_whole = save.is_whole ? &save : last_whole;
    worst = std::max(worst, save.position - kept);
  }
  EXPECT_TRUE(exists(last_whole->files[0]));
  EXPECT_TRUE(!history.is_dated() || exists(history.saves.front().files[0]));
  const std::size_t k = history.options.keep - (history.is_dated() ? 2 : 1);
  const double share = k == 0 ? 1 : Schedule::best(k).efficiency() / static_cast<double>(k + 1);
  EXPECT_LE(worst, share * (history.saves.back().position - origin));
  return left;
}

TEST(Histories, LoseNothingAsTheyGrow) {
  const char* asked = std::getenv("EVENKEEP_HISTORIES");
  const unsigned count = text::parse_number<unsigned>(asked != nullptr ? asked : "").value_or(300);
  unsigned pruned = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    History history(seed);
    const std::size_t rarity = 1 + history.pick(2) * history.pick(12);
    for (int saves = 1; saves <= 40; ++saves) {
      history.save();
      if (saves < 40 && history.pick(rarity) != 0) continue;
      const std::string before = history.describe();
      const bool has_pruned = history.prune();
      const std::size_t left = expect_nothing_lost(history);
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", " << before << "\nand then "
                                 << history.describe();
      // Stand-ins come on top.
      if (saves == 40 && has_pruned && left <= history.options.keep + 2) ++pruned;
    }
  }
  // Refusing everything would be no answer.
  EXPECT_GE(pruned, count * 95 / 100);
}

}  // namespace
}  // namespace evenkeep::testing

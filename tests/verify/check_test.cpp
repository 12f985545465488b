// What `verify::check` promises of stores, failures, threads and progress.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "prune/memory_store.hpp"
#include "verify/crew.hpp"
#include "verify/input.hpp"
#include "verify/verify.hpp"

namespace evenkeep::testing {
namespace {

using State = Verdict::State;

/// The header of a safetensors file with that many bytes of data.
std::string safetensors_header(std::uint64_t bytes) {
  std::string header = R"({"w":{"data_offsets":[0,)" + std::to_string(bytes) + "]}}";
  header.resize(56, ' ');
  return std::string("\x38\0\0\0\0\0\0\0", 8) + header;
}

std::vector<verify::Files> each_file_of(Store& store) {
  std::vector<verify::Files> checkpoints;
  for (const Child& child : store.list("").value_or(verify::Files()))
    checkpoints.push_back({child});
  return checkpoints;
}

/// As one that was written before buckets could read ranges.
class WholeObjectBucket final : public Bucket {
 public:
  [[nodiscard]] std::string location() const override { return "old"; }
  std::optional<std::vector<Object>> list() override { return {{{"step-1", 1000}}}; }
  std::string read(const std::string&) override { throw std::logic_error("it was read whole"); }
  void write(const std::string&, const std::string&) override {}
  void copy(const std::string&, const std::string&) override {}
  void move(const std::string&, const std::string&, const std::vector<std::string>&) override {}
  void remove(const std::vector<std::string>&) override {}
  void remove_folders(const std::vector<std::string>&) override {}
};

TEST(Check, AStoreWithoutRangesGivesUnknown) {
  const auto store = open_store(std::make_unique<WholeObjectBucket>());
  const Verdict verdict = verify::check(*store, each_file_of(*store), Verify::full).at(0);
  EXPECT_EQ(verdict.state, State::unknown);
  EXPECT_EQ(verdict.file, "step-1");
}

TEST(Check, ATerabyteTakesOneRead) {
  constexpr std::uint64_t terabyte = std::uint64_t{1} << 40;
  MemoryStore store;
  store.put("run/cut", 63 + terabyte, safetensors_header(terabyte));
  store.put("run/whole", 64 + terabyte, safetensors_header(terabyte));
  const auto folder = open_store(store, "run");
  const auto checkpoints = each_file_of(*folder);
  store.calls = 0;
  const std::vector<Verdict> verdicts = verify::check(*folder, checkpoints, Verify::standard);
  EXPECT_EQ(verdicts.at(0).state, State::damaged);
  EXPECT_EQ(verdicts.at(1).state, State::whole);
  EXPECT_EQ(store.calls, 4U);  // Each is opened, and read.
}

TEST(Check, AFailureAtAnyReadIsNoVerdict) {
  MemoryStore store;
  store.put("pickle", 100'000, std::string("\x80\x02}q\0B\xff\xff\0\0", 10));
  store.put("zip", 100'000, "PK\3\4");
  const auto checkpoints = each_file_of(store);
  store.calls = 0;
  ASSERT_EQ(verify::check(store, checkpoints, Verify::full).at(1).state, State::damaged);
  for (std::size_t call = 0, calls = store.calls; call < calls; ++call) {
    store.calls = 0;
    store.fault.call = call;
    EXPECT_THROW((void)verify::check(store, checkpoints, Verify::full), Error) << call;
  }
}

TEST(Check, AFileThatShrankOrWentIsNoVerdict) {
  MemoryStore store;
  store.put("a", 1064, safetensors_header(1000));
  const auto checkpoints = each_file_of(store);
  store.put("a", 500, safetensors_header(1000));
  EXPECT_THROW((void)verify::check(store, checkpoints, Verify::ends), Error);
  store.nodes.clear();
  EXPECT_THROW((void)verify::check(store, checkpoints, Verify::ends), Error);
}

TEST(Check, ProgressEndsAtTheTotal) {
  MemoryStore store;
  store.put("a", 10'064, safetensors_header(10'000));
  std::pair<std::uint64_t, std::uint64_t> last;
  (void)verify::check(store, each_file_of(store), Verify::full,
                      [&](std::uint64_t done, std::uint64_t total) {
                        last = {done, total};
                      });
  EXPECT_EQ(last, (std::pair<std::uint64_t, std::uint64_t>(10'064, 10'064)));
}

TEST(Crew, ProgressComesOnTheCallersThreadAndCanStopTheOthers) {
  const auto caller = std::this_thread::get_id();
  std::uint64_t last = 0;
  verify::Crew crew(4, UINT64_MAX, [&](std::uint64_t done, std::uint64_t /*total*/) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_GE(done, last);
    if (std::exchange(last, done) > 0) throw std::range_error("enough");
  });
  const auto endless_elsewhere = [&](std::size_t index) {
    if (index == 0) return;
    while (true) crew.advance(1);
  };
  EXPECT_THROW(crew.for_each(4, endless_elsewhere), std::range_error);
}

TEST(Crew, NestedWorkIsAllDoneAndTheEarliestFlawWins) {
  verify::Crew crew(4, 0, {});
  std::atomic<std::size_t> sum = 0;
  crew.for_each(
      20, [&](std::size_t i) { crew.for_each(50, [&](std::size_t j) { sum += i * 50 + j; }); });
  EXPECT_EQ(sum, 999U * 1000 / 2);
  for (int round = 0; round < 50; ++round) {
    std::string cause;
    try {
      crew.for_each(100, [](std::size_t i) {
        if (i >= 7) verify::damaged(std::to_string(i));
      });
    } catch (const verify::Flaw& flaw) {
      cause = flaw.cause;
    }
    EXPECT_EQ(cause, "7");
  }
}

}  // namespace
}  // namespace evenkeep::testing

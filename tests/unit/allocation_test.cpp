#include <gtest/gtest.h>

#include <cstdlib>
#include <evenkeep/rewind.hpp>

namespace {
std::size_t allocations = 0;
}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace evenkeep {
namespace {

TEST(Allocation, NoOfferAllocates) {
  for (const std::size_t k : {1, 10, 64, 100'000}) {
    const std::size_t at_start = allocations;
    Planner planner(k);
    const std::size_t before = allocations;
    ASSERT_GT(before, at_start);
    while (planner.next_due() < 1U << 30) ASSERT_TRUE(planner.offer(planner.next_due()));
    EXPECT_EQ(allocations, before);
  }
}

TEST(Allocation, NoActionOfAWalkAllocates) {
  WalkBack walk(8, {{3, 400}}, 10'000);
  const std::size_t before = allocations;
  std::uint64_t steps = 0;
  while (const auto action = walk.next()) steps += action->steps;
  EXPECT_EQ(allocations, before);
  EXPECT_EQ(steps, walk.steps());
}

TEST(Allocation, RewindReusesTheStorageOfItsStates) {
  Rewind run(std::vector<int>(100), 8, [](std::vector<int>& state) { ++state[0]; });
  run.advance(100);
  const std::size_t before = allocations;
  run.advance(100'000);
  EXPECT_EQ(allocations, before);
}

}  // namespace
}  // namespace evenkeep

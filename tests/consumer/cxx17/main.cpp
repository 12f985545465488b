#include <evenkeep/evenkeep.h>

#include <cstdio>
#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/walk_back.hpp>

#ifdef WANTED_STANDARD
static_assert(__cplusplus == WANTED_STANDARD);
#endif

int main() try {
  evenkeep::Planner planner(6);
  for (std::uint64_t step = 1; step <= 2000; ++step) {
    if (planner.propose(step)) planner.commit(step);
    if (step % 500 == 0) planner.resume(planner.checkpoints());
    for (std::uint64_t wanted = 1; wanted <= step; ++wanted) {
      const auto found = planner.restore_point(wanted);
      const auto back = static_cast<double>(wanted - (found ? found->position : 0));
      if (back > planner.schedule().efficiency() * static_cast<double>(step) / 7) return 1;
    }
  }
  if (evenkeep::WalkBack(planner, 2000).next().value().position != 2000) return 1;
  const auto reasons = evenkeep::retain(std::vector<int>{1, 2, 3}, {1}).reasons;
  if (is_kept(reasons[0]) || evenkeep_planner_new(0) != nullptr) return 1;
  std::puts("held");
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

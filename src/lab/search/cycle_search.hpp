#pragma once

#include <optional>
#include <random>
#include <unordered_set>

#include "lab/prove/level.hpp"
#include "lab/solve/solver.hpp"

namespace evenkeep::lab {

/// Looks for good schedules among the cycles of the word graph.
class CycleSearch {
 public:
  /// The best cycle below `ceiling` among at most `budget` that it has not tried before.
  /// The level must be whole, not one member's share.
  std::optional<TimedCycle> find(const Level& level, double ceiling, std::size_t budget);

 private:
  std::mt19937_64 random_{1};
  Solver solver_;
  std::unordered_set<std::uint64_t> tried_;
};

}  // namespace evenkeep::lab

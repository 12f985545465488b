#pragma once

#include <cstdint>
#include <random>
#include <unordered_map>

#include "lab/solve/solver.hpp"

namespace evenkeep::lab {

/// Searches for a good cycle by simulated annealing. The result depends on `k`, the seed and the
/// number of rounds alone.
class Annealer {
 public:
  Annealer(int k, std::uint64_t seed);

  /// One cooling, from a new start or from a good cycle of an earlier round.
  void run_round();
  /// Takes in a cycle that was found elsewhere.
  void adopt(const TimedCycle& cycle);
  [[nodiscard]] const TimedCycle& best() const { return elite_.front(); }

 private:
  TimedCycle starting_point();
  std::optional<TimedCycle> try_move(const TimedCycle& from, double ceiling);

  int k_;
  /// The fewest updates that a period may have in this round.
  int shortest_ = 0;
  std::mt19937_64 random_;
  Solver solver_;
  /// The best cycle of each length, best first.
  std::vector<TimedCycle> elite_;
  /// For the cycles met in this round, an efficiency that each is known not to beat.
  std::unordered_map<std::uint64_t, double> floors_;
};

}  // namespace evenkeep::lab

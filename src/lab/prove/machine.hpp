#pragma once

#include <tbb/global_control.h>

#include <chrono>

#include "lab/commands.hpp"
#include "lab/prove/prover.hpp"

namespace evenkeep::lab {

/// This member's part of the machine, for as long as the object lives.
class Machine {
 public:
  Machine(const Resources& asked, const Communicator& communicator);

  [[nodiscard]] std::uint64_t memory_limit() const { return memory_limit_; }
  [[nodiscard]] double seconds() const;
  /// Writes a line about the level just finished to standard error.
  void report(const Prover& prover) const;

 private:
  std::uint64_t memory_limit_;
  tbb::global_control threads_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace evenkeep::lab

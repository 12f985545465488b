#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "lab/prove/communicator.hpp"
#include "lab/prove/feasibility.hpp"
#include "lab/prove/level.hpp"

namespace evenkeep::lab {

/// Where witnesses go. Leave it empty to discard them.
struct WitnessSink {
  /// Appends a witness to a buffer. Called on many threads and on every member.
  std::function<void(const Word&, const Refutation&, std::string&)> encode;
  /// Receives the buffers in the order of their words, on the leader alone.
  std::function<void(std::string_view)> write;
};

struct Tally {
  std::uint64_t tested = 0;
  std::uint64_t witnesses = 0;
  std::uint64_t widest = 0;
};

/// Thrown on all members at once, before the memory is taken.
struct MemoryLimitReached : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Grows the words that might occur in a schedule, a letter at a time. When none is left, no such
/// schedule exists. The witnesses depend on neither the number of threads nor that of members.
class Prover {
 public:
  /// `memory_limit` is in bytes for each member.
  Prover(Communicator& communicator, Level level, Tally tally, std::uint64_t memory_limit)
      : communicator_(&communicator),
        level_(std::move(level)),
        tally_(tally),
        memory_limit_(memory_limit) {}

  /// Moves on to the next length. The bound may fall from one call to the next, but not rise.
  void advance(const Rules& rules, const WitnessSink& sink);

  [[nodiscard]] bool finished() const { return level_.words() == 0; }
  [[nodiscard]] const Level& level() const { return level_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// The whole level on the leader, and an empty one on the others.
  [[nodiscard]] Level gathered() const;

 private:
  using Tests = tbb::enumerable_thread_specific<std::unique_ptr<FeasibilityTest>>;
  using Bitmap = std::vector<std::uint64_t>;
  /// Words by their numbers over the whole communicator, `last` excluded.
  struct Range {
    std::uint64_t first = 0;
    std::uint64_t last = 0;
  };

  /// Long words seldom branch and are nearly all feasible, so most of their levels go untested.
  [[nodiscard]] bool worth_testing() const;
  void test_and_trim(const Rules& rules, const WitnessSink& sink);
  void test_extensions(Range range, Tests& tests, const WitnessSink& sink);
  void write_in_order(std::span<const std::string> buffers, const WitnessSink& sink);
  /// One pass. Returns whether `alive`, a bit for each word, has changed.
  bool trim(Bitmap& alive);
  std::uint64_t number_extensions();
  void require_memory_for(std::uint64_t words) const;
  void fill(Level& next, std::size_t first, std::size_t last);
  /// Calls `work(first, last)` on batches of this member's words that cover the range, equally
  /// often on all members.
  void for_each_batch(Range range, const std::function<void(std::size_t, std::size_t)>& work) const;

  Communicator* communicator_;
  Level level_;
  Tally tally_;
  std::uint64_t memory_limit_;
  /// For each word held, the letters that may follow it, and later where those longer words go.
  std::vector<Link> extensions_;
};

}  // namespace evenkeep::lab

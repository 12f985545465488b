#pragma once

// The linear constraints on the times of a word of updates. docs/certificates.md derives them.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lab/prove/refutation.hpp"

namespace evenkeep::lab {

/// Which checkpoint each update gives up, from 1 for the oldest to k - 1.
using Word = std::vector<std::uint8_t>;

/// What is to be refuted: a schedule with `k` checkpoints and efficiency `bound` or less.
struct Rules {
  int k = 0;
  double bound = 0;
  /// Matters in format 1 alone, since the neighbour rows of format 2 imply it.
  bool property_4 = false;
  /// The certificate's format version, which says what rows there are.
  int format = 1;

  [[nodiscard]] double share() const { return bound / (k + 1); }
  [[nodiscard]] double growth() const { return 1 / (1 - share()); }
};

/// `x[target] <= first_weight * x[first] + second_weight * x[second]`.
struct Row {
  int target = 0;
  int first = 0;
  double first_weight = 0;
  int second = 0;
  double second_weight = 0;

  [[nodiscard]] double limit(const double* x) const {
    return first_weight * x[first] + second_weight * x[second];
  }
};

/// The rows that hold for every word with this many times. Row `j` is `x[j] <= x[j + 1]`, for
/// every time but the last.
std::vector<Row> common_rows(const Rules& rules, int unknowns);

/// Applies update number `update` to `held`, and appends the rows that it brings: the
/// merged gap, and then at most one more.
void apply_update(const Rules& rules, int update, int letter, std::span<int> held,
                  std::vector<Row>& rows);

std::vector<Row> all_rows(const Rules& rules, const Word& word);

/// Decides a word of any length from scratch. Returns a hint, or nothing if the word is feasible
/// or too close to call. Throws `std::range_error` if its times do not fit in a double.
std::optional<Hint> refute(const Rules& rules, const Word& word);

}  // namespace evenkeep::lab

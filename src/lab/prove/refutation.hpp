#pragma once

// The two ways to show that no times fit a word. docs/certificates.md has their format.

#include <cstdint>
#include <vector>

namespace evenkeep::lab {

/// Whole numbers, one for each time, that prove a word infeasible: each exceeds one of its rows.
using Hint = std::vector<double>;

/// Each kind has the letter that a certificate writes for it.
enum class RowKind : char {
  order = 'o',      ///< Time `index` is not before the one before it. Never written.
  gap = 'g',        ///< The gap that ends at time `index` was short enough when the word met it.
  skip = 's',       ///< Two updates after time `index`, time has grown by G.
  merged = 'm',     ///< The gap that letter `index` opens is short enough.
  neighbour = 'n',  ///< What letter `index` gives up is G times its older neighbour.
  look_back = 'b',  ///< Old gaps are paid for by the `index` newest checkpoints.
  deep_look_back = 'c',  ///< The same in format 3, where a gap may take several merges.
};

struct RowName {
  RowKind kind = RowKind::order;
  int index = 0;
  /// For a look-back row, bit `j` takes in the gap that ends at time `j`.
  std::uint32_t gaps = 0;
  /// For a look-back row, bit `i` takes the second price for time `k - 1 - i`.
  std::uint32_t discounts = 0;

  /// In a deep row, the two sets hold the low and the high bit of each gap's number of parts.
  [[nodiscard]] bool looks_back() const {
    return kind == RowKind::look_back || kind == RowKind::deep_look_back;
  }
};

struct Term {
  std::int64_t weight = 0;
  RowName row;
};

/// One of the two is empty.
struct Refutation {
  Hint hint;
  /// Rows that add up to "a positive mix of the gaps is at most 0".
  std::vector<Term> sum;
};

}  // namespace evenkeep::lab

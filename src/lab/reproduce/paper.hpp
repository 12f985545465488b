#pragma once

// The figures printed in Bar-On, Dinur, Dunkelman, Hod, Keller, Ronen and Shamir, "Tight Bounds on
// Online Checkpointing Algorithms", arXiv 1704.02659. They are kept as text, since the number of
// digits says how precise each one claims to be.

#include <span>
#include <string_view>

#include "lab/solve/cycle.hpp"

namespace evenkeep::lab::paper {

/// A row of Table 1 (k up to 10, proved optimal) or Table 2 (the best that they found).
struct CyclicRow {
  int k;
  std::string_view efficiency;
  std::string_view gamma;
  Pattern pattern;
};
std::span<const CyclicRow> cyclic_rows();

/// A row of Table 3 (k a power of two) or Table 4 (one less), on Recursive with K*.
struct RecursiveRow {
  int k;
  std::string_view efficiency;
  std::string_view half_growth;  ///< G^(k/2).
  std::string_view percent;      ///< Of the constant tau. Empty where the paper has "<0".
};
std::span<const RecursiveRow> recursive_rows();

}  // namespace evenkeep::lab::paper

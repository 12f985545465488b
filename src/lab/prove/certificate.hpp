#pragma once

// Writes the format that docs/certificates.md describes.

#include <string>

#include "lab/prove/constraints.hpp"

namespace evenkeep::lab {

inline constexpr int newest_format = 3;
/// Format 3 costs more for each word, which pays only for large k, well below the optimum.
inline constexpr int default_format = 2;

/// A claim as the user spelled it, beside its floating-point form.
struct Claim {
  /// Throws `std::invalid_argument` unless `bound` is a decimal or a fraction between 0 and k + 1.
  Claim(int k, std::string bound, bool property_4, int format);

  std::string bound;
  Rules rules;
};

std::string certificate_header(const Claim& claim);
void append_witness(const Word& word, const Refutation& refutation, std::string& text);
std::string certificate_footer(std::uint64_t witnesses);

}  // namespace evenkeep::lab

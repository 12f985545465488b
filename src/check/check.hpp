#pragma once

// evenkeep-check trusts nothing else in the project, and computes with whole numbers and fractions
// alone. docs/certificates.md has the format, and the argument that these checks suffice.

#include <gmpxx.h>

#include <cstdint>
#include <istream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace checker {

struct Rejection : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* complaint) {
  if (!condition) throw Rejection(complaint);
}

/// The input's own text for a message: its start, in quotes, and safe for a terminal.
std::string in_quotes(std::string_view text);

/// Calls `read`. If that rejects, the complaint begins with what was being read.
template <class Read>
auto reading(const char* what, std::string_view text, Read read) {
  try {
    return read();
  } catch (const Rejection& rejection) {
    throw Rejection(what + (' ' + in_quotes(text)) + ": " + rejection.what());
  }
}

/// Limits on the work that one input can cause.
struct Limits {
  std::uint64_t words = 500'000'000;   ///< Of one length, in a certificate's graph.
  std::uint64_t updates = 50'000'000;  ///< Replayed for a schedule.
  std::uint64_t bits = 1U << 22;       ///< In the highest power of a schedule's gamma.
  /// Words of all lengths together: so many, and so many more for each witness read. The prover's
  /// certificates need about 150 a witness at most, and a short file cannot ask for much memory.
  std::uint64_t free_words = 1U << 20;
  std::uint64_t words_per_witness = 4096;
};

/// Each returns what it has verified, in words, or throws a `Rejection`.
std::string check(std::istream& input, const Limits& limits);
std::string check_certificate(std::istream& input, const Limits& limits, std::uint64_t lines_read);
std::string check_schedule(std::istream& input, const Limits& limits);

/// The exact value of `3`, `1.46`, `1.46e0` or `73/50`.
mpq_class parse_exact(std::string_view text);
/// A whole number from `least` to `most`.
std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most);

}  // namespace checker

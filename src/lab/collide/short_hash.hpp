#pragma once

#include <cstdint>

namespace evenkeep::lab {

/// The first `bits` bits, from 1 to 64, of SHA-256 of `x` as eight big-endian bytes.
std::uint64_t short_hash(std::uint64_t x, int bits);

/// Where the walk for a seed starts. Below 64 bits it is no hash value, so the walk has a tail.
std::uint64_t start_for_seed(std::uint64_t seed, int bits);

}  // namespace evenkeep::lab

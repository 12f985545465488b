#pragma once

#include "verify/input.hpp"

namespace evenkeep::prune::verify {

/// Each goes on from the checksum of the bytes before, which is 0 for none.
using Checksum = std::uint32_t (*)(std::uint32_t before, std::string_view bytes);
std::uint32_t crc32_of(std::uint32_t before, std::string_view bytes);
std::uint32_t crc32c_of(std::uint32_t before, std::string_view bytes);

/// Of the next `count` bytes, which it passes.
std::uint32_t checksum_of(Cursor& cursor, std::uint64_t count, Checksum checksum);

}  // namespace evenkeep::prune::verify

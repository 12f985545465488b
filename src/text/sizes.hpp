#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace evenkeep::text {

/// `1.5 GiB`.
std::string bytes_text(std::uint64_t bytes);
/// `500G` and `1.5TiB` count in powers of 1024, as `du` does, and `500GB` in powers of 1000.
/// Nothing unless it is above 0.
std::optional<std::uint64_t> parse_size(std::string_view text);

}  // namespace evenkeep::text

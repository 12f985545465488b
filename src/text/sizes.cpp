#include "text/sizes.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "text/ascii.hpp"

namespace evenkeep::text {

std::string bytes_text(std::uint64_t bytes) {
  constexpr std::array units{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  if (bytes < 1024) return fmt::format("{} B", bytes);
  std::size_t unit = 0;
  for (; bytes >= 1U << 20; bytes >>= 10) ++unit;
  const std::uint64_t tenths = (bytes * 10 + 512) >> 10;
  return fmt::format("{}.{} {}", tenths / 10, tenths % 10, units[unit]);
}

std::optional<std::uint64_t> parse_size(std::string_view text) {
  const std::string size = lowered(trimmed(text));
  const std::size_t end = std::min(size.find_first_not_of("0123456789."), size.size());
  const std::string_view unit = trimmed(std::string_view(size).substr(end));
  double bytes = parse_number<double>(std::string_view(size).substr(0, end)).value_or(0);
  if (!unit.empty() && unit != "b") {
    const std::size_t power = std::string_view("kmgtp").find(unit.front());
    const std::string_view rest = unit.substr(1);
    if (power == std::string_view::npos || !(rest.empty() || is_one_of(rest, "b i ib")))
      return std::nullopt;
    bytes *= std::pow(rest == "b" ? 1000 : 1024, static_cast<double>(power + 1));
  }
  if (bytes < 1 || bytes >= 0x1p63) return std::nullopt;
  return static_cast<std::uint64_t>(bytes);
}

}  // namespace evenkeep::text

#include "verify/checksums.hpp"

#include <array>

#if defined(EVENKEEP_HAS_ISAL)
#include <isa-l/crc.h>
#elif defined(EVENKEEP_HAS_ZLIB)
#include <zlib.h>
#endif

namespace evenkeep::prune::verify {
namespace {

/// For builds without a library that has it.
template <std::uint32_t polynomial>
std::uint32_t crc_by_table(std::uint32_t before, std::string_view bytes) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> entries{};
    for (std::uint32_t byte = 0; byte < entries.size(); ++byte) {
      entries[byte] = byte;
      for (int bit = 0; bit < 8; ++bit)
        entries[byte] = entries[byte] >> 1 ^ (entries[byte] & 1) * polynomial;
    }
    return entries;
  }();
  std::uint32_t crc = ~before;
  for (const char byte : bytes) crc = crc >> 8 ^ table[std::uint8_t(crc ^ byte)];
  return ~crc;
}

}  // namespace

std::uint32_t crc32_of(std::uint32_t before, std::string_view bytes) {
  if (bytes.empty()) return before;
#if defined(EVENKEEP_HAS_ISAL)
  return ::crc32_gzip_refl(before, reinterpret_cast<const std::uint8_t*>(bytes.data()),
                           bytes.size());
#elif defined(EVENKEEP_HAS_ZLIB)
  return ::crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
#else
  return crc_by_table<0xedb88320>(before, bytes);
#endif
}

std::uint32_t crc32c_of(std::uint32_t before, std::string_view bytes) {
#ifdef EVENKEEP_HAS_ISAL
  auto* data = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
  return ~::crc32_iscsi(data, static_cast<int>(bytes.size()), ~before);
#else
  return crc_by_table<0x82f63b78>(before, bytes);
#endif
}

std::uint32_t checksum_of(Cursor& cursor, std::uint64_t count, Checksum checksum) {
  const std::uint64_t end = plus(cursor.at, count);
  std::uint32_t sum = 0;
  while (cursor.at < end) {
    const std::string_view bytes = cursor.ahead().substr(0, end - cursor.at);
    if (bytes.empty()) cursor.input.cut_short(end);
    sum = checksum(sum, bytes);
    cursor.at += bytes.size();
  }
  return sum;
}

}  // namespace evenkeep::prune::verify

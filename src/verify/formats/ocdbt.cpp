// The manifest of TensorStore's OCDBT, in which Orbax saves, and the files that hold only nodes of
// its trees. Each such record has a magic, its own length, and a CRC at its end.

#include "verify/checksums.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::string_view ocdbt_manifest_magic = "\x0c\xdb\x3a\x2a";

bool begins_ocdbt(std::string_view head) {
  return head.starts_with(ocdbt_manifest_magic) || head.starts_with("\x0c\xdb\x20\xde") ||
         head.starts_with("\x0c\xdb\x12\x34");
}

void check_ocdbt(Job& job) {
  constexpr std::uint64_t shortest = 4 + 8 + 4;
  constexpr std::uint64_t always_summed = 64 << 10;
  Cursor cursor{job.input};
  do {
    const std::uint64_t length = little_endian(Cursor(cursor).take(12).substr(4));
    if (length < shortest) damaged("its header is corrupt");
    if (job.may_skip() && length > always_summed) {
      cursor.skip(length);
      continue;
    }
    const std::uint32_t crc = checksum_of(cursor, length - 4, crc32c_of);
    if (crc != cursor.little(4)) damaged("its data does not match its checksum");
  } while (begins_ocdbt(job.input.peek(cursor.at, 4)));
  if (!cursor.is_at_end()) unknown("other data follows its last record");
}

}  // namespace

const Format formats::ocdbt{"OCDBT", begins_ocdbt, check_ocdbt};

}  // namespace evenkeep::prune::verify

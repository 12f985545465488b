// The manifest of TensorStore's OCDBT, in which Orbax saves, and the nodes of its trees. Each such
// record is small, and has a magic, its own length, and a CRC at its end.

#include "verify/formats/ocdbt.hpp"

#include "verify/checksums.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

void check_ocdbt(Job& job) {
  Cursor cursor{job.input};
  while (begins_ocdbt(job.input.peek(cursor.at, 4))) check_ocdbt_record(cursor);
  skip_ocdbt_padding(cursor);
  if (cursor.is_at_end()) return;
  // Only a file can be read again from its start.
  if (job.file != nullptr && formats::zstd.begins(job.input.peek(cursor.at, 4)))
    return formats::zstd.check(job);
  unknown("other data follows its last record");
}

}  // namespace

bool begins_ocdbt(std::string_view head) {
  return head.starts_with("\x0c\xdb\x3a\x2a") || head.starts_with("\x0c\xdb\x20\xde") ||
         head.starts_with("\x0c\xdb\x12\x34");
}

void check_ocdbt_record(Cursor& cursor) {
  constexpr std::uint64_t shortest = 4 + 8 + 4;
  const std::uint64_t length = little_endian(Cursor(cursor).take(12).substr(4));
  if (length < shortest) damaged("its header is corrupt");
  const std::uint32_t crc = checksum_of(cursor, length - 4, crc32c_of);
  if (crc != cursor.little(4)) damaged("its data does not match its checksum");
}

void skip_ocdbt_padding(Cursor& cursor) {
  // TensorStore fills a file of more than 4 MiB up to a whole block.
  constexpr std::uint64_t least_padded = 4 << 20;
  constexpr std::size_t block = 4096;
  if (cursor.at < least_padded) return;
  const std::string_view rest = cursor.input.peek(cursor.at, block);
  const std::uint64_t end = cursor.at + rest.size();
  if (is_zeros(rest) && end == rounded_up(cursor.at, block)) cursor.at = end;
}

const Format formats::ocdbt{"OCDBT", begins_ocdbt, check_ocdbt};

}  // namespace evenkeep::prune::verify

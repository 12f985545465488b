// A TensorFlow checkpoint's `.index`: a LevelDB table of protocol buffers. The first says how many
// data files there are, and each other one where a tensor lies in them. Those files have no format.

#include <fmt/core.h>

#include <array>

#include "verify/checksums.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

std::uint64_t read_varint(Cursor& cursor) {
  std::uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const std::uint64_t byte = cursor.byte();
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  damaged("it is corrupt at byte " + std::to_string(cursor.at));
}

/// LevelDB stores a CRC rotated, plus a constant.
std::uint32_t unmasked_crc(std::uint64_t stored) {
  const std::uint32_t rotated = static_cast<std::uint32_t>(stored) - 0xa282ead8U;
  return rotated >> 17 | rotated << 15;
}

/// The numbers in a protocol buffer's first fields.
std::array<std::uint64_t, 7> read_fields(Cursor& cursor, std::uint64_t end) {
  enum : std::uint8_t { varint = 0, bytes = 2, fixed32 = 5 };
  std::array<std::uint64_t, 7> fields{};
  while (cursor.at < end) {
    const std::uint64_t tag = read_varint(cursor);
    const std::uint64_t type = tag & 7;
    if (type != varint && type != bytes && type != fixed32)
      unknown("its entries are not understood");
    const std::uint64_t value = type == fixed32 ? cursor.little(4) : read_varint(cursor);
    if (type == bytes) cursor.skip(value);
    if (tag >> 3 < fields.size()) fields[tag >> 3] = value;
  }
  return fields;
}

/// Takes a block's offset and size from `handle`. Calls `visit(cursor, end)` at each value in it.
template <class Visit>
void for_each_in_block(Cursor& handle, std::uint64_t& bytes_left, Visit visit) {
  const std::uint64_t start = read_varint(handle);
  const std::uint64_t size = read_varint(handle);
  if (size > bytes_left || size < 4) damaged("its table is corrupt");
  bytes_left -= size;  // So blocks that overlap cost no more than the file.
  Cursor cursor{handle.input, start};
  const std::uint32_t crc = checksum_of(cursor, size + 1, crc32c_of);
  if (crc != unmasked_crc(cursor.little(4))) damaged("its table does not match its checksum");
  cursor.at = start + size - 4;
  const std::uint64_t end = start + size - std::min(size, 4 + 4 * cursor.little(4));
  if (cursor.byte() != 0) unknown("its table is compressed");
  for (cursor.at = start; cursor.at < end;) {
    read_varint(cursor);  // How much of the key is the one before.
    const std::uint64_t key_bytes = read_varint(cursor);
    const std::uint64_t value_bytes = read_varint(cursor);
    cursor.skip(key_bytes);
    const std::uint64_t value_end = plus(cursor.at, value_bytes);
    if (value_end > end) damaged("its table is corrupt");
    visit(cursor, value_end);
    cursor.at = value_end;
  }
}

void name_data_files(Job& job, std::uint64_t count) {
  constexpr std::string_view ending = ".index";
  if (!job.name.ends_with(ending)) unknown("its data files cannot be told from its name");
  if (count == 0) unknown("its entries are not understood");
  if (count > most_shards) too_many_shards();
  for (std::uint64_t i = 0; i < count; ++i) {
    const std::string_view stem = job.name.substr(0, job.name.size() - ending.size());
    job.finding.shards.push_back(
        {.name = fmt::format("{}.data-{:05}-of-{:05}", stem, i, count), .is_raw = true});
  }
}

void check_tensorflow(Job& job) {
  constexpr std::size_t footer_bytes = 48;
  constexpr std::size_t most_extents = 1'000'000;
  job.input.require(footer_bytes);
  if (job.input.tail(8) != "\x57\xfb\x80\x8b\x24\x75\x47\xdb")
    damaged("it is cut short or overwritten: its footer is missing");
  std::vector<Shard>& shards = job.finding.shards;
  std::size_t extents = 0;
  const auto note_entry = [&](Cursor& cursor, std::uint64_t end) {
    const auto [none, first, shape, shard, offset, size, crc] = read_fields(cursor, end);
    if (shards.empty()) return name_data_files(job, first);
    if (shard >= shards.size()) damaged("its table is corrupt");
    shards[shard].size = std::max(shards[shard].size, plus(offset, size));
    // The checksums of these two types are not those of their bytes in the file.
    constexpr std::uint64_t string = 7, variant = 21;
    if (!job.wants_checksums() || size == 0 || first == string || first == variant) return;
    if (++extents > most_extents) unknown("it has more than a million tensors");
    shards[shard].extents.push_back({offset, size, unmasked_crc(crc)});
  };
  std::uint64_t bytes_left = job.input.size();
  Cursor footer{job.input, job.input.size() - footer_bytes};
  read_varint(footer);  // The offset and the size of a block that is not used.
  read_varint(footer);
  for_each_in_block(footer, bytes_left, [&](Cursor& handle, std::uint64_t /*end*/) {
    for_each_in_block(handle, bytes_left, note_entry);
  });
  for (const Shard& shard : shards) {
    std::uint64_t bytes = 0;
    for (const Shard::Extent& extent : shard.extents) bytes = plus(bytes, extent.size);
    if (bytes > shard.size) unknown("its tensors overlap");
  }
}

/// The first entry has an empty key. Its value has the number of files, and soon the version.
bool begins_tensorflow(std::string_view head) {
  return head.starts_with("\0\0"sv) && part(head, 3, 1) == "\x08" &&
         contains(part(head, 5, 8), "\x1a\x02\x08\x01");
}

}  // namespace

const Format formats::tensorflow{"TensorFlow", begins_tensorflow, check_tensorflow};

}  // namespace evenkeep::prune::verify

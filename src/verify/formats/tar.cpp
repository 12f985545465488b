// tar: headers with checksums lead from one member to the next, and then to a block of zeros.

#include <optional>
#include <utility>

#include "text/ascii.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

constexpr std::size_t tar_block = 512;

/// In octal, or in base 256 behind a high bit.
std::uint64_t tar_number(std::string_view field) {
  if ((field.front() & 0x80) != 0) return big_endian(field.substr(field.size() - 8));
  std::uint64_t value = 0;
  for (const char c : part(field, field.find_first_not_of(' '))) {
    if (c < '0' || c > '7') break;
    value = value * 8 + (c - '0');
  }
  return value;
}

/// The oldest form has no magic, so the checksum tells. Some writers summed signed bytes.
bool begins_tar(std::string_view head) {
  constexpr std::size_t field = 148, width = 8;
  if (head.size() < tar_block)
    return part(head, 257, 6) == "ustar\0"sv || part(head, 257, 8) == "ustar  \0"sv;
  const auto stated = static_cast<std::int64_t>(tar_number(head.substr(field, width)));
  if (stated == 0 || (head[field + width - 1] != ' ' && head[field + width - 1] != '\0'))
    return false;
  std::int64_t as_unsigned = 0;
  std::int64_t as_signed = 0;
  for (std::size_t i = 0; i < tar_block; ++i) {
    const char c = i >= field && i < field + width ? ' ' : head[i];
    as_unsigned += static_cast<std::uint8_t>(c);
    as_signed += static_cast<std::int8_t>(c);
  }
  return (stated == as_unsigned || stated == as_signed) &&
         contains(head.substr(0, tar_block), "\0"sv);
}

/// Records such as `19 size=8589934592\n` overrule the next header.
std::optional<std::uint64_t> pax_size(Cursor cursor, std::uint64_t length) {
  std::optional<std::uint64_t> size;
  for (const std::uint64_t end = plus(cursor.at, length); cursor.at < end;) {
    const std::string_view record = cursor.input.peek(cursor.at, 64);
    const std::string_view rest = part(record, text::end_of_digits(record, 0));
    if (rest.starts_with(" size=")) size = decimal_at(rest.substr(6));
    if (decimal_at(record) == 0) break;
    cursor.at = plus(cursor.at, decimal_at(record));
  }
  return size;
}

bool has_tar_end_blocks(Input& input) {
  return input.size() % tar_block == 0 && is_zeros(input.tail(2 * tar_block));
}

void check_tar(Job& job) {
  Cursor cursor{job.input};
  std::optional<std::uint64_t> next_size;
  bool expects_member = false;
  for (std::size_t count = 0; expects_member || !cursor.is_at_end(); ++count) {
    if (count == job.short_walk() && job.may_skip() && has_tar_end_blocks(job.input)) return;
    const std::string_view header = job.input.peek(cursor.at, tar_block);
    if (!expects_member && is_zeros(header)) {
      // A header that was wiped would hide all the members after it.
      if (!job.may_skip()) cursor.skip_all("\0"sv);
      if (!job.may_skip() && !cursor.is_at_end()) unknown("other data follows its end blocks");
      return;
    }
    if (!begins_tar(cursor.take(tar_block)))
      damaged("the header at byte " + std::to_string(cursor.at - tar_block) + " is corrupt");
    const char type = header[156];
    std::uint64_t size = tar_number(header.substr(124, 12));
    // GNU's sparse files may have further blocks of their map.
    for (bool has_more = type == 'S' && header[482] != 0; has_more;)
      has_more = cursor.take(tar_block)[504] != 0;
    expects_member = type == 'x' || type == 'X' || type == 'L' || type == 'K';
    if (type == 'x' || type == 'X') next_size = pax_size(cursor, size);
    if (!expects_member) size = std::exchange(next_size, std::nullopt).value_or(size);
    // Links, devices and folders have no data, whatever their size says.
    if (type < '1' || type > '6') cursor.skip(rounded_up(size, tar_block));
  }
  unknown("it has no end blocks, so it may be cut between two members");
}

}  // namespace

const Format formats::tar{"tar", begins_tar, check_tar};

}  // namespace evenkeep::prune::verify

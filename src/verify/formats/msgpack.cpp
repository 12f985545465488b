// MessagePack, as Flax saves: the lengths lead to the end. It has no magic, so only maps from names
// are recognised.

#include "text/ascii.hpp"
#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Passes one value but for those inside it, and returns how many those are.
std::uint64_t skip_msgpack_value(Cursor& cursor) {
  const unsigned code = cursor.byte();
  const auto width = [&](unsigned first) { return std::size_t{1} << (code - first); };
  if (code < 0x80 || code >= 0xe0) return 0;                 // Small numbers.
  if (code < 0x90) return 2 * (code - 0x80);                 // Maps.
  if (code < 0xa0) return code - 0x90;                       // Arrays.
  if (code >= 0xde) return 2 * cursor.big(2 * width(0xde));  // Maps.
  if (code >= 0xdc) return cursor.big(2 * width(0xdc));      // Arrays.
  if (code == 0xc1) unknown("byte " + std::to_string(cursor.at - 1) + " is no MessagePack");
  cursor.skip(code < 0xc0   ? code - 0xa0                  // Strings.
              : code < 0xc4 ? 0                            // Nil, false and true.
              : code < 0xc7 ? cursor.big(width(0xc4))      // Bytes.
              : code < 0xca ? cursor.big(width(0xc7)) + 1  // Extensions.
              : code < 0xcc ? 4 * width(0xca)              // Floats.
              : code < 0xd0 ? width(0xcc)                  // Unsigned numbers.
              : code < 0xd4 ? width(0xd0)                  // Signed numbers.
              : code < 0xd9 ? width(0xd4) + 1              // Extensions.
                            : cursor.big(width(0xd9)));    // Strings.
  return 0;
}

/// A small map, bytes or an extension, in which a model's tensors are.
bool holds_more(std::uint8_t code) { return code >> 4 == 8 || (code >= 0xc4 && code <= 0xc9); }

/// A map whose first key is a name: of four letters before such a value, or with eight letters in
/// all in the names of its first 64 bytes. Random bytes pass about once in ten million.
bool begins_msgpack(std::string_view head) {
  const unsigned first = little_endian(part(head, 0, 1));
  if (first != 0xde && (first <= 0x80 || first >= 0x90)) return false;
  head = part(head, first == 0xde ? 3 : 1, 64);
  std::size_t letters = 0;
  for (std::size_t at = 0; at < head.size(); ++at) {
    const std::size_t length = std::uint8_t(head[at]) ^ 0xa0U;
    const std::string_view name = part(head, at + 1, length);
    const auto is_in_name = [](char c) {
      return text::is_alphanumeric(c) || contains("_./", {&c, 1});
    };
    if (length < 32 && name.size() == length && std::ranges::all_of(name, is_in_name))
      letters += length;
    if (letters == 0) return false;
    if (at == 0 && letters >= 4 && holds_more(text::char_at(head, 1 + length))) return true;
  }
  return letters >= 8;
}

void check_msgpack(Job& job) {
  // A model has a few values for each tensor. Lists of plain numbers have millions.
  constexpr std::uint64_t most_values = 20'000;
  Cursor cursor{job.input};
  std::uint64_t values = 0;
  for (std::uint64_t left = 1; left > 0; left = plus(left - 1, skip_msgpack_value(cursor))) {
    if (job.may_skip() && ++values > most_values)
      unknown("only reading all of it can tell; use --verify full");
  }
  if (!cursor.is_at_end()) unknown("more follows its first value, so a cut may not show");
}

}  // namespace

const Format formats::msgpack{"msgpack", begins_msgpack, check_msgpack};

}  // namespace evenkeep::prune::verify

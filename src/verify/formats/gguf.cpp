// GGUF: settings, a table of tensors, and then their data at aligned offsets.

#include <array>

#include "verify/format.hpp"

namespace evenkeep::prune::verify {
namespace {

/// So many elements take so many bytes.
struct GgmlBlock {
  std::uint16_t elements = 0;
  std::uint16_t bytes = 0;
};
/// By the number of the type. The empty ones were withdrawn.
// clang-format off
constexpr std::array<GgmlBlock, 40> ggml_blocks{{
    {1, 4},     {1, 2},     {32, 18},   {32, 20},   {},         {},         {32, 22},  {32, 24},
    {32, 34},   {},         {256, 84},  {256, 110}, {256, 144}, {256, 176}, {256, 210}, {256, 292},
    {256, 66},  {256, 74},  {256, 98},  {256, 50},  {32, 18},   {256, 110}, {256, 82}, {256, 136},
    {1, 1},     {1, 2},     {1, 4},     {1, 8},     {1, 8},     {256, 56},  {1, 2},    {},
    {},         {},         {256, 54},  {256, 66},  {},         {},         {},        {32, 17}}};
// clang-format on

void skip_gguf_values(Cursor& cursor, std::uint64_t type, std::uint64_t count, int depth) {
  constexpr std::uint64_t string = 8, array = 9;
  constexpr std::array<std::uint8_t, 13> widths{1, 1, 2, 2, 4, 4, 4, 1, 0, 0, 8, 8, 8};
  constexpr int deepest = 16;
  if (type >= widths.size() || depth == deepest) unknown("its header is not understood");
  if (type != string && type != array) return cursor.skip(times(count, widths[type]));
  for (; count > 0; --count) {
    if (type == string) {
      cursor.skip(cursor.little(8));
      continue;
    }
    const std::uint64_t inner = cursor.little(4);
    skip_gguf_values(cursor, inner, cursor.little(8), depth + 1);
  }
}

std::string gguf_name(Cursor& cursor) {
  std::string name = cursor.text(cursor.little(8), 32);
  if (name.empty()) unknown("its header has an entry with no name");
  return name;
}

void check_gguf(Job& job) {
  Cursor cursor{job.input, 4};
  const std::uint64_t version = cursor.little(4);
  if (version != 2 && version != 3) unknown("its version or byte order is not known");
  const std::uint64_t tensors = cursor.little(8);
  std::uint64_t alignment = 32;
  for (std::uint64_t settings = cursor.little(8); settings > 0; --settings) {
    const std::string name = gguf_name(cursor);
    const std::uint64_t type = cursor.little(4);
    if (name == "general.alignment") alignment = little_endian(job.input.peek(cursor.at, 4));
    skip_gguf_values(cursor, type, 1, 0);
  }
  if (tensors == 0) return;
  if (alignment == 0) unknown("its header is not understood");
  std::uint64_t end = 0;
  std::uint64_t last_offset = 0;
  bool is_last_known = true;
  for (std::uint64_t i = 0; i < tensors; ++i) {
    gguf_name(cursor);
    std::uint64_t elements = 1;
    for (std::uint64_t axes = cursor.little(4); axes > 0; --axes)
      elements = times(elements, cursor.little(8));
    const std::uint64_t type = cursor.little(4);
    const std::uint64_t offset = cursor.little(8);
    const GgmlBlock block = type < ggml_blocks.size() ? ggml_blocks[type] : GgmlBlock{};
    if (offset >= last_offset) is_last_known = block.bytes != 0;
    last_offset = std::max(last_offset, offset);
    const std::uint64_t bytes =
        block.bytes != 0 ? times(elements / block.elements, block.bytes) : 0;
    end = std::max(end, plus(offset, bytes));
  }
  job.input.require(plus(rounded_up(cursor.at, alignment), end));
  if (!is_last_known) unknown("the type of its last tensor is not known");
}

/// The version is a small number, in either byte order.
bool begins_gguf(std::string_view head) {
  return head.starts_with("GGUF") && is_zeros(part(head, 5, 2));
}

}  // namespace

const Format formats::gguf{"GGUF", begins_gguf, check_gguf};

}  // namespace evenkeep::prune::verify

#include "verify/pickle_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

/// Enough for any name that is looked for.
constexpr std::size_t longest_pickled_name = 96;

std::string pickled_lines(Cursor& cursor, int count) {
  std::string start;
  while (count > 0) {
    const char c = static_cast<char>(cursor.byte());
    if (start.size() < longest_pickled_name) start += c;
    if (c == '\n') --count;
  }
  return start;
}

}  // namespace

Opcode read_opcode(Cursor& cursor) {
  using Kind = Opcode::Kind;
  const auto number = [&](Kind kind, std::size_t width) {
    return Opcode{kind, cursor.little(width)};
  };
  const auto text = [&](std::size_t width) {
    return Opcode{Kind::text, 0, cursor.text(cursor.little(width), longest_pickled_name)};
  };
  const auto data = [&](std::size_t width) {
    cursor.skip(cursor.little(width));
    return Opcode{};
  };
  const char code = static_cast<char>(cursor.byte());
  // clang-format off
  switch (code) {
    case '.': return {Kind::stop};
    case '\x95': return number(Kind::frame, 8);
    case 'K': return number(Kind::number, 1);
    case 'M': return number(Kind::number, 2);
    case 'J': return number(Kind::number, 4);
    case '\x8a': return {Kind::number, little_endian(cursor.text(cursor.byte(), 8))};
    case 'q': return number(Kind::put, 1);
    case 'r': return number(Kind::put, 4);
    case '\x94': return {Kind::put};
    case 'h': return number(Kind::get, 1);
    case 'j': return number(Kind::get, 4);
    case '\x80': case '\x82': return number(Kind::other, 1);
    case '\x83': return number(Kind::other, 2);
    case '\x84': return number(Kind::other, 4);
    case 'G': return number(Kind::other, 8);
    case 'U': case '\x8c': return text(1);
    case 'T': case 'X': return text(4);
    case '\x8d': return text(8);
    case 'C': return data(1);
    case 'B': case '\x8b': return data(4);
    case '\x8e': case '\x96': return data(8);
    case 'c': case 'i': return {Kind::global, 0, pickled_lines(cursor, 2)};
    case 'F': case 'I': case 'L': case 'P': case 'S': case 'V': case 'g': case 'p':
      return {Kind::other, 0, pickled_lines(cursor, 1)};
    default: break;
  }
  // clang-format on
  constexpr std::string_view bare =
      "()012NQR]abdelostu}\x81\x85\x86\x87\x88\x89\x8f\x90\x91\x92\x93\x97\x98";
  return {bare.find(code) != bare.npos ? Kind::other : Kind::invalid};
}

}  // namespace evenkeep::prune::verify

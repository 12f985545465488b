#include "text/escape.hpp"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>

namespace evenkeep::text {
namespace {

constexpr char32_t invalid = 0x110000;

struct Character {
  char32_t code;
  std::string_view bytes;
};

Character first_character(std::string_view text) {
  constexpr std::size_t longest = 4;
  const std::string_view start = text.substr(0, longest);
  if (utf8::find_invalid(start.begin(), start.end()) == start.begin()) {
    return {invalid, text.substr(0, 1)};
  }
  auto end = start.begin();
  const char32_t code = utf8::next(end, start.end());
  return {code, {start.begin(), end}};
}

template <class Visit>
void for_each_character(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const Character character = first_character(text);
    visit(character);
    text.remove_prefix(character.bytes.size());
  }
}

bool is_hidden(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069) || code == invalid;
}

bool is_plain(std::string_view text) {
  return std::ranges::all_of(text,
                             [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; });
}

/// Hides what `is_hidden` names and the characters of `also`, but not those of `except`.
std::string hex_escaped(std::string_view text, std::string_view also, std::string_view except) {
  std::string result;
  for_each_character(text, [&](const Character& character) {
    const bool hide = is_hidden(character.code) || also.find(character.bytes) != also.npos;
    if (!hide || except.find(character.bytes) != except.npos) {
      result += character.bytes;
      return;
    }
    for (const char byte : character.bytes) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
    }
  });
  return result;
}

}  // namespace

std::string printable(std::string_view text) {
  return is_plain(text) ? std::string(text) : hex_escaped(text, "", "");
}

std::string printable_lines(std::string_view text) { return hex_escaped(text, "", "\n"); }

std::string quoted(std::string_view text) { return "'" + printable(text) + "'"; }

std::string shell_word(std::string_view text) {
  if (printable(text) != text) return "$'" + hex_escaped(text, "'\\", "") + "'";
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

std::string json_string(std::string_view text) {
  std::string result = "\"";
  if (is_plain(text)) return result.append(text) + '"';
  for_each_character(text, [&](const Character& character) {
    if (is_hidden(character.code)) {
      const unsigned code = character.code == invalid ? 0xFFFD : character.code;
      result += fmt::format("\\u{:04x}", code);
      return;
    }
    if (character.code == '"' || character.code == '\\') result += '\\';
    result += character.bytes;
  });
  return result + '"';
}

bool is_utf8(std::string_view text) { return utf8::is_valid(text.begin(), text.end()); }

}  // namespace evenkeep::text

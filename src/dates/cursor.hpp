#pragma once

#include "text/ascii.hpp"

namespace evenkeep::prune {

/// Reads from left to right. A failed step leaves it anywhere, so callers try a copy.
struct Cursor {
  std::string_view text;
  std::size_t at;

  [[nodiscard]] char peek() const { return text::char_at(text, at); }
  /// How many digits follow.
  [[nodiscard]] std::size_t run() const { return text::end_of_digits(text, at) - at; }

  bool skip(std::string_view any_of) {
    if (at >= text.size() || std::ranges::count(any_of, text[at]) == 0) return false;
    ++at;
    return true;
  }
  /// `word` is in lower case, and no letter may follow it.
  bool skip_word(std::string_view word) {
    for (std::size_t i = 0; i < word.size(); ++i) {
      if (text::lower(text::char_at(text, at + i)) != word[i]) return false;
    }
    if (text::is_letter(text::char_at(text, at + word.size()))) return false;
    at += word.size();
    return true;
  }
  int digits(std::size_t count) {
    int value = 0;
    for (; count > 0; --count, ++at) value = value * 10 + (text[at] - '0');
    return value;
  }
  /// A whole run of digits, or -1 if it has another length.
  int number(std::size_t shortest, std::size_t longest) {
    const std::size_t length = run();
    return length >= shortest && length <= longest ? digits(length) : -1;
  }
  std::string_view letters() {
    const std::size_t start = at;
    while (text::is_letter(peek())) ++at;
    return text.substr(start, at - start);
  }
};

}  // namespace evenkeep::prune

#pragma once

// Character classes that ignore the locale.

#include <algorithm>
#include <string>
#include <string_view>

#include "text/number.hpp"

namespace evenkeep::text {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
inline bool is_letter(char c) { return lower(c) >= 'a' && lower(c) <= 'z'; }
inline bool is_alphanumeric(char c) { return is_digit(c) || is_letter(c); }
/// NUL outside the text, before it too.
inline char char_at(std::string_view text, std::size_t i) {
  return i < text.size() ? text[i] : '\0';
}

inline std::string lowered(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower);
  return result;
}

/// `ending` is in lower case.
inline bool ends_in_any_case(std::string_view text, std::string_view ending) {
  return text.size() >= ending.size() &&
         std::ranges::equal(text.substr(text.size() - ending.size()), ending, {}, lower);
}

inline std::size_t end_of_digits(std::string_view text, std::size_t at) {
  while (is_digit(char_at(text, at))) ++at;
  return at;
}

inline std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

/// Whether `word` is one of the words of `list`, which spaces separate.
inline bool is_one_of(std::string_view word, std::string_view list) {
  for (std::size_t at = 0; !word.empty() && at + word.size() <= list.size(); ++at) {
    const std::size_t end = at + word.size();
    const bool is_a_word = list[at] == word[0] && (at == 0 || list[at - 1] == ' ') &&
                           (end == list.size() || list[end] == ' ');
    if (is_a_word && list.substr(at, word.size()) == word) return true;
  }
  return false;
}

/// Calls `visit(piece)` for each stretch of `text` between the `separators` that is not empty.
template <class Visit>
void for_each_piece(std::string_view text, std::string_view separators, Visit visit) {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, at), text.size());
    if (end > at) visit(text.substr(at, end - at));
    at = end + 1;
  }
}

}  // namespace evenkeep::text

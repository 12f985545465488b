#pragma once

// The words and numbers that names are made of. Each `end_of` returns `at` if there is none there.

#include <optional>

#include "text/ascii.hpp"

namespace evenkeep::text {

inline bool is_hex(char c) { return is_digit(c) || (lower(c) >= 'a' && lower(c) <= 'f'); }

inline std::size_t end_of_letters(std::string_view text, std::size_t at) {
  while (is_letter(char_at(text, at))) ++at;
  return at;
}

/// `5`, `0.5` or `5e-05`.
std::size_t end_of_decimal(std::string_view text, std::size_t at);
/// The same with a minus sign, or `nan` or `inf`.
std::size_t end_of_metric(std::string_view text, std::size_t at);
/// Hexadecimal digits, or a UUID.
std::size_t end_of_hash(std::string_view text, std::size_t at);
/// Whether that is a whole word, with a letter in it, and as long as a commit's short form.
bool is_hash_at(std::string_view text, std::size_t at);

/// From 0 for Sunday, for an English name or its first three letters.
std::optional<int> weekday_named(std::string_view word);
/// From 1, or 0 for any other word.
int month_named(std::string_view word);

/// Calls `visit(word)` for each run of letters.
template <class Visit>
void for_each_word(std::string_view text, Visit visit) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = end_of_letters(text, at);
    if (end > at) visit(text.substr(at, end - at));
    at = end;
  }
}

/// Whether any run of letters, in any case, is one of the `words`, which spaces separate.
bool has_word(std::string_view text, std::string_view words);
/// The word before `text[at]` in lower case, with one separator allowed between them. Of
/// `myModelEpoch` it is `epoch`.
std::string label_before(std::string_view text, std::size_t at);

/// With `#` for each number, weekday and hash, so that names which play the same part in different
/// checkpoints come out alike.
std::string blanked(std::string_view name);

}  // namespace evenkeep::text

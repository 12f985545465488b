#include "text/words.hpp"

#include <array>

namespace evenkeep::text {
namespace {

/// No word that means anything here is longer.
constexpr std::size_t longest_label = 16;

template <std::size_t Count>
std::optional<int> index_of(std::string_view word,
                            const std::array<std::string_view, Count>& names) {
  for (std::size_t i = 0; i < Count && word.size() >= 3; ++i) {
    if (names[i][0] != lower(word[0])) continue;
    const std::string_view name = word.size() == 3 ? names[i].substr(0, 3) : names[i];
    if (std::ranges::equal(word, name, {}, lower)) return static_cast<int>(i);
  }
  return std::nullopt;
}

}  // namespace

std::size_t end_of_decimal(std::string_view text, std::size_t at) {
  std::size_t end = end_of_digits(text, at);
  if (end == at) return at;
  // `.7z` is an ending.
  if (char_at(text, end) == '.' && is_digit(char_at(text, end + 1)) && text.substr(end, 3) != ".7z")
    end = end_of_digits(text, end + 1);
  const char sign = char_at(text, end + 1);
  if (lower(char_at(text, end)) != 'e' || (sign != '-' && sign != '+')) return end;
  const std::size_t digits = end_of_digits(text, end + 2) - (end + 2);
  return digits >= 1 && digits <= 3 ? end + 2 + digits : end;
}

std::size_t end_of_metric(std::string_view text, std::size_t at) {
  const std::size_t start = at + (char_at(text, at) == '-' ? 1 : 0);
  const std::size_t letters = end_of_letters(text, start) - start;
  if (letters == 3 && is_one_of(lowered(text.substr(start, 3)), "nan inf")) return start + 3;
  const std::size_t end = end_of_decimal(text, start);
  return end > start ? end : at;
}

std::size_t end_of_hash(std::string_view text, std::size_t at) {
  constexpr std::string_view uuid = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
  const auto fits = [](char c, char wanted) { return wanted == 'x' ? is_hex(c) : c == '-'; };
  if (std::ranges::equal(text.substr(at, uuid.size()), uuid, fits)) return at + uuid.size();
  while (is_hex(char_at(text, at))) ++at;
  return at;
}

bool is_hash_at(std::string_view text, std::size_t at) {
  constexpr std::size_t shortest = 7;
  const std::size_t end = end_of_hash(text, at);
  return end - at >= shortest && end_of_digits(text, at) < end &&
         !is_alphanumeric(char_at(text, end));
}

std::optional<int> weekday_named(std::string_view word) {
  static constexpr std::array<std::string_view, 7> days{
      "sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"};
  return index_of(word, days);
}

int month_named(std::string_view word) {
  static constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  if (word.size() == 4 && lowered(word) == "sept") return 9;
  return index_of(word, months).value_or(-1) + 1;
}

bool has_word(std::string_view text, std::string_view words) {
  bool found = false;
  for_each_word(text, [&](std::string_view word) {
    // This is asked of every word of a million names, and so allocates nothing.
    std::array<char, longest_label> small{};
    if (found || word.size() > small.size()) return;
    std::ranges::transform(word, small.begin(), lower);
    found = is_one_of({small.data(), word.size()}, words);
  });
  return found;
}

std::string label_before(std::string_view text, std::size_t at) {
  if (at > 0 && !is_letter(text[at - 1]) && text[at - 1] != '/') --at;
  const auto is_capital = [&](std::size_t i) { return lower(text[i]) != text[i]; };
  std::size_t begin = at;
  while (begin > 0 && at - begin < longest_label && is_letter(text[begin - 1])) {
    --begin;
    if (is_capital(begin) && begin + 1 < at && !is_capital(begin + 1)) break;
  }
  return lowered(text.substr(begin, at - begin));
}

std::string blanked(std::string_view name) {
  std::string result;
  for (std::size_t at = 0, end = 0; at < name.size(); at = end) {
    const bool is_hash = !is_alphanumeric(char_at(name, at - 1)) && is_hash_at(name, at);
    end = is_hash ? end_of_hash(name, at)
                  : std::max({end_of_digits(name, at), end_of_letters(name, at), at + 1});
    const std::string_view piece = name.substr(at, end - at);
    result += is_hash || is_digit(name[at]) || weekday_named(piece) ? "#" : piece;
  }
  return result;
}

}  // namespace evenkeep::text

#pragma once

// The numbers and dates in a name, and what the words around them say.

#include <string>
#include <string_view>
#include <vector>

#include "layouts/vocabulary.hpp"
#include "names/dates.hpp"
#include "text/ascii.hpp"

namespace evenkeep::prune {

/// A stretch of a name.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  static Span of(std::size_t begin, std::size_t end) {
    return {static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }
  [[nodiscard]] std::string_view in(std::string_view name) const {
    return name.substr(begin, end - begin);
  }
};

struct Field : Span {
  /// Digits that may be a date, such as 20260301, are a number until their whole series is known.
  enum class Kind : std::uint8_t { integer, decimal, date, weekday, id };

  Kind kind = Kind::integer;
};

/// Replaces the contents of `fields`, to save an allocation for each of millions of names.
void split_fields(std::string_view name, std::vector<Field>& fields);
/// Where a decimal such as `0.5` or `5e-05` that starts at `at` ends.
std::size_t end_of_decimal(std::string_view name, std::size_t at);

/// The word before a field, in lower case, with one separator allowed between them.
std::string label_before(std::string_view name, std::size_t at);
Role role_of(std::string_view name, Span field);

/// Calls `visit(word)` for each run of letters.
template <class Visit>
void for_each_word(std::string_view name, Visit visit) {
  for (std::size_t at = 0; at < name.size(); ++at) {
    const std::size_t start = at;
    while (text::is_letter(text::char_at(name, at))) ++at;
    if (at > start) visit(name.substr(start, at - start));
  }
}

/// Whether any run of letters in the name is one of the `words`, in any case.
bool has_word(std::string_view name, const Words& words);
/// What follows the last dot of a lower-case name, once `.gz` and the like are taken off.
std::string_view ending_of(std::string_view name);
/// The first weekday that the name spells out.
std::optional<int> weekday_in(std::string_view name);
/// Whether a name says that it is still being written.
bool is_temporary(std::string_view name);

/// Appends `name` with `#` for each number and weekday, and `%` for each hash or random id. Names
/// that play the same part in different checkpoints come out alike.
void append_blanked(std::string_view name, std::string& blanked);

}  // namespace evenkeep::prune

#include "names/fields.hpp"

namespace evenkeep::prune {
namespace {

using namespace text;

/// No word of the vocabulary is longer.
constexpr std::size_t longest_label = 16;

bool counts_progress(Role role) { return role == Role::step || role == Role::amount; }

/// Whether the digit at `at` starts an ending such as `.7z`.
bool is_ending_at(std::string_view name, std::size_t at) {
  if (!is_letter(char_at(name, at + 1))) return false;
  const std::string ending = lowered(name.substr(at, name.find_first_of("./", at) - at));
  return vocabulary().digit_endings.contains(ending);
}

/// Whether the digits at `at` may be a date, or the time that follows one. Unix seconds do have
/// fractions.
bool may_be_in_a_date(std::string_view name, std::size_t at) {
  constexpr std::size_t day = std::string_view("20260301").size();
  const std::size_t length = end_of_digits(name, at) - at;
  if (length == day || length == day + 4 || length == day + 6) return true;
  return (length == 4 || length == 6) && at > day && end_of_digits(name, at - day - 1) == at - 1;
}

bool starts_a_date(std::string_view name, std::size_t at) {
  const std::string_view digits = name.substr(at, end_of_digits(name, at) - at);
  return evident_date_at(name, at, at) || whole_date(digits);
}

/// In `run2.100`, `1.2.3` and `20260301.1` the dots only separate. In `t0.5` and `p_0.5` they do
/// not.
bool may_start_decimal(std::string_view name, std::size_t at) {
  if (may_be_in_a_date(name, at) || starts_a_date(name, end_of_digits(name, at) + 1)) return false;
  const char before = char_at(name, at - 1);
  if (!is_letter(before)) return before != '.' || !is_digit(char_at(name, at - 2));
  const std::string label = label_before(name, at);
  const Role role = vocabulary().role_of(label);
  if (role == Role::time || is_metric(role)) return true;
  // `rank0.100`, `r0.100` and `p0.100` stand beside `rank1.100`.
  const bool is_counted =
      (role != Role::plain && role != Role::setting) || is_one_of(label, "r p cpu tp pp");
  return name.substr(at, 2) == "0." && !is_counted;
}

Field number_or_date_at(std::string_view name, std::size_t at, std::size_t earliest) {
  const Span digits = Span::of(at, end_of_digits(name, at));
  if (const auto date = evident_date_at(name, at, earliest)) {
    return {Span::of(date->begin, date->end), Field::Kind::date};
  }
  const std::size_t end = end_of_decimal(name, at);
  const bool is_dotted_list = char_at(name, end) == '.' && is_digit(char_at(name, end + 1));
  if (end > digits.end && !is_dotted_list && may_start_decimal(name, at)) {
    return {Span::of(at, end), Field::Kind::decimal};
  }
  return {digits, Field::Kind::integer};
}

bool is_piece_number(std::string_view name, Span field) {
  const std::string after = lowered(name.substr(field.end, 4));
  if (after == "-of-" || after == "_of_" || after == " of " ||
      (after.starts_with("of") && is_digit(char_at(after, 2)))) {
    return true;
  }
  // The endings of split archives: .001, .z01, .r00.
  const std::string_view digits = field.in(name);
  if (field.end != name.size() || end_of_digits(digits, 0) != digits.size()) return false;
  const std::string before = lowered(name.substr(0, field.begin));
  if (digits.size() == 2 && (before.ends_with(".z") || before.ends_with(".r"))) return true;
  if (!before.ends_with('.')) return false;
  return (digits.size() == 3 && digits.front() == '0') ||
         vocabulary().split_archives.contains(label_before(name, field.begin));
}

/// As in `1000_steps`. In `7-step=100` the word belongs to the next number.
std::string label_after(std::string_view name, std::size_t at) {
  if (!is_letter(char_at(name, at))) ++at;
  std::size_t end = at;
  while (is_letter(char_at(name, end))) ++end;
  if (end == at || is_digit(char_at(name, end)) || is_digit(char_at(name, end + 1))) return {};
  return lowered(name.substr(at, end - at));
}

/// As in the short form of a commit.
constexpr std::size_t shortest_hash = 7;

bool is_hex(char c) { return is_digit(c) || (c >= 'a' && c <= 'f'); }

bool is_hash(std::string_view token) {
  if (token.size() < shortest_hash || !std::ranges::all_of(token, is_hex)) return false;
  return std::ranges::any_of(token, is_letter);
}

/// Each run of digits becomes one `#`.
void append_without_numbers(std::string_view token, std::string& blanked) {
  for (std::size_t at = 0, end = 0; at < token.size(); at = end) {
    const bool is_number = is_digit(token[at]);
    while (end < token.size() && is_digit(token[end]) == is_number) ++end;
    blanked += is_number ? "#" : token.substr(at, end - at);
  }
}

std::size_t length_of_uuid(std::string_view text) {
  constexpr std::string_view form = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
  const auto fits = [](char c, char wanted) {
    return wanted == 'x' ? is_alphanumeric(c) : c == '-';
  };
  return std::ranges::equal(text.substr(0, form.size()), form, fits) ? form.size() : 0;
}

/// The length of the random id or hash that starts a word here, or 0. `e100000` and `20260301a` are
/// numbers, so letters and digits must be mixed, or both be many.
std::size_t length_of_id(std::string_view name, std::size_t at) {
  constexpr std::size_t long_id = 12;
  if (!is_hex(name[at]) || is_alphanumeric(char_at(name, at - 1))) return 0;
  std::size_t end = at;
  while (is_hex(char_at(name, end))) ++end;
  const std::string_view token = name.substr(at, end - at);
  if (token.size() < shortest_hash || is_alphanumeric(char_at(name, end))) return 0;
  if (const std::size_t uuid = length_of_uuid(name.substr(at)); uuid > 0) return uuid;
  std::size_t turns = 0;
  for (std::size_t i = 1; i < token.size(); ++i)
    turns += is_digit(token[i]) != is_digit(token[i - 1]) ? 1 : 0;
  const bool is_long =
      token.size() >= long_id && turns > 0 && std::ranges::count_if(token, is_letter) > 1;
  return turns > 1 || is_long ? token.size() : 0;
}

}  // namespace

std::size_t end_of_decimal(std::string_view name, std::size_t at) {
  std::size_t end = end_of_digits(name, at);
  if (char_at(name, end) == '.' && is_digit(char_at(name, end + 1))) {
    if (is_ending_at(name, end + 1)) return end;
    end = end_of_digits(name, end + 1);
  }
  const char sign = char_at(name, end + 1);
  if (lower(char_at(name, end)) == 'e' && (sign == '-' || sign == '+')) {
    const std::size_t digits = end_of_digits(name, end + 2) - (end + 2);
    if (digits >= 1 && digits <= 3) end += 2 + digits;
  }
  return end;
}

void split_fields(std::string_view name, std::vector<Field>& fields) {
  fields.clear();
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t start = at;
    if (const std::size_t length = length_of_id(name, at); length > 0) {
      at += length;
      fields.push_back({Span::of(start, at), Field::Kind::id});
      continue;
    }
    if (is_digit(name[at])) {
      fields.push_back(number_or_date_at(name, at, fields.empty() ? 0 : fields.back().end));
      at = fields.back().end;
      continue;
    }
    while (is_letter(char_at(name, at))) ++at;
    if (at == start) {
      ++at;
    } else if (weekday_named(name.substr(start, at - start))) {
      fields.push_back({Span::of(start, at), Field::Kind::weekday});
    }
  }
}

std::string label_before(std::string_view name, std::size_t at) {
  if (at > 0 && !is_letter(name[at - 1]) && name[at - 1] != '/') --at;
  std::size_t begin = at;
  while (begin > 0 && at - begin < longest_label && is_letter(name[begin - 1])) --begin;
  const std::string_view word = name.substr(begin, at - begin);
  std::string label = lowered(word);
  if (label == word || vocabulary().labels.contains(label)) return label;
  // As in `myModelEpoch3`.
  const std::size_t capital = word.find_last_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  const bool is_a_word = word.size() - capital > 2;
  return is_a_word && vocabulary().labels.contains(label.substr(capital)) ? label.substr(capital)
                                                                          : label;
}

Role role_of(std::string_view name, Span field) {
  Role role = vocabulary().role_of(label_before(name, field.begin));
  // `epoch_3_of_50` is no piece.
  if (role == Role::step || role == Role::epoch) return role;
  if (is_piece_number(name, field)) return Role::part;
  // In `run.100.dat` and `job.100.dat` the word is just the name of the series.
  const bool is_identity = role == Role::identity || role == Role::run;
  if (is_identity && char_at(name, field.begin - 1) == '.') return Role::plain;
  if (role != Role::plain && role != Role::setting) return role;
  // In `yolov8n_500` the letter belongs to the number before it.
  const bool is_a_unit = role == Role::setting && !is_letter(char_at(name, field.begin - 1)) &&
                         is_digit(char_at(name, field.begin - 3));
  if (is_a_unit) role = Role::plain;
  const std::string after = label_after(name, field.end);
  const Role by_unit = vocabulary().role_of(after);
  if (by_unit == Role::step || by_unit == Role::epoch) return by_unit;
  if (counts_progress(by_unit) && is_letter(char_at(name, field.end))) return by_unit;
  const bool has_unit = is_letter(char_at(name, field.end)) && vocabulary().units.contains(after);
  return has_unit ? Role::setting : role;
}

bool has_word(std::string_view name, const Words& words) {
  bool found = false;
  for_each_word(name,
                [&](std::string_view word) { found = found || words.contains(lowered(word)); });
  return found;
}

std::string_view ending_of(std::string_view name) {
  while (true) {
    const std::size_t dot = name.rfind('.');
    if (dot == name.npos) return {};
    const std::string_view ending = name.substr(dot + 1);
    if (!vocabulary().compressed.contains(ending)) return ending;
    name = name.substr(0, dot);
  }
}

std::optional<int> weekday_in(std::string_view name) {
  std::optional<int> weekday;
  for_each_word(name, [&](std::string_view word) {
    if (!weekday) weekday = weekday_named(word);
  });
  return weekday;
}

bool is_temporary(std::string_view name) {
  const std::string text = lowered(name);
  const std::string_view ending = std::string_view(text).substr(text.find_last_of(".-_") + 1);
  return vocabulary().temporary_endings.contains(ending) || vocabulary().temporary_names.fit(text);
}

void append_blanked(std::string_view name, std::string& blanked) {
  for (std::size_t at = 0; at < name.size();) {
    std::size_t end = at;
    while (is_alphanumeric(char_at(name, end))) ++end;
    const std::string_view token = name.substr(at, end - at);
    const std::size_t uuid = token.size() == 8 ? length_of_uuid(name.substr(at)) : 0;
    if (token.empty()) {
      blanked += name[end++];
    } else if (uuid > 0 || is_hash(token)) {
      blanked += '%';
      end = std::max(end, at + uuid);
    } else if (weekday_named(token)) {
      blanked += '#';
    } else {
      append_without_numbers(token, blanked);
    }
    at = end;
  }
}

}  // namespace evenkeep::prune

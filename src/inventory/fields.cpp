#include "inventory/fields.hpp"

#include <array>

#include "inventory/ascii.hpp"

namespace evenkeep::inventory {
namespace {

/// The word before a field, in lower case, with one separator allowed between them.
std::string label_before(std::string_view name, std::size_t at) {
  if (at > 0 && !is_letter(name[at - 1]) && name[at - 1] != '/') --at;
  std::size_t begin = at;
  while (begin > 0 && at - begin < 16 && is_letter(name[begin - 1])) --begin;
  return lowered(name.substr(begin, at - begin));
}

constexpr std::string_view counting_words = "step steps iter iters iteration tokens samples";

/// In `run2.100` and `1.2.3` the dots only separate. In `t0.5` and `p_0.5` they do not.
bool may_start_decimal(std::string_view name, std::size_t at) {
  const char before = char_at(name, at - 1);
  if (is_letter(before)) {
    return name.substr(at, 2) == "0." || is_one_of(label_before(name, at), "t time loss acc");
  }
  return before != '.' || !is_digit(char_at(name, at - 2));
}

bool is_piece_number(std::string_view name, const Field& field) {
  const std::string after = lowered(name.substr(field.end, 4));
  if (after == "-of-" || after == "_of_" || after == " of " ||
      (after.starts_with("of") && is_digit(char_at(after, 2)))) {
    return true;
  }
  // The endings of split archives: .001, .z01, .r00.
  const std::string_view digits = field.in(name);
  if (field.end != name.size() || field.kind != Field::Kind::integer) return false;
  const std::string before = lowered(name.substr(0, field.begin));
  if (digits.size() == 2 && (before.ends_with(".z") || before.ends_with(".r"))) return true;
  if (!before.ends_with('.')) return false;
  return (digits.size() == 3 && digits.front() == '0') ||
         is_one_of(label_before(name, field.begin), "tar zip rar z gz tgz xz zst iso img");
}

}  // namespace

std::size_t end_of_decimal(std::string_view name, std::size_t at) {
  std::size_t end = end_of_digits(name, at);
  if (char_at(name, end) == '.' && is_digit(char_at(name, end + 1)))
    end = end_of_digits(name, end + 1);
  const char sign = char_at(name, end + 1);
  if (lower(char_at(name, end)) == 'e' && (sign == '-' || sign == '+')) {
    const std::size_t digits = end_of_digits(name, end + 2) - (end + 2);
    if (digits >= 1 && digits <= 3) end += 2 + digits;
  }
  return end;
}

void split_fields(std::string_view name, std::vector<Field>& fields) {
  fields.clear();
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (!is_digit(name[at])) continue;
    Field field{Field::Kind::integer, at, end_of_digits(name, at)};
    const auto date = date_at(name, at, fields.empty() ? 0 : fields.back().end);
    if (date && (date->end > field.end || !is_one_of(label_before(name, at), counting_words))) {
      field = {Field::Kind::date, date->begin, date->end, *date};
    } else if (const std::size_t end = end_of_decimal(name, at); end > field.end) {
      const bool dotted_list = char_at(name, end) == '.' && is_digit(char_at(name, end + 1));
      if (!dotted_list && may_start_decimal(name, at)) field = {Field::Kind::decimal, at, end};
    }
    fields.push_back(field);
    at = field.end - 1;
  }
}

Role role_of(std::string_view name, const Field& field) {
  constexpr std::array<std::pair<Role, std::string_view>, 7> vocabulary{{
      {Role::step, counting_words},
      {Role::step, "checkpoint ckpt chk"},
      {Role::time, "t time"},
      {Role::epoch, "epoch ep"},
      {Role::metric, "loss acc accuracy score ppl wer map auc mse reward"},
      {Role::part,
       "of part shard chunk piece split vol volume rank proc processor processors seg segment"},
      {Role::identity,
       "run seed fold trial exp job host node server worker gpu disk user layer version"},
  }};
  if (field.kind == Field::Kind::date) return Role::plain;
  if (is_piece_number(name, field)) return Role::part;
  const std::string label = label_before(name, field.begin);
  for (const auto& [role, words] : vocabulary) {
    // In `run.100.dat` and `job.100.dat` the word is just the name of the series.
    const bool stands_alone = role == Role::identity && char_at(name, field.begin - 1) == '.';
    if (is_one_of(label, words) && !stands_alone) return role;
  }
  return Role::plain;
}

bool is_temporary(std::string_view name) {
  const std::string text = lowered(name);
  const std::string_view ending =
      std::string_view(text).substr(std::min(text.size(), text.find_last_of(".-_") + 1));
  return text.starts_with("tmp-") || text.starts_with("tmp_") || text.ends_with('~') ||
         text.find(".orbax-checkpoint-tmp") != std::string::npos ||
         text.find(".tempstate") != std::string::npos ||
         is_one_of(ending, "tmp temp part partial incomplete inprogress crdownload lock");
}

}  // namespace evenkeep::inventory

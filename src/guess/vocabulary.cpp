#include "guess/vocabulary.hpp"

#include <nlohmann/json.hpp>

#include "declare/marks.hpp"

template <>
struct nlohmann::adl_serializer<evenkeep::text::Globs> {
  static void from_json(const json& from, evenkeep::text::Globs& globs) {
    globs = evenkeep::text::Globs(from.get<std::vector<std::string>>());
  }
  static void to_json(json& /*to*/, const evenkeep::text::Globs& /*globs*/) {}
};

namespace evenkeep::prune::guess {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Sign, are, way_out, words, endings, names,
                                                weak_words, weak_names, weak_endings, dated_endings,
                                                holds, weak_holds, beside, spoils_folder)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Vocabulary, series_names, units, state_endings, model_endings,
                                   model_words, binary_endings, restart_words, copy_words,
                                   helper_words, sidecar_endings, compressed, split_archives, signs)

namespace {

Vocabulary read_vocabulary() {
  const auto json = nlohmann::json::parse(
#include "signs.inc"
  );
  auto result = json.get<Vocabulary>();
  const auto add = [&](Role role, std::string_view labels) {
    text::for_each_piece(labels, " ",
                         [&](std::string_view label) { result.roles.emplace(label, role); });
  };
  add(Role::step, marks::steps);
  add(Role::machine, marks::machines);
  add(Role::run, marks::runs);
  for (const std::string_view labels : {marks::losses, marks::gains, marks::scores})
    add(Role::metric, labels);
  for (const auto& [role, key] : {std::pair(Role::checkpoint, "checkpoint"),
                                  {Role::epoch, "epoch"},
                                  {Role::state, "state"},
                                  {Role::progress, "progress"},
                                  {Role::copy, "copy"},
                                  {Role::part, "part"},
                                  {Role::setting, "setting"}})
    add(role, json.at("labels").at(key).get<std::string>());
  return result;
}

/// As in `3-of-8`, `.tar.001` and `.z01`.
bool is_piece_number(std::string_view name, Span number) {
  const std::string after = text::lowered(name.substr(number.end, 4));
  if (after == "-of-" || after == "_of_" || after == " of " ||
      (after.starts_with("of") && text::is_digit(text::char_at(after, 2))))
    return true;
  if (number.end != name.size()) return false;
  const std::string before = text::lowered(name.substr(0, number.begin));
  const std::string_view digits = number.in(name);
  if (digits.size() == 2 && (before.ends_with(".z") || before.ends_with(".r"))) return true;
  return before.ends_with('.') &&
         ((digits.size() == 3 && digits.front() == '0') ||
          text::is_one_of(text::label_before(name, number.begin), vocabulary().split_archives));
}

/// As in `1000_steps`. In `7-step=100` the word belongs to the next number.
std::string label_after(std::string_view name, std::size_t at) {
  if (!text::is_letter(text::char_at(name, at)) && text::char_at(name, at) != '.') ++at;
  const std::size_t end = text::end_of_letters(name, at);
  if (end == at || text::is_digit(text::char_at(name, end)) ||
      text::is_digit(text::char_at(name, end + 1)))
    return {};
  return text::lowered(name.substr(at, end - at));
}

}  // namespace

const Vocabulary& vocabulary() {
  static const Vocabulary words = read_vocabulary();
  return words;
}

Role Vocabulary::role_of(std::string_view label) const {
  const auto found = roles.find(label);
  return found != roles.end() ? found->second : Role::plain;
}

Role role_of(std::string_view name, Span number) {
  const Vocabulary& words = vocabulary();
  Role role = words.role_of(text::label_before(name, number.begin));
  // `epoch_3_of_50` is no piece.
  if (role == Role::step || role == Role::epoch) return role;
  if (is_piece_number(name, number)) return Role::part;
  // In `run.100.rst` the word is just the name of the series, and in `yolov8n_500` the letter
  // belongs to the number before it.
  const char mark = text::char_at(name, number.begin - std::size_t{1});
  if ((role == Role::machine || role == Role::run) && mark == '.') return Role::plain;
  if (role == Role::setting && !text::is_letter(mark) &&
      text::is_digit(text::char_at(name, number.begin - std::size_t{3})))
    role = Role::plain;
  const std::string after = label_after(name, number.end);
  const Role by_after = words.role_of(after);
  const bool is_open = role == Role::plain || role == Role::setting || role == Role::state;
  if (is_open && (by_after == Role::step || by_after == Role::epoch)) return by_after;
  if (is_open && text::is_letter(text::char_at(name, number.end)) &&
      text::is_one_of(after, words.units))
    return Role::setting;
  const bool names_save =
      by_after == Role::checkpoint || by_after == Role::state || by_after == Role::progress;
  return role == Role::plain && names_save ? (by_after == Role::checkpoint ? Role::state : by_after)
                                           : role;
}

std::string ending_of(std::string_view name) {
  for (std::size_t dot = name.rfind('.'); dot != name.npos; dot = name.rfind('.')) {
    std::string ending = text::lowered(name.substr(dot + 1));
    if (!text::is_one_of(ending, vocabulary().compressed)) return ending;
    name = name.substr(0, dot);
  }
  return {};
}

bool has_state_word(std::string_view name) {
  const Vocabulary& words = vocabulary();
  bool found = text::has_word(name, words.helper_words);
  text::for_each_word(name, [&](std::string_view word) {
    const Role role = words.role_of(text::label_before(word, word.size()));
    found = found || role == Role::checkpoint || role == Role::state;
  });
  return found || text::is_one_of(ending_of(name), words.state_endings);
}

bool names_state(std::string_view name) {
  return has_state_word(name) || text::is_one_of(ending_of(name), vocabulary().model_endings);
}

}  // namespace evenkeep::prune::guess

#include "guess/vocabulary.hpp"

#include <nlohmann/json.hpp>

#include "declare/marks.hpp"

namespace evenkeep::prune::guess {
namespace {

using Json = nlohmann::json;

Sign sign_from(const Json& json) {
  const auto words = [&](const char* key) { return json.value(key, ""); };
  const auto globs = [&](const char* key) {
    return text::Globs(json.value(key, std::vector<std::string>()));
  };
  return {words("are"),
          words("way_out"),
          words("words"),
          words("endings"),
          globs("names"),
          words("weak_words"),
          globs("weak_names"),
          words("weak_endings"),
          words("dated_endings"),
          globs("holds"),
          globs("weak_holds"),
          globs("beside"),
          json.value("spoils_folder", false)};
}

Vocabulary read_vocabulary() {
  const Json json = Json::parse(
#include "signs.inc"
  );
  const auto words = [&](const char* key) { return json.at(key).get<std::string>(); };
  const auto label = [&](const char* key) { return json.at("labels").at(key).get<std::string>(); };
  Vocabulary result{{{Role::step, std::string(marks::steps)},
                     {Role::checkpoint, label("checkpoint")},
                     {Role::epoch, label("epoch")},
                     {Role::state, label("state")},
                     {Role::progress, label("progress")},
                     {Role::copy, label("copy")},
                     {Role::metric, std::string(marks::losses)},
                     {Role::metric, std::string(marks::gains)},
                     {Role::metric, std::string(marks::scores)},
                     {Role::part, label("part")},
                     {Role::machine, std::string(marks::machines)},
                     {Role::run, std::string(marks::runs)},
                     {Role::setting, label("setting")}},
                    words("series_names"),
                    words("units"),
                    words("state_endings"),
                    words("model_endings"),
                    words("restart_words"),
                    words("copy_words"),
                    words("helper_words"),
                    words("sidecar_endings"),
                    words("compressed"),
                    words("split_archives"),
                    {}};
  for (const Json& sign : json.at("signs")) result.signs.push_back(sign_from(sign));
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
  const auto found = std::ranges::find_if(
      labels, [&](const auto& each) { return text::is_one_of(label, each.second); });
  return found != labels.end() ? found->first : Role::plain;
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

bool names_state(std::string_view name) {
  const Vocabulary& words = vocabulary();
  bool found = text::has_word(name, words.helper_words);
  text::for_each_word(name, [&](std::string_view word) {
    const Role role = words.role_of(text::label_before(word, word.size()));
    found = found || role == Role::checkpoint || role == Role::state;
  });
  const std::string ending = ending_of(name);
  return found || text::is_one_of(ending, words.state_endings) ||
         text::is_one_of(ending, words.model_endings);
}

}  // namespace evenkeep::prune::guess

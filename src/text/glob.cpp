#include "text/glob.hpp"

#include <fnmatch.h>

#include <array>

#include "text/words.hpp"

namespace evenkeep::text {
namespace {

/// Braces multiply. Past this many choices, the rest of them are taken literally.
constexpr std::size_t most_choices = 4096;

/// The places of the first `{`, the commas and the `}` of a choice, or none.
std::vector<std::size_t> first_choice(std::string_view glob) {
  std::vector<std::size_t> marks;
  for (std::size_t at = 0; at < glob.size(); at += glob[at] == '\\' ? 2 : 1) {
    // A word in braces is a typed star, or just text.
    const std::size_t end_of_word = glob[at] == '{' ? end_of_letters(glob, at + 1) : at;
    if (end_of_word > at + 1 && char_at(glob, end_of_word) == '}') {
      at = end_of_word;
      continue;
    }
    if (glob[at] == '{') marks.assign(1, at);
    if (marks.empty() || (glob[at] != ',' && glob[at] != '}')) continue;
    marks.push_back(at);
    if (glob[at] == '}' && marks.size() > 2) return marks;
    if (glob[at] == '}') marks.clear();
  }
  return {};
}

/// The length of the `?` or the set that starts `glob`, or 0.
std::size_t length_of_set(std::string_view glob) {
  if (glob[0] != '[') return glob[0] == '?' ? 1 : 0;
  const std::size_t first = char_at(glob, 1) == '!' || char_at(glob, 1) == '^' ? 2 : 1;
  for (std::size_t at = first; at < glob.size(); at += glob[at] == '\\' ? 2 : 1) {
    if (glob[at] == ']' && at > first) return at + 1;
    if (glob.substr(at, 2) == "[:") at = std::min(glob.find(":]", at), glob.size()) + 1;
  }
  return 0;
}

}  // namespace

void Globs::add(std::string_view glob) {
  // A name may really have such braces in it.
  add_choice(glob);
  std::size_t room = most_choices;
  if (!first_choice(glob).empty()) expand(std::string(glob), room);
}

void Globs::expand(const std::string& glob, std::size_t& room) {
  const std::vector<std::size_t> marks = first_choice(glob);
  if (marks.empty() || room < marks.size()) return add_choice(glob);
  room -= marks.size();
  for (std::size_t i = 0; i + 1 < marks.size(); ++i) {
    std::string choice = glob.substr(0, marks.front());
    choice.append(glob, marks[i] + 1, marks[i + 1] - marks[i] - 1).append(glob, marks.back() + 1);
    expand(choice, room);
  }
}

void Globs::add_choice(std::string_view glob) {
  using Kind = Token::Kind;
  constexpr std::array<std::pair<std::string_view, Kind>, 5> stars{{{"*", Kind::star},
                                                                    {"{n}", Kind::digits},
                                                                    {"{metric}", Kind::metric},
                                                                    {"{hash}", Kind::hash},
                                                                    {"{weekday}", Kind::weekday}}};
  Choice choice;
  while (!glob.empty()) {
    const auto* star =
        std::ranges::find_if(stars, [&](const auto& each) { return glob.starts_with(each.first); });
    std::size_t length = length_of_set(glob);
    if (length > 0) {
      choice.push_back({Kind::set, std::string(glob.substr(0, length))});
    } else if (glob[0] == '[') {
      // What a set that is not closed means is left to the C library.
      choice.push_back({Kind::rest, std::string(glob)});
      length = glob.size();
    } else if (star != stars.end()) {
      choice.push_back({star->second});
      length = star->first.size();
    } else {
      if (glob == "\\") return;  // It escapes nothing, and so fits nothing.
      if (choice.empty() || choice.back().kind != Kind::text) choice.emplace_back();
      length = glob[0] == '\\' ? 2 : 1;
      choice.back().text += glob[length - 1];
    }
    glob.remove_prefix(length);
  }
  choices_.push_back(std::move(choice));
}

std::size_t Globs::Token::length_in(std::string_view name) const {
  switch (kind) {
    case Kind::set: {
      const std::array<char, 2> first{char_at(name, 0)};
      return ::fnmatch(text.c_str(), first.data(), 0) == 0 ? 1 : 0;
    }
    case Kind::rest:
      return ::fnmatch(text.c_str(), std::string(name).c_str(), 0) == 0 ? name.size() : 0;
    case Kind::digits:
      return end_of_digits(name, 0);
    case Kind::metric:
      return end_of_metric(name, 0);
    case Kind::hash:
      return end_of_hash(name, 0);
    case Kind::weekday:
      return weekday_named(name.substr(0, end_of_letters(name, 0))) ? end_of_letters(name, 0) : 0;
    default:
      return name.starts_with(text) ? text.size() : 0;
  }
}

/// On a mismatch the last star takes one character more. No earlier star ever needs to.
bool Globs::fits(const Choice& choice, std::string_view name) {
  const bool ends_in_text = !choice.empty() && choice.back().kind == Token::Kind::text;
  if (ends_in_text && !name.ends_with(choice.back().text)) return false;
  std::size_t after_star = 0;
  std::size_t end_of_star = 0;
  for (std::size_t token = 0, at = 0; token < choice.size() || at < name.size();) {
    const bool has_token = token < choice.size();
    if (has_token && choice[token].kind == Token::Kind::star) {
      after_star = ++token;
      end_of_star = at;
      if (token == choice.size()) return true;
    } else if (const std::size_t length = has_token ? choice[token].length_in(name.substr(at)) : 0;
               length > 0) {
      ++token;
      at += length;
    } else if (after_star == 0 || end_of_star == name.size()) {
      return false;
    } else {
      token = after_star;
      at = ++end_of_star;
    }
  }
  return true;
}

bool Globs::fit(std::string_view name) const {
  return std::ranges::any_of(choices_, [&](const Choice& choice) { return fits(choice, name); });
}

std::string glob_literal(std::string_view text) {
  std::string glob;
  for (const char c : text) {
    if (std::string_view("*?[{\\").find(c) != std::string_view::npos) glob += '\\';
    glob += c;
  }
  return glob;
}

std::string literal_start(std::string_view glob) {
  std::string start;
  for (std::size_t at = 0; at < glob.size() && glob.find_first_of("*?[{", at) != at; ++at) {
    if (glob[at] == '\\' && at + 1 < glob.size()) ++at;
    start += glob[at];
  }
  return start;
}

}  // namespace evenkeep::text

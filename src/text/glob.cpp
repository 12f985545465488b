#include "text/glob.hpp"

#include <fnmatch.h>

#include <algorithm>

namespace evenkeep::text {
namespace {

/// Braces multiply. Past this many choices, the rest of them are taken literally.
constexpr std::size_t most_choices = 4096;

/// The places of the first `{`, the commas and the `}` of a choice, or none.
std::vector<std::size_t> first_choice(std::string_view glob) {
  std::vector<std::size_t> marks;
  for (std::size_t at = 0; at < glob.size(); at += glob[at] == '\\' ? 2 : 1) {
    if (glob[at] == '{') marks.assign(1, at);
    if (marks.empty() || (glob[at] != ',' && glob[at] != '}')) continue;
    marks.push_back(at);
    if (glob[at] == '}' && marks.size() > 2) return marks;
    if (glob[at] == '}') marks.clear();
  }
  return {};
}

/// The longest stretch of plain text before the first escape and outside all sets, or less.
std::string longest_text_in(std::string_view glob) {
  std::string_view longest;
  for (std::size_t at = 0; at < glob.size();) {
    const std::size_t end = std::min(glob.find_first_of("*?[\\", at), glob.size());
    if (end - at > longest.size()) longest = glob.substr(at, end - at);
    if (end == glob.size() || glob[end] == '\\') break;
    at = end + 1;
    if (glob[end] != '[') continue;
    // Only a simple set is stepped over: one that holds no bracket and no escape.
    const std::size_t close = glob.find_first_of("[]\\", at);
    const bool is_simple = close != glob.npos && glob[close] == ']' && close >= at + 2;
    if (!is_simple) break;
    at = close + 1;
  }
  return std::string(longest);
}

}  // namespace

void Globs::add(std::string_view glob) {
  // A name may really have such braces in it.
  add_choice(std::string(glob));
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

void Globs::add_choice(std::string glob) {
  const std::size_t first = glob.find_first_of("*?[\\");
  Choice choice{{}, glob.substr(0, first), {}, first == glob.npos, {}};
  if (!choice.is_plain) choice.end = glob.substr(glob.find_last_of("*?[]\\") + 1);
  choice.inside = longest_text_in(glob);
  choice.glob = std::move(glob);
  choices_.push_back(std::move(choice));
}

bool Globs::fit(std::string_view name) const {
  return std::ranges::any_of(choices_, [&](const Choice& choice) {
    if (choice.is_plain) return name == choice.glob;
    // Most names fail on one character, which costs less than the comparisons below.
    if (name.size() < choice.start.size() + choice.end.size()) return false;
    if (!choice.start.empty() && choice.start.front() != name.front()) return false;
    if (!choice.end.empty() && choice.end.back() != name.back()) return false;
    if (!name.starts_with(choice.start) || !name.ends_with(choice.end)) return false;
    if (name.find(choice.inside) == name.npos) return false;
    return ::fnmatch(choice.glob.c_str(), std::string(name).c_str(), 0) == 0;
  });
}

std::string glob_literal(std::string_view text) {
  std::string glob;
  for (const char c : text) {
    if (std::string_view("*?[{\\").find(c) != std::string_view::npos) glob += '\\';
    glob += c;
  }
  return glob;
}

}  // namespace evenkeep::text

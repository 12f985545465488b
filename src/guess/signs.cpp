// What shows that names are something other than checkpoints that stand alone.

#include <fmt/core.h>

#include "guess/candidate.hpp"
#include "store/source.hpp"
#include "text/paths.hpp"
#include "text/words.hpp"

namespace evenkeep::prune::guess {
namespace {

enum class Strength : std::uint8_t { none, weak, strong };

/// What a name says of itself.
struct Meaning {
  bool is_dated = false;
  bool is_state = false;
  bool is_copy = false;
};

Strength sign_in_name(const Sign& sign, std::string_view stem, Meaning meaning) {
  const std::string name = text::lowered(text::last_part(stem));
  const std::string ending = ending_of(name);
  // A chain's folder may be all that says so.
  if (text::has_word(sign.spoils_folder ? stem : name, sign.words) ||
      text::is_one_of(ending, sign.endings) || sign.names.fit(name))
    return Strength::strong;
  const bool has_weak_word = text::has_word(name, sign.weak_words) && !has_state_word(name);
  const bool has_weak_ending = meaning.is_dated
                                   ? text::is_one_of(ending, sign.dated_endings) && !meaning.is_copy
                                   : text::is_one_of(ending, sign.weak_endings);
  return has_weak_word || (has_weak_ending && !meaning.is_state) || sign.weak_names.fit(name)
             ? Strength::weak
             : Strength::none;
}

Doubt doubt_from(const Sign& sign, Strength strength, std::string_view verb) {
  const bool is_weak = strength == Strength::weak;
  return {fmt::format("{} {}", verb, sign.are), is_weak ? "" : sign.way_out, is_weak, &sign};
}

std::optional<Doubt> sign_inside(const Candidate& candidate, const Request& request,
                                 Meaning meaning) {
  std::vector<std::string> paths;
  constexpr std::size_t rows_to_judge_by = 3;
  std::vector<Candidate::Row> rows = telling_rows(candidate);
  rows.resize(std::min(rows.size(), rows_to_judge_by));
  for (const Candidate::Row& row : rows)
    for_each_file_in(request, candidate, row,
                     [&](std::string_view path, std::uint64_t) { paths.emplace_back(path); });
  const bool is_saved = meaning.is_state || meaning.is_copy || candidate.layout != nullptr ||
                        candidate.role == Role::step || candidate.role == Role::epoch;
  for (const Sign& sign : paths.empty() ? std::span<const Sign>() : vocabulary().signs) {
    const auto has = [&](const text::Globs& globs) {
      return !globs.empty() && candidate.layout == nullptr &&
             std::ranges::any_of(paths, [&](const std::string& path) { return globs.fit(path); });
    };
    if (has(sign.holds)) return doubt_from(sign, Strength::strong, "look like");
    if (!is_saved && has(sign.weak_holds)) return doubt_from(sign, Strength::weak, "look like");
    // A dated copy of somebody's tree holds all sorts.
    const auto has_sign = [&](const std::string& path) {
      return std::ranges::any_of(vocabulary().signs, [&](const Sign& any) {
        const Strength strength =
            sign_in_name(any, path, {meaning.is_dated, names_state(path), false});
        return any.is_side_output() && (&any == &sign || !meaning.is_dated) &&
               strength > (is_saved ? Strength::weak : Strength::none);
      });
    };
    const bool is_first = sign_in_name(sign, paths.front(), {meaning.is_dated}) != Strength::none;
    if (sign.is_side_output() && is_first && !meaning.is_copy &&
        std::ranges::all_of(paths, has_sign))
      return doubt_from(sign, Strength::weak, "hold nothing but");
  }
  return std::nullopt;
}

/// Whether a small file at the top of one checkpoint names the other.
bool names_inside(const Request& request, const Candidate::Row& row, std::string_view other) {
  constexpr std::size_t most_files = 16;
  std::size_t tried = 0;
  for (const Contents::File& file : contents_of(request, row.entry).files) {
    const std::string ending = ending_of(*file.path);
    const bool may_be_manifest =
        ending.empty() ||
        text::is_one_of(ending, "json yaml yml xml txt toml ini info manifest meta conf");
    if (!may_be_manifest || file.size > largest_small_file ||
        file.path->find('/') != std::string::npos || ++tried > most_files)
      continue;
    Store& store = request.folder->store();
    const std::string path = text::joined(request.names[row.entry], *file.path);
    if (store.status(path).value_or(Status{.type = Status::Type::special}).type !=
        Status::Type::file)
      continue;
    const std::string text = as_text(store.read(path).value_or(""));
    const std::size_t at = text.find(other);
    if (at != text.npos && !text::is_alphanumeric(text::char_at(text, at + other.size())))
      return true;
  }
  return false;
}

std::optional<Doubt> sign_of_a_chain(const Candidate& candidate, const Request& request) {
  if (request.folder == nullptr || candidate.layout != nullptr || candidate.size() < 2)
    return std::nullopt;
  const std::vector<Candidate::Row> rows = telling_rows(candidate);
  std::size_t links = 0;
  // A trainer's state names its best, which is often the one before.
  for (std::size_t i = 0;
       i + 1 < rows.size() && (candidate.is_dated() || candidate.role == Role::copy); ++i)
    links += names_inside(request, rows[i], request.names[rows[i + 1].entry]) ? 1 : 0;
  if (links > 0 && links >= std::min<std::size_t>(rows.size() - 1, 2)) {
    return Doubt{"do not stand alone: each names the one before it, as in a chain of increments",
                 "let the tool that wrote them expire them", false};
  }
  const auto size_of = [&](const Candidate::Row& row) {
    return contents_of(request, row.entry).size;
  };
  const std::uint64_t first = size_of(candidate.rows.front());
  const auto later = std::span(candidate.rows).subspan(1);
  const auto is_small = [&](const Candidate::Row& row) { return size_of(row) < first / 10; };
  const bool are_increments =
      candidate.is_dated() && candidate.size() == candidate.rows.size() &&
      std::ranges::all_of(later, is_small) &&
      std::ranges::any_of(later, [&](const Candidate::Row& row) { return size_of(row) > 0; });
  if (!are_increments) return std::nullopt;
  return Doubt{
      "look like a chain of increments, since all after the first have under a tenth of its size",
      "if each stands alone after all, say so"};
}

}  // namespace

std::optional<Doubt> sign_against(const Candidate& candidate, const Request& request) {
  const std::string_view stem = candidate.last_stem(request.names);
  const std::string_view name = text::last_part(stem);
  const Meaning meaning{candidate.is_dated(), names_state(name),
                        text::has_word(name, vocabulary().copy_words)};
  std::optional<Doubt> weak;
  for (const Sign& sign :
       candidate.layout == nullptr ? vocabulary().signs : std::span<const Sign>()) {
    const Strength strength = sign_in_name(sign, stem, meaning);
    if (strength == Strength::strong ||
        lies_beside(request, stem.substr(0, stem.size() - name.size()), sign.beside))
      return doubt_from(sign, Strength::strong, "look like");
    if (strength == Strength::weak && !weak) weak = doubt_from(sign, strength, "look like");
  }
  if (weak) return weak;
  if (auto inside = sign_inside(candidate, request, meaning)) return inside;
  return sign_of_a_chain(candidate, request);
}

}  // namespace evenkeep::prune::guess

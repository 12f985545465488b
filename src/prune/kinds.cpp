// A pattern with a star can merge what does not belong together, such as the backups of two hosts.

#include "declare/marks.hpp"
#include "prune/holds.hpp"

namespace evenkeep::prune {
namespace {

/// Up to so many kinds that each occur once may be series. More are ids.
constexpr std::size_t most_lone_kinds = 8;

/// Whether the digits at `at` tell things apart, as in `seed=2` or in `vm-101-2026-03-01`.
bool is_identity(std::string_view text, std::size_t at, bool is_beside_date) {
  const std::size_t end = text::end_of_digits(text, at);
  const std::string label = text::label_before(text, at);
  if (text::is_one_of(label, marks::runs) || text::is_one_of(label, marks::machines)) return true;
  // Longer ones are times or ids.
  constexpr std::size_t most_digits = 5;
  const bool is_version =
      text::char_at(text, at - 1) == '.' ||
      text::is_digit(text::char_at(text, end) == '.' ? text::char_at(text, end + 1) : 'x');
  return is_beside_date && end - at <= most_digits && !is_version && label != "v";
}

bool describes_one_save(std::string_view word) {
  static const std::string words = fmt::format("{} {} {} {} v e p am pm", marks::best,
                                               marks::latest, marks::keep, marks::diverged);
  return text::has_word(word, words) || text::weekday_named(word);
}

/// `keeps(at)` says whether the number there belongs to the kind.
template <class Keeps>
std::string words_of(std::string_view text, Keeps keeps) {
  std::string words;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    if (!text::is_alphanumeric(text::char_at(text, at - 1)) && text::is_hash_at(text, at)) {
      end = text::end_of_hash(text, at);
      continue;
    }
    end = std::max({text::end_of_digits(text, at), text::end_of_letters(text, at), at + 1});
    const std::string_view piece = text.substr(at, end - at);
    // Other scripts have words too.
    const bool is_word = text::is_letter(text[at]) || static_cast<unsigned char>(text[at]) > 0x7f;
    if (is_word ? !describes_one_save(piece) : text::is_digit(text[at]) && keeps(at))
      words.append(piece) += ' ';
  }
  return words;
}

bool no_number(std::size_t /*at*/) { return false; }

}  // namespace

std::string kind_of(const SeriesView& view, Entry entry) {
  return words_of(view.head(entry), no_number) + '#' + words_of(view.tail(entry), no_number);
}

bool has_diverged(const SeriesView& view, const Checkpoint& checkpoint) {
  if (view.placement.positions.empty() || text::has_word(view.series.name, marks::diverged))
    return false;
  return std::ranges::any_of(view.members(checkpoint), [&](Entry entry) {
    return text::has_word(text::last_part(view.stem(entry)), marks::diverged);
  });
}

void hold_newest_of_each_kind(const SeriesView& view) {
  if (!view.is_wide()) return;
  std::map<std::string, Checkpoint*> by_start;
  std::map<std::string, Checkpoint*> by_kind;
  bool has_repeats = false;
  const bool is_dated = view.series.scale == Scale::date;
  for (Checkpoint& checkpoint : view.checkpoints) {
    if (!is_counted(checkpoint.hold)) continue;
    for (const Entry entry : view.members(checkpoint)) {
      const std::string_view head = view.head(entry);
      const std::string_view tail = view.tail(entry);
      const std::string folder(view.declared.duplicates ? "" : text::parent_of(view.stem(entry)));
      by_start[folder + '/' + words_of(head, no_number)] = &checkpoint;
      const auto in_head = [&](std::size_t at) { return is_identity(head, at, is_dated); };
      const auto in_tail = [&](std::size_t at) {
        return is_identity(tail, at, is_dated && text::is_letter(text::char_at(tail, at - 1)));
      };
      Checkpoint*& last = by_kind[folder + words_of(head, in_head) + '#' + words_of(tail, in_tail)];
      has_repeats = has_repeats || (last != nullptr && last != &checkpoint);
      last = &checkpoint;
    }
  }
  const auto hold = [newest = view.newest()](Checkpoint* last) {
    if (last != newest) last->keep_for(Hold::last_of_kind);
  };
  const auto sound = std::find_if(
      view.checkpoints.rbegin(), view.checkpoints.rend(),
      [&](const Checkpoint& each) { return is_counted(each.hold) && !has_diverged(view, each); });
  if (sound != view.checkpoints.rend()) hold(&*sound);
  for (const auto& [start, last] : by_start) hold(last);
  if (!has_repeats && by_kind.size() > most_lone_kinds) return;
  for (const auto& [kind, last] : by_kind) hold(last);
}

}  // namespace evenkeep::prune

// Small text files that name a checkpoint: trackers of any program, notes, and scripts that resume.

#include <set>

#include "audit/audit.hpp"
#include "audit/pointers.hpp"
#include "names/signs.hpp"

namespace evenkeep::prune {
namespace {

/// A file that names more is a log or an index, unless it is called `best` or `keep`, and a folder
/// with more files of one shape has one for each checkpoint.
constexpr std::size_t a_few = 3;

Span last_digits_of(std::string_view name) {
  const std::size_t end = name.find_last_of("0123456789") + 1;
  return Span::of(name.find_last_not_of("0123456789", end - 1) + 1, end);
}

/// How many different things in the text start as this name does, up to its first digit.
std::size_t count_alike(std::string_view text, std::string_view name) {
  const std::string_view start = name.substr(0, name.find_first_of("0123456789"));
  if (start.empty()) return 0;
  std::set<std::string_view> alike;
  for (std::size_t at = text.find(start); at != text.npos && alike.size() <= a_few;
       at = text.find(start, at + 1)) {
    if (!text::is_digit(text::char_at(text, at + start.size()))) continue;
    const std::size_t end = text.find_first_of(" \t\r\n\"'/\\,", at + start.size());
    const std::string_view word = text.substr(at, end - at);
    alike.insert(word.substr(0, last_digits_of(word).end));
  }
  return alike.size();
}

/// As in `"best_step": 200`.
bool is_called_best(std::string_view file, std::string_view text, std::size_t at) {
  const std::string_view line =
      text.substr(0, at).substr(text.substr(0, at).find_last_of("\n,{") + 1);
  const std::size_t end_of_label = line.find_last_not_of(" \t:=\"'") + 1;
  const bool is_position = means_progress(vocabulary().role_of(label_before(line, end_of_label)));
  return is_position &&
         (has_word(line, vocabulary().best_marks) || has_word(file, vocabulary().best_marks));
}

/// A file may hold a checkpoint's date and nothing else.
void hold_date_in(const Subject& subject, std::string_view text) {
  if (subject.series.scale != Scale::date) return;
  const std::string_view date = text::trimmed(text);
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (subject.scene.position_text(entry) == date) checkpoint.keep_for(Hold::named);
  });
}

}  // namespace

std::string_view short_name(const Subject& subject, Entry entry) {
  const std::string_view name = text::last_part(subject.scene.stem(entry));
  std::size_t end = name.size() - subject.tail(entry).size();
  while (end < name.size() && (name[end] != '.' || text::is_digit(text::char_at(name, end + 1))))
    ++end;
  return name.substr(0, end);
}

MentionFinder::MentionFinder(const Subject& subject) : subject_(subject) {
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    const std::string_view name = short_name(subject, entry);
    by_digits_.emplace(last_digits_of(name).in(name), std::pair(&checkpoint, entry));
  });
}

void MentionFinder::add_names(std::string_view text, Span digits,
                              std::vector<Mention>& mentions) const {
  const auto [first, last] = by_digits_.equal_range(digits.in(text));
  for (auto each = first; each != last; ++each) {
    const auto [checkpoint, entry] = each->second;
    const std::string_view name = short_name(subject_, entry);
    if (last_digits_of(name).begin > digits.begin) continue;
    const std::size_t begin = digits.begin - last_digits_of(name).begin;
    const std::size_t end = begin + name.size();
    if (text.substr(begin, name.size()) != name) continue;
    const char before = text::char_at(text, begin - 1);
    const bool goes_on =
        text::char_at(text, end) == '.' && text::is_digit(text::char_at(text, end + 1));
    if (text::is_alphanumeric(before) || text::is_alphanumeric(text::char_at(text, end)) || goes_on)
      continue;
    // A bare number is a name only in a path, with its ending, or on its own.
    const std::string_view whole = text::last_part(subject_.scene.stem(entry));
    const bool has_ending = whole.size() > name.size() && text.substr(begin).starts_with(whole);
    const bool is_bare = std::ranges::none_of(name, text::is_letter);
    if (is_bare && before != '/' && !has_ending && text::trimmed(text) != name) continue;
    mentions.push_back({checkpoint, entry, Span::of(begin, end)});
  }
}

void MentionFinder::add_number(std::string_view text, Span digits,
                               std::vector<Mention>& mentions) const {
  const auto step = text::parse_number<std::uint64_t>(digits.in(text));
  if (!step || subject_.series.scale != Scale::steps) return;
  std::vector<Checkpoint>& all = subject_.series.checkpoints;
  const auto found =
      std::ranges::lower_bound(all, Position::step(*step), {}, &Checkpoint::position);
  if (found == all.end() || found->position.whole != *step) return;
  mentions.push_back({&*found, subject_.series.entries[found->first], digits, true});
}

std::vector<Mention> MentionFinder::mentions_in(std::string_view file,
                                                std::string_view text) const {
  std::vector<Mention> mentions;
  std::size_t bests = 0;
  const bool speaks_of_best =
      has_word(file, vocabulary().best_marks) || has_word(text, vocabulary().best_marks);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!text::is_digit(text[at])) continue;
    const Span digits = Span::of(at, text::end_of_digits(text, at));
    const std::size_t before = mentions.size();
    add_names(text, digits, mentions);
    const bool is_best = speaks_of_best && is_called_best(file, text, at);
    bests += is_best ? 1 : 0;
    if (mentions.size() == before && (is_best || text::trimmed(text) == digits.in(text)))
      add_number(text, digits, mentions);
    at = digits.end;
  }
  std::set<const Checkpoint*> named;
  for (const Mention& mention : mentions) named.insert(mention.checkpoint);
  if (mentions.empty()) return {};
  const bool is_a_choice =
      has_word(file, vocabulary().best_marks) || has_word(file, vocabulary().keep_marks);
  if (is_a_choice && sign_in_name(file, true) == nullptr) return mentions;
  if (named.size() > a_few || bests > a_few) return {};
  return count_alike(text, short_name(subject_, mentions.front().entry)) > a_few
             ? std::vector<Mention>()
             : mentions;
}

std::vector<std::pair<Entry, std::string>> pointer_files(const Names& names, const Folder& folder,
                                                         const std::vector<Checkpoint*>& owners) {
  std::map<std::string, std::vector<Entry>> by_shape;
  for (Entry entry = 0; entry < names.size(); ++entry) {
    if (owners[entry] != nullptr || folder.status(entry).type != Status::Type::file) continue;
    std::string shape;
    append_blanked(names[entry], shape);
    by_shape[shape].push_back(entry);
  }
  std::vector<std::pair<Entry, std::string>> files;
  for (const auto& [shape, entries] : by_shape) {
    for (std::size_t i = 0; i < entries.size() && entries.size() <= a_few; ++i) {
      std::optional<std::string> text = folder.small_text(entries[i]);
      if (text && text->find('\0') == std::string::npos)
        files.emplace_back(entries[i], std::move(*text));
    }
  }
  return files;
}

void hold_mentioned(const Scene& scene, Folder& folder, std::vector<Found>& found,
                    std::vector<std::string>& warnings) {
  if (found.empty()) return;
  const auto files = pointer_files(scene.names, folder, owners_of(scene.names, found));
  if (files.empty()) return;
  for (Found& each : found) {
    const Subject subject{scene, &folder, each, each.series, warnings};
    const MentionFinder finder(subject);
    for (const auto& [entry, text] : files) {
      hold_date_in(subject, text);
      for (const Mention& mention : finder.mentions_in(scene.names[entry], text)) {
        // A checksum or a log that bears the checkpoint's own name only describes it.
        const bool is_own =
            scene.names[entry].find(short_name(subject, mention.entry)) != std::string_view::npos;
        if (!is_own) mention.checkpoint->keep_for(Hold::named);
      }
    }
  }
}

}  // namespace evenkeep::prune

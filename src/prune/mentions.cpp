#include "prune/mentions.hpp"

#include <set>

#include "declare/marks.hpp"
#include "prune/holds.hpp"

namespace evenkeep::prune {
namespace {

/// A file that names more is a log or an index, unless it is called `best` or `keep`, and a folder
/// with more files of one shape has one for each checkpoint.
constexpr std::size_t a_few = 3;

Span last_digits_of(std::string_view name) {
  const std::size_t end = name.find_last_of("0123456789") + 1;
  return Span::of(name.find_last_not_of("0123456789", end - 1) + 1, end);
}

/// How many different things in the text start as this name does, up to its first digit. They may
/// be gone by now, which makes a log no pointer.
std::size_t count_alike(std::string_view text, std::string_view name) {
  const std::string_view start = name.substr(0, name.find_first_of("0123456789"));
  std::set<std::string_view> alike;
  for (std::size_t at = text.find(start);
       !start.empty() && at != text.npos && alike.size() <= a_few; at = text.find(start, at + 1)) {
    if (!text::is_digit(text::char_at(text, at + start.size()))) continue;
    const std::size_t end = text.find_first_of(" \t\r\n\"'/\\,", at + start.size());
    const std::string_view word = text.substr(at, end - at);
    alike.insert(word.substr(0, last_digits_of(word).end));
  }
  return alike.size();
}

/// As in `"best_step": 200`, where the number is at `at`.
bool is_called_best(std::string_view file, std::string_view text, std::size_t at) {
  constexpr std::size_t longest_key = 64;
  std::string_view key = text.substr(0, at).substr(at - std::min(at, longest_key));
  key = key.substr(key.find_last_of("\n,{") + 1);
  const std::string label = text::label_before(key, key.find_last_not_of(" \t:=\"'") + 1);
  return (text::is_one_of(label, marks::steps) ||
          text::is_one_of(label, "epoch checkpoint ckpt")) &&
         (text::has_word(key, marks::best) || text::has_word(file, marks::best));
}

/// Whether the entry's short name stands in the text at `span`, and is not part of another word.
bool is_named_at(const SeriesView& view, Entry entry, std::string_view text, Span span) {
  const std::string_view name = short_name(view, entry);
  const char before = text::char_at(text, span.begin - std::size_t{1});
  const char after = text::char_at(text, span.end + (text::char_at(text, span.end) == '.' ? 1 : 0));
  if (span.in(text) != name || text::is_alphanumeric(before) ||
      text::is_letter(text::char_at(text, span.end)) || text::is_digit(after))
    return false;
  // A bare number is a name only in a path, or with its ending.
  const std::string_view whole = text::last_part(view.stem(entry));
  return std::ranges::any_of(name, text::is_letter) || before == '/' ||
         (whole.size() > name.size() && text.substr(span.begin).starts_with(whole));
}

class MentionFinder {
 public:
  explicit MentionFinder(const SeriesView& view) : view_(view) {
    view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
      const std::string_view name = short_name(view, entry);
      by_digits_.emplace(last_digits_of(name).in(name), Mention{&checkpoint, entry, {}});
      by_position_.emplace(view.position_in(entry).in(view.plan.names[entry]),
                           Mention{&checkpoint, entry, {}});
    });
  }

  [[nodiscard]] std::vector<Mention> mentions_in(std::string_view file,
                                                 std::string_view text) const {
    std::vector<Mention> mentions;
    // A file may hold a position and nothing else.
    const std::string_view all = text::trimmed(text);
    if (!all.empty())
      add_position(text, Span::of(text.find(all), text.find(all) + all.size()), mentions);
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (!text::is_digit(text[at])) continue;
      const Span digits = Span::of(at, text::end_of_digits(text, at));
      const std::size_t before = mentions.size();
      add_names(text, digits, mentions);
      if (mentions.size() == before && is_called_best(file, text, at))
        add_position(text, digits, mentions);
      at = digits.end;
    }
    std::set<const Checkpoint*> named;
    for (const Mention& mention : mentions) named.insert(mention.checkpoint);
    const bool is_a_choice =
        (text::has_word(file, marks::best) || text::has_word(file, marks::keep)) &&
        !text::has_word(file, "log out err csv jsonl");
    const bool is_a_log =
        named.size() > a_few ||
        (!named.empty() && count_alike(text, short_name(view_, mentions.front().entry)) > a_few);
    return is_a_log && !is_a_choice ? std::vector<Mention>() : mentions;
  }

 private:
  void add_names(std::string_view text, Span digits, std::vector<Mention>& mentions) const {
    const auto [first, last] = by_digits_.equal_range(digits.in(text));
    for (auto each = first; each != last; ++each) {
      const std::string_view name = short_name(view_, each->second.entry);
      if (last_digits_of(name).begin > digits.begin) continue;
      const std::size_t begin = digits.begin - last_digits_of(name).begin;
      const Span span = Span::of(begin, begin + name.size());
      if (is_named_at(view_, each->second.entry, text, span))
        mentions.push_back({each->second.checkpoint, each->second.entry, span});
    }
  }

  void add_position(std::string_view text, Span span, std::vector<Mention>& mentions) const {
    const auto step = text::parse_number<std::uint64_t>(span.in(text));
    Checkpoint* checkpoint = step ? view_.at(Position::step(*step)) : nullptr;
    const auto spelt = by_position_.find(span.in(text));
    if (spelt != by_position_.end()) checkpoint = spelt->second.checkpoint;
    if (checkpoint != nullptr)
      mentions.push_back({checkpoint, view_.first_entry(*checkpoint), span, true});
  }

  SeriesView view_;
  /// By the last run of digits in their short names, and by their positions as they are spelt.
  std::multimap<std::string_view, Mention> by_digits_;
  std::map<std::string_view, Mention> by_position_;
};

}  // namespace

std::string_view short_name(const SeriesView& view, Entry entry) {
  const std::string_view name = text::last_part(view.stem(entry));
  std::size_t end = name.size() - std::min(name.size(), view.tail(entry).size());
  while (end < name.size() && (name[end] != '.' || text::is_digit(text::char_at(name, end + 1))))
    ++end;
  return name.substr(0, end);
}

std::vector<Pointer> small_texts(const SeriesView& view) {
  std::map<std::string, std::vector<Entry>> by_shape;
  for (const Unplaced& each : view.placement.unplaced)
    by_shape[text::blanked(view.plan.names[each.entry])].push_back(each.entry);
  std::vector<Pointer> texts;
  for (const auto& [shape, entries] : by_shape) {
    for (std::size_t i = 0; i < entries.size() && entries.size() <= a_few; ++i) {
      std::optional<std::string> text = view.folder->small_text(entries[i]);
      if (text && text->find('\0') == std::string::npos)
        texts.push_back({entries[i], std::move(*text), {}});
    }
  }
  return texts;
}

std::vector<Pointer> pointers_into(const SeriesView& view, std::vector<Pointer> texts) {
  if (texts.empty()) return texts;
  const MentionFinder finder(view);
  const text::Globs ignored(view.declared.ignore);
  for (Pointer& pointer : texts) {
    const std::string_view file = view.plan.names[pointer.entry];
    if (file == view.declared.tracker || ignored.fit(file)) continue;
    pointer.mentions = finder.mentions_in(file, pointer.text);
    // A checksum or a log that bears the checkpoint's own name only describes it.
    std::erase_if(pointer.mentions, [&](const Mention& each) {
      return file.find(short_name(view, each.entry)) != file.npos;
    });
  }
  std::erase_if(texts, [](const Pointer& each) { return each.mentions.empty(); });
  return texts;
}

void hold_mentioned(const std::vector<SeriesView>& views) {
  const std::vector<Pointer> texts = small_texts(views.front());
  for (const SeriesView& view : views) {
    for (const Pointer& pointer : pointers_into(view, texts)) {
      for (const Mention& mention : pointer.mentions) mention.checkpoint->keep_for(Hold::named);
    }
  }
}

}  // namespace evenkeep::prune

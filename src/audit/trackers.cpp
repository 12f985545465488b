#include "audit/trackers.hpp"

#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

/// The first line, or what it has in quotes, as in `model_checkpoint_path: "ckpt-7"`.
std::string_view first_value(std::string_view text) {
  text = text::trimmed(text);
  text = text::trimmed(text.substr(0, text.find_first_of("\r\n")));
  const std::size_t open = text.find('"');
  if (open == text.rfind('"')) return text;
  return text.substr(open + 1, text.rfind('"') - open - 1);
}

std::optional<Position> position_named(const Subject& subject, const Layout& layout,
                                       std::string_view word) {
  std::optional<Position> position;
  subject.for_each_entry([&](const Checkpoint& checkpoint, Entry entry) {
    const std::string_view name = subject.scene.names[entry];
    const bool is_start = name.starts_with(word) && text::char_at(name, word.size()) == '.';
    if (name == word || (is_start && word.size() >= subject.scene.positions[entry].end))
      position = checkpoint.position;
  });
  // The one that it names may be gone.
  for (const Family& family : layout.families) {
    const auto fit = family.pattern().fit(word);
    const auto step =
        fit ? text::parse_number<std::uint64_t>(fit->position.in(word)) : std::nullopt;
    const bool is_of_series =
        family.pattern().fit(subject.name_of(subject.series.checkpoints.back())).has_value();
    if (!position && step && is_of_series) position = Position::step(*step);
  }
  return position;
}

}  // namespace

std::string_view name_at_end_of(std::string_view path) {
  path = path.substr(0, path.find_last_not_of("/\\") + 1);
  return path.substr(path.find_last_of("/\\") + 1);
}

std::vector<TrackerFile> trackers_of(const Subject& subject) {
  std::vector<TrackerFile> files;
  if (subject.folder == nullptr || subject.series.scale != Scale::steps) return files;
  for (const Layout& layout : known_layouts()) {
    if (!layout.tracker) continue;
    const Tracker& tracker = *layout.tracker;
    const std::optional<Entry> entry = subject.folder->find(tracker.file);
    const std::optional<std::string> text =
        entry ? subject.folder->small_text(*entry) : std::nullopt;
    if (!entry || !text) continue;
    TrackerFile file{&tracker, *entry, *text, std::string(name_at_end_of(first_value(*text))), {}};
    const bool holds_step = tracker.holds == Tracker::Holds::step;
    if (holds_step) {
      const bool is_start = !file.word.empty() && text::lowered(file.word) == tracker.start_word;
      const auto step = is_start ? 0 : text::parse_number<std::uint64_t>(file.word);
      if (step) file.position = Position::step(*step);
    } else if (!file.word.empty()) {
      file.position = position_named(subject, layout, file.word);
    }
    const bool is_own = subject.found.layout == &layout;
    if (holds_step ? !file.position : (is_own && file.word.empty())) {
      const std::string path = subject.folder->store().locate(tracker.file);
      throw error(Error::Kind::unreadable, path,
                  "{} should name the latest checkpoint, but does not; repair it, or try again if "
                  "it is being written",
                  text::quoted(path));
    }
    if (file.position || is_own) files.push_back(std::move(file));
  }
  return files;
}

}  // namespace evenkeep::prune

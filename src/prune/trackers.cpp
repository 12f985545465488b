#include "prune/trackers.hpp"

#include <set>

#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

/// The name in a line, or in its quotes, as in `model_checkpoint_path: "out/ckpt-7"`.
std::string_view name_in(std::string_view line) {
  const std::size_t open = line.find('"');
  if (open != line.rfind('"')) line = line.substr(open + 1, line.rfind('"') - open - 1);
  return name_at_end_of(text::trimmed(line));
}

/// The word is a step, or a name that may lack its endings. That checkpoint may be gone.
std::optional<Position> position_named(const SeriesView& view, std::string_view word) {
  if (const auto step = text::parse_number<std::uint64_t>(word)) return Position::step(*step);
  for (const Entry entry : view.members(view.checkpoints.back())) {
    if (!word.starts_with(view.head(entry))) continue;
    const std::string_view rest = word.substr(view.head(entry).size());
    const std::size_t end = text::end_of_digits(rest, 0);
    const auto step = text::parse_number<std::uint64_t>(rest.substr(0, end));
    if (step && view.tail(entry).starts_with(rest.substr(end))) return Position::step(*step);
  }
  return std::nullopt;
}

}  // namespace

std::string_view name_at_end_of(std::string_view path) {
  path = path.substr(0, path.find_last_not_of("/\\") + 1);
  return path.substr(path.find_last_of("/\\") + 1);
}

std::optional<Tracker> tracker_of(const SeriesView& view) {
  if (view.folder == nullptr || view.declared.tracker.empty()) return std::nullopt;
  const std::optional<Entry> entry = view.folder->find(view.declared.tracker);
  const std::optional<std::string> text = entry ? view.folder->small_text(*entry) : std::nullopt;
  if (!entry || !text) return std::nullopt;
  const std::string_view lines = text::trimmed(*text);
  Tracker tracker{
      *entry, *text, std::string(name_in(lines.substr(0, lines.find_first_of("\r\n")))), {}};
  if (tracker.word.empty()) {
    const std::string path = view.folder->store().locate(view.declared.tracker);
    throw error(Error::Kind::unreadable, path,
                "{} should name the latest checkpoint, but does not; repair it, or try again if it "
                "is being written",
                text::quoted(path));
  }
  if (view.series.scale == Scale::steps) tracker.position = position_named(view, tracker.word);
  view.for_each_entry([&](const Checkpoint& checkpoint, Entry member) {
    if (view.plan.names[member] == tracker.word) tracker.position = checkpoint.position;
  });
  return tracker;
}

void keep_tracker_true(const SeriesView& view) {
  const std::optional<Tracker> tracker = tracker_of(view);
  if (!tracker) return;
  // Each line is `key: value`. Lists of one length are parallel, as of paths and their times.
  struct Line {
    std::string_view text;
    std::string_view key;
    std::size_t place = 0;
  };
  std::vector<Line> lines;
  std::map<std::string_view, std::size_t> lengths;
  text::for_each_piece(tracker->text, "\n", [&](std::string_view line) {
    const std::string_view key = line.substr(0, line.find(':'));
    lines.push_back({line, key, lengths[key]++});
  });
  std::set<std::pair<std::size_t, std::size_t>> stale;
  for (const Line& line : lines) {
    const std::optional<Position> position = position_named(view, name_in(line.text));
    const bool stays = !position || (view.at(*position) != nullptr && view.at(*position)->stays());
    if (!stays && lengths[line.key] > 1) stale.emplace(lengths[line.key], line.place);
  }
  if (stale.empty()) return;
  Rewrite rewrite{view.declared.tracker, tracker->text, ""};
  for (const Line& line : lines) {
    if (!stale.contains({lengths[line.key], line.place}))
      rewrite.new_text.append(line.text) += '\n';
  }
  view.plan.rewrites.push_back(std::move(rewrite));
}

}  // namespace evenkeep::prune

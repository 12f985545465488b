// Marks in a checkpoint's name, inside it and beside it.

#include "declare/marks.hpp"

#include "prune/holds.hpp"

namespace evenkeep::prune {
namespace {

/// A word that the pattern spells out is the name of the series, and no mark.
void hold_word(const SeriesView& view, std::string_view words, Hold hold) {
  if (text::has_word(view.series.name, words)) return;
  view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (text::has_word(text::last_part(view.stem(entry)), words)) checkpoint.keep_for(hold);
  });
}

void heed_files_inside(const SeriesView& view) {
  const text::Globs ignored(view.declared.ignore);
  view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    view.for_each_file_in(entry, [&](std::string_view path, std::uint64_t) {
      const Hold hold = marks::of_file_inside(path);
      if (hold != Hold::none && !ignored.fit(path)) checkpoint.keep_for(hold);
    });
  });
}

/// One date among steps would be the newest for ever, and `max_age` would expire all the rest.
void hold_strays(const SeriesView& view) {
  // No run leaps twentyfold to a long number that is not round, and then hardly moves.
  constexpr std::uint64_t leap = 20;
  constexpr std::uint64_t six_digits = 100'000;
  constexpr std::uint64_t round = 100;
  constexpr std::size_t most_strays = 3;
  std::vector<Checkpoint>& all = view.checkpoints;
  for (std::size_t strays = 1; strays <= most_strays && strays < all.size(); ++strays) {
    const std::uint64_t step = all[all.size() - strays].position.whole;
    const std::uint64_t below = all[all.size() - strays - 1].position.whole;
    if (step < six_digits || step % round == 0 || all.back().position.whole - step > step / 10)
      return;
    if (below <= 1 || step / leap < below) continue;
    for (std::size_t i = all.size() - strays; i < all.size(); ++i) all[i].keep_for(Hold::stray);
    return;
  }
}

}  // namespace

void hold_marked(const SeriesView& view) {
  if (view.placement.positions.empty()) return;
  // Where saves are atomic, the program itself has given each its step.
  if (view.series.scale == Scale::steps && !view.declared.atomic) hold_strays(view);
  if (view.shows_files()) heed_files_inside(view);
  if (view.is_wide()) {
    hold_word(view, marks::best, Hold::best);
    hold_word(view, marks::latest, Hold::latest);
    hold_word(view, marks::keep, Hold::marked);
  }
  Checkpoint& first = view.checkpoints.front();
  if (view.declared.initial && first.position.real <= 0) first.keep_for(Hold::initial);
  if (view.declared.hold.empty()) return;
  const text::Globs held(view.declared.hold);
  view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (held.fit(view.stem(entry))) checkpoint.keep_for(Hold::marked);
  });
}

std::vector<MarkerFile> marker_files(const std::vector<SeriesView>& views) {
  std::vector<MarkerFile> files;
  if (views.empty() || views.front().placement.positions.empty()) return files;
  const Names& names = views.front().plan.names;
  std::multimap<std::string_view, Entry> markers;
  for (const Unplaced& each : views.front().placement.unplaced) {
    const std::string_view name = names[each.entry];
    if (marks::of_suffix(name) != Hold::none)
      markers.emplace(name.substr(0, name.find_last_of(".-_")), each.entry);
  }
  for (std::size_t i = 0; i < views.size() && !markers.empty(); ++i) {
    views[i].for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
      // The marker may leave out any of the endings.
      const std::string_view stem = views[i].stem(entry);
      for (std::size_t end = stem.size();
           end != stem.npos && end >= views[i].position_in(entry).end;
           end = stem.rfind('.', end - 1)) {
        const auto [first, last] = markers.equal_range(stem.substr(0, end));
        for (auto each = first; each != last; ++each)
          files.push_back({each->second, &checkpoint, marks::of_suffix(names[each->second])});
      }
    });
  }
  return files;
}

}  // namespace evenkeep::prune

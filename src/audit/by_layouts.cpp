// A layout's markers, trackers and cautions count wherever they are seen, so that neither `--match`
// nor an unusual name switches them off.

#include "audit/audit.hpp"
#include "audit/profile.hpp"
#include "audit/trackers.hpp"

namespace evenkeep::prune {
namespace {

/// Remembers which paths fit, since every checkpoint has much the same ones.
class PathTest {
 public:
  explicit PathTest(std::function<bool(std::string_view)> fits) : fits_(std::move(fits)) {}

  /// Whether the name of one of its entries fits, or a path inside one.
  bool is_met_by(const Subject& subject, const Checkpoint& checkpoint, std::size_t most_parts) {
    bool is_met = false;
    for (const Entry entry : subject.series.entries_of(checkpoint)) {
      const std::string_view stem = subject.scene.stem(entry);
      is_met = is_met || fits_(text::last_part(stem));
      if (subject.folder != nullptr && subject.folder->contents(entry).parts.size() > most_parts)
        continue;
      subject.scene.for_each_part(entry, stem.size(),
                                  [&](const Part& part) { is_met = is_met || fits(part.path); });
    }
    return is_met;
  }

 private:
  bool fits(std::string_view path) {
    const auto known = known_.find(path);
    return known != known_.end() ? known->second : known_.emplace(path, fits_(path)).first->second;
  }

  std::function<bool(std::string_view)> fits_;
  std::map<std::string, bool, std::less<>> known_;
};

/// Where some checkpoints have the marker, those without it are not complete.
void hold_unmarked(const Subject& subject, PathTest marker, bool is_own_layout) {
  // In a copy of somebody's tree, a file of that name means nothing.
  const std::size_t most_parts = is_own_layout ? SIZE_MAX : most_parts_of_a_save;
  std::vector<Checkpoint*> unmarked;
  for (Checkpoint& checkpoint : subject.series.checkpoints) {
    if (!marker.is_met_by(subject, checkpoint, most_parts)) unmarked.push_back(&checkpoint);
  }
  if (unmarked.size() == subject.series.checkpoints.size()) return;
  for (Checkpoint* checkpoint : unmarked) {
    if (!marker.is_met_by(subject, *checkpoint, SIZE_MAX)) checkpoint->keep_for(Hold::unfinished);
  }
}

void hold_initial(const Subject& subject, const Layout& layout) {
  Checkpoint& first = subject.series.checkpoints.front();
  const auto fits_first = [&](const Family& family) {
    return family.pattern().fit(text::last_part(subject.name_of(first))).has_value();
  };
  if (first.position.real != 0 || std::ranges::none_of(layout.families, fits_first)) return;
  bool is_likely = subject.series.scale == Scale::decimal;
  for (Entry entry = 0; entry < subject.scene.names.size() && !is_likely; ++entry) {
    is_likely = layout.beside.fit(text::last_part(subject.scene.names[entry]));
  }
  if (is_likely) first.keep_for(Hold::initial);
}

void heed_files_inside(const Subject& subject) {
  const Vocabulary& words = vocabulary();
  PathTest protector([&](std::string_view path) { return words.protecting_files.fit(path); });
  PathTest warner([&](std::string_view path) { return words.unfinished_files.fit(path); });
  std::vector<Checkpoint*> unfinished;
  for (Checkpoint& checkpoint : subject.series.checkpoints) {
    if (protector.is_met_by(subject, checkpoint, SIZE_MAX)) checkpoint.keep_for(Hold::marked);
    if (warner.is_met_by(subject, checkpoint, SIZE_MAX)) unfinished.push_back(&checkpoint);
  }
  // A file that all have is just part of what is saved.
  if (unfinished.size() < subject.series.checkpoints.size()) {
    for (Checkpoint* checkpoint : unfinished) checkpoint->keep_for(Hold::unfinished);
  }
  const auto is_usual_marker = [&](std::string_view path) {
    return path.find('/') == path.npos && words.completion_markers.fit(path);
  };
  hold_unmarked(subject, PathTest(is_usual_marker), true);
  for (const Layout& layout : known_layouts()) {
    if (!layout.markers.empty()) {
      hold_unmarked(subject,
                    PathTest([&](std::string_view path) { return layout.markers.fit(path); }),
                    subject.found.layout == &layout);
    }
    if (layout.caution.empty()) continue;
    PathTest cause([&](std::string_view path) { return layout.caution_for.fit(path); });
    const Checkpoint* highest = highest_counted(subject.series);
    if (highest != nullptr && cause.is_met_by(subject, *highest, SIZE_MAX))
      subject.warnings.push_back(layout.caution);
  }
}

}  // namespace

void heed_layouts(const Subject& subject) {
  for (const Layout& layout : known_layouts()) {
    if (layout.keeps_zero) hold_initial(subject, layout);
  }
  if (Profiler(subject).shows_anything()) heed_files_inside(subject);
  for (const TrackerFile& file : trackers_of(subject)) {
    for (Checkpoint& checkpoint : subject.series.checkpoints) {
      if (file.position == checkpoint.position) checkpoint.keep_for(Hold::latest);
      const bool is_beyond = file.position && *file.position < checkpoint.position;
      if (is_beyond && file.tracker->ends_series) checkpoint.keep_for(Hold::unfinished);
    }
  }
}

}  // namespace evenkeep::prune

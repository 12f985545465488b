#include "prune/damage.hpp"

#include "prune/trackers.hpp"
#include "verify/verify.hpp"

namespace evenkeep::prune {
namespace {

/// What the declaration asks of a checkpoint's files.
class Requirements {
 public:
  explicit Requirements(const DeclaredSeries& declared)
      : declared_(&declared), marker_(declared.marker), unfinished_(declared.unfinished) {
    for (const std::string& glob : declared.required) required_.emplace_back(glob);
  }

  /// Why it is damaged, or empty.
  [[nodiscard]] std::string fault_in(const SeriesView& view, const Checkpoint& checkpoint) const {
    if (!marker_.empty() && !view.find_file(checkpoint, marker_))
      return "it lacks its marker " + text::quoted(declared_->marker.front());
    for (std::size_t i = 0; i < required_.size(); ++i) {
      if (!view.find_file(checkpoint, required_[i]))
        return "it lacks the required " + text::quoted(declared_->required[i]);
    }
    const auto sign = unfinished_.empty() ? std::nullopt : view.find_file(checkpoint, unfinished_);
    return sign ? text::quoted(text::last_part(*sign)) + " says that it is unfinished" : "";
  }

 private:
  const DeclaredSeries* declared_;
  text::Globs marker_;
  text::Globs unfinished_;
  std::vector<text::Globs> required_;
};

/// A link or a pipe has no bytes of its own, and may lead to any number.
bool is_empty(const SeriesView& view, const Checkpoint& checkpoint) {
  return std::ranges::all_of(view.members(checkpoint), [&](Entry entry) {
    return view.folder->contents(entry).size == 0 && view.folder->contents(entry).links.empty() &&
           view.folder->status(entry).type != Status::Type::special;
  });
}

verify::Files files_of(const SeriesView& view, const Checkpoint& checkpoint) {
  verify::Files files;
  for (const Entry entry : view.members(checkpoint)) {
    const std::string name(view.plan.names[entry]);
    if (!view.folder->is_folder(entry)) {
      files.push_back({name, view.folder->status(entry)});
      continue;
    }
    const Contents& contents = view.folder->contents(entry);
    for (const Contents::File& file : contents.files)
      files.push_back({text::joined(name, *file.path), {.size = file.size}});
    for (const std::string& link : contents.links)
      files.push_back({link, {.type = Status::Type::link}});
  }
  return files;
}

}  // namespace

void hold_unfinished(const SeriesView& view) {
  if (!view.shows_files()) return;
  const Requirements requirements(view.declared);
  const std::optional<Tracker> tracker = tracker_of(view);
  for (Checkpoint& checkpoint : view.checkpoints) {
    std::string fault = requirements.fault_in(view, checkpoint);
    if (view.folder != nullptr && is_empty(view, checkpoint)) fault = "it has no bytes";
    if (tracker && tracker->position == checkpoint.position) checkpoint.keep_for(Hold::latest);
    if (tracker && view.declared.tracker_is_marker && tracker->position &&
        *tracker->position < checkpoint.position)
      fault = "it lies beyond the tracker " + text::quoted(view.declared.tracker);
    if (fault.empty()) continue;
    checkpoint.keep_for(Hold::unfinished);
    checkpoint.verdict = Verdict::State::damaged;
    view.plan.verdicts[view.first_entry(checkpoint)] = {
        checkpoint.verdict, "", std::string(view.name_of(checkpoint)), std::move(fault)};
  }
}

const Verdict& Verifier::verdict_of(const Checkpoint& checkpoint) const {
  static const Verdict unchecked;
  const auto found = view_.plan.verdicts.find(view_.first_entry(checkpoint));
  return found != view_.plan.verdicts.end() ? found->second : unchecked;
}

bool Verifier::find_damage(const std::vector<Checkpoint*>& checkpoints) const {
  if (view_.folder == nullptr || depth_ == Verify::off) return false;
  std::vector<Entry> unread;
  std::vector<verify::Files> files;
  for (const Checkpoint* each : checkpoints) {
    if (!view_.plan.verdicts.try_emplace(view_.first_entry(*each)).second) continue;
    unread.push_back(view_.first_entry(*each));
    files.push_back(files_of(view_, *each));
  }
  try {
    const auto verdicts = unread.empty()
                              ? std::vector<Verdict>()
                              : verify::check(view_.folder->store(), files, depth_, on_progress_);
    for (std::size_t i = 0; i < unread.size(); ++i) view_.plan.verdicts[unread[i]] = verdicts[i];
  } catch (const Error& failure) {
    throw Error(
        failure.kind(), failure.subject(),
        fmt::format("{}; mend that, or go by names and sizes with --verify off", failure.what()));
  }
  bool has_news = false;
  for (Checkpoint* each : checkpoints) {
    each->verdict = verdict_of(*each).state;
    if (each->verdict != Verdict::State::damaged || !each->is_whole()) continue;
    has_news = has_news || is_counted(each->hold);
    each->keep_for(Hold::broken);
  }
  return has_news;
}

}  // namespace evenkeep::prune

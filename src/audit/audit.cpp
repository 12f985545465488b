#include "audit/audit.hpp"

#include "audit/trackers.hpp"
#include "names/placing.hpp"
#include "store/json.hpp"

namespace evenkeep::prune {
namespace {

/// Within a year and a bit of daily names there is one that settles the order, if any does.
constexpr std::size_t most_dates_to_try = 400;

bool has_part(const Subject& subject, Entry entry, std::string_view path) {
  bool found = false;
  subject.folder->for_each_part(entry,
                                [&](const Part& part) { found = found || part.path == path; });
  return found;
}

/// Nothing if the file is cut short. A trainer writes it last, and not in one step.
std::optional<std::string> best_named_in(std::string_view json, const StateFile& state) {
  std::string best;
  try {
    Source source(json, state.file);
    read_json(source, {[&](JsonPath path, std::string_view value) {
                if (path.size() == 1 && path[0] == state.best_key) best = name_at_end_of(value);
              }});
  } catch (const Error&) {
    return std::nullopt;
  }
  return best;
}

}  // namespace

void examine(const Scene& scene, Folder* folder, std::vector<Found>& found, const Naming& naming,
             std::vector<std::string>& warnings) {
  const auto subject_of = [&](Found& each) {
    return Subject{scene, folder, each, each.series, warnings};
  };
  for (Found& each : found) {
    if (!naming.atomic_saves) join_consecutive_steps(subject_of(each));
  }
  heed_marker_files(scene, found);
  if (folder != nullptr) hold_link_targets(scene, *folder, found, warnings);
  for (Found& each : found) {
    const Subject subject = subject_of(each);
    heed_layouts(subject);
    hold_broken(subject, naming.atomic_saves);
    hold_marked_names(subject);
    hold_best_metrics(subject);
    hold_newest_of_each_kind(subject);
    if (found.size() == 1) hold_last_shared_position(subject);
  }
  if (folder != nullptr) hold_mentioned(scene, *folder, found, warnings);
}

std::vector<Checkpoint*> hold_last_written(const Subject& subject) {
  const Checkpoint* highest = highest_counted(subject.series);
  if (subject.folder == nullptr || highest == nullptr) return {};
  const auto times_of = [&](const Checkpoint& checkpoint) {
    Measure times;
    for (const Entry entry : subject.series.entries_of(checkpoint)) {
      const Measure each = subject.folder->measure(entry);
      times.modified = std::max(times.modified, each.modified);
      times.last_written = std::max(times.last_written, each.last_written);
    }
    return times;
  };
  // A copy can keep the times of the files and not of their folder, or the other way round.
  std::vector<Checkpoint*> later;
  for (const auto time : {&Measure::modified, &Measure::last_written}) {
    const double of_highest = times_of(*highest).*time;
    Checkpoint* last = nullptr;
    double of_last = 0;
    for (Checkpoint& checkpoint : subject.series.checkpoints) {
      const double written = times_of(checkpoint).*time;
      if (!is_counted(checkpoint.hold) || of_highest == 0 || written <= of_highest + clock_slack)
        continue;
      later.push_back(&checkpoint);
      if (written >= of_last) last = &checkpoint;
      of_last = std::max(of_last, written);
    }
    if (last != nullptr) last->keep_for(Hold::out_of_order);
  }
  std::ranges::sort(later);
  later.erase(std::unique(later.begin(), later.end()), later.end());
  return later;
}

const std::string& PlanAudit::read_state(Checkpoint& checkpoint) {
  const auto [known, is_new] = bests_.try_emplace(&checkpoint);
  if (!is_new || subject_.folder == nullptr) return known->second;
  for (const Layout& layout : known_layouts()) {
    if (!layout.state) continue;
    for (const Entry entry : subject_.series.entries_of(checkpoint)) {
      if (!has_part(subject_, entry, layout.state->file)) continue;
      const auto json = subject_.folder->store().read(
          text::joined(subject_.scene.names[entry], layout.state->file));
      const auto best = json ? best_named_in(*json, *layout.state) : std::nullopt;
      if (!best) checkpoint.keep_for(Hold::unfinished);
      known->second = best.value_or("");
    }
  }
  return known->second;
}

/// A run that resumes from a checkpoint takes its best from that one's state.
bool PlanAudit::hold_bests() {
  if (subject_.folder == nullptr) return false;
  std::set<std::string_view> bests;
  bool has_held = false;
  for (Checkpoint& checkpoint : subject_.series.checkpoints) {
    if (!checkpoint.stays() || !is_counted(checkpoint.hold)) continue;
    bests.insert(read_state(checkpoint));
    has_held = has_held || !is_counted(checkpoint.hold);
  }
  if (has_held) return true;
  subject_.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (checkpoint.hold != Hold::none || !bests.contains(subject_.scene.names[entry])) return;
    checkpoint.keep_for(Hold::best);
    has_held = true;
  });
  return has_held;
}

/// Without the one name that has a day above 12, the next run could not read the others.
bool PlanAudit::hold_settling_date() {
  if (!subject_.found.inferred) return false;
  const DateChoice wanted = *subject_.found.inferred;
  Series& series = subject_.series;
  std::vector<Entry> staying;
  for (const Checkpoint& checkpoint : series.checkpoints) {
    if (checkpoint.stays()) staying.push_back(series.entries[checkpoint.first]);
  }
  const auto is_settled = [&] {
    const DateChoice choice =
        settle_dates(loose_dates(subject_.scene, staying), DateOrder::unknown);
    return choice.kind == wanted.kind && choice.reading == wanted.reading;
  };
  // One name alone has no order to settle. The next is read by the files' times, or asked about.
  if (staying.size() < 2 || is_settled()) return false;
  std::vector<Checkpoint*> going;
  for (auto each = series.checkpoints.rbegin(); each != series.checkpoints.rend(); ++each) {
    if (!each->stays() && going.size() < most_dates_to_try) going.push_back(&*each);
  }
  for (Checkpoint* checkpoint : going) {
    staying.push_back(series.entries[checkpoint->first]);
    if (is_settled()) {
      checkpoint->keep_for(Hold::settles_dates);
      return true;
    }
    staying.pop_back();
  }
  // No one name does it, so take the latest until they do.
  bool has_held = false;
  for (auto each = going.begin(); each != going.end() && !is_settled(); ++each) {
    staying.push_back(series.entries[(*each)->first]);
    (*each)->keep_for(Hold::settles_dates);
    has_held = true;
  }
  return has_held;
}

bool PlanAudit::hold_what_is_needed() {
  return hold_bests() || hold_precedents(subject_) || hold_settling_date();
}

void PlanAudit::require_sound() const {
  const Checkpoint* highest = highest_counted(subject_.series);
  for (const Checkpoint& checkpoint : subject_.series.checkpoints) {
    const bool must_stay = checkpoint.hold != Hold::none || &checkpoint == highest ||
                           subject_.series.basis == Basis::none;
    if (checkpoint.stays() || !must_stay) continue;
    throw std::logic_error(
        fmt::format("the plan would remove {}, which must stay; this is a fault in evenkeep",
                    text::quoted(subject_.name_of(checkpoint))));
  }
}

}  // namespace evenkeep::prune

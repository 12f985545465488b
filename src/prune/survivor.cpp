// Which checkpoint a run goes on from. `latest` and `rollback` both ask here.

#include "prune/going_back.hpp"
#include "prune/holds.hpp"
#include "prune/warnings.hpp"

namespace evenkeep::prune {
namespace {

/// A file of zeros has no format, where the saves before it have one.
bool lacks_their_format(const SeriesView& view, Checkpoint& checkpoint, const Verifier& verifier) {
  constexpr std::ptrdiff_t reach = 3;
  if (checkpoint.verdict != Verdict::State::unknown ||
      !verifier.verdict_of(checkpoint).format.empty() || view.declared.atomic)
    return false;
  for (Checkpoint* each = &checkpoint;
       each != view.checkpoints.data() && &checkpoint - each < reach;) {
    verifier.find_damage({--each});
    if (each->verdict == Verdict::State::whole) return true;
  }
  return false;
}

/// Why it should not be resumed from unasked, or empty.
std::string suspicion_of(const SeriesView& view, Checkpoint& checkpoint, const Verifier& verifier) {
  if (has_diverged(view, checkpoint)) return "was saved as the run went wrong";
  if (checkpoint.has(Hold::stray)) return "is far beyond the other steps, as a date would be";
  if (lacks_their_format(view, checkpoint, verifier))
    return "is in no known format, unlike the saves before it";
  const Checkpoint* fuller = fuller_than(view, checkpoint);
  if (fuller == nullptr) return {};
  return fmt::format("has much less than {}, and may be cut short",
                     text::quoted(view.name_of(*fuller)));
}

/// The largest entry is the one to resume from, rather than its checksum or its log.
void name_survivor(const SeriesView& view, const Checkpoint& survivor, Rollback& rollback) {
  const auto all = view.series.entries_of(survivor);
  std::vector<Entry> entries(all.begin(), all.end());
  std::ranges::stable_sort(entries, std::greater<>(), [&](Entry entry) {
    return std::pair(!view.placement.is_optional[entry], view.folder->contents(entry).size);
  });
  for (const Entry entry : entries) rollback.survivor.emplace_back(view.plan.names[entry]);
  rollback.position = survivor.position;
  rollback.resume = rollback.survivor.front();
  const std::size_t dot = rollback.resume.rfind('.');
  if (view.declared.resume_by_prefix && dot != std::string::npos &&
      dot >= view.position_in(entries.front()).end)
    rollback.resume.resize(dot);
}

}  // namespace

Checkpoint* choose_survivor(const SeriesView& view, const RollbackOptions& options,
                            const std::function<bool(Position)>& too_late, Rollback& rollback) {
  const Verifier verifier(view, options.verify, options.on_progress);
  rollback.scale = view.series.scale;
  for (auto each = view.checkpoints.rbegin(); each != view.checkpoints.rend(); ++each) {
    if (too_late(each->position) || each->has(Hold::dead_clock)) continue;
    if (!each->has(Hold::link) && each->is_whole()) verifier.find_damage({&*each});
    const std::string_view name = view.name_of(*each);
    if (!each->is_whole()) {
      view.plan.warn(
          Warning::Kind::damaged, name,
          fmt::format("{} {}; it is passed over", text::quoted(name), damage_text(view, *each)));
      continue;
    }
    const std::string suspicion =
        options.allow_suspect || each->has(Hold::link) ? "" : suspicion_of(view, *each, verifier);
    if (suspicion.empty()) {
      name_survivor(view, *each, rollback);
      return &*each;
    }
    view.plan.warn(Warning::Kind::passed_over, name,
                   fmt::format("{} {}; it is passed over, unless you add --allow-suspect",
                               text::quoted(name), suspicion));
  }
  return nullptr;
}

}  // namespace evenkeep::prune

// The calls of <evenkeep/rollback.hpp> that choose a checkpoint to go on from.

#include <set>

#include "entry/survey.hpp"
#include "prune/going_back.hpp"
#include "prune/pins.hpp"
#include "prune/points.hpp"
#include "prune/warnings.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

using Cut = RollbackOptions::Cut;

/// `latest` is a rollback that goes nowhere, and changes nothing.
enum class Goal : std::uint8_t { newest, up_to, go_back };

void add_changes(Survey& survey, Plan& seen, const Checkpoint* survivor, Cut cut,
                 const std::function<bool(Position)>& too_late, Rollback& rollback) {
  const SeriesView& view = survey.views.front();
  const auto is_later = [&](Position position) {
    return cut == Cut::after_survivor ? survivor == nullptr || position > survivor->position
                                      : too_late(position);
  };
  // A run that is already where it should be has its trackers right.
  if (cut != Cut::after_survivor && !is_later(view.checkpoints.back().position)) return;
  plan_changes(view, survivor, is_later,
               pinned_entries(seen, survey.views, survey.declaration.policy.pins), rollback);
  if (!rollback.changes.empty()) require_changes_allowed(view);
}

Rollback resume(Store& store, RollbackOptions options, Goal goal) {
  const bool may_be_unstarted = options.allow_start || goal != Goal::go_back;
  if (may_be_unstarted && !store.list("")) return {};
  Options given{.pins = options.pins, .naming = options.naming, .verify = options.verify};
  given.naming.allow_empty = given.naming.allow_empty || may_be_unstarted;
  Plan seen;
  Survey survey(seen, store, given, declaration_for(&store, options.naming),
                Survey::Purpose::reading);
  options.verify = survey.declaration.policy.verify;
  const std::string where = text::quoted(store.locate(""));
  if (survey.views.size() > 1 || (survey.views.empty() && !may_be_unstarted)) {
    throw invalid(store.locate(""), "{} holds {}; name one with --match", where,
                  survey.views.empty() ? "no series" : "several series");
  }
  Rollback rollback;
  for (const SeriesView& view : survey.views) {
    const Position to = goal == Goal::newest
                            ? view.checkpoints.back().position
                            : read_position("--to", options.to, view.series, view.declared,
                                            options.naming, Day::end);
    const auto too_late = [&](Position position) {
      return position > to || (position == to && options.cut == Cut::from_position);
    };
    const Checkpoint* survivor = choose_survivor(view, options, too_late, rollback);
    if (survivor == nullptr && !may_be_unstarted) {
      throw invalid("--to", "{} holds no whole checkpoint that early; {}", where,
                    too_late(view.checkpoints.front().position)
                        ? "its first is " + text::quoted(view.name_of(view.checkpoints.front()))
                    : seen.warnings.empty() ? "none counts"
                                            : seen.warnings.back());
    }
    if (goal == Goal::go_back) add_changes(survey, seen, survivor, options.cut, too_late, rollback);
  }
  std::set<std::string> said;
  for (Warning& each : seen.warning_details) {
    if (each.kind == Warning::Kind::unused_pin || !said.insert(each.message).second) continue;
    rollback.warnings.push_back(each.message);
    rollback.warning_details.push_back(std::move(each));
  }
  return rollback;
}

}  // namespace

Rollback plan_rollback(Store& store, const RollbackOptions& options) {
  return resume(store, options, Goal::go_back);
}

Rollback latest(Store& store, const LatestOptions& options) {
  return resume(store,
                {.to = options.at_or_before.value_or(Point()),
                 .naming = options.naming,
                 .verify = options.verify,
                 .allow_suspect = options.allow_suspect,
                 .on_progress = options.on_progress},
                options.at_or_before ? Goal::up_to : Goal::newest);
}

}  // namespace evenkeep::prune

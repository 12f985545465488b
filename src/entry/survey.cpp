// Data goes one way: store, guess, declaration, policy, holds and verdicts.

#include "entry/survey.hpp"

#include "dates/zone.hpp"
#include "prune/decide.hpp"
#include "prune/pins.hpp"
#include "prune/points.hpp"
#include "prune/purge.hpp"
#include "prune/space.hpp"
#include "prune/trackers.hpp"
#include "prune/warnings.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

/// A series of up to so many loses nothing.
std::size_t harmless_size(const Options& options, Survey::Purpose purpose) {
  if (purpose == Survey::Purpose::declaring) return 0;
  if (purpose == Survey::Purpose::reading || options.max_age || options.max_size) return 1;
  return std::max({options.keep + options.taper, options.keep_last, std::size_t{1}});
}

Options options_for(const Options& given, const std::optional<Declaration>& file) {
  std::ignore = read_now(given.naming);  // A wrong --now or --tz is refused, even if unused.
  std::ignore = Zone(given.naming.zone);
  return overlaid(given, file ? file->policy : Options());
}

}  // namespace

Survey::Survey(Plan& plan, Store& store, const Options& given,
               const std::optional<Declaration>& file, Purpose purpose)
    : declaration{options_for(given, file)}, plan_(&plan) {
  const Options& options = declaration.policy;
  if (purpose != Purpose::reading) require_policy(options);
  name_series(file);
  folder.emplace(store, plan.names,
                 folders_in_patterns(is_declared_ ? declaration.series
                                                  : guess::with_all_layouts(declaration.series)),
                 options.naming.others);
  plan.has_sizes = true;
  const std::string where = text::quoted(store.locate(""));
  find_series({plan.names, &*folder, options.naming, where, init_command(store, options),
               harmless_size(options, purpose)});
  require_fitting_points(declaration, given, file);
  const bool may_be_empty =
      options.naming.allow_empty || purpose == Purpose::declaring || plan.names.size() == 0;
  if (views.empty() && !options.naming.match.empty() && !may_be_empty) {
    throw invalid("--match",
                  "--match {} fits nothing in {}; it must fit whole names, with {{step}} for whole "
                  "numbers, {{time}} for decimals or {{date}}",
                  text::quoted(options.naming.match), where);
  }
  if (folder->has_unfinished_work()) {
    plan.warn(Warning::Kind::unfinished_work, store.locate(""),
              "an earlier removal or rollback is not finished; --apply finishes it");
  }
  if (is_declared_) warn_of_near_fits(plan, *folder, placement, declaration.series, views);
}

Survey::Survey(Plan& plan, const std::string& where, bool is_plain, const Options& given,
               const std::optional<Declaration>& file)
    : declaration{options_for(given, file)}, plan_(&plan) {
  if (!is_plain) {
    static const DeclaredSeries by_its_tool;
    placement.series = std::exchange(plan.series, {});
    placement.declared.assign(placement.series.size(), &by_its_tool);
    make_views();
    return;
  }
  name_series(file);
  find_series({plan.names, nullptr, declaration.policy.naming, where, "",
               harmless_size(declaration.policy, Purpose::pruning)});
  require_fitting_points(declaration, given, file);
}

/// A pattern that the caller gives takes the place of the file's series, unless it is one of them.
void Survey::name_series(const std::optional<Declaration>& file) {
  const Naming& naming = declaration.policy.naming;
  for (const DeclaredSeries& series : file ? file->series : std::vector<DeclaredSeries>()) {
    const bool has_layout = naming.layout.empty() || naming.layout == series.layout;
    if (has_layout && (naming.match.empty() || series.match.front() == naming.match))
      declaration.series.push_back(series);
  }
  is_declared_ = !declaration.series.empty();
  if (!is_declared_ && !naming.layout.empty())
    declaration.series = {layout_called(naming.layout).series.front()};
  if (!is_declared_ && !naming.match.empty()) {
    declaration.series.resize(1);
    declaration.series.front().match = {naming.match};
    declaration.series.front().each_series = naming.each_series;
  }
  for (DeclaredSeries& series : declaration.series)
    series.evidence = is_declared_ ? "declared" : "--match says so";
}

void Survey::find_series(const guess::Request& request) {
  const Naming& naming = declaration.policy.naming;
  if (declaration.series.empty()) {
    if (naming.no_guess) {
      throw error(
          Error::Kind::no_evidence, request.where,
          "nothing declares the checkpoints of {}, and --no-guess is set; give --match or {}",
          request.where,
          request.init_command.empty() ? "--config" : "run:\n  " + request.init_command);
    }
    guess::Proposal proposal = guess::propose(request);
    declaration.series = std::move(proposal.series);
    for (Warning& each : proposal.warnings)
      plan_->warn(each.kind, each.subject, std::move(each.message));
    plan_->is_guess = true;
  } else if (!is_declared_) {
    guess::complete(declaration.series.front(), request);
  }
  for (DeclaredSeries& series : declaration.series) {
    if (!naming.zone.empty() && NamePattern(series.match.front()).scale() == Scale::date)
      series.zone = naming.zone;
    series.atomic = series.atomic || naming.atomic_saves;
  }
  placement = place(plan_->names, declaration.series);
  make_views();
  examine(views);
}

void Survey::make_views() {
  for (std::size_t i = 0; i < placement.series.size(); ++i) {
    Series& series = placement.series[i];
    views.push_back({*plan_, placement, *placement.declared[i], series, series.checkpoints,
                     folder ? &*folder : nullptr});
  }
}

/// Where the spelling of the dates is a guess, what stays must show the next run the same.
void Survey::keep_dates_readable(const SeriesView& view, const std::vector<bool>& pinned) {
  const Options& options = declaration.policy;
  const std::vector<Checkpoint> undecided = view.checkpoints;
  decide(view, options, pinned);
  std::vector<Entry> staying;
  std::vector<Entry> going;
  for (const Checkpoint& each : view.checkpoints)
    (each.stays() ? staying : going).push_back(view.first_entry(each));
  const guess::Request request{plan_->names, view.folder, options.naming, "", "", 0};
  const std::vector<Entry> needed =
      guess::names_that_settle_dates(view.declared, request, staying, going);
  if (needed.empty()) return;
  view.checkpoints = undecided;
  for (Checkpoint& each : view.checkpoints) {
    if (std::ranges::count(needed, view.first_entry(each)) == 0) continue;
    each.keep_for(Hold::settles_dates);
    declaration.series[&view.declared - declaration.series.data()].hold.push_back(
        text::glob_literal(view.name_of(each)));
  }
  decide(view, options, pinned);
}

void Survey::decide_all() {
  const Options& options = declaration.policy;
  const std::vector<bool> pinned = pinned_entries(*plan_, views, options.pins);
  if (folder) plan_->observed.resize(plan_->names.size());
  for (const SeriesView& view : views) {
    const bool has_guessed_dates = !is_declared_ && !view.declared.date_format.empty() &&
                                   options.naming.date_order == DateOrder::unknown;
    has_guessed_dates ? keep_dates_readable(view, pinned) : decide(view, options, pinned);
    if (!std::ranges::all_of(view.checkpoints, &Checkpoint::stays)) require_changes_allowed(view);
    if (folder) Space(*folder, view.series).settle_accounts(*plan_, options.max_size);
    keep_tracker_true(view);
    warn_about(view, options);
  }
  finish();
}

void Survey::describe_all() {
  const std::vector<bool> pinned = pinned_entries(*plan_, views, declaration.policy.pins);
  plan_->observed.resize(plan_->names.size());
  for (const SeriesView& view : views) {
    describe(view, declaration.policy, pinned);
    if (folder) Space(*folder, view.series).settle_accounts(*plan_, std::nullopt);
  }
  finish();
}

void Survey::finish() {
  if (folder) measure_abandoned(*folder, *plan_);
  if (!folder) std::ranges::copy(placement.unplaced, std::back_inserter(plan_->unplaced));
  plan_->declaration = to_toml(declaration);
  views.clear();
  plan_->series = std::move(placement.series);
}

}  // namespace evenkeep::prune

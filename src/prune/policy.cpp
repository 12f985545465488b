// Puts a series in the terms of `retain`.

#include "prune/policy.hpp"

#include <cmath>

#include "prune/points.hpp"

namespace evenkeep::prune {
namespace {

/// Clocks and zones disagree by up to a day without anything being wrong.
constexpr double future_slack = seconds_per_day;

Position position_of(double number) { return {number}; }
Position position_of(std::uint64_t number) { return Position::step(number); }

template <class Number>
Number number_of(const Position& position) {
  if constexpr (std::is_same_v<Number, double>) {
    return position.real;
  } else {
    return position.whole;
  }
}

/// Nothing for the first checkpoint.
std::optional<Position> origin_of(const SeriesView& view, const Options& options) {
  const bool starts_anywhere =
      view.series.scale == Scale::date || view.checkpoints.front().position.real < 0;
  if (!options.origin) return starts_anywhere ? std::nullopt : std::optional(Position());
  return read_origin("--origin", *options.origin, view.series, view.declared, options.naming);
}

template <class Number>
BasicPolicy<Number> policy_of(const SeriesView& view, const Options& options) {
  BasicPolicy<Number> policy{
      .keep = options.keep, .keep_last = options.keep_last, .taper = options.taper};
  const std::optional<Position> origin = origin_of(view, options);
  policy.origin = origin ? std::optional(number_of<Number>(*origin)) : std::nullopt;
  if (view.series.scale == Scale::date && !view.declared.simulated)
    policy.now = static_cast<Number>(read_now(options.naming) + future_slack);
  if (options.max_age)
    policy.max_age = number_of<Number>(read_distance("--max-age", *options.max_age, view.series));
  // The bound counts on the origin, so a checkpoint that the user has declared it must stay.
  if (policy.origin && *policy.origin != 0 && !options.max_age)
    policy.pins.push_back(*policy.origin);
  // With `keep_best` or `keep_every` alone, the policy is the newest.
  if (policy.keep + policy.taper + policy.keep_last == 0 && !options.max_age && !options.max_size)
    policy.keep_last = 1;
  return policy;
}

/// What does not count still takes room, which the others cannot have.
template <class Number>
void add_cap(BasicPolicy<Number>& policy, const SeriesView& view, const Space& space,
             std::uint64_t cap) {
  constexpr std::size_t gone = SIZE_MAX;
  constexpr std::size_t uncounted = SIZE_MAX - 1;
  std::uint64_t taken = 0;
  std::vector<std::size_t> places(space.sizes().size(), gone);
  for (const Checkpoint& checkpoint : view.checkpoints) {
    const std::size_t index = space.index_of(checkpoint);
    places[index] = is_counted(checkpoint.hold) ? policy.sizes.size() : uncounted;
    if (is_counted(checkpoint.hold)) policy.sizes.push_back(space.sizes()[index]);
    if (!is_counted(checkpoint.hold)) taken += space.sizes()[index];
  }
  for (const SharedSize& share : space.shared()) {
    SharedSize offered{share.bytes};
    for (const std::size_t holder : share.holders) offered.holders.push_back(places[holder]);
    std::erase(offered.holders, gone);
    if (std::ranges::count(offered.holders, uncounted) > 0) {
      taken += share.bytes;
    } else {
      policy.shared.push_back(std::move(offered));
    }
  }
  policy.max_size = cap - std::min(cap, taken);
}

template <class Number>
void ask(const SeriesView& view, const Options& options, const Space* space,
         const std::function<bool(const Checkpoint&)>& is_fixed) {
  BasicPolicy<Number> policy = policy_of<Number>(view, options);
  std::vector<Number> positions;
  positions.reserve(view.checkpoints.size());
  for (const Checkpoint& checkpoint : view.checkpoints) {
    if (!is_counted(checkpoint.hold)) continue;
    positions.push_back(number_of<Number>(checkpoint.position));
    if (is_fixed(checkpoint)) policy.pins.push_back(positions.back());
  }
  if (options.max_size && space != nullptr) add_cap(policy, view, *space, *options.max_size);
  const BasicRetention<Number> retention = retain(positions, policy);
  auto reason = retention.reasons.begin();
  for (Checkpoint& checkpoint : view.checkpoints)
    checkpoint.reason = is_counted(checkpoint.hold) ? *reason++ : Reason::pinned;
  Series& series = view.series;
  series.origin = position_of(retention.origin);
  series.newest = position_of(retention.newest);
  series.bound = retention.bound;
  series.largest_gap = static_cast<double>(retention.largest_gap);
  series.stretch = retention.stretch;
  series.stretch_bound = retention.stretch_bound;
}

/// The counted checkpoints that were written after the newest, ascending. Holds the last of all.
std::vector<Checkpoint*> hold_last_written(const SeriesView& view) {
  const Checkpoint* newest = view.newest();
  if (view.folder == nullptr || newest == nullptr) return {};
  // A copy can keep the times of the files and not of their folder, or the other way round.
  const auto of_files = [&](const Checkpoint& checkpoint) { return view.last_written(checkpoint); };
  const auto of_folder = [&](const Checkpoint& checkpoint) {
    const bool has_own = view.folder->store().abilities().real_folders;
    return has_own ? view.folder->status(view.members(checkpoint).front()).modified : 0;
  };
  std::vector<Checkpoint*> later;
  const auto add_later_by = [&](auto time_of) {
    const double of_newest = time_of(*newest);
    std::vector<Checkpoint*> found;
    for (Checkpoint* each = view.checkpoints.data(); each != newest && of_newest > 0; ++each) {
      if (is_counted(each->hold) && time_of(*each) > of_newest + clock_slack) found.push_back(each);
    }
    if (found.empty()) return;
    std::ranges::max(found, {}, [&](Checkpoint* each) {
      return std::pair(time_of(*each), each);
    })->keep_for(Hold::out_of_order);
    later.insert(later.end(), found.begin(), found.end());
  };
  add_later_by(of_files);
  add_later_by(of_folder);
  std::ranges::sort(later);
  later.erase(std::unique(later.begin(), later.end()), later.end());
  return later;
}

}  // namespace

void ask_policy(const SeriesView& view, const Options& options, const Space* space,
                const std::function<bool(const Checkpoint&)>& is_fixed) {
  (view.series.scale == Scale::steps ? ask<std::uint64_t> : ask<double>)(view, options, space,
                                                                         is_fixed);
}

void hold_line_after_rollback(const SeriesView& view, const Options& options) {
  const std::vector<Checkpoint*> later = hold_last_written(view);
  // A date in a name says when the data is from, whenever the file was copied here.
  if (later.empty() || view.series.scale == Scale::date) return;
  std::vector<Checkpoint> line(view.checkpoints.data(), later.front());
  for (const Checkpoint* each : later) line.push_back(*each);
  Options thinning = options;
  if (options.keep + options.taper + options.keep_last == 0) thinning.keep = 1;
  Series figures;
  figures.name = view.series.name;
  figures.scale = view.series.scale;
  ask_policy({view.plan, view.placement, view.declared, figures, line, view.folder}, thinning,
             nullptr, [](const Checkpoint&) { return false; });
  for (const Checkpoint& each : line) {
    if (each.stays() && is_counted(each.hold)) view.at(each.position)->keep_for(Hold::out_of_order);
  }
}

void hold_milestones(const SeriesView& view, const Options& options) {
  if (!options.keep_every) return;
  const Position period = read_distance("--keep-every", *options.keep_every, view.series);
  // 0.3 is a multiple of 0.1, though as doubles it falls just short.
  constexpr double rounding = 1e-9;
  const bool is_exact = view.series.scale == Scale::steps;
  std::optional<Position> last;
  for (Checkpoint& checkpoint : view.checkpoints) {
    if (!is_counted(checkpoint.hold)) continue;
    const Position multiples =
        is_exact ? Position::step(checkpoint.position.whole / period.whole)
                 : Position{std::floor(checkpoint.position.real / period.real + rounding)};
    // What comes before the first multiple follows no milestone but 0 itself.
    if (multiples != last && (multiples.real != 0 || checkpoint.position.real == 0))
      checkpoint.keep_for(Hold::milestone);
    last = multiples;
  }
}

}  // namespace evenkeep::prune

// Data goes one way: store, names, audit of the saves, retain, audit of the plan.

#include <array>
#include <evenkeep/schedule.hpp>

#include "audit/audit.hpp"
#include "names/choose.hpp"
#include "names/detect.hpp"
#include "prune/concerns.hpp"
#include "prune/decide.hpp"
#include "prune/pins.hpp"
#include "prune/survey.hpp"
#include "store/errors.hpp"
#include "store/listing/listing.hpp"
#include "text/sizes.hpp"

namespace evenkeep::prune {
namespace {

void require_valid(const Options& options) {
  if (options.keep == 0 && options.taper == 0 && !options.max_age && !options.max_size) {
    throw invalid("--keep", "say what to keep, with --keep, --taper, --max-age or --max-size");
  }
  if (std::max(options.keep, options.taper) > max_checkpoints) {
    throw invalid("--keep", "--keep and --taper must be at most {}", max_checkpoints);
  }
}

/// A series of up to so many loses nothing.
std::size_t harmless_size(const Options& options) {
  return options.max_age || options.max_size ? 1 : options.keep + options.taper;
}

void add_all(std::vector<std::string>& to, std::vector<std::string> more) {
  std::ranges::move(more, std::back_inserter(to));
}

/// Notes what `apply` is to check, and what is in its way.
void observe(Plan& plan, const Series& series, Folder& folder) {
  for (const Checkpoint& checkpoint : series.checkpoints) {
    const Entry first = series.entries[checkpoint.first];
    for (const Entry entry : series.entries_of(checkpoint)) {
      const Contents& contents = folder.contents(entry);
      plan.observed[entry] = {folder.status(entry), contents.last_written};
      if (checkpoint.stays() || contents.obstacle.empty()) continue;
      plan.obstacles.try_emplace(
          first,
          fmt::format("cannot remove {}: {}", text::quoted(plan.names[first]), contents.obstacle));
    }
  }
}

void check_cap(Plan& plan, const Series& series, const Space& space, std::uint64_t cap) {
  if (space.bytes_that_stay() <= cap) return;
  plan.errors.push_back(fmt::format(
      "cannot meet --max-size {}: the newest and the protected checkpoints of {} alone take more, "
      "so the cap took none, and {} stay",
      text::bytes_text(cap), text::quoted(series.name), text::bytes_text(space.bytes_that_stay())));
}

void finish(Plan& plan, std::vector<Found>& found) {
  for (Found& each : found) {
    add_all(plan.warnings, concerns_about(each.series, plan.names));
    plan.series.push_back(std::move(each.series));
  }
}

}  // namespace

Plan plan(Store& store, const Options& options) {
  require_valid(options);
  Plan plan;
  plan.has_sizes = true;
  Survey survey(store, plan.names, options.naming, harmless_size(options));
  const PointReader points(options.naming, survey.zone);
  std::ignore = points.now();  // A wrong --now is refused, even where no date needs it.
  const std::vector<bool> pinned = pinned_entries(plan, survey.found, options.pins);
  plan.observed.resize(plan.names.size());
  for (Found& found : survey.found) {
    Space space(survey.folder, found.series);
    decide(survey.subject(found), {options, points, pinned, &space});
    observe(plan, found.series, survey.folder);
    plan.shared_bytes += space.credit_shared_files(plan.obstacles);
    if (options.max_size) check_cap(plan, found.series, space, *options.max_size);
  }
  add_all(plan.warnings, std::move(survey.warnings));
  finish(plan, survey.found);
  return plan;
}

Plan plan(std::FILE* listing, const std::string& name, Format format, const Options& options) {
  require_valid(options);
  if (options.max_size) {
    throw invalid("--max-size",
                  "--max-size needs sizes, which a listing does not show; use `evenkeep prune` on "
                  "the folder or bucket");
  }
  const Zone zone(options.naming.zone);
  const PointReader points(options.naming, zone);
  std::ignore = points.now();
  Source source(listing, name);
  Listing read = read_listing(source, format, options.naming, zone);
  Plan& plan = read.plan;
  Sight nothing;
  Scene scene{plan.names, nothing};
  if (read.is_plain) {
    const Naming& naming = options.naming;
    Detection detection = detect_series(scene, naming, zone);
    plan.warnings =
        choose_series(detection, scene, {name, naming.match, true, harmless_size(options)});
    read.found = std::move(detection.found);
    plan.unplaced = std::move(detection.unplaced);
    std::erase_if(plan.unplaced, [&](const Unplaced& each) {
      return each.entry == 0 && is_header(plan.names[0]);
    });
    examine(scene, nullptr, read.found, naming, plan.warnings);
  }
  const std::vector<bool> pinned = pinned_entries(plan, read.found, options.pins);
  for (Found& found : read.found) {
    decide({scene, nullptr, found, found.series, plan.warnings},
           {options, points, pinned, nullptr});
  }
  finish(plan, read.found);
  return std::move(plan);
}

std::string_view to_string(Hold hold) noexcept {
  constexpr std::array<std::string_view, 16> names{
      "none",       "best",         "latest",       "initial",      "link_target", "named",
      "marked",     "out_of_order", "unclear_time", "last_of_kind", "companion",   "settles_dates",
      "unfinished", "unfinished",   "link",         "dead_clock"};
  return names[static_cast<std::size_t>(hold)];
}

std::string_view to_string(Basis basis) noexcept {
  constexpr std::array<std::string_view, 7> names{"layout", "match", "date", "word",
                                                  "stride", "times", "none"};
  return names[static_cast<std::size_t>(basis)];
}

}  // namespace evenkeep::prune

// The calls of <evenkeep/prune.hpp> that make a plan.

#include <array>

#include "entry/survey.hpp"
#include "listing/listing.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {

Plan plan(Store& store, const Options& options) {
  Plan plan;
  const std::optional<Declaration> file = declaration_for(&store, options.naming);
  Survey(plan, store, options, file, Survey::Purpose::pruning).decide_all();
  if (file) warn_of_overrides(options, *file, plan);
  return plan;
}

Plan inspect(Store& store, const Options& options) {
  Plan plan;
  Survey(plan, store, options, declaration_for(&store, options.naming), Survey::Purpose::reading)
      .describe_all();
  return plan;
}

Plan plan(std::FILE* listing, const std::string& name, Format format, const Options& options) {
  const std::optional<Declaration> file = declaration_for(nullptr, options.naming);
  const Options policy = overlaid(options, file ? file->policy : Options());
  require_policy(policy);
  if (policy.max_size) {
    throw invalid("--max-size",
                  "--max-size needs sizes, which a listing does not show; use `evenkeep prune` on "
                  "the folder or bucket");
  }
  Source source(listing, name);
  Listing read = read_listing(source, format, options.naming,
                              file ? file->series : std::vector<DeclaredSeries>());
  Plan& plan = read.plan;
  Survey(plan, name, read.is_plain, options, file).decide_all();
  std::erase_if(plan.unplaced, [&](const Unplaced& each) {
    return read.is_plain && each.entry == 0 && is_header(plan.names[0]);
  });
  if (file) warn_of_overrides(options, *file, plan);
  return std::move(plan);
}

std::string_view to_string(Hold hold) noexcept {
  constexpr std::array<std::string_view, 19> names{
      "none",       "best",          "latest",       "initial",      "link_target",
      "named",      "marked",        "out_of_order", "unclear_time", "last_of_kind",
      "companion",  "settles_dates", "unfinished",   "unfinished",   "link",
      "dead_clock", "stand_in",      "milestone",    "stray"};
  return names[static_cast<std::size_t>(hold)];
}

std::string_view to_string(Basis basis) noexcept {
  constexpr std::array<std::string_view, 7> names{"layout", "match", "date", "word",
                                                  "stride", "times", "none"};
  return names[static_cast<std::size_t>(basis)];
}

std::string_view to_string(Warning::Kind kind) noexcept {
  constexpr std::array<std::string_view, 16> names{
      "damaged",       "stand_in",        "passed_over",   "odd_position",
      "out_of_order",  "over_budget",     "overridden",    "nearly_fits",
      "left_alone",    "unused_pin",      "broken_link",   "unreadable",
      "stale_pointer", "unfinished_work", "not_removable", "caution"};
  return names[static_cast<std::size_t>(kind)];
}

}  // namespace evenkeep::prune

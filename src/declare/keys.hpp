#pragma once

// The keys of a declaration, for reading it and for printing it.

#include "declare/declaration.hpp"

namespace evenkeep::prune {

inline constexpr std::int64_t declaration_version = 1;

/// Calls `visit(key, member, comment)` for each key of the policy.
template <class Visit>
void for_each_policy_key(Visit visit) {
  visit("keep", &Options::keep, "this many, evenly spread over the run");
  visit("taper", &Options::taper, "this many more, thinner with age");
  visit("keep_last", &Options::keep_last, "and this many of the latest");
  visit("keep_best", &Options::keep_best, "and this many with the best metric");
  visit("metric", &Options::metric, "");
  visit("best", &Options::best, "which end of the metric is the best");
  visit("keep_every", &Options::keep_every, "and one at each multiple of this");
  visit("max_age", &Options::max_age, "what is this much older than the newest goes");
  visit("max_size", &Options::max_size, "a cap for each series");
  visit("pins", &Options::pins, "these always stay");
  visit("origin", &Options::origin, "where the run began");
  visit("verify", &Options::verify, "how much of a checkpoint is read");
  visit("remove_damaged", &Options::remove_damaged, "once a later save is whole");
}

/// The same for a `[[series]]`, apart from its `layout`.
template <class Visit>
void for_each_series_key(Visit visit) {
  using Keys = DeclaredSeries;
  visit("match", &Keys::match, "all names that fit at one position are one checkpoint");
  visit("optional", &Keys::optional, "these go with it, but it does not need them");
  visit("ignore", &Keys::ignore, "these names mean nothing");
  visit("each_series", &Keys::each_series, "what precedes the position tells series apart");
  visit("date_format", &Keys::date_format, "how {date} is spelt; a time of day may follow");
  visit("zone", &Keys::zone, "of times with no offset");
  visit("simulated", &Keys::simulated, "");
  visit("consecutive", &Keys::consecutive, "a restart needs this many steps in a row");
  visit("duplicates", &Keys::duplicates, "");
  visit("atomic", &Keys::atomic, "a save gets its name only once it is complete");
  visit("required", &Keys::required, "a save that lacks one of these is damaged");
  visit("marker", &Keys::marker, "the file, if any, that shows a save complete");
  visit("unfinished", &Keys::unfinished, "");
  visit("tracker", &Keys::tracker, "names the latest checkpoint");
  visit("tracker_is_marker", &Keys::tracker_is_marker, "");
  visit("state", &Keys::state, "the JSON file that has a checkpoint's metrics");
  visit("best_key", &Keys::best_key, "");
  visit("hold", &Keys::hold, "these stay too");
  visit("initial", &Keys::initial, "");
  visit("inherits", &Keys::inherits, "");
  visit("resume_by_prefix", &Keys::resume_by_prefix, "");
  visit("copies", &Keys::copies, "");
  visit("set_aside", &Keys::set_aside, "");
  visit("refuse", &Keys::refuse, "");
  visit("caution", &Keys::caution, "");
}

}  // namespace evenkeep::prune

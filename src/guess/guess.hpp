#pragma once

// Proposes a declaration for a list of names, or says why not. It decides nothing else: what it
// proposes is printed, and is then treated as if the user had written it.

#include "declare/declaration.hpp"
#include "store/folder.hpp"

namespace evenkeep::prune::guess {

struct Request {
  const Names& names;
  /// Null for a listing.
  Folder* folder;
  const Naming& naming;
  /// For messages: the folder or the listing, and the command that would declare it, if any.
  std::string where;
  std::string init_command;
  /// A series of up to so many loses nothing, and so needs no evidence.
  std::size_t harmless = 0;

  /// What has been looked up: the names in order, and whether a folder has one that fits some
  /// globs.
  mutable std::vector<Entry> sorted{};
  mutable std::map<std::pair<std::string, const void*>, bool> seen_beside{};
  /// The entries that could not be read.
  mutable std::map<Entry, Error> failures{};
};

struct Proposal {
  std::vector<DeclaredSeries> series;
  std::vector<Warning> warnings;
};

/// Throws an `Error` that refuses, with the patterns that are safe to follow.
Proposal propose(const Request& request);

/// Adds what `--match` or `--layout` leaves open: the spelling of the dates, and the markers and
/// trackers of a layout that the names follow.
void complete(DeclaredSeries& series, const Request& request);
/// Only the first of those.
void settle_date_format(DeclaredSeries& series, const Request& request);
/// Those of the names that are `going` without which the dates that are `staying` could be read in
/// another way.
std::vector<Entry> names_that_settle_dates(const DeclaredSeries& series, const Request& request,
                                           std::vector<Entry> staying,
                                           const std::vector<Entry>& going);

/// These, and the series of every layout, whose folders a guess must see.
std::vector<DeclaredSeries> with_all_layouts(std::vector<DeclaredSeries> series);

/// For a folder that nobody has picked: the patterns of its known layouts. If it has only other
/// series that look like checkpoints, `why_not` says so.
std::vector<DeclaredSeries> recognise_run(const Request& request, std::string& why_not);
/// `checkpoint-500` and `backup-2026-03-01` may hold anything, other runs included. `run_3` and a
/// bare date are how sweeps name their runs.
bool may_be_checkpoint(std::string_view name);

}  // namespace evenkeep::prune::guess

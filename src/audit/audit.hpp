#pragma once

// The second key to deleting. It looks at what the store shows, whatever the evidence for a series
// was, and under `--match` too. It can only keep more, or refuse. docs/prune.md lists its rules.

#include <map>

#include "audit/subject.hpp"

namespace evenkeep::prune {

/// What does not depend on the policy: which checkpoints are whole, and which something points at.
/// It runs first, since a broken save must not be chosen as an anchor.
void examine(const Scene& scene, Folder* folder, std::vector<Found>& found, const Naming& naming,
             std::vector<std::string>& warnings);

/// Checks finished decisions about one series.
class PlanAudit {
 public:
  explicit PlanAudit(const Subject& subject) : subject_(subject) {}

  /// Holds what those that stay need. Returns true if it held any, so that the policy must be asked
  /// again.
  bool hold_what_is_needed();
  /// Reads the state file of a checkpoint, if it has one, and holds it as unfinished if that is cut
  /// short. Returns the name of the best checkpoint as it has it, or empty.
  const std::string& read_state(Checkpoint& checkpoint);
  /// The last check of all. Throws `std::logic_error` if the plan would lose what it never may.
  void require_sound() const;

 private:
  bool hold_bests();
  bool hold_settling_date();

  Subject subject_;
  std::map<const Checkpoint*, std::string> bests_;
};

/// The counted checkpoints that were written after the highest one, ascending. Holds the one that
/// was written last of all.
std::vector<Checkpoint*> hold_last_written(const Subject& subject);

/// Holds the last whole checkpoint before a broken one, if the next run could not tell without it
/// that it is broken. Returns whether it held any.
bool hold_precedents(const Subject& subject);

// The checks that `examine` runs, in its order.

/// together.cpp: joins steps such as 499 and 500, of which a restart needs both.
void join_consecutive_steps(const Subject& subject);
/// pointers.cpp: `X.keep` and `X-unfinished` beside a checkpoint, and links from anywhere.
void heed_marker_files(const Scene& scene, std::vector<Found>& found);
void hold_link_targets(const Scene& scene, Folder& folder, std::vector<Found>& found,
                       std::vector<std::string>& warnings);
/// by_layouts.cpp: what any known layout says, wherever its files are seen.
void heed_layouts(const Subject& subject);
/// broken.cpp: saves that are much less than their neighbours.
void hold_broken(const Subject& subject, bool atomic_saves);
/// marks.cpp: `-best`, `-last` or `-nan` in a name.
void hold_marked_names(const Subject& subject);
/// metrics.cpp: the best value of each metric in the names.
void hold_best_metrics(const Subject& subject);
/// mentions.cpp: what a small text file names.
void hold_mentioned(const Scene& scene, Folder& folder, std::vector<Found>& found,
                    std::vector<std::string>& warnings);
/// together.cpp: the newest of each series that a pattern merges, and of each that it leaves out.
void hold_newest_of_each_kind(const Subject& subject);
void hold_last_shared_position(const Subject& subject);

}  // namespace evenkeep::prune

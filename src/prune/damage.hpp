#pragma once

// The only two ways in which a save is called damaged: by its declaration, and by its own bytes.

#include "prune/series_view.hpp"

namespace evenkeep::prune {

/// Holds each save that has no bytes, lacks its marker or a required file, says that it is
/// unfinished, or lies beyond a tracker that marks saves complete. It opens no checkpoint.
void hold_unfinished(const SeriesView& view);

/// Reads checkpoints, each at most once, and puts the verdicts in the plan.
class Verifier {
 public:
  /// The view's plan, series and folder must outlive it.
  Verifier(const SeriesView& view, std::optional<Verify> depth, OnProgress on_progress)
      : view_(view),
        depth_(depth.value_or(Verify::standard)),
        on_progress_(std::move(on_progress)) {}

  /// Holds those that are damaged, and returns whether any of them had counted until now.
  bool find_damage(const std::vector<Checkpoint*>& checkpoints) const;
  /// What has been found so far.
  [[nodiscard]] const Verdict& verdict_of(const Checkpoint& checkpoint) const;

 private:
  SeriesView view_;
  Verify depth_;
  OnProgress on_progress_;
};

}  // namespace evenkeep::prune

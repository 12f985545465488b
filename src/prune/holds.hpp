#pragma once

// What stays whatever the policy says. Each of these can only keep more, and none asks what
// another has held. docs/prune.md has the bound of each.

#include "prune/damage.hpp"
#include "prune/series_view.hpp"

namespace evenkeep::prune {

// These depend on no other checkpoint, and so are found once.

/// marks.cpp: a file such as `ckpt-100.keep` or `ckpt-100-unfinished` beside a checkpoint.
struct MarkerFile {
  Entry entry = 0;
  Checkpoint* checkpoint = nullptr;
  Hold hold = Hold::none;
};
std::vector<MarkerFile> marker_files(const std::vector<SeriesView>& views);
/// marks.cpp: `.keep` inside it, `-final` in its name, the declaration's `hold`, and a stray
/// number.
void hold_marked(const SeriesView& view);
/// links.cpp and mentions.cpp: what a link leads to, and what a small text file names.
void hold_link_targets(const std::vector<SeriesView>& views);
void hold_mentioned(const std::vector<SeriesView>& views);

// These choose among the checkpoints that count, and so are found again when one proves damaged.

/// metrics.cpp: the best by a mark, by a trainer's state, or by a metric.
class Bests {
 public:
  /// The options must outlive it.
  explicit Bests(const Options& options) : options_(&options) {}

  /// Throws an `Error` if `keep_best` is set, and the metric or its direction is not known.
  void hold(const SeriesView& view);
  /// The checkpoint's name that this one's state calls the best, or empty.
  const std::string& named_by(const SeriesView& view, const Checkpoint& checkpoint) {
    return state_of(view, checkpoint).best;
  }

 private:
  struct State {
    bool is_read = false;
    std::string best;
    std::map<std::string, double> metrics;
  };

  const State& state_of(const SeriesView& view, const Checkpoint& checkpoint);
  void hold_asked_for(const SeriesView& view);

  const Options* options_;
  std::map<Entry, State> states_;
};

/// kinds.cpp: the newest of each series that a wide pattern merges, and the last before a `nan`.
void hold_newest_of_each_kind(const SeriesView& view);
/// The words of an entry's name, without those that only describe one save, such as `-v1`.
std::string kind_of(const SeriesView& view, Entry entry);
/// Whether its name says that it was saved as the run went wrong.
bool has_diverged(const SeriesView& view, const Checkpoint& checkpoint);

// These serve the checkpoints that the policy keeps, whose indices are `kept`.

/// stand_ins.cpp: for one that may be cut short, the earlier ones that have more.
void hold_stand_ins(const SeriesView& view, const std::vector<std::size_t>& kept,
                    const Verifier& verifier);
/// The earlier checkpoint that shows this one too small to resume from unasked, or null.
const Checkpoint* fuller_than(const SeriesView& view, const Checkpoint& checkpoint);

}  // namespace evenkeep::prune

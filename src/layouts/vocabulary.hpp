#pragma once

// What words and endings in names mean, as data/signs.json has it. data/README.md explains each
// list.

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "text/glob.hpp"

namespace evenkeep::prune {

/// In lower case.
using Words = std::set<std::string, std::less<>>;

/// What the word beside a number says about it.
enum class Role : std::uint8_t {
  plain,
  step,      ///< `step`, `iter`: surely the position.
  amount,    ///< `tokens`, `samples`: the position, if there is no step.
  state,     ///< `checkpoint`: the position, or else a rank.
  time,      ///< `t`, `time`: a position, and decimal.
  epoch,     ///< A training epoch: the position if there is no better.
  loss,      ///< A metric of which less is better.
  gain,      ///< A metric of which more is better.
  score,     ///< A metric that may be either.
  part,      ///< `shard`, `00001-of-00008`: numbers the pieces of one thing.
  identity,  ///< `host`, `layer`: tells series apart.
  run,       ///< `seed`, `trial`: tells runs apart.
  setting,   ///< `size`, `customer`: more likely tells things apart than not.
};

inline bool means_progress(Role role) {
  return role == Role::step || role == Role::amount || role == Role::state || role == Role::epoch;
}
inline bool tells_apart(Role role) { return role >= Role::identity; }
inline bool is_metric(Role role) { return role >= Role::loss && role <= Role::score; }

/// Shows that some names are something other than a series of checkpoints.
struct Sign {
  /// What they are instead, and what to do about it.
  std::string are;
  std::string way_out;
  Words words;
  Words endings;
  text::Globs names;
  /// These yield to a word or an ending that means saved state.
  Words weak_words;
  /// These yield to that too, and to a date.
  Words weak_endings;
  /// Beside a date these mean that day's data, unless a word says that it is a copy or a save.
  Words dated_endings;
  /// Paths inside a member, with `#` for each number.
  text::Globs holds;
  /// These yield to a stride, to a member's name that means a save, and to a dated backup.
  text::Globs weak_holds;
  /// Names with no number that show it of the series in their folder.
  text::Globs beside;
  /// Whether the other series of the folder cannot be pruned either.
  bool spoils_folder = false;

  /// Whether such names are common beside checkpoints, and say nothing about those.
  [[nodiscard]] bool is_side_output() const { return way_out.empty(); }
};

struct Vocabulary {
  std::map<std::string, Role, std::less<>> labels;
  /// Labels that tell things apart, but that people also call a series by, as in `agent_1000.pt`.
  Words series_names;
  Words units;
  /// Words and endings that mean a program's saved state, and those that mean any kept copy.
  Words state_words;
  Words copy_words;
  /// Saved state that is there to carry on from, and is nobody's result.
  Words restart_words;
  /// What is saved beside a model, perhaps less often.
  Words helper_words;
  /// The endings of files that describe the checkpoint whose name they share.
  Words sidecar_endings;
  Words compressed;
  /// Endings that could be taken for decimals.
  Words digit_endings;
  Words split_archives;
  Words scripts;
  Words temporary_endings;
  text::Globs temporary_names;
  Words best_marks;
  Words latest_marks;
  Words keep_marks;
  /// They say that a save was made as a run went wrong.
  Words bad_marks;
  std::vector<std::string> protecting_suffixes;
  /// Inside a checkpoint.
  text::Globs protecting_files;
  std::vector<std::string> unfinished_suffixes;
  /// Inside a checkpoint.
  text::Globs unfinished_files;
  /// Files that many programs write last.
  text::Globs completion_markers;
  /// Folders that belong to the file system.
  text::Globs system_folders;
  std::vector<Sign> signs;

  [[nodiscard]] Role role_of(std::string_view label) const {
    const auto found = labels.find(label);
    return found != labels.end() ? found->second : Role::plain;
  }
};

const Vocabulary& vocabulary();

}  // namespace evenkeep::prune

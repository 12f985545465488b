#pragma once

// Resuming: finds the checkpoint to go on from, and sets those after it aside.
// Link `evenkeep::prune`.

#include <evenkeep/prune.hpp>

namespace evenkeep::prune {

/// One step of a rollback.
struct Change {
  enum class Kind : std::uint8_t {
    write,  ///< The tracker `path` gets the contents `target`.
    link,   ///< The link `path` gets the text `target`.
    move,   ///< `path` moves to `target`, under `abandoned/`.
    copy,   ///< `path`, such as `last.ckpt`, becomes a copy of `target`.
  };

  Kind kind = Kind::move;
  std::string path;
  std::string target;
  /// When `path` was last written. If that has changed, the step is left out.
  double last_written = 0;
  /// It moves a best, a pinned or a marked checkpoint, which `delete_abandoned` leaves.
  bool is_protected = false;
};

struct Rollback {
  /// The names of the last checkpoint that loads, at or before the position, the largest first.
  std::vector<std::string> survivor;
  Position position;
  Scale scale = Scale::steps;
  /// How many checkpoints are set aside.
  std::size_t abandoned = 0;
  /// In the order in which they are made.
  std::vector<Change> changes;
  /// The messages of `warning_details`.
  std::vector<std::string> warnings;
  std::vector<Warning> warning_details{};
  /// The path in the store that the survivor's program takes, such as TensorFlow's `ckpt-4`.
  std::string resume{};
};

struct RollbackOptions {
  /// What is set aside.
  enum class Cut : std::uint8_t {
    after_survivor,  ///< All that is later than the survivor, whole or not.
    after_position,  ///< Only what is later than `to`, for a run that has resumed there already.
    from_position,   ///< What is at `to` as well, which is about to be saved again.
  };

  Point to;
  Naming naming{};
  Cut cut = Cut::after_survivor;
  /// If no whole checkpoint is that early, go back to the start of the run rather than refuse.
  bool allow_start = false;
  /// As in `Options`. They are set aside like the others, but never deleted.
  std::vector<std::string> pins{};
  /// Nothing for what is declared, or else `standard`.
  std::optional<Verify> verify{};
  /// Take a save that is only suspected: one that is much smaller than the others, or whose name
  /// says `nan`. A damaged one is never taken.
  bool allow_suspect = false;
  OnProgress on_progress{};
};

struct LatestOptions {
  /// Nothing for the newest of all.
  std::optional<Point> at_or_before{};
  Naming naming{};
  /// As in `RollbackOptions`.
  std::optional<Verify> verify{};
  bool allow_suspect = false;
  OnProgress on_progress{};
};

/// The newest checkpoint that loads, as a rollback with no changes. Its `survivor` is empty if
/// there is none, as in a run that has not saved yet. It needs no policy, and only reads.
[[nodiscard]] Rollback latest(Store& store, const LatestOptions& options = {});

/// It only reads, and refuses as `plan` does.
[[nodiscard]] Rollback plan_rollback(Store& store, const RollbackOptions& options);

/// Throws an `Error` if a step fails. After that or a kill, the next `Turn` finishes the work.
void apply(const Turn& turn, const Rollback& rollback);

/// Deletes what a rollback that was applied has set aside, except what is protected. Throws an
/// `Error` if it cannot.
void delete_abandoned(const Turn& turn, const Rollback& rollback);

/// One thing that lies under `abandoned/`.
struct Abandoned {
  std::string path;
  std::uint64_t bytes = 0;
  /// When its last file was written. If that has changed, it stays.
  double last_written = 0;
  /// `link_target` or `marked` if it is to stay.
  Hold hold = Hold::none;
};

/// What emptying `abandoned/` would delete, and what it would leave. It only reads.
[[nodiscard]] std::vector<Abandoned> plan_purge(Store& store);
/// Deletes those that have no hold. Throws an `Error` if it cannot.
void purge(const Turn& turn, const std::vector<Abandoned>& planned);

}  // namespace evenkeep::prune

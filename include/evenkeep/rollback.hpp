#pragma once

// Going back: sets the checkpoints after a position aside, so that a run resumes from that one.
// Nothing is deleted. Link `evenkeep::prune`.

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
  /// The names of the last whole checkpoint at or before the position. The first is the one to
  /// resume from.
  std::vector<std::string> survivor;
  Position position;
  Scale scale = Scale::steps;
  /// How many checkpoints are set aside.
  std::size_t abandoned = 0;
  /// In the order in which they are made.
  std::vector<Change> changes;
  std::vector<std::string> warnings;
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
};

/// It only reads, and refuses as `plan` does.
[[nodiscard]] Rollback plan_rollback(Store& store, const RollbackOptions& options);

/// Throws an `Error` if a step fails. After that or a kill, the next `Turn` finishes the work.
void apply(const Turn& turn, const Rollback& rollback);

/// Deletes what a rollback that was applied has set aside, except what is protected. Throws an
/// `Error` if it cannot.
void delete_abandoned(const Turn& turn, const Rollback& rollback);

}  // namespace evenkeep::prune

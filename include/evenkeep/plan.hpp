#pragma once

// What the pruner has found and decided. A plan is a plain value, compact enough for millions of
// names.

#include <array>
#include <compare>
#include <cstdint>
#include <evenkeep/retain.hpp>
#include <evenkeep/store.hpp>
#include <evenkeep/verdict.hpp>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace evenkeep::prune {

enum class Scale : std::uint8_t { steps, decimal, date };

/// Steps are exact in `whole`. Decimals, and dates as Unix seconds, have only `real`.
struct Position {
  double real = 0;
  std::uint64_t whole = 0;

  static Position step(std::uint64_t step) { return {static_cast<double>(step), step}; }
  friend bool operator==(const Position&, const Position&) = default;
  // NOLINTNEXTLINE(modernize-use-nullptr): Clang 14 mistakes the 0 that this compares with.
  friend auto operator<=>(const Position&, const Position&) = default;
};

/// The evidence that some names are a series of checkpoints.
enum class Basis : std::uint8_t {
  layout,  ///< They follow a known program's layout, or come from its listing.
  match,   ///< The user said so, in a declaration or with a pattern.
  date,    ///< Their dates have one reading.
  word,    ///< A word or an ending means saved state.
  stride,  ///< The numbers have a round stride, in a format that only checkpoints have.
  times,   ///< They were written in turn.
  none,    ///< There is none yet, and too few to prune.
};

/// Why a checkpoint stays whatever the policy says. docs/prune.md has the bound of each.
enum class Hold : std::uint8_t {
  none,
  best,           ///< A trainer's state, a mark or a metric says so.
  latest,         ///< A tracker or a mark says so.
  initial,        ///< A simulation's initial conditions.
  link_target,    ///< A link leads to it.
  named,          ///< A small text file names it.
  marked,         ///< A marker such as `.keep`, or the declaration's `hold`, protects it.
  out_of_order,   ///< It was written after the highest one.
  unclear_time,   ///< Its local time occurred twice, and it may be the newest.
  last_of_kind,   ///< The saves after it have diverged, or belong to another series.
  companion,      ///< One that stays needs it.
  settles_dates,  ///< Without it, the dates of the others could be read in two ways.
  unfinished,     ///< A marker, a missing member or a tracker shows it half written.
  broken,         ///< Its own bytes show it damaged. Its name is `unfinished` too.
  link,           ///< It is itself a link.
  dead_clock,     ///< Dated by a clock that was reset.
  stand_in,       ///< One that the policy keeps may be cut short, and this one has more.
  milestone,      ///< The first at or after a multiple of `keep_every`.
  stray,          ///< Its number is far beyond the others, as a date among steps is.
};
inline constexpr std::array all_holds{Hold::unfinished,   Hold::broken,        Hold::link,
                                      Hold::dead_clock,   Hold::stray,         Hold::best,
                                      Hold::latest,       Hold::initial,       Hold::link_target,
                                      Hold::marked,       Hold::named,         Hold::milestone,
                                      Hold::companion,    Hold::settles_dates, Hold::out_of_order,
                                      Hold::unclear_time, Hold::last_of_kind,  Hold::stand_in};

/// Whether a checkpoint with this hold is offered to the policy, and so can be an anchor.
[[nodiscard]] constexpr bool is_counted(Hold hold) noexcept {
  return hold != Hold::unfinished && hold != Hold::broken && hold != Hold::link &&
         hold != Hold::dead_clock && hold != Hold::stray;
}
/// The enumerator's name.
[[nodiscard]] std::string_view to_string(Hold hold) noexcept;
[[nodiscard]] std::string_view to_string(Basis basis) noexcept;

/// An index into `Plan::names`.
using Entry = std::uint32_t;

/// A list of strings, at eight bytes more than their own size. Adding one ends all views.
class Names {
 public:
  Entry add(std::string_view name) {
    text_.append(name);
    ends_.push_back(text_.size());
    return size() - 1;
  }
  [[nodiscard]] std::string_view operator[](Entry entry) const {
    return {text_.data() + ends_[entry], ends_[entry + 1] - ends_[entry]};
  }
  /// For a prefetch, when going through millions of names out of their order.
  [[nodiscard]] const void* address_of_bounds(Entry entry) const { return &ends_[entry]; }
  [[nodiscard]] Entry size() const { return static_cast<Entry>(ends_.size() - 1); }

 private:
  std::string text_;
  std::vector<std::size_t> ends_{0};
};

/// All the entries at one position. They stay or go together.
struct Checkpoint {
  Position position;
  /// What removing it frees.
  std::uint64_t bytes = 0;
  /// Its place in `Series::entries`.
  std::uint32_t first = 0;
  std::uint32_t count = 0;
  /// What the policy says. It is `pinned` where only `hold` keeps the checkpoint.
  Reason reason = Reason::spare;
  /// The first of its holds, or one that shows that it does not count.
  Hold hold = Hold::none;
  /// `Plan::verdicts` has the details.
  Verdict::State verdict = Verdict::State::unchecked;
  /// A bit for each hold. Ask `has`.
  std::uint32_t holds = 0;

  [[nodiscard]] bool has(Hold cause) const { return (holds >> static_cast<int>(cause) & 1) != 0; }
  [[nodiscard]] bool stays() const { return is_kept(reason); }
  /// Whether it can be resumed from, as far as can be seen.
  [[nodiscard]] bool is_whole() const { return hold != Hold::unfinished && hold != Hold::broken; }
  /// One word, from `Reason` or `Hold`.
  [[nodiscard]] std::string_view why() const {
    return reason == Reason::pinned && hold != Hold::none ? to_string(hold) : to_string(reason);
  }
  /// Makes it stay. The first hold stands, unless a later one shows that it does not count.
  void keep_for(Hold cause) {
    holds |= std::uint32_t{1} << static_cast<int>(cause);
    if (hold == Hold::none || (is_counted(hold) && !is_counted(cause))) hold = cause;
    if (!stays()) reason = Reason::pinned;
  }
};

struct Series {
  /// For names, the pattern that selects this series.
  std::string name;
  /// The known layout that it follows, or empty.
  std::string layout;
  Basis basis = Basis::layout;
  /// The basis in words.
  std::string evidence;
  Scale scale = Scale::steps;
  /// Ascending.
  std::vector<Checkpoint> checkpoints;
  std::vector<Entry> entries;

  /// As in `Retention`.
  Position origin;
  Position newest;
  std::optional<double> bound;
  double largest_gap = 0;
  std::optional<double> stretch;
  std::optional<double> stretch_bound;
  /// Globs of the files that show a save complete. They are the first to be removed.
  std::vector<std::string> markers;

  [[nodiscard]] std::span<const Entry> entries_of(const Checkpoint& checkpoint) const {
    return std::span(entries).subspan(checkpoint.first, checkpoint.count);
  }
};

/// A line of a listing that belongs to no series, and so is never removed.
struct Unplaced {
  Entry entry = 0;
  /// Lives as long as the program.
  std::string_view cause;
};

/// An entry as it was when the plan was made, so that `apply` can tell if it has changed.
struct Observation {
  Status status;
  /// When the last file in it was written.
  double last_written = 0;
};

/// Something to show before anything is deleted. Branch on its kind, never on its message.
struct Warning {
  enum class Kind : std::uint8_t {
    damaged,          ///< A save is damaged or unfinished.
    stand_in,         ///< A save may be cut short, so another stays too.
    passed_over,      ///< A later save is not the one to resume from.
    odd_position,     ///< A date is in the future or unclear, or a number is a stray.
    out_of_order,     ///< Number and time disagree.
    over_budget,      ///< Holds keep over twice the budget.
    overridden,       ///< An option weakens the declared guarantee.
    nearly_fits,      ///< A name looks like a checkpoint's, but fits no pattern.
    left_alone,       ///< A guess leaves some names alone.
    unused_pin,       ///< A pin fits nothing.
    broken_link,      ///< A link leads nowhere.
    unreadable,       ///< A folder beside the checkpoints cannot be read.
    stale_pointer,    ///< A file names a checkpoint that is set aside.
    unfinished_work,  ///< A removal or a rollback was killed.
    not_removable,    ///< A checkpoint should go, but cannot.
    caution,          ///< A layout or a listing has a limit that the user should know.
  };

  Kind kind = Kind::caution;
  /// The name, pattern or option that it is about.
  std::string subject;
  std::string message;
};
[[nodiscard]] std::string_view to_string(Warning::Kind kind) noexcept;

/// A small file of another program's, as it is to be once the plan is applied.
struct Rewrite {
  std::string path;
  std::string old_text;
  std::string new_text;
};

struct Plan {
  /// Paths in the store, or the ids that the user's tool deletes by.
  Names names;
  /// Other names of entries, such as tags, ordered by entry. They are shown, and can be pinned.
  std::vector<std::pair<Entry, std::string>> aliases;
  std::vector<Series> series;
  std::vector<Unplaced> unplaced;
  /// The messages of `warning_details`. Show these before anything is deleted.
  std::vector<std::string> warnings;
  /// What was asked and cannot be met, such as a cap. The rest of the plan can still be applied.
  std::vector<std::string> errors;
  /// The checkpoints that should go but cannot, by their first entries, each with a message.
  std::map<Entry, std::string> obstacles;
  /// One for each name. Empty for a listing, which shows no files and no sizes.
  std::vector<Observation> observed;
  /// The part of the checkpoints' `bytes` that hard links share, and is freed only if all go.
  std::uint64_t shared_bytes = 0;
  bool has_sizes = false;

  std::vector<Warning> warning_details;
  /// For each checkpoint that has one, by its first entry.
  std::map<Entry, Verdict> verdicts;
  /// Trackers that list checkpoints which go.
  std::vector<Rewrite> rewrites;
  /// The policy and the series that the plan follows, as the text of an `evenkeep.toml`.
  std::string declaration;
  /// Nobody has declared the series: `declaration` is what evenkeep makes of the names.
  bool is_guess = false;
  /// What rollbacks have set aside under `abandoned/`.
  std::uint64_t abandoned_bytes = 0;

  void warn(Warning::Kind kind, std::string_view subject, std::string message) {
    warnings.push_back(message);
    warning_details.push_back({kind, std::string(subject), std::move(message)});
  }
};

}  // namespace evenkeep::prune

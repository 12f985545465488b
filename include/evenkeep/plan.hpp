#pragma once

// What the pruner has found and decided. A plan is a plain value, compact enough for millions of
// names.

#include <compare>
#include <cstdint>
#include <evenkeep/retain.hpp>
#include <evenkeep/store.hpp>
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
  match,   ///< The user said so.
  date,    ///< Their dates have one reading.
  word,    ///< A word says that the number counts progress.
  stride,  ///< The numbers have a stride, or the gaps that pruning leaves.
  times,   ///< They were written in turn.
  none,    ///< There is none yet, and too few to prune.
};

/// Why a checkpoint stays whatever the policy says.
enum class Hold : std::uint8_t {
  none,
  // These are whole, and can be anchors.
  best,           ///< A trainer's state, a mark or a metric says so.
  latest,         ///< A tracker or a mark says so.
  initial,        ///< A simulation's initial conditions.
  link_target,    ///< A link leads to it.
  named,          ///< A small text file names it.
  marked,         ///< A marker such as `.keep` protects it.
  out_of_order,   ///< It was written after the highest one.
  unclear_time,   ///< Its local time occurred twice, and it may be the newest.
  last_of_kind,   ///< The saves after it are much less, or belong to another series.
  companion,      ///< One that stays needs it.
  settles_dates,  ///< Without it, the dates of the others could be read in two ways.
  // These are not counted at all.
  unfinished,  ///< A marker or a tracker shows it half written.
  broken,      ///< It is much less than its neighbours. Its name is `unfinished` too.
  link,        ///< It is itself a link.
  dead_clock,  ///< Dated by a clock that was reset.
};

[[nodiscard]] constexpr bool is_counted(Hold hold) noexcept { return hold < Hold::unfinished; }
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
  Hold hold = Hold::none;

  [[nodiscard]] bool stays() const { return is_kept(reason); }
  /// Whether it can be resumed from, as far as can be seen.
  [[nodiscard]] bool is_whole() const { return hold != Hold::unfinished && hold != Hold::broken; }
  /// One word, from `Reason` or `Hold`.
  [[nodiscard]] std::string_view why() const {
    return reason == Reason::pinned && hold != Hold::none ? to_string(hold) : to_string(reason);
  }
  /// Makes it stay. The first hold stands, unless a later one shows that it does not count.
  void keep_for(Hold cause) {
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

struct Plan {
  /// Paths in the store, or the ids that the user's tool deletes by.
  Names names;
  /// Other names of entries, such as tags, ordered by entry. They are shown, and can be pinned.
  std::vector<std::pair<Entry, std::string>> aliases;
  std::vector<Series> series;
  std::vector<Unplaced> unplaced;
  /// Show these before anything is deleted.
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
};

}  // namespace evenkeep::prune

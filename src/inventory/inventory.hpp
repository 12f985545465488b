#pragma once

// What folders and listings are turned into: series of positioned checkpoints.

#include <compare>
#include <cstdint>
#include <deque>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace evenkeep::inventory {

/// Wrong or ambiguous input. The message names the cause and the way out.
using Refusal = std::invalid_argument;

enum class Scale : std::uint8_t { steps, decimal, date };

/// Steps are exact in `whole`. Decimals, and dates as Unix seconds, have only `real`.
struct Position {
  double real = 0;
  std::uint64_t whole = 0;

  static Position step(std::uint64_t step) { return {static_cast<double>(step), step}; }
  friend auto operator<=>(const Position&, const Position&) = default;
};

/// Why a checkpoint stays whatever the policy says.
enum class Hold : std::uint8_t {
  none,
  // These are real checkpoints, and can be anchors.
  best,
  latest,
  initial,
  link_target,
  out_of_order,
  unclear_time,
  // These are not counted at all.
  unfinished,
  link,
  dead_clock,
};

inline bool is_counted(Hold hold) { return hold < Hold::unfinished; }

/// An index into `Inventory::names`.
using Entry = std::uint32_t;

/// All the entries at one position.
struct Checkpoint {
  Position position;
  std::uint64_t bytes = 0;
  std::uint32_t first = 0;
  std::uint32_t count = 0;
  Hold hold = Hold::none;
  /// Whether its first entry is known to be a folder.
  bool is_folder = false;

  void keep_for(Hold reason) {
    if (hold == Hold::none || (is_counted(hold) && !is_counted(reason))) hold = reason;
  }
};

struct Member {
  Position position;
  Entry entry = 0;
};

struct Series {
  /// For names, the `--match` that selects this series.
  std::string name;
  /// The known layout that it follows, if any.
  std::string_view layout;
  Scale scale = Scale::steps;
  /// Ascending.
  std::vector<Checkpoint> checkpoints;
  std::vector<Entry> entries;

  /// Sorts the members, and joins those at one position.
  void assign(std::vector<Member> members);
  [[nodiscard]] std::span<const Entry> entries_of(const Checkpoint& checkpoint) const {
    return std::span(entries).subspan(checkpoint.first, checkpoint.count);
  }
};

/// Strings that stay where they are, at little more than their own size. Each ends in a NUL.
class Names {
 public:
  Names() = default;
  Names(Names&&) = default;
  Names& operator=(Names&&) = default;

  Entry add(std::string_view name);
  [[nodiscard]] std::string_view operator[](Entry entry) const { return views_[entry]; }
  [[nodiscard]] Entry size() const { return static_cast<Entry>(views_.size()); }

  /// Call it before reading the names of checkpoint `i`, when going through a series in order. A
  /// large listing in another order would otherwise wait for memory twice at every name.
  /// Unless it is inlined, GCC takes it for a call with no effect and drops it.
  [[gnu::always_inline]] void look_ahead(const Series& series, std::size_t i) const {
    constexpr std::size_t distance = 16;
    const std::size_t at = series.checkpoints[i].first;
    if (at + 2 * distance >= series.entries.size()) return;
    __builtin_prefetch(&views_[series.entries[at + 2 * distance]]);
    const std::string_view name = views_[series.entries[at + distance]];
    __builtin_prefetch(name.data());
    __builtin_prefetch(name.data() + name.size());
  }

 private:
  std::deque<std::string> chunks_;
  std::vector<std::string_view> views_;
};

/// An entry that belongs to no series, and so is never removed.
struct Unplaced {
  Entry entry = 0;
  std::string_view cause;
};

struct Inventory {
  /// File names, or the ids that the user's tool deletes by.
  Names names;
  /// Other names of entries, such as tags, ordered by entry. They are shown, and can be pinned.
  std::vector<std::pair<Entry, std::string>> aliases;
  std::vector<Series> series;
  std::vector<Unplaced> unplaced;
  std::vector<std::string> warnings;
  /// Whether the checkpoints' `bytes` are known.
  bool has_sizes = false;
};

/// The newest checkpoints are unfinished while they lack what all before them have. More than this
/// many in a row are no accident, but a change in what the program saves.
inline constexpr std::size_t most_unfinished_in_a_row = 3;

}  // namespace evenkeep::inventory

#pragma once

// How much there is of a checkpoint, and how that compares with the whole ones before it.

#include <deque>
#include <unordered_set>

#include "audit/subject.hpp"

namespace evenkeep::prune {

/// More kinds of file than this are a copy of somebody's tree, where files come and go. Fewer are
/// what a program saves, which is the same each time.
inline constexpr std::size_t most_parts_of_a_save = 64;

struct Profile {
  /// 0 in a listing.
  std::uint64_t size = 0;
  /// Ordered by their paths.
  std::vector<Part> parts;
};

class Profiler {
 public:
  explicit Profiler(const Subject& subject);

  /// False for a listing with one name for each checkpoint.
  [[nodiscard]] bool shows_anything() const {
    return subject_.folder != nullptr || has_keys_ || has_pieces_;
  }
  /// Its paths live as long as this.
  Profile of(const Checkpoint& checkpoint);

 private:
  [[nodiscard]] std::vector<Entry> needed_entries(const Checkpoint& checkpoint) const;

  Subject subject_;
  bool has_keys_ = false;
  /// Some checkpoint is several entries side by side.
  bool has_pieces_ = false;
  std::unordered_set<std::string> paths_;
};

/// The words of an entry's name, without those that only describe one save, such as `-v1` or `nan`.
std::string kind_of(const Subject& subject, Entry entry);

enum class Shortfall : std::uint8_t {
  none,
  slight,  ///< A little below a size that has never varied.
  much,    ///< Under half the size, well below one that has never varied, or with files missing.
  stub,    ///< Next to nothing, as when a dump has failed.
};

/// The last few whole checkpoints, which the next is expected to be like.
class Precedent {
 public:
  Precedent() = default;
  explicit Precedent(const Profile& only) { add(only); }

  /// The profile must outlive it.
  void add(const Profile& whole);
  [[nodiscard]] Shortfall shortfall_of(const Profile& profile) const;

 private:
  [[nodiscard]] Shortfall shortfall_in_parts(const Profile& profile) const;

  std::deque<const Profile*> recent_;
};

}  // namespace evenkeep::prune

#pragma once

// What a store shows of its entries beyond their names. The code that reads names asks through
// this, and so does no I/O of its own.

#include <evenkeep/plan.hpp>
#include <functional>

#include "names/fields.hpp"

namespace evenkeep::prune {

/// Files that are written or copied together get their times in any order, a few seconds apart.
inline constexpr double clock_slack = 5;

/// The files inside an entry whose paths are alike once `append_blanked` has been at them.
struct Part {
  std::string_view path;
  std::uint32_t count = 0;
  std::uint64_t size = 0;
  /// The size of the smallest.
  std::uint64_t least = 0;

  void add(const Part& other) {
    least = count == 0 ? other.least : std::min(least, other.least);
    count += other.count;
    size += other.size;
  }
};

/// All are 0 where a listing shows nothing.
struct Measure {
  bool is_folder = false;
  /// Of all the files in it.
  std::uint64_t size = 0;
  /// Its own time, and that of the last file in it.
  double modified = 0;
  double last_written = 0;
};

/// This one shows nothing, as a listing does.
class Sight {
 public:
  Sight() = default;
  Sight(const Sight&) = delete;
  Sight& operator=(const Sight&) = delete;
  virtual ~Sight() = default;

  [[nodiscard]] virtual bool shows_files() const { return false; }
  virtual Measure measure(Entry /*entry*/) { return {}; }
  virtual void for_each_part(Entry /*entry*/, const std::function<void(const Part&)>& /*visit*/) {}
  /// Whether to find out when an entry was written, which for a folder takes a walk through it.
  [[nodiscard]] virtual bool is_worth_dating(Entry /*entry*/) const { return shows_files(); }
};

/// The names of a folder or a listing, where the position is in each, and what else can be seen.
struct Scene {
  const Names& names;
  Sight& sight;
  /// One for each name. It is empty until the name is placed in a series.
  std::vector<Span> positions = std::vector<Span>(names.size());

  /// The part of a placed name that names the checkpoint: `run/step-5` of `run/step-5/model.bin`.
  [[nodiscard]] std::string_view stem(Entry entry) const {
    return names[entry].substr(0, names[entry].find('/', positions[entry].end));
  }
  [[nodiscard]] std::string_view position_text(Entry entry) const {
    return positions[entry].in(names[entry]);
  }

  /// What is in a folder, or for a key, the one path that follows its stem.
  void for_each_part(Entry entry, std::size_t stem_length,
                     const std::function<void(const Part&)>& visit) const {
    const std::string_view name = names[entry];
    if (stem_length + 1 >= name.size()) return sight.for_each_part(entry, visit);
    std::string path;
    append_blanked(name.substr(stem_length + 1), path);
    visit({path, 1});
  }
};

}  // namespace evenkeep::prune

#pragma once

// How programs name and mark their checkpoints, as data/layouts/ has it. data/README.md explains
// each field.

#include <optional>
#include <span>

#include "names/pattern.hpp"

namespace evenkeep::prune {

/// One way in which a layout names a series. `{name}` stands for text that tells series apart.
class Family {
 public:
  explicit Family(const std::string& pattern);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const NamePattern& pattern() const { return pattern_; }
  /// The `--match` for the series of a name that fits, given what precedes its position.
  [[nodiscard]] std::string series_of(std::string_view head) const;

 private:
  std::string text_;
  NamePattern pattern_;
  /// Where `{name}` is, and what lies between it and the position.
  std::size_t name_at_;
  text::Globs after_name_;
};

/// A small file in which a program names its latest checkpoint.
struct Tracker {
  enum class Holds : std::uint8_t { step, name };

  std::string file;
  Holds holds = Holds::name;
  /// It is written after each save, so what lies beyond it was never completed.
  bool ends_series = false;
  /// A word that stands for step 0.
  std::string start_word;
};

/// A JSON file in each checkpoint, written last, that names the best checkpoint so far.
struct StateFile {
  std::string file;
  std::string best_key;
};

struct Layout {
  std::string name;
  std::string source;
  std::vector<Family> families;
  /// Unless both are empty, a name beside the checkpoints or one inside them must fit.
  text::Globs beside;
  text::Globs inside;
  /// Folders that each hold their share of every checkpoint.
  text::Globs shares;
  /// Entries side by side are copies of a checkpoint, rather than parts that it needs.
  bool has_copies = false;
  /// Its dates are a simulation's: in no zone, and never in the future.
  bool is_simulated = false;
  /// Its checkpoints are results too, so only a user who names the folder has them pruned.
  bool are_results = false;
  /// Position 0 holds the initial conditions.
  bool keeps_zero = false;

  // The rest applies to every series in which it is seen, so that `--match` switches none of it
  // off.

  /// Shows a save complete. It fits a path inside a checkpoint, or the name of one of its entries.
  text::Globs markers;
  std::optional<Tracker> tracker;
  std::optional<StateFile> state;
  /// A path inside a checkpoint that calls for a warning, and that warning.
  text::Globs caution_for;
  std::string caution;
};

std::span<const Layout> known_layouts();

/// Whether this is the name of a folder of shares, in any layout.
bool is_share(std::string_view folder);
/// Whether any layout, or common custom, shows a save complete by this path or name.
bool is_completion_marker(std::string_view path);

}  // namespace evenkeep::prune

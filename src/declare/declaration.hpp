#pragma once

// What a checkpoint is, and how many to keep. The user's file, a built-in layout, `--match` and a
// guess all become one of these, and nothing else says what may be deleted. docs/declaration.md
// explains each key.

#include <evenkeep/prune.hpp>
#include <map>

namespace evenkeep::prune {

using Strings = std::vector<std::string>;
/// From globs or names to texts.
using TextTable = std::map<std::string, std::string>;

/// A `[[series]]`.
struct DeclaredSeries {
  /// The built-in layout that gave the defaults, or empty.
  std::string layout{};

  /// All names that fit at one position are one checkpoint.
  Strings match{};
  /// These go with a checkpoint, but it does not need them.
  Strings optional{};
  /// Names beside or inside the checkpoints that mean nothing.
  Strings ignore{};
  /// All that precedes the position tells series apart.
  bool each_series = false;
  std::string date_format{};
  std::string zone{};
  /// Its dates are in no zone, and never in the future.
  bool simulated = false;
  /// A checkpoint is so many steps in a row, if above 1.
  std::size_t consecutive = 0;
  /// Each name at a position is all of the checkpoint.
  bool duplicates = false;
  /// A save gets its name only once it is complete.
  bool atomic = false;

  /// A checkpoint is damaged unless each of these fits one of its files,
  Strings required{};
  /// and one of these does,
  Strings marker{};
  /// and none of these.
  Strings unfinished{};
  /// A small file that names the latest checkpoint.
  std::string tracker{};
  /// It is written after each save, so what lies beyond it was never completed.
  bool tracker_is_marker = false;
  /// A JSON file of each checkpoint, with its metrics, and under `best_key` the best one's name.
  std::string state{};
  std::string best_key{};

  /// Names that always stay.
  Strings hold{};
  /// The start of the run holds its initial conditions.
  bool initial = false;
  /// Files that a checkpoint which lacks them takes from the last one that has them.
  Strings inherits{};

  /// Its program takes the name without the last ending.
  bool resume_by_prefix = false;
  /// From a file in the folder to the file inside the latest checkpoint that it is a copy of.
  TextTable copies{};
  /// What a rollback moves away too, since it would lead the program to a later step.
  Strings set_aside{};
  /// From a name in the folder to why nothing may then be changed.
  TextTable refuse{};
  /// From a file inside the newest checkpoint to a warning.
  TextTable caution{};

  /// Why this is taken for a series. It is no part of the file.
  Basis basis = Basis::match;
  std::string evidence{};
};

struct Declaration {
  /// Without its `naming`.
  Options policy{};
  /// It is for the runs below its folder.
  bool recursive = false;
  std::vector<DeclaredSeries> series{};
  /// For each key of the policy that a file has, that file and the line, for messages.
  TextTable places{};
};

/// Far more than any folder needs, and little enough to parse in no time.
inline constexpr std::size_t max_declaration_bytes = std::size_t{256} << 10;

/// Throws an `Error` with the line, the cause and the way out. `file` is for messages.
Declaration parse_declaration(std::string_view bytes, const std::string& file);
/// Reads back as the same declaration. It leaves out what a layout says already.
std::string to_toml(const Declaration& declaration);

/// A program's way to name and mark its checkpoints, from data/layouts/.
struct Layout {
  /// Its file's name, such as `hugging-face`.
  std::string id;
  std::string name;
  std::string source;
  /// One for each way in which the program names a series.
  std::vector<DeclaredSeries> series;
  /// To be recognised unasked, a name beside the checkpoints or one inside them must fit, if there
  /// are any.
  Strings beside;
  Strings inside;
  /// Where two layouts fit the same names, the other one wins.
  bool ask_last = false;
  /// Other programs, or its older versions, use its names and write no marker.
  bool may_lack_marker = false;
  /// Its checkpoints are results too, so only a user who names the folder has them pruned.
  bool are_results = false;
};

const std::vector<Layout>& known_layouts();
/// Throws an `Error` that lists the known ones.
const Layout& layout_called(std::string_view id);

}  // namespace evenkeep::prune

#pragma once

// What words and endings in names mean, as data/signs.json has it. data/README.md explains each
// list. A list of words is in lower case, with spaces between them.

#include <map>
#include <string>
#include <vector>

#include "declare/pattern.hpp"

namespace evenkeep::prune::guess {

/// What the word beside a number says about it.
enum class Role : std::uint8_t {
  plain,
  step,        ///< `step`, `iter`: surely the position.
  checkpoint,  ///< `ckpt`: the position, or else a rank.
  epoch,       ///< The position, if there is no better.
  state,       ///< `model`, `restart`: the position, or else a member of an ensemble.
  progress,    ///< `episode`, `tokens`, `time`: data is counted so too.
  copy,        ///< `backup`: the position, or else an age.
  metric,
  part,     ///< `shard`, `00001-of-00008`: numbers the pieces of one thing.
  machine,  ///< `gpu`, `host`: a piece, or a series of its own.
  run,      ///< `seed`, `trial`: tells runs apart.
  setting,  ///< `size`, `customer`: tells things apart.
};

/// Shows that some names are something other than a series of checkpoints.
struct Sign {
  /// What they are instead, and what to do about it.
  std::string are;
  std::string way_out;
  std::string words;
  std::string endings;
  text::Globs names;
  /// These yield to a word or an ending that means saved state.
  std::string weak_words;
  text::Globs weak_names;
  /// These yield to that too, and to a date.
  std::string weak_endings;
  /// Beside a date these mean that day's data, unless a word says that it is a copy or a save.
  std::string dated_endings;
  /// Paths inside a member.
  text::Globs holds;
  /// These yield to a member's name that means a save or a copy.
  text::Globs weak_holds;
  /// Names that show it of the series in their folder.
  text::Globs beside;
  /// Whether the other series of the folder cannot be pruned either.
  bool spoils_folder = false;

  /// Whether such names are common beside checkpoints, and say nothing about those.
  [[nodiscard]] bool is_side_output() const { return way_out.empty(); }
};

struct Vocabulary {
  std::map<std::string, Role, std::less<>> roles;
  /// Labels that tell things apart, but that people also call a series by, as in `agent_1000.pt`.
  std::string series_names;
  std::string units;
  /// Endings that mean saved state, and those of formats that hardly anything else has.
  std::string state_endings;
  std::string model_endings;
  /// Words that mean saved state only in one of those formats, and other endings that saves have.
  std::string model_words;
  std::string binary_endings;
  /// Saved state that is there to carry on from, wherever in the name the word stands.
  std::string restart_words;
  std::string copy_words;
  /// What is saved beside a model, perhaps less often.
  std::string helper_words;
  /// The endings of files that describe the checkpoint whose name they share.
  std::string sidecar_endings;
  std::string compressed;
  std::string split_archives;
  std::vector<Sign> signs;

  [[nodiscard]] Role role_of(std::string_view label) const;
};

const Vocabulary& vocabulary();

/// By the word before the number, or else the one after it.
Role role_of(std::string_view name, Span number);
/// What follows the last dot, in lower case, once `.gz` and the like are taken off.
std::string ending_of(std::string_view name);
/// Whether any word in the name means saved state, and whether that or the format does.
bool has_state_word(std::string_view name);
bool names_state(std::string_view name);

}  // namespace evenkeep::prune::guess

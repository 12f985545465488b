#pragma once

// What points at checkpoints from outside them. A rollback needs to know that too.

#include <map>

#include "audit/subject.hpp"

namespace evenkeep::prune {

/// For each name, its checkpoint or null.
std::vector<Checkpoint*> owners_of(const Names& names, std::vector<Found>& found);

/// A file such as `ckpt-100.keep`.
struct MarkerFile {
  Entry entry = 0;
  Checkpoint* checkpoint = nullptr;
  Hold hold = Hold::none;
};
std::vector<MarkerFile> marker_files(const Scene& scene, std::vector<Found>& found);

/// A place where a text names a checkpoint.
struct Mention {
  Checkpoint* checkpoint = nullptr;
  Entry entry = 0;
  /// Where `short_name`, or else the bare position, stands in the text.
  Span span;
  bool is_number = false;
};

/// An entry's name without its endings: `model_100` of `model_100.pth`.
std::string_view short_name(const Subject& subject, Entry entry);

/// Finds the mentions of one series in texts.
class MentionFinder {
 public:
  explicit MentionFinder(const Subject& subject);

  /// None if the text names more than a few, as a log does, even if those are gone by now.
  [[nodiscard]] std::vector<Mention> mentions_in(std::string_view file,
                                                 std::string_view text) const;

 private:
  void add_names(std::string_view text, Span digits, std::vector<Mention>& mentions) const;
  void add_number(std::string_view text, Span digits, std::vector<Mention>& mentions) const;

  Subject subject_;
  /// By the last run of digits in their short names.
  std::multimap<std::string_view, std::pair<Checkpoint*, Entry>> by_digits_;
};

/// The small files of a folder that may point at something, with their texts.
std::vector<std::pair<Entry, std::string>> pointer_files(const Names& names, const Folder& folder,
                                                         const std::vector<Checkpoint*>& owners);

}  // namespace evenkeep::prune

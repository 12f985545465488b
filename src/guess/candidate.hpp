#pragma once

#include <algorithm>
#include <utility>

#include "guess/groups.hpp"
#include "guess/guess.hpp"

namespace evenkeep::prune::guess {

/// Why some names may not be pruned as they stand.
struct Doubt {
  /// Goes on from "NAME and 3 more ".
  std::string cause;
  std::string way_out{};
  /// False if to prune them would surely lose data.
  bool offers_pattern = true;
  const Sign* sign = nullptr;
  /// They can be put in two orders, which stops the whole folder.
  bool is_ambiguous = false;
};

/// Some names that may be a series, and the pattern that would declare them.
struct Candidate {
  struct Row {
    double position = 0;
    Entry entry = 0;
    Span span;
  };

  /// Globs: the folder with its slash, the text around the position, and for keys the rest.
  std::string folder{};
  std::string head{};
  std::string placeholder{};
  std::string tail{};
  std::string keys{};
  /// What the word beside the position says.
  Role role = Role::plain;
  /// Where the names follow one, `declared` is its series.
  const Layout* layout = nullptr;
  DeclaredSeries declared{};
  std::vector<Entry> entries{};
  double weight = 1;

  /// Set by `read_positions`. Both ascend, and the positions are distinct.
  std::vector<Row> rows{};
  std::vector<double> positions{};
  std::optional<Doubt> doubt{};

  [[nodiscard]] std::string pattern() const { return folder + head + placeholder + tail + keys; }
  [[nodiscard]] std::size_t size() const { return positions.size(); }
  [[nodiscard]] bool is_dated() const { return placeholder == "{date}"; }
  [[nodiscard]] static std::string_view stem(const Names& names, const Row& row) {
    return names[row.entry].substr(0, names[row.entry].find('/', row.span.end));
  }
  [[nodiscard]] std::string_view last_stem(const Names& names) const {
    return stem(names, rows.back());
  }
};

/// columns.cpp: which field of a group is the position, and which split it into several series.
std::vector<Candidate> candidates_in(const Group& group);
/// by_layout.cpp: the same by the first known layout that the names follow, or none.
std::vector<Candidate> candidates_by_layout(const Group& group, const Request& request);
/// by_layout.cpp: makes `declared`, with a layout's markers only if this run's program writes them.
void declare(Candidate& candidate, const Request& request);

/// date_formats.cpp: sets the series' `date_format` by these names, or finds it ambiguous.
std::optional<Doubt> date_format_of(DeclaredSeries& series, const Request& request,
                                    const std::vector<Entry>& entries);
/// evidence.cpp: reads the entries by the pattern, as a plan will. It may find a doubt.
void read_positions(Candidate& candidate, const Request& request);
/// evidence.cpp: sets the basis and the evidence, or the doubt.
void weigh_evidence(Candidate& candidate, const Request& request);
/// signs.cpp: what shows the names to be something else.
std::optional<Doubt> sign_against(const Candidate& candidate, const Request& request);

/// companions.cpp: makes one of the candidates that are the files of the same checkpoints.
void join_companions(std::vector<Candidate>& candidates, const Request& request);
/// Whether each has nearly all of the other's positions.
bool are_in_step(const Candidate& one, const Candidate& other);
/// One pattern for the names of all, or empty if that would be too long to read.
std::string joined_pattern(const std::vector<const Candidate*>& all);

/// contents.cpp: calls `visit(path, size)` for each file inside a row's checkpoint. What cannot be
/// read is passed over here, and `declare` refuses it if it is a checkpoint.
void for_each_file_in(const Request& request, const Candidate& candidate, const Candidate::Row& row,
                      const std::function<void(std::string_view, std::uint64_t)>& visit);
/// What a folder shows of an entry, or nothing.
const Contents& contents_of(const Request& request, Entry entry);
/// The last few checkpoints, since the newest may be half written, and the first.
std::vector<Candidate::Row> telling_rows(const Candidate& candidate);
/// Whether a name in this folder of a listing, or in the folder itself, fits.
bool lies_beside(const Request& request, std::string_view folder, const text::Globs& globs);

}  // namespace evenkeep::prune::guess

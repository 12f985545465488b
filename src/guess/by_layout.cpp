// Recognises the built-in layouts, and fills in what a pattern alone does not say.

#include <numeric>

#include "declare/marks.hpp"
#include "guess/candidate.hpp"

namespace evenkeep::prune::guess {
namespace {

/// One pattern of a layout, ready to be tried.
struct Known {
  const Layout* layout;
  const DeclaredSeries* series;
  std::size_t slashes;
  NamePattern pattern;
  text::Globs beside;
  text::Globs inside;
};

const std::vector<Known>& known_patterns() {
  static const std::vector<Known> all = [] {
    std::vector<Known> known;
    for (const Layout& layout : known_layouts()) {
      for (const DeclaredSeries& series : layout.series) {
        for (const Strings* patterns : {&series.match, &series.optional}) {
          for (const std::string& each : *patterns) {
            known.push_back(
                {&layout, &series, static_cast<std::size_t>(std::ranges::count(each, '/')),
                 NamePattern(each), text::Globs(layout.beside), text::Globs(layout.inside)});
          }
        }
      }
    }
    // `processor0/5` is a share of time 5, and not time 5 of a case called `processor0`.
    std::ranges::stable_sort(known, std::greater<>(), &Known::slashes);
    return known;
  }();
  return all;
}

/// Where the part of a stem starts that the pattern is to fit.
std::size_t start_for(const Known& known, std::string_view stem) {
  std::size_t start = text::start_of_last_part(stem);
  for (std::size_t i = 0; i < known.slashes && start > 0; ++i)
    start = text::start_of_last_part(stem.substr(0, start - 1));
  return start;
}

/// Whether an entry's name, or a file inside one, fits.
bool has_file(const Candidate& candidate, const Request& request, const text::Globs& globs) {
  bool found = false;
  for (const Candidate::Row& row :
       globs.empty() ? std::vector<Candidate::Row>() : telling_rows(candidate)) {
    for_each_file_in(request, candidate, row, [&](std::string_view path, std::uint64_t) {
      found = found || globs.fit(path);
    });
    if (found) return true;  // Each further one would cost a walk.
  }
  return false;
}

bool has_member(const Candidate& candidate, const Request& request, const text::Globs& globs) {
  return !globs.empty() && std::ranges::any_of(candidate.rows, [&](const Candidate::Row& row) {
    return globs.fit(text::last_part(Candidate::stem(request.names, row)));
  });
}

/// `folder` is the one that the layout's names are in, with its slash.
bool is_confirmed(const Known& known, std::string_view folder, const Candidate& candidate,
                  const Request& request) {
  return (known.beside.empty() && known.inside.empty()) ||
         lies_beside(request, folder, known.beside) || has_file(candidate, request, known.inside);
}

/// A layout's star must not merge `seed=1` with `seed=2`, nor its step take a date for a number.
bool agrees_with(const Known& known, const Group& group, const std::vector<Candidate>& plain,
                 std::size_t series) {
  const bool takes_date_for_step =
      plain.front().is_dated() && known.pattern.scale() != Scale::date && !known.series->duplicates;
  bool has_runs = false;
  for (std::size_t column = 0; column < group.width; ++column) {
    const Role role = role_of(group.stem(0), group.field(0, column));
    has_runs = has_runs || role == Role::run || role == Role::machine || role == Role::setting;
  }
  return !takes_date_for_step && !(has_runs && plain.size() > series);
}

/// The lengths of the runs of consecutive steps, if all have one length and lie at a stride, as
/// with a scheme that needs 499 and 500. Otherwise 0.
std::size_t steps_in_a_row(const Candidate& candidate, std::string_view name) {
  // Time-stepping schemes need up to three or four. Pruning a dense count leaves neighbours too,
  // but not at the multiples of a stride.
  constexpr std::size_t longest = 4;
  constexpr std::uint64_t least_stride = 5;
  const std::vector<double>& all = candidate.positions;
  std::vector<std::size_t> lengths;
  std::uint64_t stride_of_starts = 0;
  std::uint64_t stride_of_ends = 0;
  for (std::size_t start = 0, end = 1; start < all.size() && all.back() < 0x1p53; start = end++) {
    while (end < all.size() && end - start <= longest && all[end] == all[end - 1] + 1) ++end;
    if (end == all.size() && !lengths.empty() && end - start < lengths.front()) break;
    lengths.push_back(end - start);
    if (lengths.back() != lengths.front() || lengths.back() < 2 || lengths.back() > longest)
      return 0;
    stride_of_starts = std::gcd(stride_of_starts, static_cast<std::uint64_t>(all[start]));
    stride_of_ends = std::gcd(stride_of_ends, static_cast<std::uint64_t>(all[end - 1]));
  }
  // `--keep 1` leaves one run, which has to be told from a dense count by its name.
  const bool is_one_restart = lengths.size() == 1 && stride_of_ends % least_stride == 0 &&
                              text::has_word(name, vocabulary().restart_words);
  return is_one_restart ||
                 (lengths.size() > 1 && std::max(stride_of_starts, stride_of_ends) >= least_stride)
             ? lengths.front()
             : 0;
}

/// A known program's marker counts under any name. Where that may be another program, one that no
/// save has is not written by this run.
void settle_markers(Candidate& candidate, const Request& request) {
  DeclaredSeries& declared = candidate.declared;
  const auto is_seen = [&](const DeclaredSeries& series) {
    const text::Globs marker(series.marker);
    return has_member(candidate, request, marker) ||
           (!series.resume_by_prefix && has_file(candidate, request, marker));
  };
  if (!declared.layout.empty()) {
    const bool is_sure = candidate.layout != nullptr && !candidate.layout->may_lack_marker;
    if (!is_sure && request.naming.layout.empty() && !is_seen(declared)) declared.marker.clear();
    return;
  }
  for (const Layout& layout : known_layouts()) {
    const DeclaredSeries& known = layout.series.front();
    if (candidate.placeholder != "{step}" || !is_seen(known)) continue;
    declared.marker = known.marker;
    declared.unfinished = known.unfinished;
    declared.state = known.state;
    declared.best_key = known.best_key;
    declared.caution = known.caution;
    declared.tracker = known.tracker;
    declared.resume_by_prefix = known.resume_by_prefix;
    return;
  }
}

/// A file such as `.lock` that every save has is just part of what is saved.
void ignore_what_all_have(Candidate& candidate, const Request& request) {
  const std::vector<Candidate::Row> rows = telling_rows(candidate);
  std::map<std::string, std::size_t> counts;
  for (std::size_t i = 0; i < rows.size() && (i == 0 || !counts.empty()); ++i) {
    for_each_file_in(request, candidate, rows[i], [&](std::string_view path, std::uint64_t) {
      if (marks::of_file_inside(path) == Hold::unfinished) ++counts[std::string(path)];
    });
  }
  for (const auto& [path, count] : counts) {
    if (count == rows.size() && count > 1) candidate.declared.ignore.push_back(path);
  }
}

/// The last checkpoint whose optimizer, say, is there too, where the pattern leaves that out.
void hold_last_with_companions(Candidate& candidate, const Request& request) {
  const std::vector<Candidate::Row> rows = telling_rows(candidate);
  if (candidate.entries.size() == request.names.size()) return;
  std::vector<bool> is_member(request.names.size());
  for (const Entry entry : candidate.entries) is_member[entry] = true;
  std::map<std::string, std::pair<std::size_t, std::size_t>> count_and_last_by_shape;
  for (Entry entry = 0; entry < request.names.size(); ++entry) {
    const std::string_view name = request.names[entry];
    if (is_member[entry] || marks::is_temporary(name) || marks::has_any(name) || !names_state(name))
      continue;
    auto& [count, last] =
        count_and_last_by_shape.try_emplace(text::blanked(name), 0, rows.size()).first->second;
    ++count;
    for (std::size_t i = 0; i < last; ++i) {
      const std::string_view position = rows[i].span.in(request.names[rows[i].entry]);
      const std::size_t at = name.find(position);
      if (at != name.npos && !text::is_digit(text::char_at(name, at - 1)) &&
          !text::is_digit(text::char_at(name, at + position.size())))
        last = i;
    }
  }
  constexpr std::size_t longest_lag = 3;
  for (const auto& [shape, found] : count_and_last_by_shape) {
    if (found.first > 1 && found.second > 0 &&
        found.second < std::min(rows.size(), longest_lag + 1))
      candidate.declared.hold.push_back(
          text::glob_literal(Candidate::stem(request.names, rows[found.second])));
  }
}

/// The layout whose names the pattern's are.
const Known* layout_followed_by(const Candidate& candidate, const Request& request) {
  const std::string_view stem = candidate.last_stem(request.names);
  for (const Known& known : known_patterns()) {
    const std::size_t start = start_for(known, stem);
    const auto fit = known.pattern.fit(stem.substr(start));
    const bool is_same = fit && start + fit->position.begin == candidate.rows.back().span.begin &&
                         known.pattern.placeholder() == candidate.placeholder;
    if (is_same && is_confirmed(known, stem.substr(0, start), candidate, request)) return &known;
  }
  return nullptr;
}

}  // namespace

std::vector<Candidate> candidates_by_layout(const Group& group, const Request& request) {
  // A copy such as `checkpoint-500.1` may have the group's shape too, so the shortest is asked.
  const std::vector<std::size_t> some = spread_sample(group.entries.size(), 8);
  const std::string_view plainest = group.stem(
      std::ranges::min(some, {}, [&](std::size_t row) { return group.stem(row).size(); }));
  for (const Known& known : known_patterns()) {
    const std::size_t start = start_for(known, plainest);
    if (!known.pattern.fit(plainest.substr(start))) continue;
    std::map<std::string_view, Candidate> by_name;
    for (std::size_t row = 0; row < group.entries.size(); ++row) {
      const std::string_view own = group.stem(row).substr(start);
      const auto fit = known.pattern.fit(own);
      if (!fit || fit->is_ambiguous) continue;
      const std::string_view name = known.pattern.name_in(own.substr(0, fit->position.begin));
      by_name[name].entries.push_back(group.entries[row]);
    }
    std::vector<Candidate> all;
    for (auto& [name, each] : by_name) {
      const NamePattern pattern(with_name(known.series->match.front(), name));
      each.folder = text::glob_literal(plainest.substr(0, start));
      each.head = pattern.head();
      each.tail = pattern.tail();
      each.placeholder = pattern.placeholder();
      each.layout = known.layout;
      each.weight = group.weight;
      each.declared = *known.series;
      for (Strings* patterns : {&each.declared.match, &each.declared.optional}) {
        for (std::string& own : *patterns) own = each.folder + with_name(own, name);
      }
      all.push_back(std::move(each));
    }
    if (all.empty()) continue;
    Candidate probe = all.front();
    if (!known.inside.empty()) read_positions(probe, request);
    if (is_confirmed(known, plainest.substr(0, start), probe, request) &&
        agrees_with(known, group, candidates_in(group), all.size()))
      return all;
  }
  return {};
}

void declare(Candidate& candidate, const Request& request) {
  DeclaredSeries& declared = candidate.declared;
  if (candidate.placeholder == "{step}" && !request.naming.atomic_saves && declared.layout.empty())
    declared.consecutive = steps_in_a_row(candidate, candidate.last_stem(request.names));
  settle_markers(candidate, request);
  ignore_what_all_have(candidate, request);
  for (const auto& [entry, failure] : request.failures) {
    if (std::ranges::count(candidate.rows, entry, &Candidate::Row::entry) > 0) throw Error(failure);
  }
}

void complete(DeclaredSeries& series, const Request& request) {
  settle_date_format(series, request);
  const std::string match = series.match.front();
  const NamePattern pattern(match);
  Candidate candidate{"", pattern.head(), pattern.placeholder(), pattern.tail()};
  candidate.declared = series;
  // What is still to be learnt shows in a sample of a long listing.
  constexpr std::size_t long_listing = 50'000;
  for (const std::size_t entry : spread_sample(request.names.size(), long_listing))
    candidate.entries.push_back(static_cast<Entry>(entry));
  read_positions(candidate, request);
  if (candidate.rows.empty()) {
    // The checkpoints may all be in a layout's subfolders.
    for (const Known& known : known_patterns()) {
      if (known.slashes > 0 && known.series->match.front() == match &&
          lies_beside(request, "", known.beside))
        series = *known.series;
    }
    return;
  }
  const Known* known = series.layout.empty() ? layout_followed_by(candidate, request) : nullptr;
  if (known != nullptr) {
    candidate.declared = *known->series;
    if (match != known->series->match.front()) candidate.declared.match = {match};
    candidate.declared.optional.clear();
    candidate.declared.each_series = series.each_series;
    candidate.declared.date_format = series.date_format;
    candidate.declared.evidence = series.evidence;
  }
  declare(candidate, request);
  if (request.names.size() <= long_listing) hold_last_with_companions(candidate, request);
  series = std::move(candidate.declared);
}

std::vector<DeclaredSeries> with_all_layouts(std::vector<DeclaredSeries> series) {
  for (const Known& known : known_patterns()) {
    if (known.slashes > 0) series.push_back({.match = known.series->match});
  }
  return series;
}

}  // namespace evenkeep::prune::guess

#include "names/advice.hpp"

#include <fmt/format.h>

#include <set>

#include "names/evidence.hpp"
#include "names/signs.hpp"

namespace evenkeep::prune {
namespace {

std::vector<std::uint64_t> distinct_steps(const Table& table, const Column& column) {
  std::set<std::uint64_t> steps;
  for (const std::size_t row : table.sample()) {
    const auto step = text::parse_number<std::uint64_t>(table.text(row, column));
    if (!step) return {};
    steps.insert(*step);
  }
  return {steps.begin(), steps.end()};
}

bool starts_at_zero(const Table& table, const Column& column) {
  const std::vector<std::uint64_t> steps = distinct_steps(table, column);
  return !steps.empty() && steps.front() == 0;
}

/// Whether `other`, which has no label, makes it unsafe to advise `column`.
bool casts_doubt_on(const Table& table, const Column& other, const Column& column) {
  if (&other == &column || !other.varies || other.kind != Column::Kind::number) return false;
  const std::vector<std::uint64_t> own = distinct_steps(table, column);
  // In `0.50.3`, 50 may be hundredths.
  constexpr std::uint64_t hundredths = 100;
  const Span before = table.span(0, other);
  const bool follows_its_dot =
      before.end + 1 == table.span(0, column).begin && table.stem(0)[before.end] == '.';
  if (follows_its_dot && other.role != Role::part && !own.empty() && own.back() < hundredths)
    return true;
  if (other.role != Role::plain || rises_with(table, column, other)) return false;
  const std::vector<std::uint64_t> theirs = distinct_steps(table, other);
  // Of two numbers that put the names in different orders, either may be a score.
  if (column.role == Role::plain) return theirs.size() == table.sample().size();
  // In `ckpt_2_500` the word may stand before a rank.
  if (column.role != Role::state || stride_of(own) > 0) return false;
  if (theirs.empty() || stride_of(theirs) > 0) return true;
  const bool only_theirs_look_like_ranks = theirs.front() == 0 && !starts_at_zero(table, column);
  return theirs.size() > own.size() && !only_theirs_look_like_ranks;
}

/// How good a position the column would be. 0 is none.
int merit_of(const Table& table, const Column& column) {
  if (!column.varies || !column.can_be_position()) return 0;
  const auto varying_times = std::ranges::count_if(
      table.columns(), [](const Column& each) { return each.varies && each.is_time(); });
  if (column.is_time()) return varying_times == 1 ? 4 : 0;
  if (column.role != Role::plain && !means_progress(column.role)) return 0;
  // Steps that start again in each epoch would merge saves that are far apart.
  for (const Column& other : table.columns()) {
    const bool is_coarser =
        other.varies && (other.role == Role::epoch || other.role == Role::state);
    const bool is_rank = other.role == Role::state &&
                         stride_of(distinct_steps(table, column)) > 0 &&
                         starts_at_zero(table, other);
    if (&other != &column && is_coarser && !is_rank && !rises_with(table, other, column)) return 0;
    if (casts_doubt_on(table, other, column)) return 0;
  }
  const std::vector<std::uint64_t> steps = distinct_steps(table, column);
  if (column.role == Role::step) return 3;
  if (stride_of(steps) > 0) return 2;
  return means_progress(column.role) && !steps.empty() ? 1 : 0;
}

std::vector<std::string> safe_patterns(const Table& table) {
  const std::vector<Column>& columns = table.columns();
  const auto best = std::ranges::max_element(
      columns, {}, [&](const Column& column) { return merit_of(table, column); });
  if (merit_of(table, *best) == 0) return {};
  const auto reading = widest(table, static_cast<std::size_t>(best - columns.begin()));
  if (!reading) return {};
  return {reading->pattern(table, 0)};
}

/// A pattern, split at its placeholder.
struct Halves {
  std::string_view before;
  std::string_view middle;
  std::string_view after;

  explicit Halves(std::string_view pattern) : before(pattern) {
    for (const Scale scale : {Scale::steps, Scale::decimal, Scale::date}) {
      const std::size_t at = pattern.find(placeholder(scale));
      if (at == pattern.npos) continue;
      before = pattern.substr(0, at);
      middle = placeholder(scale);
      after = pattern.substr(at + middle.size());
    }
  }
};

bool is_boundary(char c) { return c == '-' || c == '_' || c == '.' || c == '/' || c == ' '; }

/// `{G,D}_` for `G_` and `D_`.
std::string any_of_these(const std::set<std::string_view>& texts) {
  const std::string_view first = *texts.begin();
  std::size_t start = first.size();
  for (const std::string_view text : texts) {
    start = std::min<std::size_t>(start, std::ranges::mismatch(first, text).in1 - first.begin());
  }
  if (texts.size() == 1) return std::string(first);
  while (start > 0 && start < first.size() && !is_boundary(first[start - 1])) --start;
  std::size_t end = first.size() - start;
  for (const std::string_view text : texts) {
    const auto differs =
        std::mismatch(first.rbegin(), first.rend(), text.rbegin(), text.rend() - start);
    end = std::min<std::size_t>(end, differs.first - first.rbegin());
  }
  while (end > 0 && !is_boundary(first[first.size() - end])) --end;
  std::vector<std::string_view> middles;
  middles.reserve(texts.size());
  for (const std::string_view text : texts)
    middles.push_back(text.substr(start, text.size() - start - end));
  // A list of ranks would be too long to read.
  constexpr std::size_t longest_list = 8;
  const std::string_view label = middles[0].substr(0, middles[0].find_first_of("0123456789"));
  const auto is_numbered = [&](std::string_view text) {
    return text.starts_with(label) && text::parse_number<unsigned>(text.substr(label.size()));
  };
  if (middles.size() > longest_list && std::ranges::all_of(middles, is_numbered)) {
    return fmt::format("{}{}[0-9]*{}", first.substr(0, start), label,
                       first.substr(first.size() - end));
  }
  return fmt::format("{}{{{}}}{}", first.substr(0, start), fmt::join(middles, ","),
                     first.substr(first.size() - end));
}

std::string without_numbers(std::string_view pattern) {
  std::string blanked;
  append_blanked(pattern, blanked);
  return blanked;
}

/// The digits of `name` around the place where it first differs from `other`.
Span first_difference(std::string_view name, std::string_view other) {
  const std::size_t differs = std::ranges::mismatch(name, other).in1 - name.begin();
  const std::size_t start = name.find_last_not_of("0123456789", differs - 1) + 1;
  return Span::of(differs > 0 ? start : 0, text::end_of_digits(name, differs));
}

std::size_t shared_positions(const Series& one, const Series& other) {
  return static_cast<std::size_t>(
      std::ranges::count_if(one.checkpoints, [&](const Checkpoint& each) {
        return std::ranges::binary_search(other.checkpoints, each.position, {},
                                          &Checkpoint::position);
      }));
}

}  // namespace

Doubt explain_unclear(const Table& table, const std::optional<Interpretation>& reading) {
  const std::vector<Column>& columns = table.columns();
  const auto varies_as = [&](Role role) {
    return std::ranges::any_of(columns,
                               [&](const Column& c) { return c.varies && c.role == role; });
  };
  const bool is_dated = std::ranges::any_of(columns, &Column::is_time);
  if (const Sign* sign = sign_in_name(table.stem(0), is_dated)) {
    Doubt doubt = doubt_from(*sign);
    doubt.kind = Doubt::Kind::unclear;
    return doubt;
  }
  if (std::ranges::none_of(columns, &Column::can_be_position)) return {};
  std::vector<std::string> patterns = safe_patterns(table);
  if (!patterns.empty())
    return {Doubt::Kind::unclear, "have no clear position", "", std::move(patterns)};
  if (!reading && std::ranges::count(columns, Role::part, &Column::role) > 0) {
    return {Doubt::Kind::parts, "are each one part of a whole, not a checkpoint of a series"};
  }
  if (varies_as(Role::run)) {
    return {Doubt::Kind::unclear, "have no clear position, and look like separate runs",
            "prune inside each, as --recursive does"};
  }
  const bool are_labelled = varies_as(Role::identity) || varies_as(Role::setting);
  return {Doubt::Kind::unclear, are_labelled ? "have no clear position: the word before the number "
                                               "tells runs, versions or other things apart"
                                             : "have no clear position"};
}

std::optional<Interpretation> interpret_beside(const Table& table,
                                               const std::vector<Found>& found) {
  // With many series, some would share their steps by chance.
  constexpr std::size_t most_series = 16;
  if (found.size() > most_series) return std::nullopt;
  for (std::size_t i = 0; i < table.columns().size(); ++i) {
    const std::vector<std::uint64_t> steps = distinct_steps(table, table.columns()[i]);
    if (stride_of(steps) == 0) continue;
    const auto has_them = [&](const Found& each) {
      const std::vector<std::uint64_t> theirs = steps_of(each.series);
      // The last save may be half done.
      return each.layout == nullptr && theirs.size() <= steps.size() + 1 &&
             std::ranges::includes(theirs, steps);
    };
    if (std::ranges::any_of(found, has_them)) return widest(table, i);
  }
  return std::nullopt;
}

bool are_companions(const Found& one, const Found& other) {
  const Series& a = one.series;
  const Series& b = other.series;
  if (a.scale != b.scale || one.layout != nullptr || other.layout != nullptr) return false;
  const Halves first(a.name);
  const Halves second(b.name);
  const auto folder = [](std::string_view before) {
    return before.substr(0, before.rfind('/') + 1);
  };
  if (folder(first.before) != folder(second.before)) return false;
  const std::size_t shared = shared_positions(a, b);
  // The steps agree throughout, but for a last save that is half done.
  const bool agree = shared > 0 && shared + 1 >= std::max(one.size(), other.size());
  if (without_numbers(a.name) == without_numbers(b.name)) {
    // `db1` and `db2`, or `seed1` and `seed2`, are two things of one kind. Other numbers are ranks,
    // or after a date, the stripes of one backup.
    const Span number = first_difference(a.name, b.name);
    if (!agree || tells_apart(role_of(a.name, number))) return false;
    const bool is_stripe =
        first.before == second.before && !text::is_letter(text::char_at(a.name, number.begin - 1));
    return a.scale != Scale::date || is_stripe;
  }
  if (shared == 0 || 2 * shared < std::min(one.size(), other.size())) return false;
  if (a.scale == Scale::date) {
    // `DATE-shop.sql` and `DATE-wiki.sql` are two databases. Companions differ only in their
    // endings.
    const auto name = [](std::string_view after) { return after.substr(0, after.find('.')); };
    const bool share_an_id = agree && name(first.after).find('*') != std::string_view::npos;
    return first.before == second.before &&
           (name(first.after) == name(second.after) || share_an_id);
  }
  if (first.before == second.before) return true;
  const Words& helpers = vocabulary().helper_words;
  const bool one_helps = has_word(a.name, helpers) != has_word(b.name, helpers);
  if (one_helps && names_state(a.name) && names_state(b.name)) return true;
  return agree && (!first.after.empty() || !second.after.empty()) &&
         (first.after == second.after || (names_state(a.name) && names_state(b.name)));
}

bool is_continued_by(const Found& one, const Found& other) {
  const Series& a = one.series;
  const Series& b = other.series;
  if (a.scale != Scale::date || b.scale != Scale::date) return false;
  return version_pattern(one) == version_pattern(other) &&
         a.checkpoints.back().position < b.checkpoints.front().position;
}

bool differ_in_a_run(const Found& one, const Found& other) {
  const std::string& name = one.series.name;
  return role_of(name, first_difference(name, other.series.name)) == Role::run;
}

bool share_their_positions(const Found& one, const Found& other) {
  const Series& a = one.series;
  const Series& b = other.series;
  if (a.scale != b.scale || std::min(one.size(), other.size()) < 2) return false;
  if (one.layout != nullptr || other.layout != nullptr) return false;
  // The last save may be half done.
  return shared_positions(a, b) + 1 >= std::max(one.size(), other.size());
}

std::string version_pattern(const Found& found) {
  std::string pattern;
  const std::string& name = found.series.name;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of("0123456789.", at), name.size());
    std::string_view run = std::string_view(name).substr(at, end - at);
    while (run.ends_with('.')) run.remove_suffix(1);
    const bool has_label = label_before(name, at) == "v";
    const bool is_version = text::is_digit(name[at]) && (has_label || run.find('.') != run.npos);
    pattern += is_version ? '*' : name[at];
    at += is_version ? run.size() : 1;
  }
  return pattern;
}

std::string joined_pattern(const std::vector<std::string_view>& patterns) {
  std::set<std::string_view> befores;
  std::set<std::string_view> afters;
  for (const std::string_view pattern : patterns) {
    befores.insert(Halves(pattern).before);
    afters.insert(Halves(pattern).after);
  }
  return any_of_these(befores).append(Halves(patterns.front()).middle) + any_of_these(afters);
}

std::string joined_pattern(const std::vector<const Found*>& series) {
  std::vector<std::string_view> patterns;
  patterns.reserve(series.size());
  for (const Found* found : series) patterns.emplace_back(found->series.name);
  return joined_pattern(patterns);
}

bool start_alike(std::string_view pattern, std::string_view other) {
  return Halves(pattern).before == Halves(other).before &&
         Halves(pattern).middle == Halves(other).middle;
}

}  // namespace evenkeep::prune

// That names differ in a number proves nothing: so do ranks, photos and invoices, and data sets
// have strides and rows of times too. So the names must mean saved state, or be dated.

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <numeric>
#include <set>

#include "guess/candidate.hpp"
#include "text/paths.hpp"
#include "text/words.hpp"

namespace evenkeep::prune::guess {
namespace {

using Steps = std::vector<std::uint64_t>;

/// Whether each was written well after the one before, or with `direction` -1, well before it.
bool were_written_in_turn(const Candidate& candidate, const Request& request, int direction) {
  // Bytes a second. Shards that a slow copy wrote one after another are no further apart.
  constexpr double slow_copy = 20e6;
  std::size_t in_turn = 0;
  for (std::size_t i = 1; i < candidate.rows.size() && request.folder != nullptr; ++i) {
    if (candidate.rows[i].position == candidate.rows[i - 1].position) continue;
    const Contents& before = contents_of(request, candidate.rows[i - 1].entry);
    const Contents& after = contents_of(request, candidate.rows[i].entry);
    const double copying = direction > 0 ? static_cast<double>(after.size) / slow_copy : 0;
    if (direction * (after.last_written - before.last_written) > std::max(clock_slack, copying))
      ++in_turn;
  }
  // One in five may have been touched or restored since.
  return in_turn > 0 && 5 * in_turn >= 4 * (candidate.size() - 1);
}

/// A round number of which all are multiples, or one less or more. 0 if there is none.
std::uint64_t round_stride_of(const Steps& steps) {
  const auto is_round = [&](std::uint64_t stride) {
    return stride > 0 && (stride % (steps.size() > 3 ? 5 : 10) == 0 || stride % 256 == 0);
  };
  for (const std::uint64_t shift : {std::uint64_t{0}, std::uint64_t{1}, UINT64_MAX}) {
    std::uint64_t stride = 0;
    for (const std::uint64_t step : steps) stride = std::gcd(stride, step + shift);
    if (is_round(stride) && (shift == 0 || stride >= 100 || steps.size() > 2)) return stride;
  }
  // A run may also save at its first step, when it is stopped, and at its last.
  constexpr std::uint64_t round = 50;
  const auto on_stride = static_cast<std::size_t>(std::ranges::count_if(
      steps, [](std::uint64_t step) { return step > 0 && step % round == 0; }));
  return on_stride >= 2 && 2 * on_stride >= steps.size() ? round : 0;
}

/// 128, 256, 512, or 20, 50, 100, 200.
bool look_like_sizes(const Steps& steps) {
  const auto is_of_scale = [](std::uint64_t step) {
    while (step > 0 && step % 10 == 0) step /= 10;
    return step == 1 || step == 2 || step == 5;
  };
  return (steps.size() > 2 && steps.front() > 2 &&
          std::ranges::all_of(steps, std::has_single_bit<std::uint64_t>)) ||
         (steps.size() > 3 && std::ranges::all_of(steps, is_of_scale));
}

/// A dot may be a decimal point, or start a version or a part, or follow a rank.
std::optional<Doubt> doubt_about_dots(Candidate& candidate, const Request& request) {
  const Names& names = request.names;
  std::map<double, std::set<double>> after_dot;
  bool looks_decimal = candidate.role == Role::progress;
  for (const Candidate::Row& row : candidate.rows) {
    const std::string_view digits = row.span.in(names[row.entry]);
    const std::string_view after = digits.substr(std::min(digits.find('.'), digits.size() - 1) + 1);
    looks_decimal = looks_decimal || digits.find_first_of("eE") != digits.npos ||
                    (after.size() > 1 && after[0] == '0' && after.back() != '0');
    const double number = text::parse_number<double>(after).value_or(0);
    std::set<double>& others = after_dot[std::floor(row.position)];
    if (!looks_decimal && !others.empty() && number < *others.rbegin())
      return Doubt{"have two orders, one as decimals and one as versions"};
    others.insert(number);
  }
  const auto& [first, parts] = *after_dot.begin();
  const bool is_grid = after_dot.size() > 1 && parts == std::next(after_dot.begin())->second;
  const std::vector<double>& all = candidate.positions;
  const bool is_even =
      all.size() > parts.size() && parts.size() > 1 &&
      std::abs((all[parts.size()] - all[parts.size() - 1]) / (all[1] - all[0]) - 1) < 0.5;
  if (looks_decimal || is_even) return std::nullopt;
  const bool count_parts = parts.size() > 1 && *parts.begin() <= 1 &&
                           *parts.rbegin() <= static_cast<double>(parts.size()) &&
                           (is_grid || first > 1);
  // With one step each, fewer can be what pruning has left of a simulated time.
  constexpr std::size_t fewest_lone_ranks = 4;
  const bool follow_ranks =
      is_grid && first <= 1 &&
      (parts.size() > 1 || (after_dot.size() >= fewest_lone_ranks &&
                            after_dot.rbegin()->second == parts && *parts.begin() > 0));
  if (!count_parts && !follow_ranks) return std::nullopt;
  candidate = {candidate.folder,
               candidate.head + (count_parts ? "" : "{n}."),
               "{step}",
               (count_parts ? ".{n}" : "") + candidate.tail,
               "",
               candidate.role,
               nullptr,
               {},
               candidate.entries};
  read_positions(candidate, request);
  return Doubt{count_parts ? "have no clear position: what follows the dot seems to count parts"
                           : "have no clear position: what precedes the dot seems to count ranks"};
}

/// In `dump-2026-03-01-0001` and `-0002`, the last digits count the day's parts.
std::optional<Doubt> doubt_about_clock(Candidate& candidate, const Names& names) {
  constexpr std::size_t shortest_day = std::string_view("260301").size();
  std::map<std::string_view, std::set<int>> counts;
  for (const Candidate::Row& row : candidate.rows) {
    const std::string_view date = row.span.in(names[row.entry]);
    const std::size_t mark = date.find_last_not_of("0123456789");
    const int count = mark >= shortest_day && mark < date.size() && date.size() - mark > 4
                          ? text::parse_number<int>(date.substr(mark + 1)).value_or(-1)
                          : -1;
    if (count < 0 || count > 59) return std::nullopt;
    counts[date.substr(0, mark + 1)].insert(count);
  }
  const auto is_a_count = [](const auto& day) {
    return *day.second.rbegin() <= std::ssize(day.second);
  };
  if (!std::ranges::all_of(counts, is_a_count) || counts.size() == candidate.size())
    return std::nullopt;
  candidate.tail.insert(0, fmt::format("{}{{n}}", counts.begin()->first.back()));
  return Doubt{"have no clear position: the digits after the date seem to count parts"};
}

std::optional<Doubt> accept(Candidate& candidate, Basis basis, std::string evidence) {
  candidate.declared.basis = basis;
  candidate.declared.evidence = std::move(evidence);
  return std::nullopt;
}

/// Whether the word beside the number, or the ending, means saved state.
bool means_state(const Candidate& candidate, std::string_view name) {
  const Role role = candidate.role;
  const bool is_network = text::has_word(name, vocabulary().model_words) &&
                          text::is_one_of(ending_of(name), vocabulary().model_endings);
  return role == Role::checkpoint || role == Role::state || is_network ||
         (role == Role::progress && names_state(name)) ||
         text::is_one_of(ending_of(name), vocabulary().state_endings) ||
         text::has_word(name, vocabulary().restart_words);
}

/// 0, 1, 2 or 1, 2, 3 may be ranks, an ensemble or a rotation.
std::optional<Doubt> weigh_count(Candidate& candidate, const Request& request,
                                 std::string_view name) {
  const Candidate::Row& last = candidate.rows.back();
  const bool is_folder = request.folder != nullptr ? request.folder->is_folder(last.entry)
                                                   : name.find('.') == name.npos;
  if (were_written_in_turn(candidate, request, -1))
    return Doubt{"look like a rotation, where a higher number is older",
                 "leave them to the tool that renames them", false};
  // `ckpt_0.dat` to `ckpt_7.dat` can be the ranks of one save.
  const bool is_named = candidate.role == Role::checkpoint
                            ? is_folder || candidate.positions.front() > 0
                            : candidate.role == Role::progress && means_state(candidate, name);
  if (is_named) return accept(candidate, Basis::word, "a word says that they are checkpoints");
  // `model1.obj` and `state1.java` are written in turn too.
  const std::string ending = ending_of(name);
  const bool is_binary = ending.empty() || text::is_digit(ending[0]) || names_state('.' + ending) ||
                         text::is_one_of(ending, vocabulary().binary_endings);
  if (((means_state(candidate, name) && is_binary) || candidate.role == Role::copy) &&
      were_written_in_turn(candidate, request, 1))
    return accept(candidate, Basis::times, "the names mean saved state, and were written in turn");
  const bool is_suffix = candidate.tail.empty() && candidate.head.ends_with('.');
  return Doubt{
      "count from the start, as do ranks, ensembles, and rotations where a higher number is older",
      is_suffix ? "" : "if each is a whole checkpoint, and a higher number is a later one, say so",
      !is_suffix};
}

std::optional<Doubt> weigh_steps(Candidate& candidate, const Request& request,
                                 std::string_view name) {
  Steps steps;
  for (const double position : candidate.positions)
    steps.push_back(static_cast<std::uint64_t>(std::min(position, 0x1p63)));
  const double count = candidate.weight * static_cast<double>(steps.size());
  const std::uint64_t stride = round_stride_of(steps);
  const Role role = candidate.role;
  if (role == Role::step || role == Role::epoch)
    return accept(candidate, Basis::word, "a word says that the number counts progress");
  if (role == Role::machine || role == Role::run || role == Role::setting) {
    const std::string label = text::label_before(request.names[candidate.rows.back().entry],
                                                 candidate.rows.back().span.begin);
    if (stride == 0 || !text::is_one_of(label, vocabulary().series_names))
      return Doubt{
          "have no clear position: the word beside the number tells separate runs or things apart"};
  }
  // As ranks do, even if a few are missing.
  if (steps.size() > 1 && steps.front() <= 1 &&
      candidate.positions.back() < count * (steps.front() == 0 ? 1.5 : 1) + 1)
    return weigh_count(candidate, request, name);
  if (role == Role::checkpoint)
    return accept(candidate, Basis::word, "a word says that they are checkpoints");
  if (look_like_sizes(steps)) return Doubt{"have numbers that keep doubling, as sizes do"};
  if (steps.size() > 1 && steps.front() >= 1950 && steps.back() <= 2100 && stride == 0)
    return Doubt{"look like years"};
  const bool is_table = text::is_one_of(ending_of(name), "csv tsv txt json yaml yml xml");
  if (means_state(candidate, name) &&
      (!is_table || text::has_word(name, vocabulary().restart_words)))
    return accept(candidate, Basis::word, "the names mean saved state");
  if (stride > 0 && (names_state(name) || role == Role::copy))
    return accept(candidate, Basis::stride,
                  fmt::format("they are in a format of saved state, at a stride of {}", stride));
  if (role == Role::copy && were_written_in_turn(candidate, request, 1))
    return accept(candidate, Basis::times, "the names mean copies, and were written in turn");
  return Doubt{"have no date, and no word or ending that means saved state"};
}

std::optional<Doubt> weigh(Candidate& candidate, const Request& request) {
  if (candidate.layout != nullptr) return accept(candidate, Basis::layout, "the layout is known");
  const bool are_parts = candidate.role == Role::part && !candidate.is_dated();
  if (auto doubt = sign_against(candidate, request); doubt && !(are_parts && doubt->offers_pattern))
    return doubt;
  if (are_parts) return Doubt{"are each a part of a whole", "all of them are needed", false};
  if (candidate.doubt) return candidate.doubt;
  const std::string_view name = text::last_part(candidate.last_stem(request.names));
  if (candidate.is_dated()) {
    auto doubt = doubt_about_clock(candidate, request.names);
    return doubt ? doubt : accept(candidate, Basis::date, "the dates have one reading");
  }
  if (candidate.role == Role::metric) return Doubt{"have a metric and no position", "", false};
  if (candidate.placeholder == "{step}") return weigh_steps(candidate, request, name);
  if (auto doubt = doubt_about_dots(candidate, request)) return doubt;
  if (candidate.role == Role::setting ||
      !(means_state(candidate, name) || candidate.role == Role::step ||
        candidate.role == Role::epoch))
    return Doubt{"have no word or ending that means saved state, and may be versions or settings"};
  return accept(candidate, Basis::word, "the names mean saved state");
}

}  // namespace

void read_positions(Candidate& candidate, const Request& request) {
  const Names& names = request.names;
  const bool is_given = !candidate.declared.match.empty() && candidate.layout == nullptr;
  Strings& match = candidate.declared.match;
  if (match.empty()) match = {candidate.pattern()};
  if (candidate.is_dated() && !is_given)
    candidate.doubt = date_format_of(candidate.declared, request, candidate.entries);
  std::vector<NamePattern> patterns;
  for (const std::string& each : match)
    patterns.emplace_back(is_given || request.folder != nullptr ? each : each + "{,/*}",
                          candidate.declared.date_format);
  std::size_t keys = 0;
  for (const Entry entry : candidate.entries) {
    std::optional<NamePattern::Fit> fit;
    for (auto each = patterns.begin(); each != patterns.end() && !fit; ++each)
      fit = each->fit(names[entry]);
    if (!fit) continue;
    const std::optional<double> position =
        candidate.is_dated() ? fit->date.wall_time()
                             : text::parse_number<double>(fit->position.in(names[entry]));
    if (!position) continue;
    candidate.rows.push_back({*position, entry, fit->position});
    keys += Candidate::stem(names, candidate.rows.back()).size() + 1 < names[entry].size() ? 1 : 0;
  }
  if (keys > 0) candidate.keys = keys == candidate.rows.size() ? "/*" : "{,/*}";
  std::ranges::stable_sort(candidate.rows, {}, &Candidate::Row::position);
  candidate.entries.clear();
  for (const Candidate::Row& row : candidate.rows) {
    candidate.entries.push_back(row.entry);
    // Steps beyond 2^53 are distinct, though doubles cannot tell.
    if (candidate.positions.empty() || candidate.positions.back() != row.position ||
        row.position > 0x1p53)
      candidate.positions.push_back(row.position);
  }
}

void weigh_evidence(Candidate& candidate, const Request& request) {
  candidate.doubt = weigh(candidate, request);
}

}  // namespace evenkeep::prune::guess

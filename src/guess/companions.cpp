// Files that share their positions, as an archive and its checksum do, are one checkpoint.

#include <fmt/format.h>

#include <set>

#include "declare/marks.hpp"
#include "guess/candidate.hpp"

namespace evenkeep::prune::guess {
namespace {

std::size_t shared_positions(const Candidate& one, const Candidate& other) {
  return std::ranges::count_if(other.positions, [&](double each) {
    return std::ranges::binary_search(one.positions, each);
  });
}

/// Whether nearly all of `count` are shared. The newest may be half saved.
bool is_nearly_all(std::size_t shared, std::size_t count) {
  return shared > 0 && (5 * shared >= 4 * count || (shared + 1 == count && shared > 1));
}

bool differ_in_a_run(const Candidate& one, const Candidate& other) {
  const std::string ours = one.head + '#' + one.tail;
  const std::string theirs = other.head + '#' + other.tail;
  std::size_t at = std::ranges::mismatch(ours, theirs).in1 - ours.begin();
  while (text::is_digit(text::char_at(ours, at - 1))) --at;
  const Role role = vocabulary().role_of(text::label_before(ours, at));
  return text::is_digit(text::char_at(ours, at)) && (role == Role::run || role == Role::setting);
}

std::string_view before_ending(std::string_view tail) { return tail.substr(0, tail.find('.')); }

/// It only describes the other's checkpoint, whose name it bears.
bool is_sidecar(const Candidate& main, const Candidate& other) {
  const bool has_its_name =
      main.head == other.head && before_ending(main.tail) == before_ending(other.tail);
  const bool extends_it =
      !main.tail.empty() && other.tail.starts_with(main.tail + '.') &&
      !text::has_word(other.tail.substr(main.tail.size()), vocabulary().helper_words);
  return has_its_name &&
         (extends_it || text::is_one_of(ending_of(other.tail), vocabulary().sidecar_endings));
}

bool belongs_to(const Candidate& main, const Candidate& other, bool each_series) {
  if (main.folder != other.folder || main.placeholder != other.placeholder ||
      other.layout != nullptr || main.declared.date_format != other.declared.date_format ||
      differ_in_a_run(main, other) ||
      marks::has_any(main.head + main.tail) != marks::has_any(other.head + other.tail))
    return false;
  const std::size_t shared = shared_positions(main, other);
  if (is_sidecar(main, other) && 2 * shared >= other.size()) return true;
  const bool is_signed = other.doubt && other.doubt->sign != nullptr;
  if (!is_nearly_all(shared, other.size()) || is_signed) return false;
  if (main.head == other.head && before_ending(main.tail) == before_ending(other.tail)) return true;
  // Neither has evidence, and to advise one alone would tear them.
  if (main.doubt) return other.doubt && are_in_step(main, other) && main.size() > 2;
  if (other.doubt) return other.size() == 1 && main.size() == 1;
  if (main.is_dated()) return main.head == other.head && !each_series && are_in_step(main, other);
  // Unrelated series often share their first two positions.
  const bool is_alike = main.size() > 2 || ending_of(main.tail) == ending_of(other.tail);
  return (is_alike && are_in_step(main, other)) || main.head == other.head ||
         text::has_word(other.head + ' ' + other.tail, vocabulary().helper_words);
}

/// `a-{x,y}.z` of `a-x.z` and `a-y.z`. It is cut at separators only, which no typed star has.
std::string one_glob(const std::set<std::string>& globs) {
  if (globs.size() == 1) return *globs.begin();
  const auto is_mark = [](char c) { return c == '.' || c == '_' || c == '-'; };
  std::string_view start = *globs.begin();
  std::string_view end = start;
  for (const std::string& each : globs) {
    while (!each.starts_with(start) || (!start.empty() && !is_mark(start.back())))
      start.remove_suffix(1);
  }
  for (const std::string& each : globs) {
    while (!std::string_view(each).substr(start.size()).ends_with(end) ||
           (!end.empty() && !is_mark(end.front())))
      end.remove_prefix(1);
  }
  Strings middles;
  for (const std::string& each : globs) {
    std::string& middle = middles.emplace_back();
    for (const char c : each.substr(start.size(), each.size() - start.size() - end.size()))
      middle += c == ',' ? "\\," : std::string(1, c);
  }
  return fmt::format("{}{{{}}}{}", start, fmt::join(middles, ","), end);
}

Candidate joined(const std::vector<const Candidate*>& all) {
  std::set<std::string> heads;
  std::set<std::string> tails;
  Candidate result{.folder = all.front()->folder,
                   .placeholder = all.front()->placeholder,
                   .keys = all.front()->keys};
  for (const Candidate* each : all) {
    heads.insert(each->head);
    tails.insert(each->tail);
    if (each->keys != result.keys) result.keys = "{,/*}";
  }
  result.head = one_glob(heads);
  result.tail = one_glob(tails);
  return result;
}

void absorb(Candidate& main, const std::vector<const Candidate*>& companions) {
  std::vector<const Candidate*> members{&main};
  std::vector<const Candidate*> sidecars;
  for (const Candidate* each : companions)
    (is_sidecar(main, *each) && !main.doubt ? sidecars : members).push_back(each);
  if (!sidecars.empty()) main.declared.optional.push_back(joined(sidecars).pattern());
  if (main.layout != nullptr) return;
  const Candidate all = joined(members);
  for (const Candidate* each : std::span(members).subspan(1))
    std::ranges::copy(each->rows, std::back_inserter(main.rows));
  std::ranges::stable_sort(main.rows, {}, &Candidate::Row::position);
  main.head = all.head;
  main.tail = all.tail;
  main.keys = all.keys;
}

}  // namespace

bool are_in_step(const Candidate& one, const Candidate& other) {
  return one.placeholder == other.placeholder && one.folder == other.folder &&
         !differ_in_a_run(one, other) &&
         is_nearly_all(shared_positions(one, other), std::max(one.size(), other.size()));
}

std::string joined_pattern(const std::vector<const Candidate*>& all) {
  // A longer pattern lists so many different names that they are no one checkpoint.
  constexpr std::size_t longest = 200;
  const std::string pattern = all.size() < longest ? joined(all).pattern() : "";
  return pattern.size() <= longest ? pattern : "";
}

void join_companions(std::vector<Candidate>& candidates, const Request& request) {
  // What has evidence leads, and a checksum never does.
  std::ranges::stable_sort(candidates, {}, [](const Candidate& each) {
    return std::tuple(each.doubt.has_value(),
                      text::is_one_of(ending_of(each.tail), vocabulary().sidecar_endings),
                      -std::ssize(each.positions), each.tail.size());
  });
  // Thousands of series are each compared with the first few that share their newest positions.
  constexpr std::size_t most_leaders = 16;
  std::map<std::tuple<std::string, double>, std::vector<std::size_t>> by_position;
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> by_head;
  std::vector<std::vector<const Candidate*>> companions(candidates.size());
  std::vector<bool> is_taken(candidates.size());
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& each = candidates[i];
    for (const auto* leaders : {&by_head[{each.folder, each.head}],
                                &by_position[{each.folder, each.positions.front()}]}) {
      const auto main = std::ranges::find_if(*leaders, [&](std::size_t leader) {
        const bool may_join =
            candidates[leader].layout == nullptr || is_sidecar(candidates[leader], each);
        return may_join && belongs_to(candidates[leader], each,
                                      request.naming.each_series || request.folder == nullptr);
      });
      if (is_taken[i] || main == leaders->end()) continue;
      companions[*main].push_back(&each);
      is_taken[i] = true;
    }
    if (is_taken[i] || (each.doubt && each.doubt->sign != nullptr)) continue;
    const auto lead = [&](std::vector<std::size_t>& leaders) {
      if (leaders.size() < most_leaders) leaders.push_back(i);
    };
    lead(by_head[{each.folder, each.head}]);
    for (std::size_t k = 0; k < each.size() && candidates.size() > 1; ++k)
      lead(by_position[{each.folder, each.positions[k]}]);
  }
  std::vector<Candidate> left;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (!companions[i].empty() && candidates[i].layout == nullptr)
      absorb(candidates[i], companions[i]);
  }
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (!is_taken[i]) left.push_back(std::move(candidates[i]));
  }
  candidates = std::move(left);
}

}  // namespace evenkeep::prune::guess

// Steps, and numbers with a dot. A dot may be a decimal point, or start a version, a copy or a
// part.

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "names/placing.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

struct Dotted {
  Member member;
  /// What follows the dot, as a whole number.
  double after = 0;
  /// Before the dot, as in `011.2`, and after it, as in `1.05`, which is no version.
  bool is_padded = false;
  bool has_leading_zero = false;
};

std::string with_placeholder(std::string pattern, std::string_view replacement) {
  const std::size_t at = pattern.find(placeholder(Scale::steps));
  if (at != pattern.npos) pattern.replace(at, placeholder(Scale::steps).size(), replacement);
  return pattern;
}

/// What follows the dot, for each number before it.
using Parts = std::map<double, std::set<double>>;

/// As `0.100` and `0.200`, then `1.100` and `1.200`: the same steps for each rank. A simulated
/// time would be as far from one whole number's last to the next one's first as between those.
bool start_with_ranks(const Parts& parts, const std::vector<Dotted>& dotted) {
  // With one step each, fewer can be what pruning has left of a simulated time.
  constexpr std::size_t fewest_lone_ranks = 4;
  const auto& [first, steps] = *parts.begin();
  if (parts.size() < 2 || first > 1) return false;
  const bool is_a_count = parts.rbegin()->first - first < static_cast<double>(parts.size());
  if (!is_a_count || std::next(parts.begin())->second != steps) return false;
  if (steps.size() == 1)
    return parts.size() >= fewest_lone_ranks && *steps.begin() > 0 &&
           dotted.size() == parts.size() && parts.rbegin()->second == steps;
  const auto gap_before = [&](std::size_t i) {
    return dotted[i].member.position.real - dotted[i - 1].member.position.real;
  };
  return std::abs(gap_before(steps.size()) - gap_before(1)) > gap_before(1) / 2;
}

/// As `5.0` to `5.3` and `6.0` to `6.3`. Tenths would go on to `.9`, and then to the next number.
bool count_parts(const Parts& parts, const std::vector<Dotted>& dotted) {
  const auto& [first, first_parts] = *parts.begin();
  const double last_part = *first_parts.rbegin();
  const auto count = static_cast<double>(first_parts.size());
  const bool is_a_count =
      count > 1 && *first_parts.begin() <= 1 && last_part - *first_parts.begin() < count;
  // A simulated time that has not reached 1 has only been through 0.1, 0.2 and so on.
  if (parts.size() < 2) return count > 1 && (dotted.front().is_padded || (is_a_count && first > 0));
  const bool are_tenths = last_part == 9 && std::next(parts.begin())->first == first + 1;
  return is_a_count && (!are_tenths || dotted.front().is_padded);
}

/// `look_decimal` says that some have an exponent, or start as 0.01 does.
std::optional<Doubt> doubt_about_dots(std::vector<Dotted>& dotted, bool look_decimal,
                                      const Draft& draft, const Names& names) {
  if (draft.has_decimals) return std::nullopt;
  const std::string& pattern = draft.found.series.name;
  std::ranges::sort(dotted, {}, [](const Dotted& each) {
    return std::pair(each.member.position.real, -each.after);
  });
  Parts parts;
  for (const Dotted& each : dotted) parts[std::floor(each.member.position.real)].insert(each.after);
  if (!look_decimal && count_parts(parts, dotted)) {
    return Doubt{Doubt::Kind::unclear,
                 "have no clear position: what follows the dot seems to count parts",
                 "",
                 {with_placeholder(pattern, "{step}.*")}};
  }
  if (start_with_ranks(parts, dotted)) {
    return Doubt{Doubt::Kind::unclear,
                 "have no clear position: what precedes the dot seems to count ranks",
                 "",
                 {with_placeholder(pattern, "*.{step}")}};
  }
  if (look_decimal || std::ranges::any_of(dotted, &Dotted::has_leading_zero)) return std::nullopt;
  const auto clash = std::ranges::adjacent_find(dotted, [](const Dotted& a, const Dotted& b) {
    return std::floor(a.member.position.real) == std::floor(b.member.position.real) &&
           a.after > b.after;
  });
  if (clash == dotted.end()) return std::nullopt;
  return Doubt{
      Doubt::Kind::ambiguous,
      fmt::format("have two orders: {} comes before {} as a decimal, but after it as a version",
                  text::quoted(names[clash->member.entry]),
                  text::quoted(names[(clash + 1)->member.entry])),
      fmt::format("use --match with {{time}} for decimals, or with {{step}} for the part "
                  "after the dot, starting from {}",
                  text::shell_word(pattern))};
}

/// Where a double holds every whole number, and `retain` can tell it from the origin.
bool is_in_range(double number) { return number == 0 || (number >= 0x1p-60 && number <= 0x1p53); }

}  // namespace

void place_numbers(Draft draft, const Scene& scene, Detection& detection) {
  Series& series = draft.found.series;
  std::vector<Member> members;
  std::vector<Dotted> dotted;
  bool look_decimal = false;
  members.reserve(draft.entries.size());
  for (const Entry entry : draft.entries) {
    const std::string_view digits = scene.position_text(entry);
    const auto step = text::parse_number<std::uint64_t>(digits);
    const auto number = step ? static_cast<double>(*step) : text::parse_number<double>(digits);
    if (step && series.scale == Scale::steps) {
      members.push_back({Position::step(*step), entry});
    } else if (!number || !is_in_range(*number)) {
      detection.unplaced.push_back({entry, "its number is out of range"});
    } else if (series.scale == Scale::decimal) {
      members.push_back({{*number}, entry});
    } else {
      const std::string_view after = digits.substr(digits.find('.') + 1);
      const bool is_padded = digits[0] == '0' && text::is_digit(digits[1]);
      const bool has_leading_zero = after.size() > 1 && after[0] == '0';
      const bool has_exponent = after.find_first_of("eE") != after.npos;
      if (has_exponent || (has_leading_zero && *number < 1 && !is_padded)) look_decimal = true;
      dotted.push_back({{{*number}, entry},
                        text::parse_number<double>(after).value_or(0),
                        is_padded,
                        has_leading_zero});
    }
  }
  // A few among whole steps are copies, such as `ckpt-100.1`.
  if (!draft.has_decimals && !look_decimal && 3 * dotted.size() < members.size()) {
    for (const Dotted& each : dotted) {
      detection.unplaced.push_back({each.member.entry, "the rest of its series has whole numbers"});
    }
    dotted.clear();
  }
  if (!dotted.empty()) {
    if (auto doubt = doubt_about_dots(dotted, look_decimal, draft, scene.names)) {
      doubt->entries = std::move(draft.entries);
      detection.doubts.push_back(std::move(*doubt));
      return;
    }
    series.scale = Scale::decimal;
    series.name = with_placeholder(series.name, placeholder(Scale::decimal));
    for (Member& member : members) member.position.whole = 0;
    for (const Dotted& each : dotted) members.push_back(each.member);
  }
  if (members.empty()) return;
  assign_members(series, std::move(members));
  detection.found.push_back(std::move(draft.found));
}

}  // namespace evenkeep::prune

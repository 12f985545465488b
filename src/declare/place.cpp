#include "declare/place.hpp"

#include <cmath>
#include <set>
#include <unordered_map>

#include "dates/zone.hpp"
#include "declare/marks.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune {
namespace {

/// One pattern of a declared series.
struct Rule {
  std::size_t series = 0;
  std::string_view text;
  NamePattern pattern;
  text::Globs ignored;
  bool is_optional = false;
  /// Only a star can fit the name of a save in progress or of a marker, without meaning to.
  bool is_wide = text.find_first_of("*?[,") != std::string_view::npos ||
                 text.find("{name}") != std::string_view::npos;
};

/// The names of one series, before they are sorted.
struct Gathered {
  std::vector<Member> members;
  std::vector<Position> repeated;
};

std::optional<Position> number_in(std::string_view digits, const NamePattern& pattern) {
  if (pattern.scale() == Scale::decimal) {
    // Where a double holds every whole number, and `retain` can tell it from the origin.
    const double number = text::parse_number<double>(digits).value_or(INFINITY);
    const bool is_in_range =
        number == 0 || (std::abs(number) >= 0x1p-60 && std::abs(number) <= 0x1p53);
    return is_in_range ? std::optional(Position{number}) : std::nullopt;
  }
  std::uint64_t step = 0;
  const char* end = digits.data() + digits.size();
  const auto read = std::from_chars(digits.data(), end, step, pattern.is_hex() ? 16 : 10);
  return read.ec == std::errc() && read.ptr == end ? std::optional(Position::step(step))
                                                   : std::nullopt;
}

/// Why a name that a wide pattern fits is still no checkpoint, or empty.
std::string_view why_excluded(std::string_view name, Span position, std::string_view pattern) {
  const std::string_view stem = name.substr(0, name.find('/', position.end));
  const std::string_view own = text::last_part(stem);
  if (marks::is_set_aside(stem) && !marks::is_set_aside(pattern)) return "it was set aside";
  if (marks::is_temporary(own) && !marks::is_temporary(pattern)) return "it is unfinished";
  if (own.starts_with('.') && !text::last_part(pattern).starts_with('.')) return "it is hidden";
  const bool marks_another =
      marks::of_suffix(own) != Hold::none && marks::of_suffix(pattern) == Hold::none;
  return marks_another ? "it marks another entry" : "";
}

/// Joins steps such as 499 and 500, of which a restart needs both. The last gives the position.
void join_consecutive_steps(Series& series, std::size_t needed) {
  std::vector<Checkpoint> joined;
  std::vector<std::size_t> lengths;
  for (const Checkpoint& each : series.checkpoints) {
    const bool goes_on = !joined.empty() && joined.back().position.whole + 1 == each.position.whole;
    if (goes_on && lengths.back() < needed) {
      joined.back().position = each.position;
      joined.back().count += each.count;
      ++lengths.back();
    } else {
      joined.push_back(each);
      lengths.push_back(1);
    }
  }
  for (std::size_t i = 0; i < joined.size(); ++i) {
    if (lengths[i] < needed) joined[i].keep_for(Hold::unfinished);
  }
  series.checkpoints = std::move(joined);
}

class Placer {
 public:
  Placer(const Names& names, const std::vector<DeclaredSeries>& declared)
      : names_(&names), declared_(&declared) {
    result_.positions.resize(names.size());
    result_.is_optional.resize(names.size());
    for (std::size_t i = 0; i < declared.size(); ++i) {
      const DeclaredSeries& series = declared[i];
      zones_.emplace_back(series.simulated ? "UTC" : series.zone);
      for (const Strings* patterns : {&series.optional, &series.match}) {
        for (const std::string& each : *patterns) {
          rules_.push_back({i, each, NamePattern(each, series.date_format),
                            text::Globs(series.ignore), patterns == &series.optional});
        }
      }
    }
    for (const Rule& rule : rules_) {
      by_start_[rule.pattern.start()].push_back(&rule);
      lengths_.insert(rule.pattern.start().size());
    }
  }

  Placement place_all() {
    for (Entry entry = 0; entry < names_->size(); ++entry) {
      const std::string_view cause = place_one(entry);
      if (!cause.empty()) result_.unplaced.push_back({entry, cause});
    }
    for (auto& [key, gathered] : gathered_) finish(key.first, key.second, std::move(gathered));
    return std::move(result_);
  }

 private:
  /// A listing can have thousands of series, so a name is shown only to those that start as it
  /// does.
  std::string_view place_one(Entry entry) {
    const std::string_view name = (*names_)[entry];
    const Rule* first = nullptr;
    NamePattern::Fit first_fit;
    for (const std::size_t length : lengths_) {
      const auto alike = by_start_.find(name.substr(0, length));
      if (alike == by_start_.end()) continue;
      for (const Rule* rule : alike->second) {
        if (first != nullptr && first <= rule) break;
        // `ls -p` and `rclone lsf` end a folder's name with a slash.
        const bool is_marked = name.ends_with('/') && !rule->text.ends_with('/');
        std::optional<NamePattern::Fit> fit = rule->pattern.fit(name);
        if (!fit && is_marked) fit = rule->pattern.fit(name.substr(0, name.size() - 1));
        if (!fit || rule->ignored.fit(name)) continue;
        first = rule;
        first_fit = *fit;
      }
    }
    return first != nullptr ? add(entry, *first, first_fit) : "it fits no series";
  }

  std::string_view add(Entry entry, const Rule& rule, const NamePattern::Fit& fit) {
    const std::string_view name = (*names_)[entry];
    const std::string_view excluded =
        rule.is_wide ? why_excluded(name, fit.position, rule.text) : "";
    if (!excluded.empty()) return excluded;
    if (fit.is_ambiguous) {
      throw error(Error::Kind::ambiguous, name,
                  "the pattern {} fits {} in more than one way; spell out the text around the "
                  "position",
                  text::quoted(rule.text), text::quoted(name));
    }
    const bool is_dated = rule.pattern.scale() == Scale::date;
    const auto instant = is_dated ? zones_[rule.series].instant(fit.date) : std::nullopt;
    std::optional<Position> position;
    if (instant) position = Position{instant->seconds};
    if (!is_dated) position = number_in(fit.position.in(name), rule.pattern);
    if (!position) return is_dated ? "there is no such date" : "its number is out of range";

    const std::string_view head = name.substr(0, fit.position.begin);
    const Key key{rule.series,
                  (*declared_)[rule.series].each_series ? head : rule.pattern.name_in(head)};
    if (last_ == gathered_.end() || last_->first != key) last_ = gathered_.try_emplace(key).first;
    last_->second.members.push_back({*position, entry});
    if (instant && instant->repeated) last_->second.repeated.push_back(*position);
    result_.positions[entry] = fit.position;
    if (rule.is_optional) result_.is_optional[entry] = true;
    return {};
  }

  /// Optional files make no checkpoint on their own.
  void drop_orphans(std::vector<Member>& members) {
    std::set<Position> present;
    for (const Member& each : members) {
      if (!result_.is_optional[each.entry]) present.insert(each.position);
    }
    std::erase_if(members, [&](const Member& each) {
      if (present.contains(each.position)) return false;
      result_.positions[each.entry] = {};
      result_.unplaced.push_back({each.entry, "its checkpoint is not there"});
      return true;
    });
  }

  void finish(std::size_t index, std::string_view name, Gathered gathered) {
    const DeclaredSeries& declared = (*declared_)[index];
    if (!declared.optional.empty()) drop_orphans(gathered.members);
    if (gathered.members.empty()) return;
    const std::string& match = declared.match.front();
    const NamePattern pattern(match);
    Series& series = result_.series.emplace_back();
    result_.declared.push_back(&declared);
    series.name = declared.each_series
                      ? text::glob_literal(name) + match.substr(pattern.head().size())
                      : with_name(match, name);
    if (!declared.layout.empty()) series.layout = layout_called(declared.layout).name;
    series.basis = declared.basis;
    series.evidence = declared.evidence;
    series.scale = pattern.scale();
    series.markers = declared.marker;
    assign_members(series, std::move(gathered.members));
    if (series.scale == Scale::date && !declared.simulated)
      hold_odd_clocks(series, gathered.repeated);
    if (series.scale == Scale::steps && declared.consecutive > 1)
      join_consecutive_steps(series, declared.consecutive);
  }

  using Key = std::pair<std::size_t, std::string_view>;

  const Names* names_;
  const std::vector<DeclaredSeries>* declared_;
  std::vector<Zone> zones_;
  std::vector<Rule> rules_;
  std::unordered_map<std::string_view, std::vector<const Rule*>> by_start_;
  std::set<std::size_t> lengths_;
  std::map<Key, Gathered> gathered_;
  std::map<Key, Gathered>::iterator last_ = gathered_.end();
  Placement result_;
};

}  // namespace

Placement place(const Names& names, const std::vector<DeclaredSeries>& declared) {
  return Placer(names, declared).place_all();
}

std::function<bool(std::string_view)> folders_in_patterns(
    const std::vector<DeclaredSeries>& declared) {
  // A star fits a slash too, but must not lead into the checkpoints.
  std::map<std::ptrdiff_t, text::Globs> by_depth;
  for (const DeclaredSeries& series : declared) {
    for (const std::string& pattern : series.match) {
      const std::string head = with_name(NamePattern(pattern).head(), "\n");
      for (std::size_t at = head.find('/'); at != head.npos; at = head.find('/', at + 1)) {
        std::string folder = head.substr(0, at);
        std::ranges::replace(folder, '\n', '*');
        by_depth[std::ranges::count(folder, '/')].add(folder);
      }
    }
  }
  return [by_depth](std::string_view path) {
    const auto found = by_depth.find(std::ranges::count(path, '/'));
    return found != by_depth.end() && found->second.fit(path);
  };
}

}  // namespace evenkeep::prune

#include "names/position_column.hpp"

#include <array>
#include <cmath>
#include <set>

#include "names/pattern.hpp"

namespace evenkeep::prune {
namespace {

template <class Test>
bool in_most_rows(const Table& table, Test test) {
  const auto count = static_cast<std::size_t>(std::ranges::count_if(table.sample(), test));
  return 4 * count >= 3 * table.sample().size();
}

/// As in `1772330400_2026_03_01`. A zone can put them on different days.
bool tell_one_time(const Table& table, const Column& one, const Column& other) {
  return in_most_rows(table, [&](std::size_t row) {
    for (const double a : possible_times(table.text(row, one))) {
      for (const double b : possible_times(table.text(row, other))) {
        if (std::abs(a - b) < 2 * seconds_per_day) return true;
      }
    }
    return false;
  });
}

/// Otherwise `sun` and `mon` are the names of machines.
bool is_weekday_of(const Table& table, const Column& weekday, const Column& date) {
  return in_most_rows(table, [&](std::size_t row) {
    return std::ranges::any_of(possible_times(table.text(row, date)), [&](double time) {
      return weekday_named(table.text(row, weekday)) == weekday_of(time);
    });
  });
}

/// Whether it has a new value at each position, as the time of a save has and that of a run has
/// not.
bool changes_with(const Table& table, const Column& column, const Column& position) {
  std::set<std::string_view> values;
  std::set<std::string_view> positions;
  for (const std::size_t row : table.sample()) {
    values.insert(table.text(row, column));
    positions.insert(table.text(row, position));
  }
  return values.size() == positions.size() &&
         (column.kind == Column::Kind::id || rises_with(table, position, column));
}

bool only_describes(const Table& table, const Column& column, const Column& position) {
  if (column.kind == Column::Kind::weekday) {
    return std::ranges::any_of(table.columns(), [&](const Column& date) {
      return date.is_time() && is_weekday_of(table, column, date);
    });
  }
  if (column.kind == Column::Kind::id) return changes_with(table, column, position);
  if (column.is_time()) {
    return position.is_time() ? tell_one_time(table, column, position)
                              : changes_with(table, column, position);
  }
  return column.role != Role::plain && !tells_apart(column.role);
}

bool is_a_number(const Column& column, Role role) {
  return column.kind == Column::Kind::number && column.role == role;
}

/// From the surest kind of position down. A step or a date that is the same in all names can still
/// be it: `db1-2026-03-01` and `db2-2026-03-01` are two series.
constexpr std::array<bool (*)(const Column&), 10> claims{
    [](const Column& c) { return c.varies && c.role == Role::step; },
    [](const Column& c) { return c.varies && c.role == Role::amount; },
    [](const Column& c) { return c.varies && c.kind == Column::Kind::date; },
    [](const Column& c) { return c.varies && c.kind == Column::Kind::unix_time; },
    [](const Column& c) { return c.varies && c.role == Role::time; },
    [](const Column& c) { return c.role == Role::step; },
    [](const Column& c) { return c.varies && c.role == Role::epoch; },
    [](const Column& c) { return c.varies && c.role == Role::state; },
    [](const Column& c) { return c.is_time() || means_progress(c.role); },
    [](const Column& c) { return c.varies && is_a_number(c, Role::plain); },
};

std::optional<std::size_t> choose_position(const Table& table) {
  const std::vector<Column>& columns = table.columns();
  for (const auto claim : claims) {
    const auto found = std::ranges::find_if(columns, claim);
    if (found == columns.end()) continue;
    if (found->varies && std::ranges::count_if(columns, claim) > 1) return std::nullopt;
    // Unix seconds beside their own day tell more.
    const auto finer = std::ranges::find_if(columns, [&](const Column& other) {
      return found->kind == Column::Kind::date && other.kind == Column::Kind::unix_time &&
             tell_one_time(table, other, *found);
    });
    return (finer != columns.end() ? finer : found) - columns.begin();
  }
  if (std::ranges::any_of(columns, &Column::varies)) return std::nullopt;
  // A name on its own. Its last number will do, since nothing of such a series is ever removed.
  const bool is_usable = columns.back().can_be_position() && columns.back().role != Role::part;
  return is_usable ? std::optional(columns.size() - 1) : std::nullopt;
}

}  // namespace

std::string Interpretation::pattern(const Table& table, std::size_t row) const {
  const std::string_view stem = table.stem(row);
  std::string pattern;
  std::size_t done = 0;
  bool after_star = false;
  for (std::size_t i = 0; i < is_wild.size(); ++i) {
    if (i != position && !is_wild[i]) continue;
    const Column& column = table.columns()[i];
    const Span span = table.span(row, column);
    const std::string_view between = stem.substr(done, span.begin - done);
    done = span.end;
    if (after_star && i != position && between == ".") continue;  // One star for all of 17.9.1.
    after_star = i != position;
    pattern += text::glob_literal(between);
    pattern += after_star ? "*" : placeholder(column.is_time() ? Scale::date : Scale::steps);
  }
  return pattern.append(text::glob_literal(stem.substr(done)))
      .append(table.group().pattern_ending());
}

bool Interpretation::splits(const Table& table) const {
  for (std::size_t i = 0; i < is_wild.size(); ++i) {
    if (i != position && table.columns()[i].varies && !is_wild[i]) return true;
  }
  return false;
}

std::optional<Interpretation> interpret(const Table& table) {
  const std::optional<std::size_t> position = choose_position(table);
  if (!position) return std::nullopt;
  const Column& chosen = table.columns()[*position];
  Interpretation reading{*position, {}};
  for (const Column& column : table.columns()) {
    const bool is_other = &column != &chosen && column.varies;
    // In `checkpoint_1_2000` either number may be the position.
    if (is_other && chosen.role == Role::state && is_a_number(column, Role::plain))
      return std::nullopt;
    // Steps that start again in each epoch do not order the saves.
    if (is_other && column.role == Role::epoch && !chosen.is_time() &&
        !rises_with(table, column, chosen)) {
      const bool has_runs = std::ranges::any_of(table.columns(), [](const Column& each) {
        return each.varies && tells_apart(each.role);
      });
      if (!has_runs) return std::nullopt;
    }
    reading.is_wild.push_back(is_other && only_describes(table, column, chosen));
  }
  return reading;
}

std::optional<Interpretation> widest(const Table& table, std::size_t position) {
  Interpretation reading{position, {}};
  for (const Column& column : table.columns()) {
    const bool is_other = column.varies && reading.is_wild.size() != position;
    const std::string label = label_before(table.stem(0), table.span(0, column).begin);
    const bool is_version = label == "v" || label == "version";
    if (is_other && tells_apart(column.role) && !is_version) return std::nullopt;
    reading.is_wild.push_back(is_other);
  }
  return reading;
}

bool rises_with(const Table& table, const Column& column, const Column& other) {
  const auto value = [&](std::size_t row, const Column& of) {
    const std::string_view cell = table.text(row, of);
    if (!of.is_time()) return text::parse_number<double>(cell).value_or(0);
    const std::vector<double> times = possible_times(cell);
    return times.empty() ? 0 : times.front();
  };
  std::vector<std::pair<double, double>> pairs;
  for (const std::size_t row : table.sample())
    pairs.emplace_back(value(row, column), value(row, other));
  std::ranges::sort(pairs);
  return std::ranges::is_sorted(pairs, {}, &std::pair<double, double>::second);
}

}  // namespace evenkeep::prune

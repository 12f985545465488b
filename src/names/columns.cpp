// Digits are a date only if their whole column is: one 20260301 among steps is a step.

#include "names/columns.hpp"

#include <map>
#include <numeric>
#include <set>

#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// A column of steps has no chance of passing for dates in so many rows.
constexpr std::size_t rows_to_judge_by = 512;
/// Dates have no common factor this large and even. Steps such as 102400 and 110208 do.
constexpr std::uint64_t least_factor_of_steps = 32;
/// Byte offsets, and counts of tokens, are multiples of a page or are round.
constexpr std::uint64_t page = 4096;
constexpr std::uint64_t round_count = 1'000'000;

std::set<std::uint64_t> values_of(const Table& table, const Column& column) {
  std::set<std::uint64_t> values;
  for (const std::size_t row : table.sample()) {
    values.insert(text::parse_number<std::uint64_t>(table.text(row, column)).value_or(1));
  }
  return values;
}

std::uint64_t common_factor(const std::set<std::uint64_t>& values) {
  std::uint64_t factor = 0;
  for (const std::uint64_t value : values) factor = std::gcd(factor, value);
  return factor;
}

/// Whether numbers that could all be dates have a stride that dates would not.
bool are_steps(const std::set<std::uint64_t>& values, std::size_t digits) {
  constexpr std::size_t beyond_chance = 4;
  constexpr std::uint64_t last_four = 10'000;
  const std::uint64_t factor = common_factor(values);
  if (values.size() == 1) return digits == 6 && factor % 100 == 0;
  if (factor % 100 == 0) return true;
  // The days of one month, written first, differ by multiples of 10,000, and so of 16.
  const auto ends_alike = [&](std::uint64_t value) {
    return value % last_four == *values.begin() % last_four;
  };
  if (std::ranges::all_of(values, ends_alike)) return false;
  const std::uint64_t least =
      values.size() < beyond_chance ? 16 * least_factor_of_steps : least_factor_of_steps;
  return factor >= least && factor % 2 == 0;
}

/// Where the longest date that starts at `at` ends, in any reading, or 0.
std::size_t end_of_loose_date(std::string_view stem, std::size_t at) {
  // With no day to confirm it, 2200_03 is a step and a rank.
  constexpr int first_year = 1990;
  constexpr int last_year = 2099;
  std::size_t end = 0;
  for (const Reading reading : all_readings) {
    const auto date = date_at(stem, at, reading, Years::modern);
    if (!date || !date->wall_time()) continue;
    if (reading >= Reading::ym && (date->year < first_year || date->year > last_year)) continue;
    end = std::max(end, date->end);
  }
  return end;
}

/// In `db01-10-03-26` the first two digits end the machine's name, and the date follows them.
bool ends_a_word_before_a_date(const Table& table, const Column& column) {
  const Span digits = table.span(0, column);
  const std::string_view stem = table.stem(0);
  if (digits.end - digits.begin != 2 || !text::is_letter(text::char_at(stem, digits.begin - 1)))
    return false;
  const auto later = date_at(stem, digits.end + 1, Reading::short_dmy, Years::modern);
  const auto own = date_at(stem, digits.begin, Reading::short_dmy, Years::modern);
  return later && own && later->end > own->end && table.first_change(column) == 0;
}

/// The last field of the dates that start in this column, or nothing if it holds none.
std::optional<std::size_t> last_field_of_date(const Table& table, const Column& column) {
  if (ends_a_word_before_a_date(table, column)) return std::nullopt;
  const Group& group = table.group();
  std::size_t dates = 0;
  std::size_t last = group.width - 1;
  for (const std::size_t row : table.sample()) {
    const std::size_t end = end_of_loose_date(table.stem(row), table.span(row, column).begin);
    if (end == 0) continue;
    std::size_t reached = group.width - 1;
    while (reached > column.first && group.field(row, reached).begin >= end) --reached;
    // In `db01_2026-03-01`, the year belongs to the date that follows.
    if (reached > column.first && group.field(row, reached).kind == Field::Kind::date) continue;
    ++dates;
    last = std::min(last, reached);
  }
  const std::size_t digits = table.text(0, column).size();
  // Eight digits are seldom a date by chance, so a mistyped one among them is forgiven.
  const std::size_t rows = table.sample().size();
  if (digits >= 8 ? 4 * dates < 3 * rows : dates < rows) return std::nullopt;
  if (digits != 6 && digits != 8) return last;
  return are_steps(values_of(table, column), digits) ? std::nullopt : std::optional(last);
}

bool holds_unix_times(const Table& table, const Column& column) {
  const auto is_time = [&](std::size_t row) {
    return unix_time(table.text(row, column)).has_value();
  };
  const auto times = static_cast<std::size_t>(std::ranges::count_if(table.sample(), is_time));
  if (2 * times < table.sample().size()) return false;
  const std::set<std::uint64_t> values = values_of(table, column);
  const bool is_dense = values.size() > 1 && *values.rbegin() - *values.begin() < values.size();
  const bool in_seconds = table.text(0, column).size() == 10;
  const std::uint64_t factor = common_factor(values);
  return !is_dense && !(in_seconds && (factor % page == 0 || factor % round_count == 0));
}

/// As the second date in `forum-2026-03-01-v20260115093000`.
bool is_version_after_date(const Table& table, const Column& column) {
  return label_before(table.stem(0), table.span(0, column).begin) == "v" &&
         std::ranges::any_of(table.columns(), &Column::is_time);
}

/// Whether a word such as `run` or `agent` before the number may just be the name of the series.
bool may_name_the_series(const Table& table, const Column& column) {
  const std::string label = label_before(table.stem(0), table.span(0, column).begin);
  // With no ending, `run_100` and `run_200` may be folders, each with a whole run.
  return vocabulary().series_names.contains(label) && table.group().tail > 0 &&
         !ending_of(text::last_part(table.stem(0))).empty();
}

/// `agent_1.pt` to `agent_9.pt` are nine agents, but `agent_1000.pt` to `agent_9000.pt` are one.
bool counts_steps_of_one(const Table& table, const Column& column) {
  // Sizes of batches and of networks have smaller factors in common.
  constexpr std::uint64_t least_stride = 50;
  return may_name_the_series(table, column) &&
         common_factor(values_of(table, column)) >= least_stride;
}

void classify(const Table& table, Column& column) {
  if (is_version_after_date(table, column)) {
    column.role = Role::setting;
    return;
  }
  const Field::Kind kind = table.group().field(0, column.first).kind;
  if (kind == Field::Kind::date) column.kind = Column::Kind::date;
  if (kind == Field::Kind::weekday) column.kind = Column::Kind::weekday;
  if (kind == Field::Kind::id) column.kind = Column::Kind::id;
  if (column.kind != Column::Kind::number) return;

  column.role = role_of(table.stem(0), table.span(0, column));
  // A split archive can go past .099, so any row may be the one that shows it.
  for (const std::size_t row : table.sample()) {
    if (column.last + 1 < table.group().width || table.group().tail > 0) break;
    if (role_of(table.stem(row), table.span(row, column)) == Role::part) column.role = Role::part;
  }
  if (means_progress(column.role) && column.role != Role::state) return;
  const bool is_an_id = tells_apart(column.role) && !may_name_the_series(table, column);
  if (const auto last = last_field_of_date(table, column)) {
    column.kind = Column::Kind::date;
    column.last = *last;
  } else if (!is_an_id && holds_unix_times(table, column)) {
    column.kind = Column::Kind::unix_time;
  }
  if (column.is_time()) column.role = Role::plain;
}

}  // namespace

Table::Table(const Names& names, const Group& group)
    : names_(&names), group_(&group), sample_(spread_sample(group.size(), rows_to_judge_by)) {
  for (std::size_t first = 0; first < group.width; first = columns_.back().last + 1) {
    Column column{first, first};
    classify(*this, column);
    column.varies = first_change(column) > 0;
    columns_.push_back(column);
  }
  if (std::ranges::count_if(columns_, &Column::varies) != 1) return;
  Column& varying = *std::ranges::find_if(columns_, &Column::varies);
  if (tells_apart(varying.role) && counts_steps_of_one(*this, varying)) varying.role = Role::plain;
}

std::size_t Table::first_change(const Column& column) const {
  const std::string_view first = text(0, column);
  for (std::size_t row = 1; row < group_->size(); ++row) {
    if (text(row, column) != first) return row;
  }
  return 0;
}

std::vector<double> possible_times(std::string_view text) {
  std::vector<double> times;
  const auto add = [&](const std::optional<DateText>& date) {
    if (const auto time = date ? date->wall_time() : std::nullopt) times.push_back(*time);
  };
  add(whole_date(text));
  for (const Reading reading : all_readings) add(date_at(text, 0, reading, Years::modern));
  if (const auto seconds = unix_time(text)) times.push_back(*seconds);
  return times;
}

}  // namespace evenkeep::prune

// The words beside the fields of a group, and which fields vary, say which is the position. Another
// field that varies describes a checkpoint, or numbers its parts, or else splits the group.

#include <map>
#include <unordered_set>

#include "guess/candidate.hpp"
#include "text/words.hpp"

namespace evenkeep::prune::guess {
namespace {

using Kind = Field::Kind;

struct Column {
  std::size_t index = 0;
  Kind kind = Kind::whole;
  Role role = Role::plain;
  std::size_t distinct = 0;
  /// From 0 or 1 up, with none left out.
  bool is_count = false;
  /// For digits that are a date only as a group, how to read them.
  std::optional<Reading> reading{};

  [[nodiscard]] bool is_date() const { return kind == Kind::date || reading; }
};

double number_in(std::string_view digits) { return text::parse_number<double>(digits).value_or(0); }

Column column_of(const Group& group, std::size_t index) {
  Column column{index, group.field(0, index).kind, role_of(group.stem(0), group.field(0, index))};
  std::unordered_set<std::string_view> values;
  double greatest = 0;
  for (std::size_t row = 0; row < group.entries.size(); ++row) {
    if (group.field(row, index).kind != Kind::whole && column.kind != Kind::hash)
      column.kind = group.field(row, index).kind;
    if (values.insert(group.text(row, index)).second)
      greatest = std::max(greatest, number_in(group.text(row, index)));
  }
  column.distinct = values.size();
  column.is_count = column.kind == Kind::whole && greatest <= static_cast<double>(column.distinct);
  return column;
}

/// Whether nine in ten of the rows pass.
template <class Passes>
bool holds_for_most(const Group& group, Passes passes) {
  constexpr std::size_t enough = 256;
  const std::vector<std::size_t> rows = spread_sample(group.entries.size(), enough);
  return 10 * static_cast<std::size_t>(std::ranges::count_if(rows, passes)) > 9 * rows.size();
}

/// The reading in which the digits from this column on are dates that vary, as in `03-04-26`.
std::optional<Reading> reading_of(const Group& group, const Column& column) {
  if (column.kind > Kind::decimal || column.role == Role::step || column.role == Role::epoch ||
      column.role == Role::metric)
    return std::nullopt;
  // In `db01_2026-03-01` the year is not that of the number before it.
  const bool precedes_date =
      column.index + 1 < group.width && group.field(0, column.index + 1).kind == Kind::date;
  if (precedes_date && group.text(0, column.index).size() <= 4) return std::nullopt;
  const auto text_at = [&](std::size_t row) { return group.text(row, column.index); };
  // `ckpt_100101` is a step, but `ckpt_010126` is none.
  const bool may_be_step =
      (column.role == Role::checkpoint || column.role == Role::state ||
       column.role == Role::progress) &&
      text_at(0).size() > 4 &&
      holds_for_most(group, [&](std::size_t row) { return text_at(row)[0] != '0'; });
  for (const Reading reading : all_readings) {
    if (may_be_step &&
        (has_short_year(reading) || reading == Reading::ym || reading == Reading::my))
      continue;
    const auto is_date = [&](std::size_t row) {
      const auto date =
          date_at(group.stem(row), group.field(row, column.index).begin, reading, Years::modern);
      return date && date->wall_time();
    };
    if (holds_for_most(group, is_date)) return reading;
  }
  const auto is_time = [&](std::size_t row) { return unix_time(text_at(row)).has_value(); };
  const bool are_seconds = column.role != Role::progress && holds_for_most(group, is_time);
  return are_seconds ? std::optional(Reading::ymd) : std::nullopt;
}

class Table {
 public:
  explicit Table(const Group& group) : group_(&group) {
    for (std::size_t i = 0; i < group.width; ++i) {
      Column column = column_of(group, i);
      // In `db01-25-11-25` the first number is the machine's.
      const bool is_glued =
          text::is_letter(text::char_at(group.stem(0), group.field(0, i).begin - std::size_t{1}));
      if (!is_glued || i + 1 == group.width || group.text(0, i).size() > 2 ||
          !reading_of(group, column_of(group, i + 1)))
        column.reading = reading_of(group, column);
      while (i + 1 < group.width && group.field(0, i + 1).begin < span_of(0, column).end) ++i;
      if (column.reading) column.distinct = distinct_in({&column});
      columns_.push_back(column);
    }
  }

  std::vector<Candidate> candidates() {
    const Column& position = choose_position();
    const bool is_clear = position.is_date() || position.role != Role::plain ||
                          std::ranges::count_if(columns_, [&](const Column& each) {
                            return each.role == Role::plain && each.kind == Kind::whole &&
                                   each.distinct == position.distinct && each.distinct == rows() &&
                                   rows() > 1;
                          }) < 2;
    std::vector<std::string_view> stars;
    for (const Column& column : columns_)
      stars.push_back(&column == &position ? "" : star_for(column, position));
    std::map<std::string, Candidate> all;
    for (std::size_t row = 0; row < rows(); ++row) {
      Candidate each = candidate_of(row, position, stars);
      if (!is_clear)
        each.doubt = Doubt{"have no clear position, since several of their numbers vary"};
      all.try_emplace(each.pattern(), std::move(each))
          .first->second.entries.push_back(group_->entries[row]);
    }
    std::vector<Candidate> result;
    result.reserve(all.size());
    for (auto& [pattern, each] : all) result.push_back(std::move(each));
    return result;
  }

 private:
  [[nodiscard]] std::size_t rows() const { return group_->entries.size(); }

  [[nodiscard]] Span span_of(std::size_t row, const Column& column) const {
    const Field& field = group_->field(row, column.index);
    const auto date = column.reading
                          ? date_at(group_->stem(row), field.begin, *column.reading, Years::modern)
                          : std::nullopt;
    return Span::of(field.begin, date && date->wall_time() ? date->end : field.end);
  }
  [[nodiscard]] std::string_view text_of(std::size_t row, const Column& column) const {
    return span_of(row, column).in((*group_->names)[group_->entries[row]]);
  }

  [[nodiscard]] std::size_t distinct_in(const std::vector<const Column*>& columns) const {
    std::unordered_set<std::string> values;
    for (std::size_t row = 0; row < rows(); ++row) {
      std::string value;
      for (const Column* column : columns) value.append(text_of(row, *column)) += '/';
      values.insert(std::move(value));
    }
    return values.size();
  }

  /// A field that varies comes before one that does not, unless it only numbers parts.
  [[nodiscard]] const Column& choose_position() const {
    return *std::ranges::max_element(columns_, {}, [](const Column& each) {
      const Role role = each.role;
      const bool is_progress = role == Role::step || role == Role::epoch || each.is_date();
      const bool may_be_position = each.is_date() || (each.kind <= Kind::decimal &&
                                                      role != Role::part && role != Role::metric);
      const bool tells_apart =
          !each.is_date() && (role == Role::machine || role == Role::run || role == Role::setting);
      const int rank = role == Role::step    ? 4
                       : each.is_date()      ? 3
                       : role == Role::epoch ? 2
                       : role == Role::plain ? 0
                                             : 1;
      const bool is_named = is_progress || (role != Role::plain && !tells_apart);
      return std::tuple(may_be_position && (each.distinct > 1 || is_progress) && !tells_apart,
                        each.distinct > 1, may_be_position, is_progress || !each.is_count,
                        each.distinct > 1 || is_named ? rank : -1, each.kind != Kind::decimal,
                        each.distinct, each.kind == Kind::date, each.index);
    });
  }

  /// Whether the column never falls as the position rises, as the epoch beside a step does.
  [[nodiscard]] bool rises_with(const Column& column, const Column& position) const {
    std::map<double, double> values;
    for (std::size_t row = 0; row < rows(); ++row)
      values[number_in(text_of(row, position))] = number_in(text_of(row, column));
    return std::ranges::is_sorted(values, {}, &std::pair<const double, double>::second);
  }

  /// The typed star for a column that does not tell series apart, or empty.
  [[nodiscard]] std::string_view star_for(const Column& column, const Column& position) const {
    if (column.kind == Kind::weekday) return "{weekday}";
    if (column.kind == Kind::hash) return column.distinct > 1 || rows() == 1 ? "{hash}" : "";
    if (column.role == Role::metric ||
        (column.kind == Kind::decimal && column.role != Role::setting && column.distinct > 1 &&
         !position.is_date()))
      return "{metric}";
    const bool counts =
        column.role == Role::step || column.role == Role::epoch || column.role == Role::progress;
    if (column.distinct == 1)
      return counts && column.kind == Kind::whole && (rows() == 1 || column.role == Role::epoch) &&
                     !position.is_date()
                 ? "{n}"
                 : "";
    if (column.role == Role::run || column.role == Role::setting ||
        (column.kind == Kind::decimal && !position.is_date()))
      return "";
    const std::string_view star = column.is_date()               ? "*"
                                  : column.kind == Kind::decimal ? "{metric}"
                                                                 : "{n}";
    if (counts || column.role == Role::part) return star;
    // What precedes a date is a machine, or a version.
    if (position.is_date() && column.index < position.index && !column.is_date()) return "";
    const std::size_t pairs = distinct_in({&column, &position});
    // Each checkpoint has each value, as with ranks, though the newest may not have yet.
    if (pairs > position.distinct)
      return pairs >= column.distinct * (position.distinct - 1) ? star : "";
    const bool is_new_each_time =
        2 * column.distinct > position.distinct && column.role != Role::machine;
    return is_new_each_time || (!position.is_date() && rises_with(column, position)) ? star : "";
  }

  [[nodiscard]] Candidate candidate_of(std::size_t row, const Column& position,
                                       const std::vector<std::string_view>& stars) const {
    const std::string_view stem = group_->stem(row);
    Candidate candidate{.folder = text::glob_literal(stem.substr(0, group_->start)),
                        .role = position.role,
                        .weight = group_->weight};
    candidate.placeholder = position.is_date()               ? "{date}"
                            : position.kind == Kind::decimal ? "{time}"
                                                             : "{step}";
    std::string* glob = &candidate.head;
    std::size_t done = group_->start;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Span span = span_of(row, columns_[i]);
      if ((stars[i].empty() && &columns_[i] != &position) || span.begin < done) continue;
      glob->append(text::glob_literal(stem.substr(done, span.begin - done))).append(stars[i]);
      done = std::min<std::size_t>(span.end, stem.size());
      if (&columns_[i] == &position) glob = &candidate.tail;
    }
    glob->append(text::glob_literal(stem.substr(done)));
    return candidate;
  }

  const Group* group_;
  std::vector<Column> columns_;
};

}  // namespace

std::vector<Candidate> candidates_in(const Group& group) { return Table(group).candidates(); }

}  // namespace evenkeep::prune::guess

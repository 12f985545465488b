#include "inventory/column.hpp"

#include <algorithm>
#include <array>

namespace evenkeep::inventory {

std::vector<Column> survey_columns(std::span<const std::string_view> names) {
  std::vector<Field> first;
  split_fields(names.front(), first);
  std::vector<Column> columns;
  columns.reserve(first.size());
  for (const Field& field : first) {
    columns.push_back({role_of(names.front(), field), field.kind == Field::Kind::date});
  }
  std::vector<std::size_t> epochs(columns.size());
  std::vector<Field> fields;
  for (const std::string_view name : names) {
    split_fields(name, fields);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string_view text = fields[i].in(name);
      columns[i].varies = columns[i].varies || text != first[i].in(names.front());
      // A round 1500000000 counts steps or tokens.
      if (!columns[i].is_date && epoch_seconds(text) && !text.ends_with("000000")) ++epochs[i];
      if (i + 1 == columns.size() && text.size() == 3 && text.front() == '0') {
        if (role_of(name, fields[i]) == Role::part) columns[i].role = Role::part;
      }
    }
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i].is_epoch = 2 * epochs[i] >= names.size() && columns[i].role != Role::step;
  }
  return columns;
}

Choice choose_column(std::span<const Column> columns) {
  using Verdict = Choice::Verdict;
  using Test = bool (*)(const Column&);
  // From the surest kind of position down. A date or a step that happens to be the same in all
  // names is still the position: db1-2026-03-01 and db2-2026-03-01 are two series.
  constexpr std::array<Test, 7> tests{
      [](const Column& c) { return c.varies && c.role == Role::step; },
      [](const Column& c) { return c.varies && (c.is_date || c.is_epoch); },
      [](const Column& c) { return c.is_date || c.is_epoch; },
      [](const Column& c) { return c.varies && c.role == Role::time; },
      [](const Column& c) { return c.role == Role::step; },
      [](const Column& c) { return c.varies && c.role == Role::epoch; },
      [](const Column& c) { return c.varies && c.role == Role::plain; },
  };
  for (const Test test : tests) {
    const auto found = std::ranges::find_if(columns, test);
    if (found == columns.end()) continue;
    const bool rivals = found->varies && std::ranges::count_if(columns, test) > 1;
    return {rivals ? Verdict::unclear : Verdict::found,
            static_cast<std::size_t>(found - columns.begin())};
  }
  const auto has = [&](Role role) {
    return std::ranges::find(columns, role, &Column::role) != columns.end();
  };
  if (has(Role::part)) return {Verdict::parts};
  if (std::ranges::any_of(columns, &Column::varies)) return {Verdict::unclear};
  // A name on its own. Its last number will do, since nothing of such a series is ever removed.
  return columns.empty() ? Choice{} : Choice{Verdict::found, columns.size() - 1};
}

}  // namespace evenkeep::inventory

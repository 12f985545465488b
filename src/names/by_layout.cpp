#include "names/by_layout.hpp"

#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// The newest may be half written, so a few more are asked.
constexpr std::size_t members_to_confirm_by = 8;

std::optional<Span> position_in(std::string_view stem, const Family& family) {
  const std::size_t start = text::start_of_last_part(stem);
  const auto fit = family.pattern().fit(stem.substr(start));
  if (!fit || fit->is_ambiguous) return std::nullopt;
  return Span::of(start + fit->position.begin, start + fit->position.end);
}

std::string_view head_of(std::string_view stem, Span position) {
  return text::last_part(stem.substr(0, position.begin));
}

/// A copy such as `checkpoint-500.1` has the group's shape too, so the shortest name is asked.
std::size_t plainest_row(const Table& table) {
  const std::vector<std::size_t> rows = spread_sample(table.group().size(), members_to_confirm_by);
  return std::ranges::min(rows, {}, [&](std::size_t row) { return table.stem(row).size(); });
}

}  // namespace

std::string_view home_of(std::string_view stem) {
  const std::string_view parent = text::parent_of(stem);
  return !parent.empty() && is_share(parent) ? text::parent_of(parent) : parent;
}

bool LayoutMatcher::is_confirmed(const Layout& layout, const Table& table) {
  if (layout.beside.empty() && layout.inside.empty()) return true;
  const auto [homes, is_new] = homes_.try_emplace(&layout);
  for (Entry entry = 0; is_new && !layout.beside.empty() && entry < scene_->names.size(); ++entry) {
    for (std::string_view path = scene_->names[entry]; !path.empty();
         path = text::parent_of(path)) {
      if (layout.beside.fit(text::last_part(path))) homes->second.insert(text::parent_of(path));
    }
  }
  bool confirmed = homes->second.contains(home_of(table.stem(0)));
  if (confirmed || layout.inside.empty()) return confirmed;
  for (const std::size_t row : spread_sample(table.group().size(), members_to_confirm_by)) {
    scene_->for_each_part(
        table.group().entries[row], table.stem(row).size(),
        [&](const Part& part) { confirmed = confirmed || layout.inside.fit(part.path); });
    if (confirmed) return true;  // Each further member would cost a walk.
  }
  return false;
}

bool LayoutMatcher::applies(const Layout& layout, const Family& family, const Table& table) {
  const std::size_t row = plainest_row(table);
  const std::optional<Span> position = position_in(table.stem(row), family);
  if (!position) return false;
  for (const Column& column : table.columns()) {
    const Span span = table.span(row, column);
    const bool is_position = span.begin <= position->begin && position->begin < span.end;
    if (is_position && column.is_time() && family.pattern().scale() != Scale::date) return false;
    // A star in the layout's pattern must not merge `seed=1` with `seed=2`.
    const bool names_runs = column.role == Role::run || column.role == Role::identity;
    if (is_position || !column.varies || !names_runs) continue;
    const auto series_in = [&](std::size_t each) {
      const std::string_view stem = table.stem(each);
      const Span place = position_in(stem, family).value_or(Span::of(stem.size(), stem.size()));
      return std::string(home_of(stem)) + family.series_of(head_of(stem, place));
    };
    if (series_in(0) == series_in(table.first_change(column))) return false;
  }
  return is_confirmed(layout, table);
}

bool LayoutMatcher::gather(const Table& table, Drafts& drafts, Detection& detection) {
  const Group& group = table.group();
  for (const Layout& layout : known_layouts()) {
    const auto family = std::ranges::find_if(
        layout.families, [&](const Family& each) { return applies(layout, each, table); });
    if (family == layout.families.end()) continue;
    Draft* draft = nullptr;
    std::string_view start;
    for (std::size_t row = 0; row < group.size(); ++row) {
      const std::string_view stem = table.stem(row);
      const std::optional<Span> position = position_in(stem, *family);
      if (!position) {
        detection.unplaced.push_back(
            {group.entries[row], "it does not fit the layout of the others"});
        continue;
      }
      if (draft == nullptr || stem.substr(0, position->begin) != start) {
        start = stem.substr(0, position->begin);
        const std::string name = text::joined(text::glob_literal(home_of(stem)),
                                              family->series_of(head_of(stem, *position)));
        draft = &drafts[name];
        draft->found.layout = &layout;
        draft->found.role = Role::step;
        draft->found.series.name = name + std::string(group.pattern_ending());
        draft->found.series.scale = family->pattern().scale();
      }
      scene_->positions[group.entries[row]] = *position;
      draft->entries.push_back(group.entries[row]);
    }
    return true;
  }
  return false;
}

}  // namespace evenkeep::prune

// The outermost part that can be a position wins, since a checkpoint may hold anything: other
// steps, other dates. The exception is a run's folder, which has a date or a number as its name and
// its checkpoints close below.

#include "names/stems.hpp"

#include "store/own_names.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// As in `2026-03-01/checkpoints/step-5`. A step further in is something that was backed up.
constexpr std::ptrdiff_t deepest_step_of_a_run = 2;

bool is_dated(std::string_view key, const Field& field) {
  if (field.kind == Field::Kind::date) return true;
  return whole_date(field.in(key)).has_value() || unix_time(field.in(key)).has_value();
}

}  // namespace

Stems::Stems(const Names& names) {
  std::string_view previous;
  for (Entry entry = 0; entry < names.size(); ++entry) {
    const std::string_view parent = text::parent_of(names[entry]);
    if (parent == previous) continue;
    previous = parent;
    for (std::string_view folder = parent; !folder.empty(); folder = text::parent_of(folder)) {
      Siblings& siblings = siblings_of(folder);
      if (siblings.first.empty()) siblings.first = folder;
      siblings.differ = siblings.differ || siblings.first != folder;
    }
  }
}

Stems::Siblings& Stems::siblings_of(std::string_view folder) {
  scratch_ = folder.substr(0, text::start_of_last_part(folder));
  append_blanked(text::last_part(folder), scratch_);
  return siblings_[scratch_];
}

std::string_view Stems::of(std::string_view key) {
  if (key.find('/') == key.npos) return key;
  key = key.substr(0, key.find_last_not_of('/') + 1);
  split_fields(key, fields_);
  std::string_view dated;
  std::string_view numbered;
  for (const Field& field : fields_) {
    if (field.kind >= Field::Kind::weekday) continue;
    const std::string_view stem = key.substr(0, key.find('/', field.end));
    const Role role = role_of(key, field);
    if (field.kind != Field::Kind::date && means_progress(role)) {
      const std::string_view outer = dated.empty() ? numbered : dated;
      const auto depth = std::ranges::count(stem.substr(outer.size()), '/');
      const bool is_in_a_folder = stem.size() < key.size();
      if (outer.empty()) return stem;
      // In `500/rank_0/step_500.pt` the step only repeats the number of its folder.
      if (outer.ends_with(field.in(key))) return outer;
      const bool is_of_a_run =
          depth <= deepest_step_of_a_run && (is_in_a_folder || role != Role::state);
      return is_of_a_run ? stem : outer;
    }
    if (!dated.empty() || role == Role::part || role == Role::identity || role == Role::run)
      continue;
    const bool can_be_it = stem.size() == key.size() || siblings_of(stem).differ ||
                           siblings_of(text::parent_of(stem)).differ;
    if (can_be_it && is_dated(key, field)) dated = stem;
    if (numbered.empty() && stem.size() < key.size() && siblings_of(stem).differ) numbered = stem;
  }
  if (!dated.empty()) return dated;
  if (!numbered.empty()) return numbered;
  // The only backup so far.
  const auto last = std::find_if(fields_.rbegin(), fields_.rend(), [](const Field& field) {
    return field.kind == Field::Kind::date;
  });
  const bool is_last = last != fields_.rend() && last == fields_.rbegin();
  return is_last ? key.substr(0, key.find('/', last->end)) : key;
}

bool is_set_aside(std::string_view path) {
  if (path.find('/') == path.npos) return false;
  bool found = false;
  text::for_each_piece(text::parent_of(path), "/", [&](std::string_view part) {
    found = found || part == own::abandoned || part.starts_with(own::prefix);
  });
  return found;
}

}  // namespace evenkeep::prune

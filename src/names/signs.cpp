#include "names/signs.hpp"

#include "names/evidence.hpp"
#include "names/groups.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// The first, the last and one between: the members of a series are much alike.
constexpr std::size_t members_to_look_into = 3;

template <class Visit>
void for_each_part_of(const Checkpoint& checkpoint, const Series& series, const Scene& scene,
                      const Visit& visit) {
  for (const Entry entry : series.entries_of(checkpoint)) {
    scene.for_each_part(entry, scene.stem(entry).size(), visit);
  }
}

/// What the files of one member amount to.
struct Inside {
  std::size_t files = 0;
  /// Those in a folder whose name is a number or a date.
  std::size_t under_numbers = 0;
  /// Those near the top with a step or an epoch in their path.
  std::size_t stepped = 0;
  /// Those at the top with a word for saved state and then a number, as `model_100.pt`.
  std::size_t numbered_saves = 0;
  std::size_t dated = 0;
  /// Whether a name at the top means saved state, and whether one means a copy, such as a dump.
  bool has_state = false;
  bool has_copy = false;
  const Sign* held = nullptr;
  const Sign* weakly_held = nullptr;
  /// The sign that every file shows, if there is one.
  const Sign* common = nullptr;

  void add(const Part& part) {
    if (part.path.ends_with('/')) return;
    const Sign* own = files == 0 || common != nullptr ? sign_in_name(part.path, true) : nullptr;
    common = files == 0 || own == common ? own : nullptr;
    files += part.count;
    const std::string_view top = part.path.substr(0, part.path.find('/'));
    if (top != part.path && top.find_first_not_of("#-_") == top.npos) under_numbers += part.count;
    if (top.find("#-#-#") != top.npos) dated = std::max<std::size_t>(dated, part.count);
    const std::string label = label_before(top, std::min(top.find('#'), top.size()));
    const Role role = vocabulary().role_of(label);
    // The digit of an ending such as `.h5` is no number.
    const bool is_in_ending =
        ending_of(part.path).find('#') != top.npos && text::is_letter(ending_of(part.path).front());
    const bool has_one_number =
        std::ranges::count(part.path, '#') == (is_in_ending ? 2 : 1) && top.find('#') != top.npos;
    if (has_one_number && (role == Role::step || role == Role::epoch)) {
      stepped = std::max<std::size_t>(stepped, part.count);
    }
    if (has_one_number && vocabulary().state_words.contains(label)) {
      numbered_saves = std::max<std::size_t>(numbered_saves, part.count);
    }
    has_state = has_state || names_state(top);
    has_copy = has_copy || has_word(top, vocabulary().copy_words);
    for (const Sign& sign : vocabulary().signs) {
      if (held == nullptr && sign.holds.fit(part.path)) held = &sign;
      if (top == part.path && sign.weak_holds.fit(top)) weakly_held = &sign;
    }
  }
};

/// Runs are often named by the time of their start, or by a count.
std::optional<Doubt> sign_of_runs(const Inside& inside, const Found& found, const Scene& scene) {
  const Doubt runs{Doubt::Kind::unproven,
                   "look like separate runs, each with checkpoints of its own",
                   "prune inside each, as --recursive does"};
  if (inside.stepped > 1) return runs;
  const std::string_view stem = scene.stem(found.newest());
  if (names_state_or_copy(stem) || stride_of(steps_of(found.series)) > 0) return std::nullopt;
  const bool is_dated = found.series.scale == Scale::date;
  const bool is_a_backup = is_dated && (inside.has_copy || !inside.has_state);
  if (is_a_backup || found.series.scale == Scale::decimal) return std::nullopt;
  if (inside.weakly_held != nullptr) return doubt_from(*inside.weakly_held);
  const bool is_called_a_run = role_of(stem, scene.positions[found.newest()]) == Role::run;
  if (is_dated && (is_called_a_run || inside.numbered_saves > 1)) return runs;
  return std::nullopt;
}

std::optional<Doubt> sign_inside(const Checkpoint& checkpoint, const Found& found,
                                 const Scene& scene) {
  Inside inside;
  for_each_part_of(checkpoint, found.series, scene, [&](const Part& part) { inside.add(part); });
  if (inside.files == 0) return std::nullopt;
  if (inside.common != nullptr && inside.common->is_side_output()) {
    Doubt doubt = doubt_from(*inside.common);
    doubt.cause = "hold nothing but " + inside.common->are;
    return doubt;
  }
  if (means_progress(found.role)) return std::nullopt;
  if (inside.held != nullptr) return doubt_from(*inside.held);
  if (auto doubt = sign_of_runs(inside, found, scene)) return doubt;
  const bool is_dated = found.series.scale == Scale::date;
  const std::string_view position = scene.position_text(found.series.entries[checkpoint.first]);
  const bool is_month = is_dated && position.size() <= std::string_view("2026-03").size();
  const bool is_small = found.series.scale == Scale::steps && position.size() <= 2;
  const bool is_a_level = is_month || is_small || is_dated;
  if ((is_a_level && inside.under_numbers == inside.files) ||
      ((is_month || is_small) && inside.dated > 1)) {
    return Doubt{Doubt::Kind::unproven, "look like one level of a tree of dates or of runs",
                 "list the whole paths, as with `find`, and give them to `evenkeep select`"};
  }
  return std::nullopt;
}

}  // namespace

const Sign* sign_in_folder_name(std::string_view path) {
  const std::string folder = text::lowered(text::last_part(path));
  for (const Sign& sign : vocabulary().signs) {
    if (sign.spoils_folder && (sign.words.contains(folder) || sign.weak_words.contains(folder)))
      return &sign;
  }
  return nullptr;
}

bool names_state(std::string_view name) {
  const std::string last = text::lowered(text::last_part(name));
  return has_word(last, vocabulary().state_words) &&
         !vocabulary().scripts.contains(ending_of(last));
}

bool names_state_or_copy(std::string_view name) {
  return names_state(name) || has_word(text::last_part(name), vocabulary().copy_words);
}

bool looks_saved(const Found& found, const Scene& scene) {
  bool saved = found.layout != nullptr || names_state_or_copy(scene.stem(found.newest()));
  if (saved) return true;
  for_each_part_of(found.series.checkpoints.back(), found.series, scene,
                   [&](const Part& part) { saved = saved || names_state_or_copy(part.path); });
  return saved;
}

const Sign* sign_in_name(std::string_view name, bool is_dated) {
  const std::string last = text::lowered(text::last_part(name));
  const std::string_view ending = ending_of(last);
  const bool is_state = has_word(last, vocabulary().state_words);
  const bool is_backup = is_dated && last.find("backup") != last.npos;
  for (const Sign& sign : vocabulary().signs) {
    if (sign.endings.contains(ending) || has_word(last, sign.words) || sign.names.fit(last))
      return &sign;
    if (is_state) continue;
    if ((sign.spoils_folder || !is_backup) && has_word(last, sign.weak_words)) return &sign;
    if (!is_dated && sign.weak_endings.contains(ending)) return &sign;
    if (is_dated && sign.dated_endings.contains(ending) && !is_backup && !names_state_or_copy(last))
      return &sign;
  }
  return nullptr;
}

Doubt doubt_from(const Sign& sign) {
  return {.cause = "look like " + sign.are, .way_out = sign.way_out, .sign = &sign};
}

std::optional<Doubt> sign_against(const Found& found, const Scene& scene) {
  const Series& series = found.series;
  if (const Sign* sign = sign_in_folder_name(text::parent_of(scene.stem(found.newest()))))
    return doubt_from(*sign);
  const std::vector<std::size_t> sample = spread_sample(found.size(), members_to_look_into);
  for (const std::size_t i : sample) {
    const std::string_view stem = scene.stem(series.entries[series.checkpoints[i].first]);
    if (const Sign* sign = sign_in_name(stem, series.scale == Scale::date))
      return doubt_from(*sign);
  }
  // One member may be odd, or a run may have failed before it wrote anything.
  std::optional<Doubt> doubt;
  std::size_t votes = 0;
  for (const std::size_t i : sample) {
    if (auto each = sign_inside(series.checkpoints[i], found, scene)) {
      doubt = std::move(each);
      ++votes;
    }
  }
  const bool are_runs = doubt && doubt->sign != nullptr && !doubt->sign->is_side_output();
  return are_runs || 2 * votes > sample.size() ? doubt : std::nullopt;
}

}  // namespace evenkeep::prune

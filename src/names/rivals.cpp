#include "names/rivals.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "names/advice.hpp"
#include "names/by_layout.hpp"
#include "names/signs.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// Comparing all pairs of more series than this in one folder would take too long.
constexpr std::size_t most_series_to_compare = 256;

/// Something that looks like saved state.
struct Rival {
  Entry entry = 0;
  /// Null for a name with no number.
  const Found* found = nullptr;
};

/// `step_100.bin` and `home-2026-03-01` say nothing either way. `flow_100.h5` names other contents.
bool may_be_output(const Found& found, const Scene& scene) {
  if (found.size() < 2 || looks_saved(found, scene)) return false;
  const std::string name = text::lowered(text::last_part(scene.stem(found.newest())));
  if (found.series.scale == Scale::date) return !ending_of(name).empty();
  bool has_own_word = false;
  for_each_word(std::string_view(name).substr(0, name.rfind('.')), [&](std::string_view word) {
    has_own_word = has_own_word || !means_progress(vocabulary().role_of(word));
  });
  return has_own_word || !means_progress(found.role);
}

std::map<std::string_view, Rival> rivals_by_folder(const Detection& detection, const Scene& scene) {
  std::map<std::string_view, Rival> rivals;
  for (const Found& found : detection.found) {
    const std::string_view stem = scene.stem(found.newest());
    if (found.layout != nullptr || names_state(stem))
      rivals.try_emplace(home_of(stem), Rival{found.newest(), &found});
  }
  for (const Doubt& doubt : detection.doubts) {
    const std::string_view name = scene.names[doubt.entries.front()];
    const bool is_side = doubt.sign != nullptr && doubt.sign->is_side_output();
    if (!is_side && names_state(name))
      rivals.try_emplace(text::parent_of(name), Rival{doubt.entries.front()});
  }
  for (const Unplaced& each : detection.unplaced) {
    const std::string_view name = scene.names[each.entry];
    if (!text::last_part(name).starts_with('.') && names_state(name) &&
        sign_in_name(name, false) == nullptr) {
      rivals.try_emplace(text::parent_of(name), Rival{each.entry});
    }
  }
  return rivals;
}

std::optional<Doubt> doubt_beside(const Found& found, const Rival& rival, const Scene& scene) {
  if (rival.found != nullptr && are_companions(found, *rival.found)) return std::nullopt;
  // A small file with no number is a tracker or a setting.
  if (rival.found == nullptr &&
      2 * scene.sight.measure(rival.entry).size < scene.sight.measure(found.newest()).size) {
    return std::nullopt;
  }
  Doubt doubt{Doubt::Kind::unproven,
              fmt::format("may be results, since {} looks more like a checkpoint",
                          text::quoted(scene.names[rival.entry]))};
  if (rival.found != nullptr && rival.found->size() > 1) doubt.patterns = {found.series.name};
  return doubt;
}

/// What `incremental/` builds on lies in the folder above it, or in one beside it such as `full/`.
void spoil_bases_of_increments(const Detection& detection, const Scene& scene,
                               std::map<std::string_view, const Sign*>& spoilt) {
  std::map<std::string_view, const Sign*> above;
  for (const auto& [folder, sign] : spoilt) {
    if (sign_in_folder_name(folder) != nullptr) above[text::parent_of(folder)] = sign;
  }
  for (const Found& found : detection.found) {
    const std::string_view home = home_of(scene.stem(found.newest()));
    for (const std::string_view folder : {home, text::parent_of(home)}) {
      if (above.contains(folder)) spoilt[home] = above.at(folder);
    }
  }
}

/// The folders in which no series can be pruned, each with the sign that says so.
std::map<std::string_view, const Sign*> spoilt_folders(const Detection& detection,
                                                       const Scene& scene) {
  std::map<std::string_view, const Sign*> spoilt;
  for (const Doubt& doubt : detection.doubts) {
    if (doubt.sign == nullptr || !doubt.sign->spoils_folder) continue;
    const Entry entry = doubt.entries.front();
    spoilt[text::parent_of(doubt.found ? scene.stem(entry) : scene.names[entry])] = doubt.sign;
  }
  spoil_bases_of_increments(detection, scene, spoilt);
  for (const Sign& sign : vocabulary().signs) {
    if (sign.beside.empty()) continue;
    for (const Unplaced& each : detection.unplaced) {
      const std::string_view name = scene.names[each.entry];
      if (sign.beside.fit(text::lowered(text::last_part(name))))
        spoilt[text::parent_of(name)] = &sign;
    }
  }
  return spoilt;
}

/// `restart.100.base` cannot go while `restart.100.0` and `restart.100.1` are in doubt.
std::optional<Doubt> doubt_about_other_files(const Found& found, const Detection& detection) {
  if (found.layout != nullptr || detection.doubts.size() > most_series_to_compare)
    return std::nullopt;
  const auto has_other_files = [&](const Doubt& doubt) {
    return !doubt.found && doubt.sign == nullptr && !doubt.patterns.empty() &&
           start_alike(found.series.name, doubt.patterns.front());
  };
  if (std::ranges::none_of(detection.doubts, has_other_files)) return std::nullopt;
  return Doubt{Doubt::Kind::unclear, "may each be one file of several", "", {found.series.name}};
}

/// `step_100.json` beside `step_100/` is no result of its own, and goes with its checkpoint.
void take_in_sidecars(Detection& detection, const Scene& scene) {
  if (detection.found.size() > most_series_to_compare) return;
  std::vector<Doubt> others;
  for (Doubt& doubt : detection.doubts) {
    const std::string name = text::lowered(scene.names[doubt.entries.front()]);
    const bool may_describe = doubt.found && doubt.sign != nullptr &&
                              doubt.sign->is_side_output() &&
                              vocabulary().sidecar_endings.contains(ending_of(name)) &&
                              !has_word(text::last_part(name), doubt.sign->weak_words);
    const auto described = std::ranges::find_if(detection.found, [&](const Found& found) {
      return may_describe && start_alike(found.series.name, doubt.found->series.name) &&
             share_their_positions(found, *doubt.found);
    });
    if (described == detection.found.end()) {
      others.push_back(std::move(doubt));
      continue;
    }
    doubt.found->series.basis = described->series.basis;
    doubt.found->series.evidence = described->series.evidence;
    detection.found.insert(described + 1, std::move(*doubt.found));
  }
  detection.doubts = std::move(others);
}

}  // namespace

void yield_to_rivals(Detection& detection, const Scene& scene) {
  const std::map<std::string_view, const Sign*> spoilt = spoilt_folders(detection, scene);
  std::optional<std::map<std::string_view, Rival>> rivals;
  std::vector<std::optional<Doubt>> doubts;
  for (const Found& found : detection.found) {
    const std::string_view home = home_of(scene.stem(found.newest()));
    std::optional<Doubt>& doubt = doubts.emplace_back();
    if (spoilt.contains(home) && found.layout == nullptr) {
      doubt = doubt_from(*spoilt.at(home));
      doubt->cause = "stand beside " + spoilt.at(home)->are;
    } else if (may_be_output(found, scene)) {
      if (!rivals) rivals = rivals_by_folder(detection, scene);
      if (rivals->contains(home)) doubt = doubt_beside(found, rivals->at(home), scene);
    }
    if (!doubt) doubt = doubt_about_other_files(found, detection);
  }
  std::vector<Found> all = std::exchange(detection.found, {});
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!doubts[i]) {
      detection.found.push_back(std::move(all[i]));
      continue;
    }
    Doubt& doubt = detection.doubts.emplace_back(std::move(*doubts[i]));
    doubt.entries = all[i].series.entries;
    doubt.found = std::move(all[i]);
  }
  take_in_sidecars(detection, scene);
}

std::vector<std::vector<const Found*>> companion_sets(const std::vector<Found>& found,
                                                      const Scene& scene) {
  std::vector<std::vector<const Found*>> sets;
  for (const Found& each : found) {
    // The series come in the order of their patterns, so companions are near each other.
    const auto from =
        sets.end() - static_cast<std::ptrdiff_t>(std::min(sets.size(), most_series_to_compare));
    const auto set = std::find_if(from, sets.end(), [&](const auto& members) {
      return are_companions(*members.front(), each);
    });
    (set != sets.end() ? *set : sets.emplace_back()).push_back(&each);
  }
  std::ranges::stable_sort(sets, std::greater<>(), [&](const std::vector<const Found*>& set) {
    return set.front()->layout != nullptr || names_state(scene.stem(set.front()->newest()));
  });
  return sets;
}

void join_companions(std::vector<Found>& found, const Scene& scene) {
  if (found.size() < 2) return;
  for (const std::vector<const Found*>& set : companion_sets(found, scene)) {
    if (set.size() == 1) continue;
    const std::string pattern = joined_pattern(set);
    std::vector<Member> members;
    std::vector<Checkpoint> held;
    Found joined = *set.front();
    for (const Found* each : set) {
      Series& series = found[each - found.data()].series;
      for (const Checkpoint& checkpoint : series.checkpoints) {
        if (checkpoint.hold != Hold::none) held.push_back(checkpoint);
        for (const Entry entry : series.entries_of(checkpoint))
          members.push_back({checkpoint.position, entry});
      }
      series.checkpoints.clear();
    }
    joined.series.name = pattern;
    joined.series.checkpoints.clear();
    joined.series.entries.clear();
    assign_members(joined.series, std::move(members));
    for (const Checkpoint& each : held) {
      std::ranges::lower_bound(joined.series.checkpoints, each.position, {}, &Checkpoint::position)
          ->keep_for(each.hold);
    }
    found[set.front() - found.data()] = std::move(joined);
  }
  std::erase_if(found, [](const Found& each) { return each.size() == 0; });
}

}  // namespace evenkeep::prune

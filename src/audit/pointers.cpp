// Marker files and links.

#include "audit/pointers.hpp"

#include <deque>

#include "audit/audit.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

/// What a marker's name says, and the name that it says it of.
std::pair<Hold, std::string_view> read_marker(std::string_view name, const Vocabulary& words) {
  // The last letter alone rules out most suffixes, and this is asked of every name.
  const auto ends_in = [&](const std::string& suffix) {
    return !name.empty() && text::lower(name.back()) == suffix.back() &&
           text::ends_in_any_case(name, suffix);
  };
  for (const std::string& suffix : words.protecting_suffixes) {
    if (ends_in(suffix)) return {Hold::marked, name.substr(0, name.size() - suffix.size())};
  }
  for (const std::string& suffix : words.unfinished_suffixes) {
    if (ends_in(suffix)) return {Hold::unfinished, name.substr(0, name.size() - suffix.size())};
  }
  return {Hold::none, {}};
}

/// The links beside the checkpoints, and inside the folders beside them. Those may hold a data set,
/// so below their first level the search stops after a while.
std::vector<std::string> outer_links(const Names& names, const Folder& folder,
                                     const std::vector<Checkpoint*>& owners,
                                     std::vector<std::string>& warnings) {
  constexpr std::size_t most_entries = 10'000;
  constexpr std::ptrdiff_t deepest = 2;
  std::vector<std::string> links;
  std::deque<std::string> folders;
  for (Entry entry = 0; entry < names.size(); ++entry) {
    const Status& status = folder.status(entry);
    const std::string name(names[entry]);
    if (status.type == Status::Type::link) links.push_back(name);
    if (status.type != Status::Type::folder || owners[entry] != nullptr || is_share(name)) continue;
    if (name != own::abandoned && !vocabulary().system_folders.fit(name)) folders.push_back(name);
  }
  for (std::size_t seen = 0; !folders.empty(); folders.pop_front()) {
    const std::string& path = folders.front();
    const std::ptrdiff_t depth = std::ranges::count(path, '/');
    if (depth > 0 && seen > most_entries) continue;
    try {
      for (const Child& child : folder.store().list(path).value_or(std::vector<Child>())) {
        ++seen;
        const bool goes_deeper =
            child.status.type == Status::Type::folder && !child.status.is_mount && depth < deepest;
        if (goes_deeper) folders.push_back(text::joined(path, child.name));
        if (child.status.type == Status::Type::link)
          links.push_back(text::joined(path, child.name));
      }
    } catch (const Error& failure) {
      if (depth == 0) throw;
      warnings.push_back(fmt::format("{}; a link in there protects nothing", failure.what()));
    }
  }
  return links;
}

}  // namespace

std::vector<Checkpoint*> owners_of(const Names& names, std::vector<Found>& found) {
  std::vector<Checkpoint*> owners(names.size());
  for (Found& each : found) {
    for (Checkpoint& checkpoint : each.series.checkpoints) {
      for (const Entry entry : each.series.entries_of(checkpoint)) owners[entry] = &checkpoint;
    }
  }
  return owners;
}

std::vector<MarkerFile> marker_files(const Scene& scene, std::vector<Found>& found) {
  const Vocabulary& words = vocabulary();
  std::multimap<std::string_view, std::pair<Entry, Hold>> markers;
  for (Entry entry = 0; entry < scene.names.size(); ++entry) {
    const auto [hold, marked] = read_marker(scene.names[entry], words);
    if (hold != Hold::none) markers.emplace(marked, std::pair(entry, hold));
  }
  std::vector<MarkerFile> files;
  if (markers.empty()) return files;
  const std::vector<Checkpoint*> owners = owners_of(scene.names, found);
  for (Entry entry = 0; entry < scene.names.size(); ++entry) {
    if (owners[entry] == nullptr) continue;
    // The marker may leave out any of the endings.
    const std::string_view stem = scene.stem(entry);
    for (std::size_t end = stem.size(); end != stem.npos && end >= scene.positions[entry].end;
         end = stem.rfind('.', end - 1)) {
      const auto [first, last] = markers.equal_range(stem.substr(0, end));
      for (auto each = first; each != last; ++each)
        files.push_back({each->second.first, owners[entry], each->second.second});
    }
    // A wide pattern makes the marker a member.
    const Hold own_hold = read_marker(stem, words).first;
    if (own_hold != Hold::none) files.push_back({entry, owners[entry], own_hold});
  }
  return files;
}

void heed_marker_files(const Scene& scene, std::vector<Found>& found) {
  for (const MarkerFile& marker : marker_files(scene, found))
    marker.checkpoint->keep_for(marker.hold);
}

void hold_link_targets(const Scene& scene, Folder& folder, std::vector<Found>& found,
                       std::vector<std::string>& warnings) {
  if (!folder.store().abilities().real_folders) return;
  const std::vector<Checkpoint*> owners = owners_of(scene.names, found);
  // Returns whether the link is broken.
  const auto follow = [&](const std::string& path, const Checkpoint* holder) {
    const Link link = folder.store().follow(path).value_or(Link());
    for (const std::string& reached : link.reaches) {
      const std::optional<Entry> entry = folder.find(reached);
      if (entry && owners[*entry] != nullptr && owners[*entry] != holder)
        owners[*entry]->keep_for(Hold::link_target);
    }
    return link.is_broken;
  };
  for (Entry entry = 0; entry < scene.names.size(); ++entry) {
    if (owners[entry] == nullptr) continue;
    // A link beside the real files, such as `-last`, leaves their checkpoint whole.
    const bool is_link = folder.status(entry).type == Status::Type::link;
    if (is_link)
      owners[entry]->keep_for(owners[entry]->count == 1 ? Hold::link : Hold::link_target);
    if (folder.status(entry).type != Status::Type::folder) continue;
    for (const std::string& path : folder.contents(entry).links) follow(path, owners[entry]);
  }
  for (const std::string& path : outer_links(scene.names, folder, owners, warnings)) {
    if (!follow(path, nullptr) || std::ranges::count(path, '/') > 1) continue;
    warnings.push_back(
        fmt::format("the link {} leads nowhere", text::quoted(folder.store().locate(path))));
  }
}

}  // namespace evenkeep::prune

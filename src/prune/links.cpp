#include "prune/links.hpp"

#include <deque>

#include "declare/marks.hpp"
#include "prune/holds.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

/// The folders beside the checkpoints may hold a data set, so below their first level the search
/// stops after a while. It passes over what has been listed with the root.
void add_links_beside(const Folder& folder, std::deque<std::string> folders,
                      std::vector<std::string>& links, Plan& plan) {
  constexpr std::size_t most_entries = 10'000;
  constexpr std::ptrdiff_t deepest = 2;
  for (std::size_t seen = 0; !folders.empty(); folders.pop_front()) {
    const std::string& path = folders.front();
    const std::ptrdiff_t depth = std::ranges::count(path, '/');
    if (depth > 0 && seen > most_entries) continue;
    try {
      for (const Child& child : folder.store().list(path).value_or(std::vector<Child>())) {
        ++seen;
        const std::string inner = text::joined(path, child.name);
        if (folder.find(inner)) continue;
        if (child.status.type == Status::Type::folder && !child.status.is_mount && depth < deepest)
          folders.push_back(inner);
        if (child.status.type == Status::Type::link) links.push_back(inner);
      }
    } catch (const Error& failure) {
      plan.warn(Warning::Kind::unreadable, path,
                fmt::format("{}; a link in there protects nothing", failure.what()));
    }
  }
}

}  // namespace

std::vector<std::string> links_in(Folder& folder, const std::vector<Checkpoint*>& owners,
                                  Plan& plan) {
  std::vector<std::string> links;
  if (!folder.store().abilities().real_folders) return links;
  std::deque<std::string> beside;
  for (Entry entry = 0; entry < folder.names().size(); ++entry) {
    const std::string_view name = folder.names()[entry];
    if (folder.status(entry).type == Status::Type::link) links.emplace_back(name);
    if (!folder.is_folder(entry)) continue;
    if (owners[entry] != nullptr) {
      std::ranges::copy(folder.contents(entry).links, std::back_inserter(links));
    } else if (name != own::abandoned && !marks::is_system_folder(name)) {
      beside.emplace_back(name);
    }
  }
  add_links_beside(folder, std::move(beside), links, plan);
  return links;
}

std::optional<Entry> entry_holding(const Folder& folder, std::string_view path) {
  for (; !path.empty(); path = text::parent_of(path)) {
    if (const std::optional<Entry> entry = folder.find(path)) return entry;
  }
  return std::nullopt;
}

void hold_link_targets(const std::vector<SeriesView>& views) {
  Folder& folder = *views.front().folder;
  Plan& plan = views.front().plan;
  const std::vector<Checkpoint*> owners = owners_of(views);
  for (const std::string& path : links_in(folder, owners, plan)) {
    const std::optional<Entry> entry = entry_holding(folder, path);
    Checkpoint* holder = entry ? owners[*entry] : nullptr;
    const Link link = folder.store().follow(path).value_or(Link());
    // A link beside the real files, such as `-last`, leaves their checkpoint whole.
    const bool is_member = holder != nullptr && folder.find(path).has_value();
    if (is_member) holder->keep_for(holder->count == 1 ? Hold::link : Hold::link_target);
    for (const std::string& reached : link.reaches) {
      const std::optional<Entry> target = folder.find(reached);
      if (target && owners[*target] != nullptr && owners[*target] != holder)
        owners[*target]->keep_for(Hold::link_target);
    }
    if (is_member && link.is_broken && holder->count == 1) holder->keep_for(Hold::unfinished);
    if (link.is_broken && (holder == nullptr || is_member) && std::ranges::count(path, '/') <= 1) {
      plan.warn(
          Warning::Kind::broken_link, path,
          fmt::format("the link {} leads nowhere", text::quoted(folder.store().locate(path))));
    }
  }
}

}  // namespace evenkeep::prune

// Empties `abandoned/`, apart from what a link leads to or a marker protects.

#include "prune/purge.hpp"

#include <set>

#include "declare/marks.hpp"
#include "prune/links.hpp"
#include "prune/removal.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

/// `abandoned/` itself, and the folders in it that hold what later rollbacks have set aside.
bool holds_abandoned(std::string_view path) {
  static const text::Globs places("abandoned{,/again-{n}}");
  return places.fit(path);
}

void add_abandoned(Store& store, const std::string& folder, std::vector<Abandoned>& all) {
  std::vector<Child> children = store.list(folder).value_or(std::vector<Child>());
  std::ranges::sort(children, {}, &Child::name);
  for (const Child& child : children) {
    Abandoned each{text::joined(folder, child.name)};
    if (child.status.type == Status::Type::folder && holds_abandoned(each.path)) {
      add_abandoned(store, each.path, all);
      continue;
    }
    walk(store, each.path, child.status, [&](const std::string& path, const Status& status) {
      each.bytes += status.hard_links > 1 && status.type == Status::Type::file ? 0 : status.bytes;
      if (status.type == Status::Type::folder) return;
      each.last_written = std::max(each.last_written, status.modified);
      const bool is_mark =
          path == each.path
              ? marks::of_suffix(path) == Hold::marked
              : marks::of_file_inside(path.substr(each.path.size() + 1)) == Hold::marked;
      if (is_mark) each.hold = Hold::marked;
    });
    all.push_back(std::move(each));
  }
}

}  // namespace

void measure_abandoned(Folder& folder, Plan& plan) try {
  const std::optional<Entry> entry = folder.find(own::abandoned);
  if (entry && folder.is_folder(*entry))
    plan.abandoned_bytes = folder.contents(*entry).bytes - folder.status(*entry).bytes;
} catch (const Error& failure) {
  plan.warn(Warning::Kind::unreadable, own::abandoned, failure.what());
}

std::vector<Abandoned> plan_purge(Store& store) {
  Plan seen;
  Folder folder(store, seen.names, [](std::string_view) { return false; });
  std::vector<Abandoned> all;
  const std::optional<Entry> entry = folder.find(own::abandoned);
  if (entry && folder.is_folder(*entry)) add_abandoned(store, std::string(own::abandoned), all);
  std::set<std::string> reached;
  for (const std::string& path :
       links_in(folder, std::vector<Checkpoint*>(seen.names.size()), seen)) {
    const Link link = store.follow(path).value_or(Link());
    reached.insert(link.reaches.begin(), link.reaches.end());
  }
  // `model-5.keep` protects `model-5`, and `model-5.pt` too.
  std::set<std::string, std::less<>> marked;
  for (const Abandoned& each : all) {
    if (marks::of_suffix(each.path) == Hold::marked)
      marked.insert(each.path.substr(0, each.path.rfind('.')));
  }
  for (Abandoned& each : all) {
    if (reached.contains(each.path)) each.hold = Hold::link_target;
    const std::string_view path = each.path;
    for (std::size_t end = path.size(); end != path.npos && end > 0;
         end = path.rfind('.', end - 1)) {
      if (marked.contains(path.substr(0, end))) each.hold = Hold::marked;
    }
  }
  return all;
}

void purge(const Turn& turn, const std::vector<Abandoned>& planned) {
  Store& store = turn.store();
  std::set<std::string, std::greater<>> folders;
  for (const Abandoned& each : planned) {
    const std::string folder(text::parent_of(each.path));
    const std::optional<Status> status = store.status(each.path);
    if (each.hold != Hold::none || !status || !holds_abandoned(folder) ||
        !text::is_inside_root(each.path))
      continue;
    Tree tree;
    tree.add(store, each.path, *status);
    if (tree.last_written > each.last_written) continue;
    if (!tree.obstacle.empty()) throw Error(Error::Kind::failed, each.path, tree.obstacle);
    delete_tree(store, store.abilities().atomic_renames ? hide(store, {{each.path}}) : each.path);
    folders.insert({folder, std::string(own::abandoned)});
  }
  for (const std::string& folder : folders) {
    const auto children = store.list(folder);
    if (children && children->empty()) store.remove_folders({folder});
  }
}

}  // namespace evenkeep::prune

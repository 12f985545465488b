// A checkpoint loses its name in one rename before a byte of it is deleted, so a kill never leaves
// a damaged one that looks whole. Several files cannot be renamed at once. They are first gathered
// in a staging folder, which the next run unpacks again if it finds one, and renaming that folder
// is then the single step.
//
// Where there are no renames, or no room for a folder, a journal names the victims first. Their
// markers of completeness go before their data, so that no other program takes them for whole.

#include "prune/removal.hpp"

#include "declare/declaration.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"
#include "store/posix.hpp"

namespace evenkeep::prune {
namespace {

/// Stands for the slash of `processor0/0.5` inside a staging folder, with its escape doubled.
constexpr char flat_slash = '%';

std::string flattened(std::string_view name) {
  std::string flat;
  for (const char c : name) {
    if (c == '/' || c == flat_slash) flat += flat_slash;
    flat += c == '/' ? '_' : c;
  }
  return flat;
}

std::string unflattened(std::string_view flat) {
  std::string name;
  for (std::size_t i = 0; i < flat.size(); ++i) {
    const bool escaped = flat[i] == flat_slash && i + 1 < flat.size();
    if (escaped) ++i;
    name += escaped && flat[i] == '_' ? '/' : flat[i];
  }
  return name;
}

void add_removable(Store& store, const std::string& path, Tree& tree) {
  if (const std::optional<Status> status = store.status(path)) tree.add(store, path, *status);
  if (!tree.obstacle.empty()) throw Error(Error::Kind::failed, store.locate(path), tree.obstacle);
}

void delete_markers_first(Store& store, const std::vector<Removal>& entries,
                          const text::Globs& globs) {
  std::vector<std::string> markers;
  std::vector<std::string> data;
  std::vector<std::string> folders;
  for (const Removal& entry : entries) {
    Tree tree;
    add_removable(store, entry.path, tree);
    for (std::string& file : tree.files) {
      const std::string_view inner = file == entry.path
                                         ? text::last_part(file)
                                         : std::string_view(file).substr(entry.path.size() + 1);
      (globs.fit(inner) ? markers : data).push_back(std::move(file));
    }
    std::ranges::move(tree.folders, std::back_inserter(folders));
  }
  store.remove_files(markers);
  store.remove_files(data);
  store.remove_folders(folders);
}

}  // namespace

text::Globs completion_markers(const std::vector<std::string>& declared) {
  text::Globs markers(declared);
  markers.add("{,.,_}{done,DONE,complete,COMPLETE,completed,COMPLETED,SUCCESS,COMMIT,FINISHED}");
  markers.add("*.{done,complete,ok}");
  for (const Layout& layout : known_layouts()) {
    for (const std::string& glob : layout.series.front().marker) markers.add(glob);
  }
  return markers;
}

void restore(Store& store, const std::string& staging) {
  for (const Child& child : store.list(staging).value_or(std::vector<Child>())) {
    const std::string from = text::joined(staging, child.name);
    const std::string name = unflattened(child.name);
    if (!text::is_inside_root(name) || store.status(name)) {
      throw error(Error::Kind::failed, store.locate(from),
                  "cannot move {} back, since its place is taken; move it away by hand",
                  text::quoted(store.locate(from)));
    }
    store.rename(from, name);
  }
  store.remove_folders({staging});
}

std::string hide(Store& store, const std::vector<Removal>& entries, const text::Globs& markers) {
  std::string trash = own::unique(own::trash);
  if (entries.size() == 1) {
    store.rename(entries.front().path, trash);
    return trash;
  }
  std::vector<Removal> in_order = entries;
  std::stable_partition(in_order.begin(), in_order.end(), [&](const Removal& each) {
    return markers.fit(text::last_part(each.path));
  });
  const std::string staging = own::unique(own::staging);
  // Only a hard kill can now part the files.
  const Guard no_signals = posix::pause_signals();
  store.make_folder(staging);
  try {
    for (const Removal& each : in_order)
      store.rename(each.path, text::joined(staging, flattened(each.path)));
    store.rename(staging, trash);
  } catch (const Error&) {
    try {
      restore(store, staging);
    } catch (const Error& failure) {
      // Whatever its cause, this must not lead to a removal in place of the files that are left.
      throw Error(Error::Kind::failed, failure.subject(), failure.what());
    }
    throw;
  }
  return trash;
}

void delete_tree(Store& store, const std::string& path) {
  Tree tree;
  add_removable(store, path, tree);
  store.remove_files(tree.files);
  store.remove_folders(tree.folders);
}

void remove_in_place(Store& store, const std::vector<Removal>& entries,
                     const text::Globs& markers) {
  const std::string journal = own::unique(own::removal_journal);
  try {
    write_journal(store, journal, entries);
  } catch (const Error& failure) {
    // A full disk is when people prune. What a kill then leaves has no marker.
    if (failure.kind() != Error::Kind::no_space && failure.kind() != Error::Kind::unsupported)
      throw;
  }
  const Guard no_signals = store.abilities().atomic_renames ? posix::pause_signals() : Guard();
  delete_markers_first(store, entries, markers);
  store.sync("");
  store.remove_files({journal});
}

void finish_removal(Store& store, const std::string& journal) {
  delete_markers_first(store, pending_removals(store, journal), completion_markers());
  store.sync("");
  store.remove_files({journal});
}

}  // namespace evenkeep::prune

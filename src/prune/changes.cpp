// Carries out a rollback. Each step can be made again, so a kill at any point is mended by going
// through the journal once more. Trackers turn first, and the highest checkpoints move first, so
// that a program that resumes meanwhile finds a whole one.

#include "prune/changes.hpp"

#include <set>

#include "prune/removal.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

void make_folders(Store& store, std::string_view path) {
  if (path.empty()) return;
  make_folders(store, text::parent_of(path));
  store.make_folder(std::string(path));
}

void set_aside(Store& store, const Change& change, const Tree& tree) {
  if (store.abilities().atomic_renames) {
    if (store.status(change.target)) return;
    make_folders(store, text::parent_of(change.target));
  } else {
    const text::Globs markers = completion_markers();
    for (const std::string& file : tree.files) {
      const std::string inner = file.substr(change.path.size());
      if (!inner.empty() && markers.fit(inner.substr(1))) store.rename(file, change.target + inner);
    }
  }
  store.rename(change.path, change.target);
}

void make_change(Store& store, const Change& change) {
  const std::optional<Status> status = store.status(change.path);
  Tree tree;
  if (status) tree.add(store, change.path, *status);
  // Either this step is done, or the run has gone on since.
  if (tree.last_written > change.last_written) return;
  switch (change.kind) {
    case Change::Kind::write:
      return store.write(change.path, change.target);
    case Change::Kind::link:
      // It may be in a checkpoint that was to move here, and has stayed.
      if (const std::string folder(text::parent_of(change.path));
          !folder.empty() && !store.status(folder))
        return;
      return store.link(change.path, change.target);
    case Change::Kind::move:
      if (status) set_aside(store, change, tree);
      return;
    case Change::Kind::copy:
      if (!status) store.copy(change.target, change.path);
      return;
  }
}

void make_changes(Store& store, const std::vector<Change>& changes) {
  std::set<std::string> folders{""};
  for (const Change& change : changes) {
    make_change(store, change);
    folders.emplace(text::parent_of(change.path));
    if (change.kind == Change::Kind::move) folders.emplace(text::parent_of(change.target));
  }
  for (const std::string& folder : folders) {
    if (folder.empty() || store.status(folder)) store.sync(folder);
  }
  store.remove_files({std::string(own::rollback_journal)});
  store.sync("");
}

}  // namespace

void finish_rollback(Store& store) {
  make_changes(store, journalled_changes(store, std::string(own::rollback_journal)));
}

void apply(const Turn& turn, const Rollback& rollback) {
  if (rollback.changes.empty()) return;
  write_journal(turn.store(), std::string(own::rollback_journal), rollback.changes);
  make_changes(turn.store(), rollback.changes);
}

void delete_abandoned(const Turn& turn, const Rollback& rollback) {
  Store& store = turn.store();
  std::set<std::string, std::greater<>> folders;
  for (const Change& change : rollback.changes) {
    if (change.kind != Change::Kind::move ||
        !change.target.starts_with(std::string(own::abandoned) + '/'))
      continue;
    if (change.is_protected) continue;
    delete_tree(store,
                store.abilities().atomic_renames ? hide(store, {{change.target}}) : change.target);
    for (auto folder = text::parent_of(change.target); !folder.empty();
         folder = text::parent_of(folder))
      folders.emplace(folder);
  }
  for (const std::string& folder : folders) {
    const auto children = store.list(folder);
    if (children && children->empty()) store.remove_folders({folder});
  }
}

}  // namespace evenkeep::prune

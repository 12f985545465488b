#include "store/folder.hpp"

#include "store/errors.hpp"
#include "store/journal.hpp"
#include "store/own_names.hpp"
#include "store/source.hpp"

namespace evenkeep::prune {
namespace {

bool is_unfinished_work(const Child& child) {
  const std::string& name = child.name;
  return name.starts_with(own::trash) || name.starts_with(own::staging) ||
         name.starts_with(own::removal_journal) || name == own::rollback_journal;
}

/// The root's children, and those of the folders that it `enters`.
std::vector<Child> entries_in(Store& store, const Folder::Enters& enters) {
  std::optional<std::vector<Child>> listed = store.list("");
  if (!listed) {
    throw invalid(store.locate(""), "{} does not exist, or holds nothing; check the path",
                  text::quoted(store.locate("")));
  }
  std::vector<Child> all = std::move(*listed);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const bool is_folder = all[i].status.type == Status::Type::folder && !all[i].status.is_mount;
    const bool is_own = all[i].name.starts_with(own::prefix) || all[i].name == own::abandoned;
    if (!is_folder || is_own || !enters(all[i].name)) continue;
    for (const Child& child : store.list(all[i].name).value_or(std::vector<Child>())) {
      all.push_back({text::joined(all[i].name, child.name), child.status});
    }
  }
  return all;
}

}  // namespace

Folder::Folder(Store& store, Names& names, const Enters& enters,
               const std::vector<std::string>& others)
    : store_(&store), names_(&names) {
  std::vector<Child> all = entries_in(store, enters);
  has_unfinished_work_ = std::ranges::any_of(all, is_unfinished_work);
  std::unordered_set<std::string> left_out(others.begin(), others.end());
  // What is half removed must never pass for a checkpoint.
  for (const Child& child : all) {
    if (!child.name.starts_with(own::removal_journal)) continue;
    for (Removal& each : pending_removals(store, child.name)) left_out.insert(std::move(each.path));
  }
  std::ranges::sort(all, {}, &Child::name);
  for (const Child& child : all) {
    const bool is_own = child.name.starts_with(own::prefix) || child.name == own::declaration;
    if (is_own || left_out.contains(child.name)) continue;
    names.add(child.name);
    statuses_.push_back(child.status);
  }
  contents_.resize(statuses_.size());
}

std::optional<Entry> Folder::find(std::string_view name) const {
  const auto before = [&](const Status& each) {
    return (*names_)[static_cast<Entry>(&each - statuses_.data())] < name;
  };
  const auto entry =
      static_cast<Entry>(std::ranges::partition_point(statuses_, before) - statuses_.begin());
  if (entry < statuses_.size() && (*names_)[entry] == name) return entry;
  return std::nullopt;
}

void Folder::add_to(Contents& contents, const std::string& path, const Status& status) const {
  if (contents.obstacle.empty()) contents.obstacle = obstacle_at(*store_, path, status);
  if (status.hard_links > 1) {
    contents.shared.push_back(status);
  } else {
    contents.bytes += status.bytes;
  }
  if (status.type == Status::Type::folder) return;
  contents.last_written = std::max(contents.last_written, status.modified);
  if (status.type == Status::Type::file) contents.size += status.size;
  if (status.type == Status::Type::link) contents.links.push_back(path);
}

/// The entry's own name ends at `start`.
void Folder::look_into(Contents& contents, const std::string& path, std::size_t start) {
  std::string inner = path + '/';
  std::string from_entry;
  for (const Child& child : store_->list(path).value_or(std::vector<Child>())) {
    inner.resize(path.size() + 1);
    inner += child.name;
    add_to(contents, inner, child.status);
    if (child.status.type == Status::Type::file) {
      from_entry.assign(inner, start + 1);
      contents.files.push_back({&*paths_.insert(from_entry).first, child.status.size});
    } else if (child.status.type == Status::Type::folder && !child.status.is_mount) {
      look_into(contents, inner, start);
    }
  }
}

const Contents& Folder::contents(Entry entry) {
  if (contents_[entry]) return *contents_[entry];
  Contents contents;
  const std::string path((*names_)[entry]);
  const Status& seen = statuses_[entry];
  add_to(contents, path, seen);
  if (seen.type == Status::Type::folder && !seen.is_mount) look_into(contents, path, path.size());
  contents.files.shrink_to_fit();
  contents_[entry] = std::make_unique<Contents>(std::move(contents));
  return *contents_[entry];
}

std::optional<std::string> Folder::small_text(Entry entry) const {
  const Status& seen = statuses_[entry];
  if (seen.type != Status::Type::file || seen.size > largest_small_file) return std::nullopt;
  const std::optional<std::string> bytes = store_->read(std::string((*names_)[entry]));
  if (!bytes) return std::nullopt;
  return as_text(*bytes);
}

}  // namespace evenkeep::prune

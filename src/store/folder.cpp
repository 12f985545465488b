#include "store/folder.hpp"

#include "layouts/layouts.hpp"
#include "store/errors.hpp"
#include "store/journal.hpp"
#include "store/own_names.hpp"
#include "store/source.hpp"

namespace evenkeep::prune {
namespace {

/// Room for a tracker that lists some hundred paths.
constexpr std::uint64_t largest_small_file = std::uint64_t{64} << 10;

bool is_unfinished_work(const Child& child) {
  const std::string& name = child.name;
  return name.starts_with(own::trash) || name.starts_with(own::staging) ||
         name.starts_with(own::removal_journal) || name == own::rollback_journal;
}

/// The root's children, and those of its folders of shares.
std::vector<Child> entries_in(Store& store) {
  std::optional<std::vector<Child>> listed = store.list("");
  if (!listed) {
    throw invalid(store.locate(""), "{} does not exist, or holds nothing; check the path",
                  text::quoted(store.locate("")));
  }
  std::vector<Child> all = std::move(*listed);
  for (std::size_t i = all.size(); i-- > 0;) {
    if (all[i].status.type != Status::Type::folder || !is_share(all[i].name)) continue;
    for (const Child& child : store.list(all[i].name).value_or(std::vector<Child>())) {
      all.push_back({text::joined(all[i].name, child.name), child.status});
    }
  }
  return all;
}

}  // namespace

void merge_parts(std::vector<Part>& parts) {
  std::ranges::sort(parts, {}, &Part::path);
  std::size_t distinct = 0;
  for (const Part& part : parts) {
    if (distinct > 0 && parts[distinct - 1].path == part.path) {
      parts[distinct - 1].add(part);
    } else {
      parts[distinct++] = part;
    }
  }
  parts.resize(distinct);
}

Folder::Folder(Store& store, Names& names, const std::vector<std::string>& others)
    : store_(&store), names_(&names) {
  std::vector<Child> all = entries_in(store);
  has_unfinished_work_ = std::ranges::any_of(all, is_unfinished_work);
  std::unordered_set<std::string> left_out(others.begin(), others.end());
  // What is half removed must never pass for a checkpoint.
  for (const Child& child : all) {
    if (!child.name.starts_with(own::removal_journal)) continue;
    for (Removal& each : pending_removals(store, child.name)) left_out.insert(std::move(each.path));
  }
  std::ranges::sort(all, {}, &Child::name);
  for (const Child& child : all) {
    if (child.name.starts_with(own::prefix) || left_out.contains(child.name)) continue;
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

void Folder::look_into(Contents& contents, const std::string& path, const std::string& blanked) {
  std::string inner = path + '/';
  std::string part = blanked;
  for (const Child& child : store_->list(path).value_or(std::vector<Child>())) {
    const bool is_folder = child.status.type == Status::Type::folder;
    inner.resize(path.size() + 1);
    inner += child.name;
    part.resize(blanked.size());
    append_blanked(child.name, part);
    if (is_folder) part += '/';
    add_to(contents, inner, child.status);
    if (contents.parts.empty() || contents.parts.back().path != part) {
      contents.parts.push_back({*paths_.insert(part).first});
    }
    const std::uint64_t size = child.status.type == Status::Type::file ? child.status.size : 0;
    contents.parts.back().add({{}, 1, size, size});
    if (is_folder && !child.status.is_mount) look_into(contents, inner, part);
  }
}

const Contents& Folder::contents(Entry entry) {
  if (contents_[entry]) return *contents_[entry];
  Contents contents;
  const std::string path((*names_)[entry]);
  const Status& seen = statuses_[entry];
  add_to(contents, path, seen);
  if (seen.type == Status::Type::folder && !seen.is_mount) look_into(contents, path, "");
  merge_parts(contents.parts);
  contents.parts.shrink_to_fit();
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

Measure Folder::measure(Entry entry) {
  const Status& seen = statuses_[entry];
  if (seen.type != Status::Type::folder) return {false, seen.size, seen.modified, seen.modified};
  const Contents& inside = contents(entry);
  return {true, inside.size, store_->abilities().real_folders ? seen.modified : inside.last_written,
          inside.last_written};
}

void Folder::for_each_part(Entry entry, const std::function<void(const Part&)>& visit) {
  if (statuses_[entry].type != Status::Type::folder) return;
  for (const Part& part : contents(entry).parts) visit(part);
}

}  // namespace evenkeep::prune

// The signs, in any folder, that a checkpoint must stay: links, modification times, and a newest
// checkpoint that is less than its siblings.

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "inventory/folder.hpp"
#include "inventory/layouts.hpp"
#include "text/escape.hpp"

namespace evenkeep::inventory {
namespace {

namespace fs = std::filesystem;
using Type = FileStatus::Type;

/// Files that are written or copied together get their times in any order.
constexpr double clock_slack = 5;

struct Contents {
  std::uint64_t size = 0;  ///< Of its plain files, if it is not a folder.
  double modified = 0;
  double inside_modified = 0;
  std::vector<std::string> outline;
};

struct Link {
  fs::path path;
  const Checkpoint* inside;
};

Contents measure(const Folder& folder, const Series& series, Checkpoint& checkpoint,
                 std::vector<Link>& links) {
  Contents contents;
  checkpoint.is_folder = folder.statuses[series.entries[checkpoint.first]].type == Type::folder;
  const auto is_share = [&](Entry entry) {
    return folder.inventory.names[entry].find('/') != std::string_view::npos;
  };
  const bool has_shares = std::ranges::any_of(series.entries_of(checkpoint), is_share);
  for (const Entry entry : series.entries_of(checkpoint)) {
    const FileStatus& status = folder.statuses[entry];
    contents.modified = std::max(contents.modified, status.modified);
    if (status.type == Type::link) checkpoint.keep_for(Hold::link);
    if (status.type != Type::folder) {
      checkpoint.bytes += status.bytes;
      contents.size += status.size;
      continue;
    }
    Tree tree = survey_tree(folder.path / folder.inventory.names[entry], status);
    checkpoint.bytes += tree.bytes;
    contents.inside_modified = std::max(contents.inside_modified, tree.modified);
    // The shares are the checkpoint. A copy put together from them may or may not be there.
    if (is_share(entry) || !has_shares) {
      std::ranges::move(tree.outline, std::back_inserter(contents.outline));
    }
    for (fs::path& path : tree.links) links.push_back({std::move(path), &checkpoint});
  }
  std::ranges::sort(contents.outline);
  return contents;
}

/// What all the checkpoints so far have in common.
class Norm {
 public:
  [[nodiscard]] bool is_met_by(const Contents& contents) const {
    if (seen_ == 0) return true;
    // Sizes that never varied are exact. Others can shrink a little, as compressed dumps do.
    const std::uint64_t least =
        seen_ > 1 && smallest_ == largest_ ? smallest_ : (smallest_ + 1) / 2;
    return contents.size >= least && std::ranges::includes(contents.outline, outline_);
  }

  void add(const Contents& contents) {
    smallest_ = std::min(smallest_, contents.size);
    largest_ = std::max(largest_, contents.size);
    std::vector<std::string> common;
    std::ranges::set_intersection(seen_++ == 0 ? contents.outline : outline_, contents.outline,
                                  std::back_inserter(common));
    outline_ = std::move(common);
  }

 private:
  std::size_t seen_ = 0;
  std::uint64_t smallest_ = UINT64_MAX;
  std::uint64_t largest_ = 0;
  std::vector<std::string> outline_;
};

/// Holds back the checkpoints at the end that lack what all before them have.
void hold_half_written(Series& series, const std::vector<Contents>& contents) {
  Norm norm;
  std::vector<std::size_t> short_run;
  for (std::size_t i = 0; i < contents.size(); ++i) {
    if (!is_counted(series.checkpoints[i].hold)) continue;
    short_run.push_back(i);
    const bool empty = contents[i].size == 0 && contents[i].outline.empty();
    if (!norm.is_met_by(contents[i]) && (empty || short_run.size() <= most_unfinished_in_a_row))
      continue;
    for (const std::size_t each : short_run) norm.add(contents[each]);
    short_run.clear();
  }
  for (const std::size_t each : short_run) series.checkpoints[each].keep_for(Hold::unfinished);
}

/// A checkpoint written after the highest one comes from a rollback or from another run.
void hold_out_of_order(Series& series, const std::vector<Contents>& contents) {
  const Contents* highest = nullptr;
  for (std::size_t i = contents.size(); i-- > 0;) {
    if (!is_counted(series.checkpoints[i].hold)) continue;
    if (highest == nullptr) highest = &contents[i];
    if (contents[i].modified > highest->modified + clock_slack ||
        (highest->inside_modified > 0 &&
         contents[i].inside_modified > highest->inside_modified + clock_slack)) {
      series.checkpoints[i].keep_for(Hold::out_of_order);
    }
  }
}

/// The links in the folder, and directly inside those of its folders that are no checkpoints.
void add_outer_links(const Folder& folder, const Series& series, std::vector<Link>& links) {
  std::vector<bool> is_member(folder.statuses.size());
  for (const Entry entry : series.entries) is_member[entry] = true;
  for (Entry entry = 0; entry < folder.statuses.size(); ++entry) {
    const Type type = folder.statuses[entry].type;
    if (type == Type::file || (type == Type::folder && is_member[entry])) continue;
    const fs::path path = folder.path / folder.inventory.names[entry];
    if (type == Type::link) {
      links.push_back({path, nullptr});
      continue;
    }
    std::error_code unreadable;
    for (fs::directory_iterator inner(path, unreadable), end; inner != end;
         inner.increment(unreadable)) {
      if (inner->is_symlink(unreadable)) links.push_back({inner->path(), nullptr});
    }
  }
}

void hold_link_targets(Folder& folder, Series& series, const std::vector<Link>& links) {
  if (links.empty()) return;
  std::unordered_map<std::string, Checkpoint*> owners;
  const fs::path root = fs::canonical(folder.path);
  for (Checkpoint& checkpoint : series.checkpoints) {
    for (const Entry entry : series.entries_of(checkpoint))
      owners[root / folder.inventory.names[entry]] = &checkpoint;
  }
  for (const Link& link : links) {
    std::error_code broken;
    fs::path target = fs::canonical(link.path, broken);
    if (broken && link.inside == nullptr) {
      folder.inventory.warnings.push_back(fmt::format(
          "the link {} leads nowhere: {}", text::quoted(link.path.string()), broken.message()));
    }
    // The first hop counts too: it may pass through a checkpoint on its way elsewhere.
    const fs::path hop = link.path.parent_path() / fs::read_symlink(link.path, broken);
    for (fs::path path : {target, fs::weakly_canonical(hop.parent_path(), broken)}) {
      for (; path.has_relative_path(); path = path.parent_path()) {
        const auto owner = owners.find(path);
        if (owner != owners.end() && owner->second != link.inside)
          owner->second->keep_for(Hold::link_target);
      }
    }
  }
}

}  // namespace

void guard_checkpoints(Folder& folder, Series& series) {
  std::vector<Link> links;
  std::vector<Contents> contents;
  contents.reserve(series.checkpoints.size());
  for (Checkpoint& checkpoint : series.checkpoints)
    contents.push_back(measure(folder, series, checkpoint, links));
  hold_half_written(series, contents);
  // A date in the name says when the data is from, whenever the file was copied here.
  if (series.scale != Scale::date) hold_out_of_order(series, contents);
  for (const Layout& layout : known_layouts()) {
    if (layout.protect) layout.protect(folder.path, folder.inventory.names, series);
  }
  // The layout may have shown the highest to be unfinished.
  if (series.scale != Scale::date) hold_out_of_order(series, contents);
  add_outer_links(folder, series, links);
  hold_link_targets(folder, series, links);
}

}  // namespace evenkeep::inventory

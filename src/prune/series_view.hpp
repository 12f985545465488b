#pragma once

#include <fmt/core.h>

#include "declare/place.hpp"
#include "store/folder.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {

/// One series, with its declaration and its files.
struct SeriesView {
  /// For the names, and to take warnings and verdicts.
  Plan& plan;
  const Placement& placement;
  const DeclaredSeries& declared;
  Series& series;
  /// Those of the series, or the ones among them that are still in question. Ascending.
  std::vector<Checkpoint>& checkpoints;
  /// Null for a listing.
  Folder* folder;

  [[nodiscard]] Span position_in(Entry entry) const {
    return placement.positions.empty() ? Span() : placement.positions[entry];
  }
  /// The part of a name that names the checkpoint: `run/step-5` of `run/step-5/model.bin`.
  [[nodiscard]] std::string_view stem(Entry entry) const {
    return plan.names[entry].substr(0, plan.names[entry].find('/', position_in(entry).end));
  }
  /// The last part of that: what comes before its position, and what comes after.
  [[nodiscard]] std::string_view head(Entry entry) const {
    return text::last_part(plan.names[entry].substr(0, position_in(entry).begin));
  }
  [[nodiscard]] std::string_view tail(Entry entry) const {
    return stem(entry).substr(position_in(entry).end);
  }
  [[nodiscard]] Entry first_entry(const Checkpoint& checkpoint) const {
    return series.entries[checkpoint.first];
  }
  [[nodiscard]] std::string_view name_of(const Checkpoint& checkpoint) const {
    const Entry entry = first_entry(checkpoint);
    return placement.positions.empty() ? plan.names[entry] : stem(entry);
  }
  /// Whether the names can differ in more than their position.
  [[nodiscard]] bool is_wide() const {
    if (declared.match.size() != 1) return declared.match.size() > 1;
    const NamePattern pattern(declared.match.front());
    return (pattern.head() + pattern.tail()).find_first_of("*?[{") != std::string::npos;
  }
  /// A listing shows files only where a checkpoint has several lines, or a line goes on inside one.
  [[nodiscard]] bool shows_files() const { return folder != nullptr || is_wide(); }

  /// The entries of a checkpoint, without the optional ones.
  [[nodiscard]] std::vector<Entry> members(const Checkpoint& checkpoint) const {
    std::vector<Entry> needed;
    for (const Entry entry : series.entries_of(checkpoint)) {
      if (placement.is_optional.empty() || !placement.is_optional[entry]) needed.push_back(entry);
    }
    return needed;
  }
  /// Calls `visit(checkpoint, entry)` for every entry, from the lowest position up.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    for (Checkpoint& checkpoint : checkpoints) {
      for (const Entry entry : series.entries_of(checkpoint)) visit(checkpoint, entry);
    }
  }
  /// Calls `visit(path, size)` for each file inside an entry. A listing shows no sizes, and
  /// gives 1.
  template <class Visit>
  void for_each_file_in(Entry entry, Visit visit) const {
    const std::size_t start = stem(entry).size() + 1;
    if (start < plan.names[entry].size()) visit(plan.names[entry].substr(start), 1);
    if (folder == nullptr || !folder->is_folder(entry)) return;
    for (const Contents::File& file : folder->contents(entry).files) visit(*file.path, file.size);
  }
  /// The path in the store of the first entry, or file or link inside one, that fits.
  [[nodiscard]] std::optional<std::string> find_file(const Checkpoint& checkpoint,
                                                     const text::Globs& globs) const {
    std::optional<std::string> found;
    for (const Entry entry : series.entries_of(checkpoint)) {
      if (globs.fit(text::last_part(stem(entry)))) return std::string(stem(entry));
      for_each_file_in(entry, [&](std::string_view path, std::uint64_t) {
        if (!found && globs.fit(path)) found = text::joined(stem(entry), path);
      });
      if (folder == nullptr) continue;
      for (const std::string& link : folder->contents(entry).links) {
        if (!found && globs.fit(link.substr(std::min(link.size(), stem(entry).size() + 1))))
          found = link;
      }
    }
    return found;
  }

  /// Of all its members' files. 0 in a listing.
  [[nodiscard]] std::uint64_t size_of(const Checkpoint& checkpoint) const {
    std::uint64_t size = 0;
    for (const Entry entry : members(checkpoint))
      size += folder != nullptr ? folder->contents(entry).size : 0;
    return size;
  }
  [[nodiscard]] double last_written(const Checkpoint& checkpoint) const {
    double time = 0;
    for (const Entry entry : members(checkpoint))
      time = std::max(time, folder != nullptr ? folder->contents(entry).last_written : 0);
    return time;
  }
  /// The highest checkpoint that counts, or null.
  [[nodiscard]] Checkpoint* newest() const {
    for (auto each = checkpoints.rbegin(); each != checkpoints.rend(); ++each) {
      if (is_counted(each->hold) && each->reason != Reason::future) return &*each;
    }
    return nullptr;
  }
  [[nodiscard]] Checkpoint* at(Position position) const {
    const auto found = std::ranges::lower_bound(checkpoints, position, {}, &Checkpoint::position);
    return found != checkpoints.end() && found->position == position ? &*found : nullptr;
  }
};

/// For each name, its checkpoint or null.
inline std::vector<Checkpoint*> owners_of(const std::vector<SeriesView>& views) {
  std::vector<Checkpoint*> owners(views.empty() ? 0 : views.front().plan.names.size());
  for (const SeriesView& view : views)
    view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) { owners[entry] = &checkpoint; });
  return owners;
}

}  // namespace evenkeep::prune

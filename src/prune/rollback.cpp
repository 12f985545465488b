// Plans a rollback: which checkpoints are set aside, and how what points at them stays true.

#include <filesystem>
#include <set>

#include "declare/marks.hpp"
#include "prune/going_back.hpp"
#include "prune/holds.hpp"
#include "prune/links.hpp"
#include "prune/mentions.hpp"
#include "prune/removal.hpp"
#include "prune/trackers.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

bool says_latest(std::string_view name) {
  return text::has_word(text::last_part(name), marks::latest);
}

/// The text of a link at `link` that leads to `target`. Both are paths in the store.
std::string way_from(std::string_view link, const std::string& target) {
  std::string way;
  for (auto depth = std::ranges::count(link, '/'); depth > 0; --depth) way += "../";
  return way + target;
}

class RollbackPlanner {
 public:
  RollbackPlanner(const SeriesView& view, const Checkpoint* survivor,
                  std::function<bool(Position)> is_later, Rollback& rollback)
      : view_(view),
        folder_(view.folder),
        names_(&view.plan.names),
        owners_(owners_of({view})),
        survivor_(survivor),
        is_later_(std::move(is_later)),
        rollback_(&rollback) {}

  void plan(const std::vector<bool>& pinned) {
    choose_destination();
    turn_tracker();
    turn_pointers();
    const std::vector<std::string> links = links_in(*folder_, owners_, view_.plan);
    for (const std::string& link : links) {
      if (!is_moved(link)) turn_link(link);
    }
    move_later_ones(pinned);
    for (const std::string& link : links) {
      if (is_moved(link)) mend_moved_link(link);
    }
    replace_copies();
  }

 private:
  [[nodiscard]] bool is_later(const Checkpoint* checkpoint) const {
    return checkpoint != nullptr && is_later_(checkpoint->position);
  }
  [[nodiscard]] bool is_moved(std::string_view path) const {
    const std::optional<Entry> entry = entry_holding(*folder_, path);
    return entry && is_later(owners_[*entry]);
  }
  [[nodiscard]] bool sets_any_aside() const { return is_later(&view_.checkpoints.back()); }

  /// The survivor's entry that plays the same part as a later one's, such as the same rank.
  [[nodiscard]] Entry counterpart_of(Entry later) const {
    return std::ranges::max(view_.series.entries_of(*survivor_), {}, [&](Entry entry) {
      return std::tuple(view_.tail(entry) == view_.tail(later),
                        view_.head(entry) == view_.head(later),
                        kind_of(view_, entry) == kind_of(view_, later));
    });
  }

  /// A second rollback may set aside the same names.
  void choose_destination() {
    Store& store = folder_->store();
    destination_ = own::abandoned;
    const std::optional<Status> status = store.status(destination_);
    if (status && status->type != Status::Type::folder) {
      throw invalid(destination_, "{} is in the way, and is no folder; rename it",
                    text::quoted(store.locate(destination_)));
    }
    const text::Globs set_aside(view_.declared.set_aside);
    const auto collides = [&] {
      for (Entry entry = 0; entry < names_->size(); ++entry) {
        const std::string_view name = (*names_)[entry];
        const bool may_move =
            owners_[entry] != nullptr
                ? is_later(owners_[entry])
                : !folder_->is_folder(entry) || says_latest(name) || set_aside.fit(name);
        if (may_move && store.status(text::joined(destination_, name))) return true;
      }
      return false;
    };
    for (int again = 2; status && collides(); ++again)
      destination_ = fmt::format("{}/again-{}", own::abandoned, again);
  }

  void add(Change::Kind kind, Entry entry, std::string target, bool is_protected = false) {
    rollback_->changes.push_back({kind, std::string((*names_)[entry]), std::move(target),
                                  folder_->contents(entry).last_written, is_protected});
    handled_.insert(entry);
  }
  void add_move(Entry entry, bool is_protected = false) {
    add(Change::Kind::move, entry, text::joined(destination_, (*names_)[entry]), is_protected);
  }
  /// `link` is where it is now, and `place` where it will be.
  void add_link(const std::string& link, std::string place, std::string text) {
    const double written = folder_->store().status(link).value_or(Status()).modified;
    rollback_->changes.push_back({Change::Kind::link, std::move(place), std::move(text), written});
  }

  void turn_tracker() {
    const text::Globs set_aside(view_.declared.set_aside);
    for (const Unplaced& each : view_.placement.unplaced) {
      if (sets_any_aside() && set_aside.fit((*names_)[each.entry])) add_move(each.entry, true);
    }
    const std::optional<Tracker> tracker = tracker_of(view_);
    if (!tracker) return;
    handled_.insert(tracker->entry);
    if (survivor_ == nullptr) return add_move(tracker->entry);
    if (tracker->position == survivor_->position) return;
    const bool holds_step = text::parse_number<std::uint64_t>(tracker->word).has_value();
    const std::string word = holds_step ? std::to_string(survivor_->position.whole)
                                        : std::string(text::last_part(rollback_->resume));
    // The lines after the first list the others, some of which are now set aside.
    std::string text =
        tracker->text.substr(0, tracker->text.find('\n', tracker->text.find(tracker->word)) + 1);
    if (text.empty()) text = tracker->text;
    add(Change::Kind::write, tracker->entry,
        text.replace(text.rfind(tracker->word), tracker->word.size(), word));
  }

  /// A file called `latest` turns to the survivor. Any other is the user's to mend.
  void turn_pointers() {
    for (auto& [entry, text, mentions] : pointers_into(view_, small_texts(view_))) {
      std::erase_if(mentions, [&](const Mention& each) { return !is_later(each.checkpoint); });
      if (mentions.empty() || handled_.contains(entry)) continue;
      if (survivor_ == nullptr || !says_latest((*names_)[entry])) {
        view_.plan.warn(
            Warning::Kind::stale_pointer, (*names_)[entry],
            fmt::format("{} names {}, which is set aside", text::quoted((*names_)[entry]),
                        text::quoted((*names_)[mentions.front().entry])));
        continue;
      }
      std::size_t done = text.size();
      for (auto each = mentions.rbegin(); each != mentions.rend(); ++each) {
        if (each->span.end > done) continue;  // Several entries share one short name.
        const Entry counterpart = counterpart_of(each->entry);
        std::string word(each->is_number ? view_.position_in(counterpart).in((*names_)[counterpart])
                                         : short_name(view_, counterpart));
        if (each->is_number && view_.series.scale == Scale::steps && text[each->span.begin] != '0')
          word = std::to_string(survivor_->position.whole);
        text.replace(each->span.begin, each->span.end - each->span.begin, word);
        done = each->span.begin;
      }
      add(Change::Kind::write, entry, text);
    }
  }

  /// A `latest` link turns to the survivor. Any other, such as `best`, follows its target. One that
  /// leads there through another link needs nothing.
  void turn_link(const std::string& path) {
    const Link link = folder_->store().follow(path).value_or(Link());
    for (const std::string& reached : link.reaches) {
      const std::optional<Entry> target = folder_->find(reached);
      if (target && reached != path && owners_[*target] == nullptr &&
          folder_->status(*target).type == Status::Type::link)
        return;
      if (!target || !is_later(owners_[*target])) continue;
      const std::string inner = link.reaches.back().starts_with(reached)
                                    ? link.reaches.back().substr(reached.size())
                                    : "";
      const std::optional<Entry> entry = folder_->find(path);
      if (says_latest(path) && survivor_ == nullptr && entry) return add_move(*entry);
      const bool turns = says_latest(path) && survivor_ != nullptr;
      const std::string place = turns ? std::string((*names_)[counterpart_of(*target)])
                                      : text::joined(destination_, reached);
      return add_link(path, path, way_from(path, place + inner));
    }
  }

  /// A link that moves is true afterwards only if it is relative and its target moves too, or
  /// absolute and its target stays.
  void mend_moved_link(const std::string& path) {
    const Link link = folder_->store().follow(path).value_or(Link());
    const bool is_absolute = link.text.starts_with('/');
    if (link.text.empty() || (is_absolute && link.reaches.empty())) return;
    const std::string target = is_absolute
                                   ? link.reaches.back()
                                   : (std::filesystem::path(text::parent_of(path)) / link.text)
                                         .lexically_normal()
                                         .string();
    if (is_absolute != is_moved(target)) return;
    const std::string place = text::joined(destination_, path);
    add_link(path, place,
             way_from(place, is_absolute ? text::joined(destination_, target) : target));
  }

  void move_later_ones(const std::vector<bool>& pinned) {
    const std::vector<MarkerFile> markers = marker_files({view_});
    const text::Globs completion = completion_markers(view_.declared.marker);
    const Options no_metric;
    Bests(no_metric).hold(view_);
    for (auto each = view_.checkpoints.rbegin();
         each != view_.checkpoints.rend() && is_later(&*each); ++each) {
      ++rollback_->abandoned;
      const auto entries = view_.series.entries_of(*each);
      const bool is_protected =
          each->has(Hold::best) || each->has(Hold::marked) || each->has(Hold::link_target) ||
          std::ranges::any_of(entries, [&](Entry entry) { return pinned[entry]; });
      std::vector<Entry> moving(entries.begin(), entries.end());
      std::stable_partition(moving.begin(), moving.end(), [&](Entry entry) {
        return completion.fit(text::last_part((*names_)[entry]));
      });
      for (const MarkerFile& marker : markers) {
        if (marker.checkpoint == &*each && std::ranges::count(moving, marker.entry) == 0)
          moving.push_back(marker.entry);
      }
      for (const Entry entry : moving) add_move(entry, is_protected);
    }
  }

  /// The entries of the checkpoint that a name such as `latest_net_G.pth` could be a copy of: those
  /// with its ending and about its size that share the most words with it.
  [[nodiscard]] std::vector<Entry> originals_of(Entry copy, const Checkpoint& checkpoint) const {
    const std::string_view name = (*names_)[copy];
    const auto ending = [&](Entry entry) {
      return folder_->is_folder(entry)
                 ? "/"
                 : std::filesystem::path((*names_)[entry]).extension().string();
    };
    std::map<int, std::vector<Entry>, std::greater<>> by_likeness;
    for (const Entry entry : view_.members(checkpoint)) {
      const std::string_view own = (*names_)[entry];
      const bool is_twin = name.starts_with(view_.head(entry)) && name.ends_with(view_.tail(entry));
      int likeness = is_twin ? 1 : 0;
      text::for_each_word(own, [&](std::string_view word) {
        likeness += text::has_word(name, text::lowered(word)) ? 2 : 0;
      });
      if (ending(entry) == ending(copy) &&
          2 * folder_->contents(copy).size >= folder_->contents(entry).size)
        by_likeness[likeness].push_back(entry);
    }
    if (by_likeness.empty()) return {};
    if (view_.declared.duplicates) by_likeness.begin()->second.resize(1);
    return by_likeness.begin()->second;
  }

  void replace_copy(Entry entry, const std::string& original) {
    add_move(entry);
    if (original.empty()) return;
    if (!folder_->is_folder(entry)) {
      add(Change::Kind::copy, entry, original);
    } else if (folder_->store().abilities().real_folders) {
      add(Change::Kind::link, entry, original);
    }
  }

  /// `last.ckpt` and the like, where they are files of their own and no links or trackers.
  void replace_copies() {
    const Checkpoint& model = survivor_ != nullptr ? *survivor_ : view_.checkpoints.back();
    for (const auto& [entry, cause] : view_.placement.unplaced) {
      const std::string name((*names_)[entry]);
      if (handled_.contains(entry) || folder_->status(entry).type == Status::Type::link) continue;
      if (const auto inner = view_.declared.copies.find(name);
          inner != view_.declared.copies.end()) {
        const auto original = view_.find_file(model, text::Globs(inner->second));
        if (sets_any_aside())
          replace_copy(entry, survivor_ != nullptr ? original.value_or("") : "");
        continue;
      }
      const std::vector<Entry> originals =
          says_latest(name) ? originals_of(entry, model) : std::vector<Entry>();
      if (originals.empty()) continue;
      const Contents& own = folder_->contents(entry);
      const Contents& other = folder_->contents(originals.front());
      const bool is_newer =
          survivor_ == nullptr || own.last_written > other.last_written + clock_slack;
      if (!sets_any_aside() && !(is_newer && own.size != other.size)) continue;
      if (originals.size() > 1 && survivor_ != nullptr) {
        throw error(Error::Kind::ambiguous, name,
                    "{} could be a copy of {} or of {}, so nothing was changed; move it away, or "
                    "name it under set_aside in the declaration",
                    text::quoted(name), text::quoted((*names_)[originals[0]]),
                    text::quoted((*names_)[originals[1]]));
      }
      replace_copy(entry, survivor_ != nullptr ? std::string((*names_)[originals.front()]) : "");
    }
  }

  SeriesView view_;
  Folder* folder_;
  const Names* names_;
  std::vector<Checkpoint*> owners_;
  const Checkpoint* survivor_;
  std::function<bool(Position)> is_later_;
  Rollback* rollback_;
  std::string destination_;
  /// The entries that have their change already.
  std::set<Entry> handled_;
};

}  // namespace

void plan_changes(const SeriesView& view, const Checkpoint* survivor,
                  const std::function<bool(Position)>& is_later, const std::vector<bool>& pinned,
                  Rollback& rollback) {
  RollbackPlanner(view, survivor, is_later, rollback).plan(pinned);
}

}  // namespace evenkeep::prune

// Plans a rollback: which checkpoint survives, which are set aside, and what points at those.

#include <evenkeep/rollback.hpp>

#include "audit/audit.hpp"
#include "audit/pointers.hpp"
#include "audit/trackers.hpp"
#include "names/signs.hpp"
#include "prune/pins.hpp"
#include "prune/points.hpp"
#include "prune/survey.hpp"
#include "store/errors.hpp"
#include "store/own_names.hpp"

namespace evenkeep::prune {
namespace {

using Cut = RollbackOptions::Cut;

bool says_latest(std::string_view name) { return has_word(name, vocabulary().latest_marks); }

class RollbackPlanner {
 public:
  RollbackPlanner(Survey& survey, const std::vector<bool>& pinned)
      : survey_(&survey),
        subject_(survey.subject(survey.found.front())),
        audit_(subject_),
        names_(&survey.scene.names),
        owners_(owners_of(*names_, survey.found)),
        pinned_(&pinned) {}

  /// False if no whole checkpoint is that early.
  bool choose_survivor(Position to, Cut cut) {
    to_ = to;
    cut_ = cut;
    std::vector<Checkpoint>& all = subject_.series.checkpoints;
    for (auto each = all.rbegin(); each != all.rend() && survivor_ == nullptr; ++each) {
      if (each->position > to || (each->position == to && cut == Cut::from_position)) continue;
      audit_.read_state(*each);
      if (each->is_whole() && each->hold != Hold::dead_clock) survivor_ = &*each;
    }
    return survivor_ != nullptr;
  }

  Rollback finish() {
    rollback_.scale = subject_.series.scale;
    if (survivor_ != nullptr) name_survivor();
    // A run that is already where it should be has its trackers right.
    if (cut_ != Cut::after_survivor && !is_later(&subject_.series.checkpoints.back()))
      return std::move(rollback_);
    choose_destination();
    turn_trackers();
    turn_links();
    move_later_ones();
    replace_copies();
    return std::move(rollback_);
  }

 private:
  [[nodiscard]] bool is_later(const Checkpoint* checkpoint) const {
    if (checkpoint == nullptr) return false;
    if (cut_ == Cut::after_survivor)
      return survivor_ == nullptr || checkpoint->position > survivor_->position;
    return checkpoint->position > to_ ||
           (checkpoint->position == to_ && cut_ == Cut::from_position);
  }

  /// The largest entry is the one to resume from, rather than its checksum or its log.
  void name_survivor() {
    const auto entries = subject_.series.entries_of(*survivor_);
    std::vector<Entry> in_order(entries.begin(), entries.end());
    std::ranges::stable_sort(in_order, std::greater<>(),
                             [&](Entry entry) { return survey_->folder.measure(entry).size; });
    for (const Entry entry : in_order) rollback_.survivor.emplace_back((*names_)[entry]);
    rollback_.position = survivor_->position;
  }

  /// The survivor's entry that plays the same part as a later one's, such as the same rank.
  [[nodiscard]] Entry counterpart_of(Entry later) const {
    const auto entries = subject_.series.entries_of(*survivor_);
    return std::ranges::max(entries, {}, [&](Entry entry) {
      return std::pair(subject_.tail(entry) == subject_.tail(later),
                       subject_.head(entry) == subject_.head(later));
    });
  }

  /// `last.ckpt`, where it is a checkpoint of its own and no link or tracker.
  [[nodiscard]] bool is_later_copy(Entry entry) const {
    const std::string_view name = (*names_)[entry];
    const Status& status = survey_->folder.status(entry);
    if (owners_[entry] != nullptr || status.type == Status::Type::link || !says_latest(name))
      return false;
    const Entry model =
        subject_.series.entries
            [(survivor_ != nullptr ? *survivor_ : subject_.series.checkpoints.back()).first];
    const std::string ending(ending_of(text::lowered(name)));
    const Measure own = survey_->folder.measure(entry);
    const Measure other = survey_->folder.measure(model);
    const bool is_alike = own.is_folder == other.is_folder &&
                          ending == ending_of(text::lowered((*names_)[model])) &&
                          2 * own.size >= other.size;
    if (!is_alike) return false;
    const bool is_newer =
        survivor_ == nullptr || own.last_written > other.last_written + clock_slack;
    return is_later(&subject_.series.checkpoints.back()) || (is_newer && own.size != other.size);
  }

  /// A second rollback may set aside the same names.
  void choose_destination() {
    Store& store = survey_->folder.store();
    destination_ = own::abandoned;
    const std::optional<Status> status = store.status(destination_);
    if (status && status->type != Status::Type::folder) {
      throw invalid(destination_, "{} is in the way, and is no folder; rename it",
                    text::quoted(store.locate(destination_)));
    }
    const auto collides = [&] {
      for (Entry entry = 0; entry < names_->size(); ++entry) {
        const bool may_move =
            is_later(owners_[entry]) || (owners_[entry] == nullptr && !is_share((*names_)[entry]));
        if (may_move && store.status(text::joined(destination_, (*names_)[entry]))) return true;
      }
      return false;
    };
    for (int again = 2; status && collides(); ++again)
      destination_ = fmt::format("{}/again-{}", own::abandoned, again);
  }

  void add(Change::Kind kind, Entry entry, std::string target, bool is_protected = false) {
    rollback_.changes.push_back({kind, std::string((*names_)[entry]), std::move(target),
                                 survey_->folder.contents(entry).last_written, is_protected});
  }
  void add_move(Entry entry, bool is_protected = false) {
    add(Change::Kind::move, entry, text::joined(destination_, (*names_)[entry]), is_protected);
  }

  void turn_layout_tracker(const TrackerFile& file) {
    if (survivor_ == nullptr) return add_move(file.entry);
    if (file.position == survivor_->position) return;
    const Entry first = subject_.series.entries[survivor_->first];
    std::string word = std::to_string(survivor_->position.whole);
    if (file.tracker->holds == Tracker::Holds::name) {
      // TensorFlow names what its files start with.
      word = (*names_)[first];
      if (survivor_->count > 1)
        word.resize(word.rfind('.') == word.npos ? word.size() : word.rfind('.'));
    }
    // The lines after the first list the others, some of which are now set aside.
    std::string text = file.text.substr(0, file.text.find('\n', file.text.find(file.word)) + 1);
    if (text.empty()) text = file.text;
    add(Change::Kind::write, file.entry,
        text.replace(text.rfind(file.word), file.word.size(), word));
  }

  void turn_trackers() {
    std::set<Entry> turned;
    for (const TrackerFile& file : trackers_of(subject_)) {
      turn_layout_tracker(file);
      turned.insert(file.entry);
    }
    const MentionFinder finder(subject_);
    for (auto [entry, text] : pointer_files(*names_, survey_->folder, owners_)) {
      std::vector<Mention> mentions = finder.mentions_in((*names_)[entry], text);
      std::erase_if(mentions, [&](const Mention& each) { return !is_later(each.checkpoint); });
      if (mentions.empty() || turned.contains(entry)) continue;
      if (survivor_ == nullptr || !says_latest((*names_)[entry])) {
        rollback_.warnings.push_back(fmt::format("{} names {}, which is set aside",
                                                 text::quoted((*names_)[entry]),
                                                 text::quoted((*names_)[mentions.front().entry])));
        continue;
      }
      std::size_t done = text.size();
      for (auto each = mentions.rbegin(); each != mentions.rend(); ++each) {
        if (each->span.end > done) continue;  // Several entries share one short name.
        const std::string word =
            each->is_number ? std::to_string(survivor_->position.whole)
                            : std::string(short_name(subject_, counterpart_of(each->entry)));
        text.replace(each->span.begin, each->span.end - each->span.begin, word);
        done = each->span.begin;
      }
      add(Change::Kind::write, entry, text);
    }
  }

  /// A `latest` link turns to the survivor. Any other, such as `best`, follows its target.
  void turn_links() {
    for (Entry entry = 0; entry < names_->size(); ++entry) {
      const std::string name((*names_)[entry]);
      if (survey_->folder.status(entry).type != Status::Type::link || owners_[entry] != nullptr ||
          name.find('/') != name.npos)
        continue;
      const Link link = survey_->folder.store().follow(name).value_or(Link());
      for (const std::string& reached : link.reaches) {
        const std::optional<Entry> target = survey_->folder.find(reached);
        if (!target || !is_later(owners_[*target]) || !link.reaches.back().starts_with(reached))
          continue;
        const std::string inner = link.reaches.back().substr(reached.size());
        if (!says_latest(name)) {
          add(Change::Kind::link, entry, text::joined(destination_, reached) + inner);
        } else if (survivor_ == nullptr) {
          add_move(entry);
        } else {
          add(Change::Kind::link, entry, std::string((*names_)[counterpart_of(*target)]) + inner);
        }
        break;
      }
    }
  }

  void move_later_ones() {
    std::vector<Checkpoint>& all = subject_.series.checkpoints;
    const std::vector<MarkerFile> markers = marker_files(survey_->scene, survey_->found);
    std::set<std::string_view> bests;
    if (Checkpoint* highest = highest_counted(subject_.series))
      bests.insert(audit_.read_state(*highest));
    for (auto each = all.rbegin(); each != all.rend() && is_later(&*each); ++each) {
      ++rollback_.abandoned;
      const auto entries = subject_.series.entries_of(*each);
      const auto is_wanted = [&](Entry entry) {
        return (*pinned_)[entry] || bests.contains((*names_)[entry]);
      };
      const bool has_hold =
          each->hold == Hold::best || each->hold == Hold::marked || each->hold == Hold::link_target;
      const bool is_protected = has_hold || std::ranges::any_of(entries, is_wanted);
      std::vector<Entry> moving(entries.begin(), entries.end());
      std::stable_partition(moving.begin(), moving.end(), [&](Entry entry) {
        return is_completion_marker(text::last_part((*names_)[entry]));
      });
      for (const MarkerFile& marker : markers) {
        if (marker.checkpoint == &*each && std::ranges::count(moving, marker.entry) == 0)
          moving.push_back(marker.entry);
      }
      for (const Entry entry : moving) add_move(entry, is_protected);
    }
  }

  void replace_copies() {
    for (Entry entry = 0; entry < names_->size(); ++entry) {
      if (!is_later_copy(entry)) continue;
      add_move(entry);
      if (survivor_ == nullptr) continue;
      if (!survey_->folder.measure(entry).is_folder) {
        add(Change::Kind::copy, entry, rollback_.survivor.front());
      } else if (survey_->folder.store().abilities().real_folders) {
        add(Change::Kind::link, entry, rollback_.survivor.front());
      }
    }
  }

  Survey* survey_;
  Subject subject_;
  PlanAudit audit_;
  const Names* names_;
  std::vector<Checkpoint*> owners_;
  const std::vector<bool>* pinned_;
  Position to_;
  Cut cut_ = Cut::after_survivor;
  Checkpoint* survivor_ = nullptr;
  std::string destination_;
  Rollback rollback_;
};

/// Whether the run has saved nothing yet.
bool is_unstarted(Store& store, const Naming& naming) {
  const std::vector<Child> children = store.list("").value_or(std::vector<Child>());
  if (naming.match.empty()) return children.empty();
  const NamePattern pattern(naming.match);
  return std::ranges::none_of(children, [&](const Child& child) {
    return is_share(child.name) || (pattern.fit(child.name) && !is_temporary(child.name) &&
                                    std::ranges::count(naming.others, child.name) == 0);
  });
}

}  // namespace

Rollback plan_rollback(Store& store, const RollbackOptions& options) {
  if (options.allow_start && is_unstarted(store, options.naming)) return {};
  Plan listed;
  listed.has_sizes = true;
  Survey survey(store, listed.names, options.naming, 1);
  const std::string where = text::quoted(store.locate(""));
  if (survey.found.empty() && options.allow_start) return {};
  if (survey.found.size() != 1) {
    throw invalid(store.locate(""), "{} holds {}; name one with --match", where,
                  survey.found.empty() ? "no series" : "several series");
  }
  const Found& found = survey.found.front();
  const Position to = PointReader(options.naming, survey.zone)
                          .position("--to", options.to, found, PointReader::Day::end);
  const std::vector<bool> pinned = pinned_entries(listed, survey.found, options.pins);
  RollbackPlanner planner(survey, pinned);
  if (!planner.choose_survivor(to, options.cut) && !options.allow_start) {
    throw invalid("--to", "{} holds no whole checkpoint that early; its first is {}", where,
                  text::quoted(listed.names[found.series.entries.front()]));
  }
  Rollback rollback = planner.finish();
  rollback.warnings.insert(rollback.warnings.begin(), survey.warnings.begin(),
                           survey.warnings.end());
  return rollback;
}

}  // namespace evenkeep::prune

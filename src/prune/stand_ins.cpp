// A save in an unknown format may be cut short, and one whose files all load may still lack a file.
// Nothing is called broken for that: the earlier saves that have more stay beside it. They are
// themselves the evidence, so the next prune sees the same.

#include "prune/holds.hpp"
#include "text/words.hpp"

namespace evenkeep::prune {
namespace {

/// Whole saves differ by less than this, through their logs and their compression.
constexpr double same_size = 0.95;
/// More kinds of file than this are a copy of somebody's tree, where files come and go.
constexpr std::size_t most_kinds_of_a_save = 64;
/// How far back from the newest to look for a format, which a file of zeros lacks, or a checksum.
constexpr std::size_t longest_run_of_failures = 4;

/// How much there is of a checkpoint.
class Extent {
 public:
  Extent(const SeriesView& view, const Checkpoint& checkpoint)
      : view_(&view), members_(view.members(checkpoint)), inherited_(view.declared.inherits) {
    if (view.declared.duplicates) keep_one_copy();
    for_each_file([&](Entry, std::string_view path, std::uint64_t size) {
      size_ += size;
      digest_ += (std::hash<std::string_view>()(path) | 1) * (size > 0 ? 3 : 1);
    });
  }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] bool is_larger_than(const Extent& other) const {
    return view_->folder != nullptr &&
           same_size * static_cast<double>(size_) > static_cast<double>(other.size_);
  }
  /// An empty file counts only `with_empty`.
  [[nodiscard]] bool has_a_file_beyond(const Extent& other, bool with_empty) const {
    if (digest_ == other.digest_) return false;
    const Counts ours = counts(with_empty);
    Counts theirs = other.counts(with_empty);
    if (ours.size() > most_kinds_of_a_save)
      return same_size * static_cast<double>(ours.size()) > static_cast<double>(theirs.size());
    return std::ranges::any_of(ours,
                               [&](const auto& kind) { return kind.second > theirs[kind.first]; });
  }

 private:
  using Counts = std::map<std::string, std::size_t>;

  /// The shares in the subfolders, or else the first name.
  void keep_one_copy() {
    const auto depth = [&](Entry entry) { return std::ranges::count(view_->stem(entry), '/'); };
    const Entry deepest = std::ranges::max(members_, {}, depth);
    std::erase_if(members_, [&](Entry entry) {
      return depth(entry) < depth(deepest) ||
             text::last_part(view_->stem(entry)) != text::last_part(view_->stem(deepest));
    });
  }

  template <class Visit>
  void for_each_file(Visit visit) const {
    for (const Entry entry : members_) {
      const Folder* folder = view_->folder;
      if (folder == nullptr ? view_->stem(entry) == view_->plan.names[entry]
                            : !folder->is_folder(entry))
        visit(entry, "", folder != nullptr ? folder->status(entry).size : 1);
      view_->for_each_file_in(entry, [&](std::string_view path, std::uint64_t size) {
        if (!inherited_.fit(path)) visit(entry, path, size);
      });
    }
  }

  /// How many files of each kind it has. A file with bytes also counts as one that is there.
  [[nodiscard]] Counts counts(bool with_empty) const {
    Counts all;
    for_each_file([&](Entry entry, std::string_view path, std::uint64_t size) {
      const std::string kind = kind_of(*view_, entry) + text::blanked(path);
      if (size > 0) ++all[kind];
      if (with_empty) ++all['/' + kind];
    });
    return all;
  }

  const SeriesView* view_;
  std::vector<Entry> members_;
  text::Globs inherited_;
  std::uint64_t size_ = 0;
  /// The same for two that have the same files, which is the usual case.
  std::size_t digest_ = 0;
};

/// The checkpoints that count from `begin` up to `end`, the last first.
std::vector<Checkpoint*> counted_between(const SeriesView& view, std::size_t begin,
                                         std::size_t end) {
  std::vector<Checkpoint*> between;
  for (std::size_t i = end; i-- > begin;) {
    if (is_counted(view.checkpoints[i].hold)) between.push_back(&view.checkpoints[i]);
  }
  return between;
}

/// Holds at most two of the `earlier`: the nearest that has more, and the largest.
void hold_for(const SeriesView& view, const Checkpoint& kept,
              const std::vector<Checkpoint*>& earlier, const Verifier& verifier) {
  const bool is_whole = kept.verdict == Verdict::State::whole;
  const Extent own(view, kept);
  std::vector<std::pair<Checkpoint*, double>> more;
  double largest = 0;
  // A checksum is written last, so a recent save without one may not be finished.
  const auto has_optional = [&](const Checkpoint& each) {
    return view.members(each).size() < each.count;
  };
  const bool is_recent = std::cmp_less(&view.checkpoints.back() - &kept, longest_run_of_failures);
  const bool awaits_optional =
      !is_whole && (is_recent || &kept == view.newest()) && !has_optional(kept);
  for (Checkpoint* each : earlier) {
    const Extent other(view, *each);
    const bool has_more =
        other.has_a_file_beyond(own, !is_whole) || (!is_whole && other.is_larger_than(own));
    if (!has_more && !(awaits_optional && has_optional(*each))) continue;
    more.emplace_back(each, other.size());
    largest = std::max(largest, more.back().second);
  }
  Checkpoint* nearest = more.empty() ? nullptr : more.front().first;
  if (kept.verdict == Verdict::State::unknown && verifier.verdict_of(kept).format.empty()) {
    const std::size_t reach = &kept == view.newest() ? longest_run_of_failures : 1;
    for (Checkpoint* each : std::span(earlier).first(std::min(reach, earlier.size()))) {
      verifier.find_damage({each});
      if (!each->is_whole() || verifier.verdict_of(*each).format.empty()) continue;
      nearest = each;
      break;
    }
  }
  if (nearest != nullptr) nearest->keep_for(Hold::stand_in);
  std::erase_if(more, [&](const auto& each) { return each.second < same_size * largest; });
  // Of the largest, one that has its checksum was surely finished.
  const auto finished =
      std::ranges::find_if(more, [&](const auto& each) { return has_optional(*each.first); });
  if (!more.empty())
    (finished != more.end() ? *finished : more.front()).first->keep_for(Hold::stand_in);
}

/// The oldest has none before it. Data grows, so it takes half the size of the next.
void hold_after_origin(const SeriesView& view, std::size_t origin, std::size_t next_kept) {
  const std::vector<Checkpoint*> later = counted_between(view, origin + 1, next_kept);
  if (!later.empty() && 2 * view.size_of(view.checkpoints[origin]) < view.size_of(*later.back()))
    later.back()->keep_for(Hold::stand_in);
}

}  // namespace

void hold_stand_ins(const SeriesView& view, const std::vector<std::size_t>& kept,
                    const Verifier& verifier) {
  if (!view.shows_files() || view.declared.atomic) return;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const Checkpoint& checkpoint = view.checkpoints[kept[i]];
    const auto earlier = counted_between(view, i == 0 ? 0 : kept[i - 1] + 1, kept[i]);
    if (!std::ranges::all_of(earlier, &Checkpoint::stays))
      hold_for(view, checkpoint, earlier, verifier);
    const bool is_in_doubt = checkpoint.verdict != Verdict::State::whole;
    if (checkpoint.reason == Reason::origin && is_in_doubt && i + 1 < kept.size())
      hold_after_origin(view, kept[i], kept[i + 1]);
  }
}

const Checkpoint* fuller_than(const SeriesView& view, const Checkpoint& checkpoint) {
  // A size that has lasted for so many saves is the new size.
  constexpr std::size_t reach = 3;
  if (view.declared.atomic) return nullptr;
  std::vector<Checkpoint*> earlier =
      counted_between(view, 0, &checkpoint - view.checkpoints.data());
  std::erase_if(earlier, [](const Checkpoint* each) { return each->has(Hold::initial); });
  const Extent own(view, checkpoint);
  const auto has_more = [&](const Extent& other) {
    return other.is_larger_than(own) &&
           (checkpoint.verdict != Verdict::State::whole || other.has_a_file_beyond(own, false));
  };
  // The saves of a run all have the same files. Backups need not.
  bool all_have_a_file = !earlier.empty() && view.series.scale != Scale::date;
  for (const Checkpoint* each : std::span(earlier).first(std::min(reach, earlier.size()))) {
    const Extent other(view, *each);
    if (has_more(other) && 2 * own.size() < other.size()) return each;
    all_have_a_file = all_have_a_file && has_more(other) && other.has_a_file_beyond(own, false);
  }
  const auto has_usual_size = [&](const Checkpoint* each) {
    const Extent other(view, *each);
    return has_more(other) && view.size_of(*each) == view.size_of(*earlier.front());
  };
  const bool have_one_size = earlier.size() > 1 && std::ranges::all_of(earlier, has_usual_size);
  return all_have_a_file || have_one_size ? earlier.front() : nullptr;
}

}  // namespace evenkeep::prune

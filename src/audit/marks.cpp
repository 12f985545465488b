// What a checkpoint's own name says of it: a mark such as `-best`.

#include "audit/audit.hpp"

namespace evenkeep::prune {
namespace {

void hold_mark(const Subject& subject, const Words& marks, Hold hold) {
  std::vector<Checkpoint*> marked;
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    const bool has_mark =
        has_word(subject.head(entry), marks) || has_word(subject.tail(entry), marks);
    if (has_mark && (marked.empty() || marked.back() != &checkpoint)) marked.push_back(&checkpoint);
  });
  // A word in every name is the name of the series.
  if (marked.size() == subject.series.checkpoints.size()) return;
  for (Checkpoint* checkpoint : marked) checkpoint->keep_for(hold);
}

/// The newest may be of no use, if it was saved as the run went wrong.
void hold_last_before_trouble(const Subject& subject) {
  const auto is_marked = [&](Entry entry) {
    return has_word(subject.head(entry), vocabulary().bad_marks) ||
           has_word(subject.tail(entry), vocabulary().bad_marks);
  };
  std::vector<Checkpoint>& all = subject.series.checkpoints;
  const auto sound = std::find_if(all.rbegin(), all.rend(), [&](const Checkpoint& each) {
    return is_counted(each.hold) &&
           std::ranges::none_of(subject.series.entries_of(each), is_marked);
  });
  if (sound != all.rend() && &*sound != highest_counted(subject.series))
    sound->keep_for(Hold::last_of_kind);
}

}  // namespace

void hold_marked_names(const Subject& subject) {
  if (!subject.is_wide()) return;
  hold_mark(subject, vocabulary().best_marks, Hold::best);
  hold_mark(subject, vocabulary().latest_marks, Hold::latest);
  hold_mark(subject, vocabulary().keep_marks, Hold::marked);
  hold_last_before_trouble(subject);
}

}  // namespace evenkeep::prune

// What a checkpoint's own name says of it: a mark such as `-best`, or a metric.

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

/// The checkpoints with the least and the greatest value of one metric. Of equals, the later.
struct Extremes {
  Role role = Role::score;
  double least = 0;
  double greatest = 0;
  Checkpoint* with_least = nullptr;
  Checkpoint* with_greatest = nullptr;

  void add(double value, Checkpoint& checkpoint) {
    if (with_least == nullptr || value <= least)
      std::tie(least, with_least) = std::pair(value, &checkpoint);
    if (with_greatest == nullptr || value >= greatest)
      std::tie(greatest, with_greatest) = std::pair(value, &checkpoint);
  }
  void hold() const {
    if (role != Role::gain) with_least->keep_for(Hold::best);
    if (role != Role::loss) with_greatest->keep_for(Hold::best);
  }
};

void hold_best_metrics(const Subject& subject) {
  // By their place among the metrics of a name, and their label.
  std::map<std::pair<int, std::string>, Extremes> metrics;
  std::vector<Field> fields;
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (!is_counted(checkpoint.hold)) return;
    int place = 0;
    for (const std::string_view text : {subject.head(entry), subject.tail(entry)}) {
      split_fields(text, fields);
      for (const Field& field : fields) {
        const char sign = text::char_at(text, field.begin - 1);
        const bool is_negative = sign == '-' && std::string_view("=_-").find(text::char_at(
                                                    text, field.begin - 2)) != text.npos;
        const std::string label = label_before(text, field.begin - (is_negative ? 1 : 0));
        const Role role = vocabulary().role_of(label);
        // Beside a date, a decimal with no label is a version or a time of day.
        const bool may_be_one = role == Role::plain && field.kind == Field::Kind::decimal &&
                                subject.series.scale == Scale::steps;
        const auto value = text::parse_number<double>(field.in(text));
        if (!value || !(is_metric(role) || may_be_one)) continue;
        Extremes& extremes = metrics[{place, label}];
        if (is_metric(role)) extremes.role = role;
        extremes.add(is_negative ? -*value : *value, checkpoint);
        ++place;
      }
    }
  });
  for (const auto& [key, extremes] : metrics) {
    if (extremes.least < extremes.greatest || is_metric(vocabulary().role_of(key.second)))
      extremes.hold();
  }
}

}  // namespace

void hold_marked_names(const Subject& subject) {
  if (!subject.is_wide()) return;
  hold_mark(subject, vocabulary().best_marks, Hold::best);
  hold_mark(subject, vocabulary().latest_marks, Hold::latest);
  hold_mark(subject, vocabulary().keep_marks, Hold::marked);
  hold_best_metrics(subject);
  hold_last_before_trouble(subject);
}

}  // namespace evenkeep::prune

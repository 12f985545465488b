// What belongs together goes together, and what does not is not thinned as one.

#include <numeric>
#include <set>
#include <utility>

#include "audit/audit.hpp"
#include "audit/profile.hpp"
#include "names/signs.hpp"

namespace evenkeep::prune {
namespace {

/// Time-stepping schemes need up to three or four steps in a row.
constexpr std::size_t longest_cluster = 4;
/// Pruning a dense count leaves neighbours too, but not at the multiples of a stride.
constexpr std::uint64_t least_stride_of_clusters = 5;
/// How far behind the others one of several files of a checkpoint may be.
constexpr std::size_t longest_lag = 3;

/// The lengths of the runs of consecutive steps, if the whole series is such runs of one length.
std::vector<std::size_t> clusters_of(const Subject& subject) {
  const std::vector<Checkpoint>& all = subject.series.checkpoints;
  std::vector<std::size_t> lengths;
  std::uint64_t stride_of_starts = 0;
  std::uint64_t stride_of_ends = 0;
  for (std::size_t start = 0, end = 1; start < all.size(); start = end, ++end) {
    while (end < all.size() && end - start <= longest_cluster &&
           all[end].position.whole == all[end - 1].position.whole + 1)
      ++end;
    lengths.push_back(end - start);
    const bool is_unfinished = end == all.size() && lengths.back() < lengths.front();
    if (is_unfinished) break;
    if (lengths.back() != lengths.front() || lengths.back() < 2 || lengths.back() > longest_cluster)
      return {};
    stride_of_starts = std::gcd(stride_of_starts, all[start].position.whole);
    stride_of_ends = std::gcd(stride_of_ends, all[end - 1].position.whole);
  }
  const auto whole = std::ranges::count(lengths, lengths.front());
  if (whole > 1 && std::max(stride_of_starts, stride_of_ends) >= least_stride_of_clusters)
    return lengths;
  // `--keep 1` leaves one, which has to be told from a dense count by its name.
  const bool is_round = stride_of_ends % least_stride_of_clusters == 0;
  const bool is_restart =
      text::lowered(subject.name_of(all.front())).find("restart") != std::string::npos;
  return whole == 1 && is_round && is_restart ? lengths : std::vector<std::size_t>();
}

/// The numbers in a name, apart from its position.
struct OtherNumbers {
  /// Those that a label or their place shows to tell things apart, as in `host2`.
  std::string identities;
  std::string plain;

  void add(std::string_view text, bool is_head, bool is_dated) {
    std::vector<Field> fields;
    split_fields(text, fields);
    for (const Field& field : fields) {
      const Role role = role_of(text, field);
      const bool is_version =
          text::char_at(text, field.begin - 1) == '.' || text::char_at(text, field.end) == '.';
      // After the position, `-v1` marks a copy.
      if (field.kind != Field::Kind::integer ||
          (!is_head && label_before(text, field.begin) == "v"))
        continue;
      if (tells_apart(role) || (role == Role::plain && is_head && is_dated && !is_version)) {
        identities.append(field.in(text)) += ' ';
      } else if (role == Role::plain) {
        plain.append(field.in(text)) += ' ';
      }
    }
  }
};

/// Follows which kind each checkpoint is of.
class Kinds {
 public:
  void add(const std::string& kind, Checkpoint& checkpoint) {
    Checkpoint*& last = last_[kind];
    has_repeats_ = has_repeats_ || (last != nullptr && last != &checkpoint);
    if (&checkpoint != current_) previous_ = std::exchange(current_, &checkpoint);
    take_turns_ = take_turns_ || (last != nullptr && last != current_ && last != previous_);
    last = &checkpoint;
    ++count_;
  }
  /// Kinds that all occur once are ids, unless there are too few to tell.
  [[nodiscard]] bool are_series() const { return has_repeats_ || count_ <= longest_lag; }
  [[nodiscard]] bool take_turns() const { return take_turns_ && 2 * last_.size() <= count_; }
  void hold_last_of_each() const {
    for (const auto& [kind, last] : last_) {
      if (last != current_) last->keep_for(Hold::last_of_kind);
    }
  }

 private:
  std::map<std::string, Checkpoint*> last_;
  const Checkpoint* current_ = nullptr;
  const Checkpoint* previous_ = nullptr;
  std::size_t count_ = 0;
  bool has_repeats_ = false;
  bool take_turns_ = false;
};

}  // namespace

void join_consecutive_steps(const Subject& subject) {
  if (subject.series.scale != Scale::steps) return;
  const std::vector<std::size_t> lengths = clusters_of(subject);
  if (lengths.empty()) return;
  std::vector<Checkpoint> joined;
  auto next = subject.series.checkpoints.begin();
  for (const std::size_t length : lengths) {
    Checkpoint& cluster = joined.emplace_back(*next);
    for (++next; next != subject.series.checkpoints.end() &&
                 next->position.whole == cluster.position.whole + 1;
         ++next) {
      cluster.position = next->position;
      cluster.count += next->count;
    }
    if (length < lengths.front()) cluster.keep_for(Hold::unfinished);
  }
  subject.series.checkpoints = std::move(joined);
}

void hold_newest_of_each_kind(const Subject& subject) {
  if (!subject.is_wide()) return;
  Kinds by_start;
  Kinds by_words;
  Kinds by_all_numbers;
  subject.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
    if (!is_counted(checkpoint.hold)) return;
    OtherNumbers numbers;
    const bool is_dated = subject.series.scale == Scale::date;
    numbers.add(subject.head(entry), true, is_dated);
    numbers.add(subject.tail(entry), false, is_dated);
    // In a listing, each folder has its own series.
    const std::string_view folder =
        subject.folder == nullptr ? text::parent_of(subject.scene.stem(entry)) : "";
    std::string start(folder);
    append_blanked(subject.head(entry), start);
    std::erase_if(start, [](char c) { return c == '-' || c == '.' || c == '#'; });
    const std::string kind = std::string(folder) + kind_of(subject, entry) + numbers.identities;
    by_start.add(start, checkpoint);
    by_words.add(kind, checkpoint);
    by_all_numbers.add(kind + numbers.plain, checkpoint);
  });
  by_start.hold_last_of_each();
  if (by_words.are_series()) by_words.hold_last_of_each();
  // Other numbers may count epochs, which never come back.
  if (by_all_numbers.take_turns()) by_all_numbers.hold_last_of_each();
}

void hold_last_shared_position(const Subject& subject) {
  const Scene& scene = subject.scene;
  if (subject.series.entries.size() == scene.names.size()) return;
  std::map<std::string_view, Checkpoint*> recent;
  for (auto each = subject.series.checkpoints.rbegin();
       each != subject.series.checkpoints.rend() && recent.size() <= longest_lag; ++each) {
    if (is_counted(each->hold))
      recent[scene.position_text(subject.series.entries[each->first])] = &*each;
  }
  std::vector<bool> is_member(scene.names.size());
  for (const Entry entry : subject.series.entries) is_member[entry] = true;
  // For each shape of the other names that mean saved state: how many, and the last that is shared.
  std::map<std::string, std::pair<std::size_t, Checkpoint*>> others;
  std::vector<Field> fields;
  for (Entry entry = 0; entry < scene.names.size(); ++entry) {
    const std::string_view name = scene.names[entry];
    if (is_member[entry] || !names_state(name) || is_temporary(name) ||
        sign_in_name(name, false) != nullptr)
      continue;
    std::string shape;
    append_blanked(name, shape);
    auto& [count, last] = others[shape];
    ++count;
    split_fields(name, fields);
    for (const Field& field : fields) {
      const auto shared = recent.find(field.in(name));
      if (shared != recent.end() && (last == nullptr || shared->second > last))
        last = shared->second;
    }
  }
  for (const auto& [shape, other] : others) {
    const bool lags = other.second != nullptr && other.second != highest_counted(subject.series);
    if (other.first > 1 && lags) other.second->keep_for(Hold::companion);
  }
}

}  // namespace evenkeep::prune

#include "prune/decide.hpp"

#include "audit/audit.hpp"

namespace evenkeep::prune {
namespace {

/// Clocks and zones disagree by up to a day without anything being wrong.
constexpr double future_slack = seconds_per_day;

Position position_of(double number) { return {number}; }
Position position_of(std::uint64_t number) { return Position::step(number); }

/// Asks `retain` about one series, whose positions are `Number`s.
template <class Number>
class Decider {
 public:
  Decider(const Subject& subject, const Terms& terms)
      : subject_(subject), terms_(terms), all_(subject.series.checkpoints), is_gone_(all_.size()) {
    const Options& options = terms.options;
    policy_ = {.keep = options.keep,
               .keep_last = options.keep_last,
               .origin = origin(),
               .taper = options.taper};
    const Layout* layout = subject.found.layout;
    if (subject.series.scale == Scale::date && (layout == nullptr || !layout->is_simulated)) {
      policy_.now = static_cast<Number>(terms.points.now() + future_slack);
    }
    if (options.max_age)
      policy_.max_age =
          number_of(PointReader::distance("--max-age", *options.max_age, subject.series));
    // The bound counts on the origin, so a checkpoint that the user has declared it must stay.
    if (policy_.origin && *policy_.origin != 0 && !options.max_age)
      policy_.pins.push_back(*policy_.origin);
  }

  void decide() {
    PlanAudit audit(subject_);
    hold_line_after_rollback();
    std::vector<Hold> examined;
    examined.reserve(all_.size());
    for (const Checkpoint& checkpoint : all_) examined.push_back(checkpoint.hold);
    // A hold that the audit adds can change the spares, and so be needless after all. Deciding
    // again on what stays, until nothing more goes, gives what a second run would.
    while (true) {
      bool has_held = false;
      for (ask_policy(); audit.hold_what_is_needed(); ask_policy()) has_held = true;
      if (!has_held || !mark_gone()) break;
      for (std::size_t i = 0; i < all_.size(); ++i) {
        if (is_counted(all_[i].hold)) all_[i].hold = examined[i];
      }
    }
    audit.require_sound();
  }

 private:
  static Number number_of(const Position& position) {
    if constexpr (std::is_same_v<Number, double>) {
      return position.real;
    } else {
      return position.whole;
    }
  }

  [[nodiscard]] std::optional<Number> origin() const {
    const std::optional<Point>& given = terms_.options.origin;
    if (!given)
      return subject_.series.scale == Scale::date ? std::nullopt : std::optional<Number>(0);
    const auto* word = std::get_if<std::string>(&*given);
    if (word != nullptr && text::lowered(*word) == "first") return std::nullopt;
    return number_of(terms_.points.position("--origin", *given, subject_.found));
  }

  /// After a rollback that nobody declared, what was written since is thinned as a line of its own,
  /// from the checkpoints below it on. Keeping the anchors of both lines is safe whatever the times
  /// mean.
  void hold_line_after_rollback() {
    // A date in a name says when the data is from, whenever the file was copied here.
    const std::vector<Checkpoint*> later = hold_last_written(subject_);
    if (later.empty() || subject_.series.scale == Scale::date) return;
    std::vector<Checkpoint*> line;
    for (Checkpoint* each = all_.data(); each != later.front(); ++each) {
      if (is_counted(each->hold)) line.push_back(each);
    }
    line.insert(line.end(), later.begin(), later.end());
    std::vector<Number> positions;
    positions.reserve(line.size());
    for (const Checkpoint* each : line) positions.push_back(number_of(each->position));
    BasicPolicy<Number> policy = policy_;
    if (policy.keep == 0 && policy.taper == 0) policy.keep = 1;
    const std::vector<Reason> reasons = retain(positions, policy).reasons;
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (is_kept(reasons[i])) line[i]->keep_for(Hold::out_of_order);
    }
  }

  [[nodiscard]] bool is_offered(std::size_t i) const {
    return is_counted(all_[i].hold) && !is_gone_[i];
  }
  [[nodiscard]] bool is_pinned(const Checkpoint& checkpoint) const {
    if (checkpoint.hold != Hold::none || subject_.series.basis == Basis::none) return true;
    const auto has_pin = [&](Entry entry) { return terms_.pinned[entry]; };
    return !terms_.options.pins.empty() &&
           std::ranges::any_of(subject_.series.entries_of(checkpoint), has_pin);
  }

  /// What does not count still takes room, which the others cannot have.
  void add_sizes(BasicPolicy<Number>& policy, std::uint64_t cap) const {
    std::uint64_t taken = 0;
    std::vector<std::size_t> places(all_.size());
    for (std::size_t i = 0; i < all_.size(); ++i) {
      places[i] = policy.sizes.size();
      if (is_offered(i)) policy.sizes.push_back(terms_.space->sizes()[i]);
      if (!is_counted(all_[i].hold)) taken += terms_.space->sizes()[i];
    }
    for (const SharedSize& share : terms_.space->shared()) {
      if (std::ranges::any_of(share.holders,
                              [&](std::size_t i) { return !is_counted(all_[i].hold); })) {
        taken += share.bytes;
        continue;
      }
      SharedSize& offered = policy.shared.emplace_back(SharedSize{share.bytes});
      for (const std::size_t holder : share.holders) {
        if (is_offered(holder)) offered.holders.push_back(places[holder]);
      }
    }
    policy.max_size = cap - std::min(cap, taken);
  }

  void ask_policy() {
    BasicPolicy<Number> policy = policy_;
    std::vector<Number> positions;
    positions.reserve(all_.size());
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (!is_offered(i)) continue;
      positions.push_back(number_of(all_[i].position));
      if (is_pinned(all_[i])) policy.pins.push_back(positions.back());
    }
    if (terms_.options.max_size) add_sizes(policy, *terms_.options.max_size);
    const BasicRetention<Number> retention = retain(positions, policy);
    auto reason = retention.reasons.begin();
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (is_offered(i)) {
        all_[i].reason = *reason;
        ++reason;
      } else if (all_[i].hold != Hold::none) {
        all_[i].reason = Reason::pinned;
      }
    }
    Series& series = subject_.series;
    series.origin = position_of(retention.origin);
    series.newest = position_of(retention.newest);
    series.bound = retention.bound;
    series.largest_gap = static_cast<double>(retention.largest_gap);
    series.stretch = retention.stretch;
    series.stretch_bound = retention.stretch_bound;
  }

  /// Returns whether any more go than did before.
  bool mark_gone() {
    bool has_more = false;
    for (std::size_t i = 0; i < all_.size(); ++i) {
      if (all_[i].stays() || is_gone_[i]) continue;
      is_gone_[i] = true;
      has_more = true;
    }
    return has_more;
  }

  Subject subject_;
  Terms terms_;
  std::vector<Checkpoint>& all_;
  BasicPolicy<Number> policy_;
  std::vector<bool> is_gone_;
};

}  // namespace

void decide(const Subject& subject, const Terms& terms) {
  if (subject.series.scale == Scale::steps) {
    Decider<std::uint64_t>(subject, terms).decide();
  } else {
    Decider<double>(subject, terms).decide();
  }
}

}  // namespace evenkeep::prune

// That names differ in a number proves nothing: so do ranks, photos and invoices. Signs of
// something else are asked first, and then each kind of evidence, from the strongest down.

#include "names/evidence.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "names/signs.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

/// Bytes a second. Shards that a slow copy wrote one after another are no further apart than this.
constexpr double slow_copy = 20e6;

/// What the numbers and times of a series show.
class Numbers {
 public:
  Numbers(const Found& found, const Scene& scene)
      : steps(steps_of(found.series)), series_(&found.series), scene_(&scene) {}

  [[nodiscard]] bool are_dense() const {
    return !steps.empty() && steps.back() - steps.front() < steps.size();
  }
  /// As ranks are, even if a few are missing.
  [[nodiscard]] bool count_from_zero() const {
    return !steps.empty() && steps.front() == 0 && steps.back() < steps.size() + steps.size() / 2;
  }
  [[nodiscard]] bool are_years() const {
    return !steps.empty() && steps.front() >= 1950 && steps.back() <= 2100 &&
           steps.back() - steps.front() < 2 * steps.size() + 3;
  }
  /// As the ids of jobs are: long, and close together for their size.
  [[nodiscard]] bool are_serial_numbers() const {
    constexpr std::uint64_t six_digits = 100'000;
    return !steps.empty() && steps.front() >= six_digits &&
           steps.back() - steps.front() < steps.front() / 10;
  }
  /// Kelvins in a sweep, from below freezing to less than three times the lowest.
  [[nodiscard]] bool may_be_temperatures() const {
    constexpr std::uint64_t coldest = 200;
    constexpr std::uint64_t hottest = 1000;
    return !steps.empty() && steps.front() >= coldest && steps.back() < hottest &&
           steps.back() < 3 * steps.front();
  }
  /// As the sizes of a model are.
  [[nodiscard]] bool keep_doubling() const {
    return steps.size() > 2 && std::ranges::all_of(steps, std::has_single_bit<std::uint64_t>);
  }
  /// Pruning leaves holes, but none much wider than the others, from 0 on.
  [[nodiscard]] bool were_pruned() const {
    if (steps.size() < 3 || steps.front() < 2 || 3 * steps.size() > 2 * steps.back()) return false;
    std::uint64_t widest = steps.front();
    for (std::size_t i = 1; i < steps.size(); ++i)
      widest = std::max(widest, steps[i] - steps[i - 1]);
    const bool goes_on = steps.back() - steps[steps.size() - 2] == 1;
    return goes_on && widest <= steps.back() - steps.back() / 3;
  }
  /// Whether each was written well after the one before, or with `direction` -1, well before it.
  [[nodiscard]] bool were_written_in_turn(int direction) const {
    if (!scene_->sight.is_worth_dating(series_->entries.front())) return false;
    const std::vector<Checkpoint>& all = series_->checkpoints;
    std::size_t in_turn = 0;
    for (std::size_t i = 1; i < all.size(); ++i) {
      const Measure before = scene_->sight.measure(series_->entries[all[i - 1].first]);
      const Measure after = scene_->sight.measure(series_->entries[all[i].first]);
      const double copying = direction > 0 ? static_cast<double>(after.size) / slow_copy : 0;
      if (direction * (after.last_written - before.last_written) > std::max(clock_slack, copying))
        ++in_turn;
    }
    // One in five may have been touched or restored since.
    return in_turn > 0 && 5 * in_turn >= 4 * (all.size() - 1);
  }

  /// Empty for decimals.
  std::vector<std::uint64_t> steps;

 private:
  const Series* series_;
  const Scene* scene_;
};

std::optional<Doubt> accept(Series& series, Basis basis, std::string evidence) {
  series.basis = basis;
  series.evidence = std::move(evidence);
  return std::nullopt;
}

Doubt unproven(std::string cause, std::string way_out = {}) {
  return {Doubt::Kind::unproven, std::move(cause), std::move(way_out)};
}

/// `checkpoint_0.pt` to `checkpoint_7.pt` can be the ranks of one save. Folders are not, and `t1`
/// and `t2` can be anything.
bool word_is_enough(const Found& found, const Scene& scene, const Numbers& numbers) {
  if (found.role == Role::time) return !numbers.are_dense();
  if (found.role != Role::state) return means_progress(found.role);
  const Entry entry = found.newest();
  const bool has_ending = text::last_part(scene.stem(entry)).find('.') != std::string_view::npos;
  const bool is_folder =
      scene.sight.shows_files() ? scene.sight.measure(entry).is_folder : !has_ending;
  return is_folder || !numbers.count_from_zero();
}

/// As in `T300` and `300K`.
bool is_marked_as_temperature(const Found& found, const Scene& scene) {
  const std::string_view name = scene.names[found.newest()];
  const Span number = scene.positions[found.newest()];
  if (text::char_at(name, number.end) == 'K') return !means_progress(found.role);
  return text::char_at(name, number.begin - 1) == 'T' && found.role == Role::time;
}

/// As `17`, `shop.3` and any folder. The segments of a store and the folders of users or machines
/// are made in turn too.
bool has_no_ending(const Found& found, const Scene& scene) {
  const Entry entry = found.newest();
  return scene.sight.measure(entry).is_folder ||
         scene.positions[entry].end == scene.names[entry].size();
}

std::optional<Doubt> weigh_numbers(Found& found, const Scene& scene, const Numbers& numbers) {
  Series& series = found.series;
  const std::string_view stem = scene.stem(found.newest());
  const bool is_saved = looks_saved(found, scene);
  if (numbers.are_years() && stride_of(numbers.steps) == 0) return unproven("look like years");
  const std::size_t start = scene.positions[found.newest()].begin;
  const bool follows_a_number =
      text::char_at(stem, start - 1) == '.' && text::is_digit(text::char_at(stem, start - 2));
  if (follows_a_number && !names_state(stem) && stride_of(numbers.steps) == 0)
    return unproven("look like versions");
  if (numbers.keep_doubling()) return unproven("have numbers that keep doubling, as sizes do");
  if (const std::uint64_t stride = stride_of(numbers.steps); stride > 0) {
    return accept(series, Basis::stride, fmt::format("the numbers have a stride of {}", stride));
  }
  const bool starts_near_zero = series.checkpoints.front().position.real < 1 && found.size() > 2;
  if (series.scale == Scale::decimal && (names_state(stem) || starts_near_zero)) {
    return accept(series, Basis::stride, "the numbers advance as a simulated time does");
  }
  const bool is_restart = has_word(text::last_part(stem), vocabulary().restart_words);
  if (numbers.are_serial_numbers() && !is_restart)
    return unproven("have numbers like the ids of jobs");
  if (numbers.were_written_in_turn(1)) {
    if (!is_saved && has_no_ending(found, scene))
      return unproven("were written in turn, but have no word or ending that means a checkpoint");
    return accept(series, Basis::times, "they were written in turn");
  }
  if (is_saved && numbers.were_pruned()) {
    return accept(series, Basis::stride, "the numbers have the gaps that pruning leaves");
  }
  // Ranks and rotations start near 0, so these are the last few of a long count.
  if (names_state(stem) && numbers.are_dense() && numbers.steps.front() > 4 * found.size()) {
    return accept(series, Basis::word, "the names mean saved state, and are far into a count");
  }
  if (numbers.count_from_zero()) {
    return unproven(
        "count from 0, as do ranks, parts, and rotations where a higher number is older, and "
        "nothing shows that they were written in turn");
  }
  Doubt doubt = unproven(
      "have no date, no word for progress, no stride, and no times that show them written in turn");
  if (is_saved) {
    doubt.way_out = "if each is a whole checkpoint, and a higher number is a later one, say so";
    doubt.patterns = {series.name};
  }
  return doubt;
}

}  // namespace

std::vector<std::uint64_t> steps_of(const Series& series) {
  std::vector<std::uint64_t> steps;
  if (series.scale != Scale::steps) return steps;
  for (const Checkpoint& each : series.checkpoints) steps.push_back(each.position.whole);
  return steps;
}

std::uint64_t stride_of(const std::vector<std::uint64_t>& steps) {
  // How unlikely it must be that numbers drawn at random share a factor. Multiples are the usual
  // case. One less than a multiple (4999, 9999) or any offset leaves more to chance.
  constexpr double odds_for_multiples = 50;
  constexpr double odds_for_offsets = 1000;
  if (steps.size() < 2) return 0;
  std::uint64_t of_gaps = 0;
  for (std::size_t i = 1; i < steps.size() && of_gaps != 1; ++i) {
    of_gaps = std::gcd(of_gaps, steps[i] - steps[i - 1]);
  }
  const auto odds = [&](std::uint64_t stride, std::size_t given) {
    return std::pow(static_cast<double>(stride), static_cast<double>(steps.size() - given));
  };
  const std::uint64_t of_all = std::gcd(of_gaps, steps.front());
  if (odds(of_all, steps.front() == 0 ? 1 : 0) >= odds_for_multiples) return of_all;
  for (const std::uint64_t shifted : {steps.back() + 1, steps.back() - 1}) {
    if (odds(std::gcd(of_gaps, shifted), 0) >= odds_for_offsets) return std::gcd(of_gaps, shifted);
  }
  if (odds(of_gaps, 2) >= odds_for_offsets) return of_gaps;
  // A run may also save at its first step, when it is stopped, and at its last.
  constexpr std::uint64_t round = 50;
  const auto on_stride = static_cast<std::size_t>(std::ranges::count_if(
      steps, [](std::uint64_t step) { return step > 0 && step % round == 0; }));
  return on_stride >= 2 && 2 * on_stride >= steps.size() ? round : 0;
}

std::optional<Doubt> weigh_evidence(Found& found, const Scene& scene) {
  Series& series = found.series;
  if (auto doubt = sign_against(found, scene)) return doubt;
  if (series.scale == Scale::date) return accept(series, Basis::date, "the dates have one reading");
  if (found.size() == 1) return accept(series, Basis::none, "there is only one so far");

  const Numbers numbers(found, scene);
  const bool is_a_short_count = numbers.are_dense() && numbers.steps.front() <= 1;
  if (is_a_short_count && found.role != Role::step && found.role != Role::epoch &&
      numbers.were_written_in_turn(-1)) {
    return unproven("look like a rotation, where a higher number is older",
                    "leave them to the tool that renames them");
  }
  if (numbers.may_be_temperatures() && is_marked_as_temperature(found, scene))
    return unproven("look like one run at each temperature");
  if (word_is_enough(found, scene, numbers)) {
    return accept(series, Basis::word, "a word says that the number counts progress");
  }
  return weigh_numbers(found, scene, numbers);
}

}  // namespace evenkeep::prune

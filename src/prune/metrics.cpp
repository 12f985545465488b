// The best checkpoints: by the numbers in their names, and by the declared state file.

#include <cmath>
#include <set>

#include "declare/marks.hpp"
#include "prune/holds.hpp"
#include "prune/trackers.hpp"
#include "store/errors.hpp"
#include "store/json.hpp"

namespace evenkeep::prune {
namespace {

/// One metric of one checkpoint.
struct Score {
  double value = 0;
  Checkpoint* checkpoint = nullptr;
};
/// By the metric's name.
using Scores = std::map<std::string, std::vector<Score>>;

Best direction_of(std::string_view metric) {
  const bool is_loss = text::has_word(metric, marks::losses);
  if (is_loss == text::has_word(metric, marks::gains)) return Best::by_name;
  return is_loss ? Best::lowest : Best::highest;
}

/// All of `val_loss` in `epoch=3-val_loss=0.2`, where `at` is the number.
std::string metric_before(std::string_view text, std::size_t at) {
  if (at > 0 && !text::is_letter(text[at - 1])) --at;
  std::size_t begin = at;
  while (begin > 0 && (text::is_letter(text[begin - 1]) || text[begin - 1] == '_')) --begin;
  while (begin < at && text[begin] == '_') ++begin;
  return text::lowered(text.substr(begin, at - begin));
}

/// Adds the numbers in a part of a name that may be metrics: those that a label such as `loss`
/// shows, and beside a step each decimal, and each number after it, that counts nothing else.
void add_scores(const SeriesView& view, std::string_view text, bool is_tail, Checkpoint& checkpoint,
                Scores& scores) {
  for (std::size_t at = 0, end = 1, place = 0; at < text.size(); at = end, ++end) {
    if (!text::is_alphanumeric(text::char_at(text, at - 1)) && text::is_hash_at(text, at))
      end = text::end_of_hash(text, at);
    if (end > at + 1 || !text::is_digit(text[at])) continue;
    // A hyphen is a minus sign only after another separator.
    const bool is_negative = at >= 2 && text[at - 1] == '-' && !text::is_alphanumeric(text[at - 2]);
    const std::size_t start = at - (is_negative ? 1 : 0);
    const std::string metric = metric_before(text, start);
    const bool is_labelled =
        direction_of(metric) != Best::by_name || text::has_word(metric, marks::scores);
    end = text::end_of_decimal(text, at);
    std::string digits(text.substr(start, end - start));
    // Where dots are avoided, 0.25 is written `0p25` or `0_25`.
    const char mark = text::char_at(text, end);
    const bool is_point =
        mark == 'p' || ((mark == '_' || mark == ',') && (is_labelled || digits == "0"));
    if (is_point && end == text::end_of_digits(text, at) &&
        text::is_digit(text::char_at(text, end + 1))) {
      digits +=
          '.' + std::string(text.substr(end + 1, text::end_of_digits(text, end + 1) - end - 1));
      end = text::end_of_digits(text, end + 1);
    }
    const std::string label = text::label_before(text, start);
    const bool counts =
        text::is_one_of(label, marks::steps) || text::is_one_of(label, marks::counters) ||
        text::is_one_of(label, marks::runs) || text::is_one_of(label, marks::machines);
    const bool may_be_one =
        view.series.scale == Scale::steps && (is_tail || digits.find('.') != digits.npos);
    const std::optional<double> value = text::parse_number<double>(digits);
    if (!value || counts || !(is_labelled || may_be_one)) continue;
    scores[metric.empty() ? fmt::format("#{}{}", is_tail, place++) : metric].push_back(
        {*value, &checkpoint});
  }
}

Scores scores_in_names(const SeriesView& view) {
  Scores scores;
  if (!view.is_wide()) return scores;
  for (Checkpoint& checkpoint : view.checkpoints) {
    if (!is_counted(checkpoint.hold) || has_diverged(view, checkpoint)) continue;
    for (const Entry entry : view.members(checkpoint)) {
      add_scores(view, view.head(entry), false, checkpoint, scores);
      add_scores(view, view.tail(entry), true, checkpoint, scores);
    }
  }
  return scores;
}

/// Of equal values, the later counts.
void hold_top(std::vector<Score> scores, Best end, std::size_t count) {
  std::ranges::sort(scores, {}, [&](const Score& each) {
    return std::pair(end == Best::lowest ? each.value : -each.value,
                     -each.checkpoint->position.real);
  });
  std::set<const Checkpoint*> held;
  for (auto each = scores.begin(); each != scores.end() && held.size() < count; ++each) {
    held.insert(each->checkpoint);
    each->checkpoint->keep_for(Hold::best);
  }
}

/// The scores of the metric that was asked for, or else of the only one, or else of the loss.
Scores::const_iterator choose_metric(const Scores& scores, const std::string& asked) {
  if (!asked.empty()) return scores.find(text::lowered(asked));
  if (scores.size() == 1) return scores.begin();
  for (const char* usual : {"eval_loss", "val_loss", "loss"}) {
    if (scores.contains(usual)) return scores.find(usual);
  }
  return scores.end();
}

}  // namespace

/// A log inside the file has a record for each step, of which only the checkpoint's own counts.
const Bests::State& Bests::state_of(const SeriesView& view, const Checkpoint& checkpoint) {
  const auto [known, is_new] = states_.try_emplace(view.first_entry(checkpoint));
  State& state = known->second;
  if (!is_new || view.folder == nullptr || view.declared.state.empty()) return state;
  const auto path = view.find_file(checkpoint, text::Globs(view.declared.state));
  const auto json = path ? view.folder->store().read(*path) : std::nullopt;
  if (!path || !json) return state;
  std::map<std::size_t, std::map<std::string, double>> records;
  const auto on_string = [&](JsonPath keys, std::string_view value) {
    if (keys.size() == 1 && keys[0] == view.declared.best_key) state.best = name_at_end_of(value);
  };
  const auto on_number = [&](JsonPath keys, double value) {
    if (!keys.empty()) records[keys.size()][text::lowered(keys.back())] = value;
  };
  const auto on_close = [&](JsonPath keys) {
    const auto record = std::exchange(records[keys.size() + 1], {});
    if (record.contains("step") && record.at("step") != checkpoint.position.real) return;
    for (const auto& [metric, value] : record) state.metrics[metric] = value;
  };
  try {
    Source source(*json, *path);
    read_json(source, {on_string, on_close, on_number});
    state.is_read = true;
  } catch (const Error&) {
    state = {};  // It is cut short, and the one before it knows the best.
  }
  return state;
}

void Bests::hold_asked_for(const SeriesView& view) {
  const std::size_t count = std::max<std::size_t>(options_->keep_best, 1);
  Scores scores = scores_in_names(view);
  for (Checkpoint& checkpoint : view.checkpoints) {
    if (!is_counted(checkpoint.hold)) continue;
    for (const auto& [metric, value] : state_of(view, checkpoint).metrics) {
      std::vector<Score>& of_metric = scores[metric];
      if (std::isfinite(value)) of_metric.push_back({value, &checkpoint});
    }
  }
  const auto chosen = choose_metric(scores, options_->metric);
  if (chosen == scores.end()) {
    if (std::ranges::all_of(view.checkpoints, &Checkpoint::stays)) return;
    std::string seen;
    for (const auto& [metric, each] : scores) seen += metric.starts_with('#') ? "" : ' ' + metric;
    throw invalid("--metric",
                  "the best of {} cannot be told: no name and no state file shows {}; {}",
                  text::quoted(view.series.name),
                  options_->metric.empty() ? "one clear metric" : text::quoted(options_->metric),
                  seen.empty() ? "put it in the names, or declare a state file"
                               : "give --metric, one of" + text::printable(seen));
  }
  const Best end = options_->best != Best::by_name ? options_->best : direction_of(chosen->first);
  if (end == Best::by_name) {
    throw invalid(
        "--best",
        "nothing shows which end of the metric of {} is the best; add --best min or --best max",
        text::quoted(view.series.name));
  }
  hold_top(chosen->second, end, count);
}

void Bests::hold(const SeriesView& view) {
  // A run that goes on takes its best from its last state.
  for (auto each = view.checkpoints.rbegin(); each != view.checkpoints.rend(); ++each) {
    if (view.folder == nullptr || view.declared.best_key.empty()) break;
    const bool is_last = is_counted(each->hold) && state_of(view, *each).is_read;
    if (!is_last) continue;
    view.for_each_entry([&](Checkpoint& checkpoint, Entry entry) {
      if (view.plan.names[entry] == named_by(view, *each)) checkpoint.keep_for(Hold::best);
    });
    break;
  }
  if (options_->keep_best > 0 || !options_->metric.empty()) return hold_asked_for(view);
  for (const auto& [metric, scores] : scores_in_names(view)) {
    if (direction_of(metric) != Best::highest) hold_top(scores, Best::lowest, 1);
    if (direction_of(metric) != Best::lowest) hold_top(scores, Best::highest, 1);
  }
}

}  // namespace evenkeep::prune

#include "names/choose.hpp"

#include "names/advice.hpp"
#include "names/rivals.hpp"
#include "names/signs.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"
#include "text/paths.hpp"

namespace evenkeep::prune {
namespace {

constexpr std::size_t most_lines_of_advice = 20;
/// A longer pattern lists so many different names that they are no one checkpoint.
constexpr std::size_t longest_advice = 200;

struct Advice {
  std::string pattern;
  std::string remark{};
};

std::size_t size_of(const Doubt& doubt) {
  return doubt.found ? doubt.found->size() : doubt.entries.size();
}
bool is_side_output(const Doubt& doubt) {
  return doubt.sign != nullptr && doubt.sign->is_side_output();
}
bool is_single(const Found& found) { return found.size() < 2; }

Error refusal(Error::Kind kind, const std::string& subject, std::string message,
              const std::vector<Advice>& advice) {
  std::vector<std::string> patterns;
  for (const auto& [pattern, remark] : advice) {
    patterns.push_back(pattern);
    if (patterns.size() > most_lines_of_advice) continue;
    message += fmt::format("\n  --match {}{}{}", text::shell_word(pattern),
                           remark.empty() ? "" : "    # ", remark);
  }
  if (advice.size() > most_lines_of_advice) {
    message += fmt::format("\n  and {} more", advice.size() - most_lines_of_advice);
  }
  return {kind, subject, message, std::move(patterns)};
}

class Chooser {
 public:
  Chooser(Detection& detection, const Scene& scene, const Request& request)
      : found_(detection.found),
        doubts_(detection.doubts),
        detection_(detection),
        scene_(scene),
        request_(request) {}

  std::vector<std::string> choose() {
    const bool has_layout =
        std::ranges::any_of(found_, [](const Found& each) { return each.layout != nullptr; });
    if (has_layout && !request_.each_series) {
      std::erase_if(found_, [](const Found& each) { return each.layout == nullptr; });
      doubts_.clear();
    }
    for (const Doubt& doubt : doubts_) {
      if (doubt.kind == Doubt::Kind::ambiguous) throw refusal_for(doubt);
    }
    if (request_.match.empty()) {
      yield_to_rivals(detection_, scene_);
      // Refusals speak first of what is most like checkpoints.
      std::ranges::stable_sort(doubts_, std::greater<>(), [](const Doubt& doubt) {
        const bool spoils = doubt.sign != nullptr && doubt.sign->spoils_folder;
        return std::tuple(spoils, !is_side_output(doubt), !doubt.patterns.empty(), size_of(doubt));
      });
      request_.each_series ? take_each() : take_one();
      warn_if_all_are_single();
    }
    if (found_.empty() && doubts_.empty() && scene_.sight.shows_files() && scene_.names.size() > 0)
      throw nothing_here();
    for (const Doubt& doubt : doubts_) {
      for (const Entry entry : doubt.entries)
        detection_.unplaced.push_back({entry, "it is not clearly a checkpoint"});
    }
    return std::move(warnings_);
  }

 private:
  [[nodiscard]] std::string describe(const Doubt& doubt) const {
    const Entry first = doubt.entries.front();
    const std::string name = text::quoted(doubt.found ? scene_.stem(first) : scene_.names[first]);
    const std::string others =
        size_of(doubt) > 1 ? fmt::format("and {} more", size_of(doubt) - 1) : "and names like it";
    return fmt::format("{} {} in {} {}", name, others, request_.where, doubt.cause);
  }

  /// With the files that share its positions, unless the advice for them is not safe.
  [[nodiscard]] std::vector<Advice> advice_for(const Doubt& doubt) const {
    std::vector<std::string_view> set;
    for (const Doubt& other : doubts_) {
      if (doubt.patterns.empty() || other.sign != nullptr) continue;
      if (doubt.found && other.found) {
        const bool is_in_step = !other.patterns.empty() &&
                                share_their_positions(*doubt.found, *other.found) &&
                                !differ_in_a_run(*doubt.found, *other.found);
        if (&other == &doubt || is_in_step || are_companions(*doubt.found, *other.found))
          set.emplace_back(other.found->series.name);
      } else if (!other.patterns.empty() &&
                 start_alike(doubt.patterns.front(), other.patterns.front())) {
        set.emplace_back(other.patterns.front());
      }
    }
    if (set.size() > 1) return {{joined_pattern(set)}};
    std::vector<Advice> advice;
    for (const std::string& pattern : doubt.patterns) advice.push_back({pattern});
    return advice;
  }

  [[nodiscard]] Error refusal_for(const Doubt& doubt) const {
    std::string way_out = doubt.way_out;
    if (way_out.empty()) {
      way_out = doubt.patterns.empty() ? "if they are checkpoints after all, name them with --match"
                                       : "if this is the series, say so";
    }
    const bool is_unproven =
        doubt.kind == Doubt::Kind::unproven || doubt.kind == Doubt::Kind::parts;
    return refusal(
        is_unproven ? Error::Kind::no_evidence : Error::Kind::ambiguous,
        std::string(scene_.names[doubt.entries.front()]),
        fmt::format("{}; {}{}", describe(doubt), way_out, doubt.patterns.empty() ? "" : ":"),
        advice_for(doubt));
  }

  [[nodiscard]] Error nothing_here() const {
    if (!request_.match.empty()) {
      return invalid("--match",
                     "--match {} fits nothing in {}; it must fit whole names, with {{step}} for "
                     "whole numbers, {{time}} for decimals or {{date}}",
                     text::quoted(request_.match), request_.where);
    }
    return error(Error::Kind::no_evidence, request_.where,
                 "{} holds no numbered or dated series; check the path, name the series with "
                 "--match, or add --recursive for a tree of runs",
                 request_.where);
  }

  /// One pattern for series that follow each other and differ in a version, or empty.
  [[nodiscard]] std::string pattern_across_versions() const {
    std::vector<const Found*> dated;
    for (const Found& each : found_) {
      if (each.series.scale == Scale::date) dated.push_back(&each);
    }
    std::ranges::sort(dated, {},
                      [](const Found* each) { return each->series.checkpoints.front().position; });
    const auto breaks = [](const Found* one, const Found* next) {
      return !is_continued_by(*one, *next);
    };
    if (dated.size() < 2 || std::ranges::adjacent_find(dated, breaks) != dated.end()) return {};
    const std::string pattern = version_pattern(*dated.front());
    return pattern == version_pattern(*dated.back()) ? pattern : "";
  }

  /// One pattern for series that may be the files of the same saves, or empty. To thin one of
  /// those alone would tear the saves, while to thin separate series as one does no harm.
  [[nodiscard]] std::string pattern_across_series() const {
    std::vector<const Found*> all;
    for (const Found& each : found_) {
      if (!is_single(each)) all.push_back(&each);
    }
    if (all.size() < 2 || differ_in_a_run(*all.front(), *all.back())) return {};
    const auto ending = [&](const Found* each) {
      return ending_of(text::last_part(scene_.stem(each->newest())));
    };
    // Unrelated series often share their first two positions.
    const auto is_in_step = [&](const Found* each) {
      return share_their_positions(*all[0], *each) &&
             (each->size() > 2 || ending(each) == ending(all[0]));
    };
    const std::string pattern = std::ranges::all_of(all, is_in_step) ? joined_pattern(all) : "";
    return pattern.size() <= longest_advice ? pattern : "";
  }

  [[nodiscard]] Error several() const {
    std::vector<Advice> advice;
    const std::string across = pattern_across_versions();
    if (!across.empty()) advice.push_back({across, "all versions as one series"});
    const std::vector<std::vector<const Found*>> sets = companion_sets(found_, scene_);
    const std::string together = pattern_across_series();
    if (!together.empty() && together != joined_pattern(sets.front()))
      advice.push_back({together, "all files of a position as one"});
    for (const std::vector<const Found*>& set : sets) {
      const std::size_t count = std::ranges::max(set, {}, &Found::size)->size();
      if (count < 2 || !across.empty()) continue;
      const std::string remark =
          fmt::format("{} checkpoints{}", count, set.size() > 1 ? ", each of several files" : "");
      advice.push_back({set.size() > 1 ? joined_pattern(set) : set.front()->series.name, remark});
    }
    for (const Doubt& doubt : doubts_) {
      for (const std::string& pattern : doubt.patterns) advice.push_back({pattern, "less likely"});
    }
    return refusal(
        Error::Kind::ambiguous, request_.where,
        fmt::format(
            "{} holds several series; add --each-series to prune each on its own, or choose one:",
            request_.where),
        advice);
  }

  /// Makes a series of the first doubt if pruning it would remove nothing.
  bool tolerate_first_doubt() {
    Doubt& doubt = doubts_.front();
    if (!doubt.found || size_of(doubt) > request_.harmless) return false;
    warnings_.push_back(describe(doubt) +
                        "; nothing needs to go yet, but more of them would be refused");
    Series& series = found_.emplace_back(std::move(*doubt.found)).series;
    series.basis = Basis::none;
    series.evidence = "nothing shows yet that this is a series";
    doubts_.erase(doubts_.begin());
    return true;
  }

  [[nodiscard]] bool is_marked(const Found& found) const {
    const std::string_view name = text::last_part(scene_.stem(found.newest()));
    const Vocabulary& words = vocabulary();
    return has_word(name, words.best_marks) || has_word(name, words.latest_marks) ||
           has_word(name, words.keep_marks);
  }

  /// Series such as `best_epoch_3.pt` stay whole beside another.
  void drop_marked_series() {
    const auto is_marked_one = [&](const Found& each) { return is_marked(each); };
    if (std::ranges::all_of(found_, is_marked_one)) return;
    for (const Found& each : found_) {
      if (!is_marked(each)) continue;
      for (const Entry entry : each.series.entries)
        detection_.unplaced.push_back({entry, "its name marks it to be kept"});
    }
    std::erase_if(found_, is_marked_one);
  }

  /// Names with a part that is new each time would otherwise pile up in silence.
  void warn_if_all_are_single() {
    constexpr std::size_t a_few = 3;
    if (found_.size() <= std::max(a_few, request_.harmless) ||
        !std::ranges::all_of(found_, is_single))
      return;
    warnings_.push_back(
        fmt::format("each name in {} is a series of its own, so all stay; if they are one, name it "
                    "with --match, with a * for what differs",
                    request_.where));
  }

  void take_one() {
    drop_marked_series();
    const auto series =
        found_.size() - static_cast<std::size_t>(std::ranges::count_if(found_, is_single));
    const bool has_rival =
        std::ranges::any_of(doubts_, [](const Doubt& doubt) { return !doubt.patterns.empty(); });
    if (series > 1 || (series == 1 && (has_rival || !pattern_across_versions().empty())))
      throw several();
    if (series == 1) {
      std::erase_if(found_, is_single);
      return;
    }
    // The first checkpoint of a run, beside its logs and samples.
    const auto is_saved = [&](const Found& each) { return looks_saved(each, scene_); };
    const bool has_first_save = std::ranges::any_of(found_, is_saved);
    if (has_first_save) std::erase_if(found_, std::not_fn(is_saved));
    if (doubts_.empty() || (has_first_save && std::ranges::all_of(doubts_, is_side_output))) return;
    const auto alike = std::ranges::count_if(
        doubts_, [](const Doubt& each) { return each.found && each.sign == nullptr; });
    if (alike > 1 && doubts_.front().sign == nullptr)
      doubts_.front().cause += ", and there may be several series";
    const Error refused = refusal_for(doubts_.front());
    found_.clear();
    if (!tolerate_first_doubt()) throw Error(refused);
  }

  void take_each() {
    drop_marked_series();
    if (!pattern_across_versions().empty() && found_.size() > request_.harmless) throw several();
    join_companions(found_, scene_);
    const bool has_series = !std::ranges::all_of(found_, is_single);
    for (const Doubt& doubt : doubts_) {
      const bool would_lose = (doubt.found || !doubt.patterns.empty() || doubt.sign != nullptr) &&
                              size_of(doubt) > request_.harmless;
      if (would_lose && !has_series && (found_.empty() || !is_side_output(doubt)))
        throw refusal_for(doubt);
      if (size_of(doubt) < 2 || warnings_.size() == most_lines_of_advice) continue;
      std::string warning = describe(doubt) + ", so they stay";
      for (const Advice& advice : advice_for(doubt))
        warning += "; if they are a series, use --match " + text::shell_word(advice.pattern);
      warnings_.push_back(std::move(warning));
    }
  }

  std::vector<Found>& found_;
  std::vector<Doubt>& doubts_;
  Detection& detection_;
  const Scene& scene_;
  const Request& request_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> choose_series(Detection& detection, const Scene& scene,
                                       const Request& request) {
  return Chooser(detection, scene, request).choose();
}

}  // namespace evenkeep::prune

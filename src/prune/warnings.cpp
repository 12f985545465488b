#include "prune/warnings.hpp"

#include "declare/marks.hpp"
#include "store/errors.hpp"

namespace evenkeep::prune {
namespace {

using Kind = Warning::Kind;

constexpr std::size_t most_warnings_of_a_series = 10;

/// What there is to say about one checkpoint, or an empty message. `next` is the next one that the
/// policy keeps.
Warning concern(const SeriesView& view, const Checkpoint& checkpoint, const Checkpoint* next) {
  const auto say = [&](Kind kind, std::string_view what) {
    const std::string_view name = view.name_of(checkpoint);
    return Warning{kind, std::string(name), fmt::format("{} {}", text::quoted(name), what)};
  };
  if (!checkpoint.is_whole()) {
    return say(Kind::damaged,
               damage_text(view, checkpoint) +
                   (checkpoint.stays() ? "; it stays, and is not counted" : "; it goes"));
  }
  if (checkpoint.reason == Reason::future) {
    return say(Kind::odd_position,
               "is dated in the future; it stays, and is not counted. If the dates are simulated, "
               "give a later --now");
  }
  if (checkpoint.has(Hold::dead_clock))
    return say(Kind::odd_position,
               "is dated by a clock that was reset; it stays, and is not counted");
  if (checkpoint.has(Hold::stray))
    return say(Kind::odd_position,
               "is far beyond the other steps, as a date would be; it stays, and is not counted");
  if (checkpoint.has(Hold::unclear_time))
    return say(Kind::odd_position, "has a local time that occurred twice; it stays for now");
  if (!checkpoint.has(Hold::stand_in)) return {};
  return say(Kind::stand_in,
             fmt::format("stays as a stand-in, since {} may be cut short",
                         next != nullptr ? text::quoted(view.name_of(*next)) : "another"));
}

void warn_of_each(const SeriesView& view) {
  std::vector<Warning> warnings;
  std::size_t untold = 0;
  const Checkpoint* next = nullptr;
  // The latest matter most.
  for (auto each = view.checkpoints.rbegin(); each != view.checkpoints.rend(); ++each) {
    if (each->holds != 0 || each->reason == Reason::future) {
      Warning warning = concern(view, *each, next);
      const bool has_room = warnings.size() < most_warnings_of_a_series;
      untold += !warning.message.empty() && !has_room ? 1 : 0;
      if (!warning.message.empty() && has_room) warnings.push_back(std::move(warning));
    }
    if (each->stays() && (each->reason != Reason::pinned || each->holds == 0)) next = &*each;
  }
  for (auto each = warnings.rbegin(); each != warnings.rend(); ++each)
    view.plan.warn(each->kind, each->subject, each->message);
  if (untold > 0)
    view.plan.warn(warnings.back().kind, view.series.name,
                   fmt::format("and {} earlier ones like these", untold));
}

void warn_if_out_of_order(const SeriesView& view) {
  const auto last =
      std::find_if(view.checkpoints.rbegin(), view.checkpoints.rend(),
                   [](const Checkpoint& each) { return each.has(Hold::out_of_order); });
  if (last == view.checkpoints.rend()) return;
  view.plan.warn(Kind::out_of_order, view.name_of(*last),
                 fmt::format("{} was written after a later one, so number and time disagree{}",
                             text::quoted(view.name_of(*last)),
                             view.series.scale == Scale::date
                                 ? ". It stays"
                                 : ", and both lines are kept. If the run went back, `evenkeep "
                                   "rollback DIR --to POSITION` sets the later ones aside"));
}

std::string way_out_of(const SeriesView& view, const Checkpoint& example) {
  if (!example.is_whole()) return "--remove-damaged removes those that are proven damaged";
  if (example.hold == Hold::stand_in)
    return "if a save gets its name only once it is complete, declare atomic = true";
  std::string mark;
  view.for_each_file_in(view.first_entry(example), [&](std::string_view path, std::uint64_t) {
    if (marks::of_file_inside(path) == Hold::marked) mark = path;
  });
  if (mark.empty() || example.hold != Hold::marked)
    return "`evenkeep list` shows the holds of each";
  return fmt::format(
      "they hold {}. If that means nothing, run `evenkeep init`, and add ignore = {} to the series",
      text::quoted(mark), text::json_string(mark));
}

void warn_if_over_budget(const SeriesView& view, const Options& options) {
  // A best, a link or two and a stand-in are usual, however small the budget.
  constexpr std::size_t usual_holds = 4;
  const std::size_t budget = options.keep + options.taper + options.keep_last + options.keep_best;
  std::map<Hold, std::vector<const Checkpoint*>> held;
  std::size_t count = 0;
  for (const Checkpoint& each : view.checkpoints) {
    if (each.reason != Reason::pinned || each.hold == Hold::none || each.has(Hold::milestone))
      continue;
    held[each.hold].push_back(&each);
    ++count;
  }
  if (budget == 0 || count <= std::max(budget, usual_holds)) return;
  const auto& [hold, most] =
      *std::ranges::max_element(held, {}, [](const auto& each) { return each.second.size(); });
  view.plan.warn(Kind::over_budget, view.series.name,
                 fmt::format("holds keep {} of {} beyond the budget of {}, {} of them as {}; {}",
                             count, text::quoted(view.series.name), budget, most.size(),
                             to_string(hold), way_out_of(view, *most.back())));
}

}  // namespace

std::string damage_text(const SeriesView& view, const Checkpoint& checkpoint) {
  if (checkpoint.verdict != Verdict::State::damaged) return "is marked as unfinished";
  const Verdict& verdict = view.plan.verdicts.at(view.first_entry(checkpoint));
  const bool is_inner = verdict.file != view.name_of(checkpoint) && !verdict.file.empty();
  return fmt::format("is damaged: {}{}", is_inner ? text::quoted(verdict.file) + ": " : "",
                     text::printable(verdict.cause));
}

void warn_about(const SeriesView& view, const Options& options) {
  warn_of_each(view);
  warn_if_out_of_order(view);
  warn_if_over_budget(view, options);
  for (const auto& [glob, caution] : view.declared.caution) {
    if (view.newest() != nullptr && options.keep_best == 0 &&
        view.find_file(*view.newest(), text::Globs(glob)))
      view.plan.warn(Kind::caution, view.series.name, text::printable(caution));
  }
}

void warn_of_near_fits(Plan& plan, Folder& folder, const Placement& placement,
                       const std::vector<DeclaredSeries>& declared,
                       const std::vector<SeriesView>& views) {
  const auto is_entered = folders_in_patterns(declared);
  double last_written = 0;
  for (const SeriesView& view : views)
    last_written = std::max(last_written, view.last_written(view.checkpoints.back()));
  for (const DeclaredSeries& series : declared) {
    const NamePattern pattern(series.match.front());
    const std::string start = text::lowered(pattern.start());
    const text::Globs ending('*' + pattern.tail());
    const text::Globs ignored(series.ignore);
    std::vector<std::string_view> near;
    for (const auto& [entry, cause] : placement.unplaced) {
      const std::string_view name = plan.names[entry];
      if (std::ranges::none_of(name, text::is_digit) || ignored.fit(name) || marks::has_any(name) ||
          marks::is_temporary(name) || marks::of_suffix(name) != Hold::none ||
          name.starts_with('.'))
        continue;
      // With no ending to go by, a save is what ends in its number.
      const bool ends_alike = pattern.tail().empty()
                                  ? text::is_digit(name.back()) && !is_entered(name)
                                  : ending.fit(name);
      const bool is_newer = folder.status(entry).modified + clock_slack >= last_written;
      if ((!start.empty() && text::lowered(name).starts_with(start)) ||
          (is_newer && (ends_alike || views.empty())))
        near.push_back(name);
    }
    if (near.empty()) continue;
    plan.warn(Kind::nearly_fits, near.back(),
              fmt::format("{}{} does not fit {}, and is left alone; add it to match or to ignore "
                          "in the declaration",
                          text::quoted(near.back()),
                          near.size() > 1 ? fmt::format(" (with {} more)", near.size() - 1) : "",
                          text::quoted(series.match.front())));
  }
}

void require_changes_allowed(const SeriesView& view) {
  for (const auto& [name, cause] : view.declared.refuse) {
    for (const Unplaced& each : view.placement.unplaced) {
      if (text::last_part(view.plan.names[each.entry]) != name) continue;
      throw error(Error::Kind::no_evidence, name, "{} is there, so nothing may change: {}",
                  text::quoted(view.plan.names[each.entry]), text::printable(cause));
    }
  }
}

}  // namespace evenkeep::prune

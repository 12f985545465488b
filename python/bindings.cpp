// The compiled half of the Python package. evenkeep/_native.pyi documents it.

#include <fmt/core.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/walk_back.hpp>

#include "pruning.hpp"
#include "text/schedule_text.hpp"

namespace {

namespace nb = nanobind;
using namespace nb::literals;
using namespace evenkeep;

/// k, the pattern, the times and gamma. For `Schedule::best`, which never changes, only k counts.
using ScheduleState =
    std::tuple<std::size_t, std::vector<std::uint32_t>, std::vector<double>, double>;

ScheduleState state_of(const Schedule& schedule) {
  const Schedule best = Schedule::best(schedule.k());
  const bool is_best = std::ranges::equal(best.pattern(), schedule.pattern()) &&
                       std::ranges::equal(best.times(), schedule.times()) &&
                       best.gamma() == schedule.gamma();
  if (is_best) return {schedule.k(), {}, {}, 0};
  return {schedule.k(),
          {schedule.pattern().begin(), schedule.pattern().end()},
          {schedule.times().begin(), schedule.times().end()},
          schedule.gamma()};
}

Schedule schedule_from(const ScheduleState& state) {
  const auto& [k, pattern, times, gamma] = state;
  return pattern.empty() ? Schedule::best(k) : Schedule(k, pattern, times, gamma);
}

void bind_schedule(nb::module_& module) {
  nb::class_<Schedule>(module, "Schedule", "A cyclic schedule for k checkpoints.")
      .def(nb::init<std::size_t, std::vector<std::uint32_t>, std::vector<double>, double>(), "k"_a,
           "pattern"_a, "times"_a, "gamma"_a)
      .def_static("best", &Schedule::best, "k"_a)
      .def_static("record", &Schedule::record, "k"_a)
      .def_static("recursive", &Schedule::recursive, "k"_a)
      .def_static("recursive_halving", &Schedule::recursive_halving, "k"_a)
      .def_static("round_robin", &Schedule::round_robin, "k"_a)
      .def_static("doubling", &Schedule::doubling, "k"_a)
      .def_prop_ro("k", &Schedule::k)
      .def_prop_ro("efficiency", &Schedule::efficiency)
      .def_prop_ro("gamma", &Schedule::gamma)
      .def_prop_ro(
          "pattern",
          [](const Schedule& s) { return std::vector(s.pattern().begin(), s.pattern().end()); })
      .def_prop_ro(
          "times",
          [](const Schedule& s) { return std::vector(s.times().begin(), s.times().end()); })
      .def_prop_ro("lower_bound", [](const Schedule& s) { return lower_bound(s.k()).efficiency; })
      .def("ideal_points", &Schedule::ideal_points, "now"_a)
      .def("__getstate__", state_of)
      .def("__setstate__",
           [](Schedule& s, const ScheduleState& state) { new (&s) Schedule(schedule_from(state)); })
      .def("__repr__", [](const Schedule& s) {
        return fmt::format("<Schedule k={} efficiency={}>", s.k(),
                           text::efficiency_text(s.efficiency()));
      });
}

using SlotAndPosition = std::pair<std::size_t, std::uint64_t>;

void resume(Planner& planner, const nb::dict& held, std::uint64_t furthest) {
  std::vector<Planner::Checkpoint> checkpoints;
  for (const auto [slot, position] : held) {
    Planner::Checkpoint& checkpoint = checkpoints.emplace_back();
    // JSON makes text of every key.
    const nb::object number = nb::isinstance<nb::str>(slot) ? nb::int_(slot) : nb::borrow(slot);
    if (!nb::try_cast(number, checkpoint.slot) || !nb::try_cast(position, checkpoint.position)) {
      throw nb::value_error("slots and positions must be whole numbers, and not negative");
    }
  }
  planner.resume(checkpoints, furthest);
}

nb::dict held_by(const Planner& planner) {
  nb::dict held;
  for (const auto& [slot, position] : planner.checkpoints()) held[nb::int_(slot)] = position;
  return held;
}

/// The schedule, the checkpoints, the furthest position and the least interval.
using PlannerState = std::tuple<ScheduleState, nb::dict, std::uint64_t, std::uint64_t>;

void restore(Planner& planner, const PlannerState& state) {
  const auto& [schedule, held, furthest, least_interval] = state;
  Planner restored(schedule_from(schedule));
  restored.set_least_interval(least_interval);
  resume(restored, held, furthest);
  new (&planner) Planner(std::move(restored));
}

/// The same and `next_due`, which after a branch the checkpoints alone may not tell. Both forms are
/// read, since pickles of the shorter one exist.
using PlannerStateAndDue =
    std::tuple<ScheduleState, nb::dict, std::uint64_t, std::uint64_t, std::uint64_t>;

void restore_with_due(Planner& planner, const PlannerStateAndDue& state) {
  const auto& [schedule, held, furthest, least_interval, due] = state;
  restore(planner, {schedule, held, furthest, least_interval});
  if (planner.next_due() >= due) return;
  std::ignore = planner.propose(due - 1);
  planner.branch(due - 1);
}

template <class Source>
void construct(Planner* planner, Source source, std::uint64_t least_interval) {
  new (planner) Planner(std::move(source));
  planner->set_least_interval(least_interval);
}

void bind_planner(nb::module_& module) {
  nb::class_<Planner>(module, "Planner", "Tells a program when to save, and into which of k slots.")
      .def("__init__", construct<std::size_t>, "k"_a, "least_interval"_a = 0)
      .def("__init__", construct<Schedule>, "schedule"_a, "least_interval"_a = 0)
      .def("propose", &Planner::propose, "position"_a)
      .def("commit", &Planner::commit, "position"_a)
      .def_prop_ro("furthest", &Planner::furthest)
      .def_prop_rw("least_interval", &Planner::least_interval, &Planner::set_least_interval)
      .def(
          "offer", [](Planner& p, std::uint64_t position) { return p.offer(position); },
          "position"_a)
      .def(
          "offer",
          [](Planner& p, std::uint64_t position, const nb::callable& save) {
            return p.offer(position, save);
          },
          "position"_a, "save"_a)
      .def_prop_ro("next_due", &Planner::next_due)
      .def_prop_ro("slots", &Planner::slots)
      .def_prop_ro("schedule", [](const Planner& p) { return p.schedule(); })
      .def("discard", &Planner::discard, "slot"_a)
      .def("branch", &Planner::branch, "position"_a)
      .def("resume", resume, "checkpoints"_a, "furthest"_a = 0)
      .def(
          "restore_point",
          [](const Planner& p, std::uint64_t position) -> std::optional<SlotAndPosition> {
            const auto found = p.restore_point(position);
            if (!found) return std::nullopt;
            return SlotAndPosition(found->slot, found->position);
          },
          "position"_a)
      .def("checkpoints", held_by)
      .def("__getstate__",
           [](const Planner& p) {
             return PlannerStateAndDue(state_of(p.schedule()), held_by(p), p.furthest(),
                                       p.least_interval(), p.next_due());
           })
      .def("__setstate__", restore_with_due)
      .def("__setstate__", restore);
}

void bind_walk_back(nb::module_& module) {
  using Fields = std::tuple<int, std::uint64_t, std::uint64_t, std::optional<std::size_t>>;
  nb::class_<WalkBack>(module, "WalkBack")
      .def(nb::init<const Planner&, std::uint64_t>())
      .def_prop_ro("steps", &WalkBack::steps)
      .def("next", [](WalkBack& walk) -> std::optional<Fields> {
        const auto action = walk.next();
        if (!action) return std::nullopt;
        return Fields(static_cast<int>(action->kind), action->position, action->steps,
                      action->slot);
      });
}

template <class Position>
std::vector<bool> kept(const std::vector<Position>& positions, const nb::dict& given) {
  BasicPolicy<Position> policy;
  const auto read = [&]<class Value>(const char* name, Value& value) {
    value = nb::cast<Value>(given[name]);
  };
  read("keep", policy.keep);
  read("keep_last", policy.keep_last);
  read("taper", policy.taper);
  read("origin", policy.origin);
  read("pins", policy.pins);
  read("max_age", policy.max_age);
  read("max_size", policy.max_size);
  read("sizes", policy.sizes);
  const BasicRetention<Position> retention = retain(positions, policy);
  if (policy.max_size && retention.size > *policy.max_size) {
    throw nb::value_error(
        "max_size cannot be met: the newest, the pins and the last keep_last alone take more");
  }
  std::vector<bool> flags(positions.size());
  std::transform(retention.reasons.begin(), retention.reasons.end(), flags.begin(), is_kept);
  return flags;
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): nanobind's macro declares the parameter.
NB_MODULE(_native, module) {
  // An object at module level can outlive the module.
  nb::set_leak_warnings(false);
  module.attr("version") = EVENKEEP_VERSION;
  bind_schedule(module);
  bind_planner(module);
  bind_walk_back(module);
  module.def("kept_steps", kept<std::uint64_t>);
  module.def("kept_times", kept<double>);
  bind_pruning(module);
}

// The compiled half of the Python package. evenkeep/_native.pyi documents it.

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/rewind.hpp>

#include "cli/report.hpp"
#include "text/schedule_text.hpp"

namespace {

namespace nb = nanobind;
using namespace nb::literals;
using namespace evenkeep;

/// A Python object that behaves as a value.
struct Value {
  Value(nb::object held, nb::object copier) : object(std::move(held)), copy(std::move(copier)) {}
  Value(const Value& other) : object(other.copy(other.object)), copy(other.copy) {}
  Value(Value&&) = default;
  Value& operator=(const Value& other) { return *this = Value(other); }
  Value& operator=(Value&&) = default;
  ~Value() = default;

  nb::object object;
  nb::object copy;
};

/// A function that changes the state in place and returns None, or returns the new state.
std::function<void(Value&)> as_change(const nb::object& function) {
  return [function](Value& state) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    nb::object result = function(state.object);
    if (!result.is_none()) state.object = std::move(result);
  };
}

/// Python code runs in the middle of every call, and could call back in or switch threads.
class GuardedRewind {
 public:
  GuardedRewind(const nb::object& initial, std::size_t k, const nb::object& step,
                const nb::object& copy)
      : rewind_(Value(copy(initial), copy), k, as_change(step)) {}

  template <class Use>
  auto with(Use use) {
    if (std::exchange(busy_, true)) throw std::runtime_error("this Rewind is already in use");
    const std::unique_ptr<bool, void (*)(bool*)> release(&busy_, [](bool* busy) { *busy = false; });
    return use(rewind_);
  }
  [[nodiscard]] std::uint64_t position() const { return rewind_.position(); }

 private:
  Rewind<Value> rewind_;
  bool busy_ = false;
};

void bind_schedule(nb::module_& module) {
  nb::class_<Schedule>(module, "Schedule", "A cyclic schedule for k checkpoints.")
      .def(nb::init<std::size_t, std::vector<std::uint32_t>, std::vector<double>, double>(), "k"_a,
           "pattern"_a, "times"_a, "gamma"_a)
      .def_static("best", &Schedule::best, "k"_a)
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
    if (!nb::try_cast(slot, checkpoint.slot) || !nb::try_cast(position, checkpoint.position)) {
      throw nb::value_error("slots and positions must be whole numbers, and not negative");
    }
  }
  planner.resume(checkpoints, furthest);
}

void bind_planner(nb::module_& module) {
  nb::class_<Planner>(module, "Planner", "Tells a program when to save, and into which of k slots.")
      .def(nb::init<std::size_t>(), "k"_a)
      .def(nb::init<Schedule>(), "schedule"_a)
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
      .def("checkpoints", [](const Planner& p) {
        nb::dict held;
        for (const auto& [slot, position] : p.checkpoints()) held[nb::int_(slot)] = position;
        return held;
      });
}

void bind_rewind(nb::module_& module) {
  using Core = Rewind<Value>;
  nb::class_<GuardedRewind>(module, "Rewind")
      .def(nb::init<const nb::object&, std::size_t, const nb::object&, const nb::object&>())
      .def("position", &GuardedRewind::position)
      .def("advance",
           [](GuardedRewind& self, std::uint64_t steps) {
             self.with([&](Core& run) { run.advance(steps); });
           })
      .def("state_at",
           [](GuardedRewind& self, std::uint64_t at) {
             return self.with([&](Core& run) { return run.state_at(at).object; });
           })
      .def("branch", [](GuardedRewind& self,
                        std::uint64_t at) { self.with([&](Core& run) { run.branch(at); }); })
      .def("branch",
           [](GuardedRewind& self, std::uint64_t at, const nb::object& edit) {
             self.with([&](Core& run) { run.branch(at, as_change(edit)); });
           })
      .def("first_true", [](GuardedRewind& self, const nb::object& predicate) {
        const auto holds = [&](const Value& state) {
          const int truth = PyObject_IsTrue(predicate(state.object).ptr());
          if (truth < 0) throw nb::python_error();
          return truth != 0;
        };
        return self.with([&](Core& run) { return run.first_true(holds); });
      });
}

template <class Position>
std::vector<bool> kept(const std::vector<Position>& positions, std::size_t keep,
                       std::size_t keep_last, std::optional<Position> origin,
                       const std::vector<Position>& pins) {
  const BasicPolicy<Position> policy{keep, keep_last, origin, std::nullopt, pins};
  std::vector<bool> flags;
  for (const Reason reason : retain(positions, policy).reasons) flags.push_back(is_kept(reason));
  return flags;
}

std::string bytes_of(const nb::bytes& bytes) {
  std::string text(bytes.c_str(), bytes.size());
  if (text.find('\0') != std::string::npos) throw nb::value_error("a name cannot hold a NUL byte");
  return text;
}

std::string prune(const nb::bytes& path, std::size_t keep, std::size_t keep_last,
                  const std::vector<nb::bytes>& pins, const nb::bytes& match,
                  const std::string& origin, bool apply) {
  cli::PolicyOptions options{keep, keep_last, {}, origin, {}, {bytes_of(match)}};
  for (const nb::bytes& pin : pins) options.pins.push_back(bytes_of(pin));
  const std::string folder = bytes_of(path);
  const nb::gil_scoped_release others_may_run;
  const cli::Pruning pruning(folder, options,
                             apply ? cli::Pruning::Mode::apply : cli::Pruning::Mode::plan);
  cli::Output json;
  cli::write_json(pruning.verdict(), pruning.carry_out(), json);
  return json.take();
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): nanobind's macro declares the parameter.
NB_MODULE(_native, module) {
  // A step function at module level refers to its Rewind through the globals, until the very end.
  nb::set_leak_warnings(false);
  module.attr("version") = EVENKEEP_VERSION;
  bind_schedule(module);
  bind_planner(module);
  bind_rewind(module);
  module.def("kept_steps", kept<std::uint64_t>, "positions"_a, "keep"_a, "keep_last"_a,
             "origin"_a.none(), "pins"_a);
  module.def("kept_times", kept<double>, "positions"_a, "keep"_a, "keep_last"_a, "origin"_a.none(),
             "pins"_a);
  module.def("prune", prune);
}

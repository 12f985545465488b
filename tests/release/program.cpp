// A program written against the headers of dbc1a50. It must go on compiling and printing the same.

#include <evenkeep/cycle.hpp>
#include <evenkeep/planner.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/rewind.hpp>
#include <evenkeep/schedule.hpp>
#include <iostream>
#include <numeric>

namespace {

void use_retain() {
  std::vector<std::uint64_t> steps(40);
  std::iota(steps.begin(), steps.end(), 1);
  const evenkeep::Policy by_place{5, 2, 3, 38, {7}};
  const evenkeep::Retention kept = evenkeep::retain(steps, by_place);
  for (const evenkeep::Reason reason : kept.reasons) {
    std::cout << evenkeep::to_string(reason) << static_cast<int>(reason) << is_kept(reason) << ' ';
  }
  std::cout << kept.origin << ' ' << kept.newest << ' ' << kept.largest_gap << ' '
            << kept.bound.value_or(0) << '\n';
  const std::vector<double> times{0.5, 1, 1.5, 2, 2.5};
  const auto by_name = evenkeep::retain(std::span(times), {.keep = 3, .origin = std::nullopt});
  std::cout << by_name.largest_gap << '\n';
}

void use_planner() {
  evenkeep::Planner planner(evenkeep::Schedule::doubling(6));
  for (std::uint64_t step = 1; step <= 1000; ++step) {
    if (const auto slot = planner.offer(step)) std::cout << *slot;
  }
  planner.offer(planner.next_due(), [](std::size_t slot) { std::cout << ' ' << slot; });
  evenkeep::Planner resumed(planner.schedule());
  resumed.resume(planner.checkpoints());
  resumed.discard(0);
  resumed.branch(700);
  for (const auto& [slot, position] : resumed.checkpoints()) std::cout << ' ' << slot << position;
  std::cout << ' ' << resumed.slots() << resumed.restore_point(600).has_value() << '\n';
}

void use_schedule() {
  const evenkeep::Schedule best = evenkeep::Schedule::best(9);
  const std::span<const double> times = best.times();
  const evenkeep::Schedule copy(best.k(), {best.pattern().begin(), best.pattern().end()},
                                {times.begin(), times.end()}, best.gamma());
  std::cout << copy.efficiency() << ' ' << copy.time(copy.last_update(50)) << ' ' << copy.victim(3)
            << ' ' << copy.lifetime(3) << ' ' << copy.held_after(9).size() << ' '
            << times.subspan(1).front() << ' ' << evenkeep::lower_bound(9).certified << '\n';
}

void use_rewind_and_cycles() {
  evenkeep::Rewind run(0L, 8, [](long& state) { state += 2; });
  run.advance(1000);
  run.branch(500, [](long& state) { state = -100; });
  run.advance(200);
  evenkeep::Rewind<int> erased(1, 3, [](int& state) { return ++state; });
  erased.advance(9);
  std::cout << run.state() << ' ' << run.state_at(510) << ' ' << erased.state_at(4) << ' '
            << erased.first_true([](int state) { return state > 7; }).value_or(0) << '\n';
  const auto square = [](std::uint64_t x) { return (x * x + 1) % 1'000'003; };
  const auto found = evenkeep::find_cycle(std::uint64_t{2}, square, 32);
  std::cout << found.tail << ' ' << found.period << ' ' << found.evaluations << '\n';
}

}  // namespace

int main() try {
  use_retain();
  use_planner();
  use_schedule();
  use_rewind_and_cycles();
} catch (const std::exception& error) {
  std::cout << error.what() << '\n';
  return 1;
}

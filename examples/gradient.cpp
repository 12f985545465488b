// The gradient of a simulation that stops on a condition, by its adjoint.
//
// A ball is thrown through air that drags on it, and flies until it meets the ground. Nobody knows
// beforehand how many steps that takes. How far it gets depends on the throw and on the drag, and
// one walk back gives all three derivatives, with only 12 checkpoints.

#include <array>
#include <cmath>
#include <cstdio>
#include <evenkeep/rewind.hpp>
#include <string>

namespace {

constexpr double dt = 1e-4;
constexpr double gravity = 9.81;

/// The adjoint has the same shape: each member is the range's derivative by that member.
struct Ball {
  double x = 0;
  double y = 0;
  double vx = 0;
  double vy = 0;
  double drag = 0;
};

void step(Ball& b) {
  const double slowing = dt * b.drag * std::hypot(b.vx, b.vy);
  b = {b.x + dt * b.vx, b.y + dt * b.vy, b.vx - slowing * b.vx,
       b.vy - slowing * b.vy - dt * gravity, b.drag};
}

/// Carries the adjoint back over the step that starts from `b`. It needs that state, which is why
/// the states must come in reverse.
void step_back(const Ball& b, Ball& adjoint) {
  const double speed = std::hypot(b.vx, b.vy);
  const double slowing = dt * b.drag * speed;
  const double by_slowing = -(adjoint.vx * b.vx + adjoint.vy * b.vy);
  const double by_speed = by_slowing * dt * b.drag;
  adjoint.vx += dt * adjoint.x - slowing * adjoint.vx + by_speed * b.vx / speed;
  adjoint.vy += dt * adjoint.y - slowing * adjoint.vy + by_speed * b.vy / speed;
  adjoint.drag += by_slowing * dt * speed;
}

/// The ground is met within this ball's next step, or was met before.
bool is_landing(const Ball& b) { return b.vy < 0 && b.y + dt * b.vy <= 0; }

/// Where that step crosses the ground, so that the range does not jump with the number of steps.
double range(const Ball& b) { return b.x - b.y * b.vx / b.vy; }
Ball range_adjoint(const Ball& b) {
  return {1, -b.vx / b.vy, -b.y / b.vy, b.y * b.vx / (b.vy * b.vy), 0};
}

/// The check: a central difference, which takes two more runs for each derivative.
double by_differences(const Ball& start, double Ball::*member) {
  // Small, since the range has a slight kink wherever the number of steps changes.
  const double nudge = 1e-6 * start.*member;
  const auto range_with = [&](double change) {
    Ball b = start;
    b.*member += change;
    while (!is_landing(b)) step(b);
    return range(b);
  };
  return (range_with(nudge) - range_with(-nudge)) / (2 * nudge);
}

}  // namespace

int main() try {
  const Ball start{.vx = 30, .vy = 25, .drag = 0.02};
  constexpr std::size_t k = 12;
  std::uint64_t steps = 0;
  evenkeep::Rewind run(start, k, [&](Ball& b) {
    step(b);
    ++steps;
  });
  while (!is_landing(run.state())) run.advance();
  const std::uint64_t end = run.position();
  std::printf("It lands %.3f m away, after %s steps.\n", range(run.state()),
              std::to_string(end).c_str());

  steps = 0;
  Ball adjoint;
  run.walk_back([&](std::uint64_t position, const Ball& b) {
    if (position == end) {
      adjoint = range_adjoint(b);
    } else {
      step_back(b, adjoint);
    }
  });
  std::printf("The walk back took %.3f of the steps of revolve, which must be told that number.\n",
              static_cast<double>(steps) / static_cast<double>(evenkeep::revolve_steps(k, end)));

  bool agree = true;
  std::printf("\nrange by %14s %14s\n", "adjoint", "differences");
  for (const auto& [name, member] :
       std::array{std::pair{"vx", &Ball::vx}, std::pair{"vy", &Ball::vy},
                  std::pair{"drag", &Ball::drag}}) {
    const double expected = by_differences(start, member);
    std::printf("%-8s %14.6f %14.6f\n", name, adjoint.*member, expected);
    agree = agree && std::abs(adjoint.*member - expected) <= 1e-6 * std::abs(expected);
  }
  std::puts(agree ? "They agree to one part in a million." : "They DIFFER.");
  return agree ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

// Rewinds a chaotic simulation bit for bit, and runs it again with another parameter.

#include <cstdio>
#include <evenkeep/rewind.hpp>

struct Lorenz {
  double x = 1;
  double y = 1;
  double z = 1;
  double rho = 28;

  bool operator==(const Lorenz&) const = default;
};

void step(Lorenz& s) {
  constexpr double dt = 1e-4;
  s = {s.x + dt * 10 * (s.y - s.x), s.y + dt * (s.x * (s.rho - s.z) - s.y),
       s.z + dt * (s.x * s.y - s.z * 8 / 3), s.rho};
}

int main() try {
  evenkeep::Rewind run(Lorenz{}, 8, step);
  run.advance(1'000'000);
  const Lorenz first = run.state();
  std::printf("after 1000000 steps:          x = %+.12f\n", first.x);

  run.branch(400'000);
  run.advance(600'000);
  const bool same = run.state() == first;
  std::printf("again from step 400000:       x = %+.12f (%s)\n", run.state().x,
              same ? "bit for bit" : "DIFFERENT");

  run.branch(400'000, [](Lorenz& s) { s.rho += 1e-9; });
  run.advance(600'000);
  std::printf("again, with rho 1e-9 higher:  x = %+.12f\n", run.state().x);
  return same && run.state().x != first.x ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

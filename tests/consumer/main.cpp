#include <cstdio>
#include <evenkeep/cycle.hpp>
#include <evenkeep/retain.hpp>
#include <evenkeep/rewind.hpp>

int main() try {
  evenkeep::Rewind run(0, 8, [](int& count) { ++count; });
  run.advance(1000);
  std::printf("%d\n", run.state_at(123));
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

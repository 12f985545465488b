// The test beside GLPK, on one thread and on every word of the proof for k = 11, in the order of
// that proof. Prints JSON for bench/run.py.

#include "lab/prove/feasibility.hpp"

#include <fmt/core.h>

#include "lab/prove/prover.hpp"
#include "stopwatch.hpp"
#include "unit/glpk_peer.hpp"

namespace {

using namespace evenkeep::lab;
using evenkeep::testing::GlpkPeer;

std::vector<Word> extensions_of(const Level& level) {
  std::vector<Word> words;
  Word word(level.length() + 1);
  for (std::size_t i = 0; i < level.held(); ++i) {
    level.spell(i, word);
    for_each_bit(level.successors(i).letters(), [&](int bit) {
      word.back() = static_cast<std::uint8_t>(bit + 1);
      words.push_back(word);
    });
  }
  return words;
}

}  // namespace

int main() try {
  const Rules rules{11, 1.4618645};
  Communicator alone;
  Prover prover(alone, Level::first(rules.k, {}), {}, UINT64_MAX);
  double ours = 0;
  std::array<double, 2> glpk{};
  std::size_t disagreements = 0;
  for (; !prover.finished(); prover.advance(rules, {})) {
    const int length = prover.level().length() + 1;
    const std::vector<Word> words = extensions_of(prover.level());
    std::vector<bool> feasible;
    ours += seconds_for([&] {
      const auto feasibility = FeasibilityTest::create(rules, length);
      for (const Word& word : words) feasible.push_back(feasibility->refute(word) == nullptr);
    });
    for (const auto start : {GlpkPeer::Start::cold, GlpkPeer::Start::warm}) {
      glpk[static_cast<int>(start)] += seconds_for([&] {
        GlpkPeer peer(rules, length, start);
        auto expected = feasible.begin();
        for (const Word& word : words) disagreements += peer.is_feasible(word) != *expected++;
      });
    }
  }
  fmt::print(R"({{"words": {}, "ours": {}, "cold": {}, "warm": {}, "disagreements": {}}})",
             prover.tally().tested, ours, glpk[0], glpk[1], disagreements);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

#pragma once

#include <memory>

#include "lab/prove/constraints.hpp"

namespace evenkeep::lab {

/// Decides words of one length. It is fastest on words in sorted order, but its answer for a word,
/// refutation included, never depends on the words that came before. One test serves one thread.
class FeasibilityTest {
 public:
  static std::unique_ptr<FeasibilityTest> create(const Rules& rules, int length);

  FeasibilityTest() = default;
  FeasibilityTest(const FeasibilityTest&) = delete;
  FeasibilityTest& operator=(const FeasibilityTest&) = delete;
  virtual ~FeasibilityTest() = default;

  /// The refutation if the word is a witness, valid until the next call. Otherwise null.
  virtual const Refutation* refute(const Word& word) = 0;
};

}  // namespace evenkeep::lab

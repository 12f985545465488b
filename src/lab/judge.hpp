#pragma once

#include <memory>

#include "lab/constraints.hpp"

namespace evenkeep::lab {

/// Decides words of one length. It is fastest on words in sorted order, but its answer for a word,
/// hint included, never depends on the words that came before. One judge serves one thread.
class Judge {
 public:
  static std::unique_ptr<Judge> create(const Rules& rules, int length);

  Judge() = default;
  Judge(const Judge&) = delete;
  Judge& operator=(const Judge&) = delete;
  virtual ~Judge() = default;

  /// The hint if the word is a witness, valid until the next call. Otherwise null.
  virtual const Hint* refute(const Word& word) = 0;
};

}  // namespace evenkeep::lab

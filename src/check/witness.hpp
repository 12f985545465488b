#pragma once

#include <numeric>
#include <vector>

#include "check/check.hpp"

namespace checker {

using Word = std::vector<std::size_t>;

/// Verifies hints for one claim. `Integer` must hold a hint's entry times `whole` squared.
///
/// Each constraint bounds one time by a nonnegative combination of times. A hint is a positive
/// vector in which every entry breaks one of its own constraints. If real times x obeyed them all,
/// take the entry where x/hint is largest: its broken constraint would push that ratio below
/// itself.
template <class Integer>
class WitnessCheck {
 public:
  /// No gap may exceed `part / whole` of the time, so time grows by at most `whole / rest` a step.
  WitnessCheck(std::size_t k, Integer part, Integer whole, bool property_4)
      : k_(k), part_(part), whole_(whole), rest_(whole - part), property_4_(property_4) {}

  void verify(const Word& word, const std::vector<Integer>& y) {
    require(y.size() == k_ + word.size(), "the hint needs one entry for each of k + length times");
    broken_.assign(y.size(), 0);
    const auto note = [&](std::size_t j, bool is_broken) { broken_[j] |= is_broken ? 1 : 0; };
    const Integer zero = 0;
    // The gap from `left` to time j is at most r times the time `now`.
    const auto gap = [&](const Integer& left, std::size_t j, std::size_t now) {
      note(j, whole_ * (y[j] - left) > part_ * y[now]);
    };

    for (std::size_t j = 0; j < y.size(); ++j) {
      require(y[j] > 0, "a hint must be positive");
      if (j + 1 < y.size()) note(j, y[j] > y[j + 1]);                   // Order.
      if (j + 2 < y.size()) note(j, whole_ * y[j] > rest_ * y[j + 2]);  // Property 3.
      // The gaps of the first snapshot, then the newest gap just before each update.
      gap(j == 0 ? zero : y[j - 1], j, j < k_ ? k_ - 1 : j);
    }

    held_.resize(k_);
    std::iota(held_.begin(), held_.end(), 0U);
    for (std::size_t i = 0; i < word.size(); ++i) {
      const std::size_t letter = word[i];
      const std::size_t right = held_[letter];
      gap(letter == 1 ? zero : y[held_[letter - 2]], right, k_ + i);
      if (property_4_ && letter > 1 && held_[letter - 2] + 3 == right) {
        note(right - 3, whole_ * whole_ * y[right - 3] > rest_ * rest_ * y[right]);
      }
      held_.erase(held_.begin() + static_cast<std::ptrdiff_t>(letter - 1));
      held_.push_back(k_ + i);
    }

    for (const int broken : broken_) require(broken != 0, "the hint does not refute its word");
  }

 private:
  std::size_t k_;
  Integer part_;
  Integer whole_;
  Integer rest_;
  bool property_4_;
  std::vector<int> broken_;
  std::vector<std::size_t> held_;
};

}  // namespace checker

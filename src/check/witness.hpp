#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "check/check.hpp"

namespace checker {

inline constexpr std::size_t most_k = 32;  // A set of letters or gaps is 32 bits.

using Word = std::vector<std::size_t>;

/// The number of the time 0, which comes before the time numbered 0: adding 1 wraps around.
inline constexpr std::size_t origin = SIZE_MAX;

/// The time that an update gives up, and the held times on either side of it.
struct Update {
  std::size_t left;
  std::size_t given_up;
  std::size_t right;
};

inline void replay(std::size_t k, const Word& word, std::vector<Update>& updates) {
  std::array<std::size_t, most_k + 1> held{origin};  // The origin, and then the checkpoints.
  std::iota(held.begin() + 1, held.end(), 0U);
  updates.clear();
  for (const std::size_t letter : word) {
    const std::size_t now = k + updates.size();
    updates.push_back({held[letter - 1], held[letter], held[letter + 1]});
    std::copy(held.data() + letter + 1, held.data() + k + 1, held.data() + letter);
    held[k] = now;
  }
}

/// The rows that a certificate may use beyond those of every certificate.
enum class ExtraRows { none, property_4, format_2, format_3 };

/// Sums came with the rows `n` and `b`.
inline bool has_sums(ExtraRows extra) {
  return extra == ExtraRows::format_2 || extra == ExtraRows::format_3;
}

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
  WitnessCheck(std::size_t k, Integer part, Integer whole, ExtraRows extra)
      : k_(k), part_(part), whole_(whole), rest_(whole - part), extra_(extra) {}

  void verify(const Word& word, const std::vector<Integer>& y) {
    if (y.size() != k_ + word.size()) {
      throw Rejection("the hint has " + std::to_string(y.size()) +
                      " entries, and needs k + length = " + std::to_string(k_ + word.size()));
    }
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

    replay(k_, word, updates_);
    for (std::size_t i = 0; i < word.size(); ++i) {
      const auto [left, given_up, right] = updates_[i];
      gap(left == origin ? zero : y[left], right, k_ + i);
      if (left == origin) continue;
      if (extra_ == ExtraRows::property_4 && left + 3 == right) {
        note(left, whole_ * whole_ * y[left] > rest_ * rest_ * y[right]);
      }
      if (has_sums(extra_)) note(left, whole_ * y[left] > rest_ * y[given_up]);
    }

    if (const auto intact = std::ranges::find(broken_, 0); intact != broken_.end()) {
      throw Rejection("the hint does not refute its word: x[" +
                      std::to_string(intact - broken_.begin()) + "] breaks none of its rows");
    }
  }

 private:
  std::size_t k_;
  Integer part_;
  Integer whole_;
  Integer rest_;
  ExtraRows extra_;
  std::vector<int> broken_;
  std::vector<Update> updates_;
};

}  // namespace checker

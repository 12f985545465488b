#pragma once

#include <bit>
#include <optional>
#include <span>

#include "check/witness.hpp"

namespace checker {

/// A row and its weight, as in `37s4` or `5b2.9.1`.
struct Term {
  std::size_t weight = 0;
  char kind = 0;
  std::size_t index = 0;
  std::size_t gaps = 0;
  std::size_t discounts = 0;
  std::string_view text;  ///< As written, for messages.
};

/// Verifies weighted sums of rows for one claim.
///
/// Each row says that a linear form in the times is at most 0, and so does their sum. Write the sum
/// in the gaps between the times. If every gap has a positive weight, no times can obey it.
template <class Integer>
class SumCheck {
 public:
  /// Everything is multiplied by `whole * rest * scale`, which makes 1, r, G and 1/G whole numbers.
  /// A scale of `whole^3` does so for 1/G^2 and 1/G^4 too. With less they are rounded down, which
  /// only weakens a row.
  SumCheck(std::size_t k, const Integer& part, const Integer& whole, const Integer& scale)
      : k_(k),
        one_(whole * (whole - part) * scale),
        share_(part * (whole - part) * scale),
        growth_(whole * whole * scale),
        shrink_((whole - part) * (whole - part) * scale),
        square_(shrink_ * (whole - part) / whole),
        fourth_(square_ * (whole - part) * (whole - part) / (whole * whole)),
        may_look_back_(part * (k / 2) < whole) {}

  /// The last gap whose weight is not positive. If there is none, the sum refutes the word.
  std::optional<std::size_t> bad_gap(const Word& word, std::span<const Term> terms) {
    replay(k_, word, updates_);
    // Time j has the place j + 1, and the origin has the place 0.
    weights_.assign(k_ + word.size() + 1, 0);
    for (const Term& term : terms) reading("the term", term.text, [&] { add(term); });
    Integer of_gap = 0;
    for (std::size_t place = weights_.size() - 1; place > 0; --place) {
      of_gap += weights_[place];
      if (of_gap <= 0) return place - 1;
    }
    return std::nullopt;
  }

 private:
  Integer& at(std::size_t time) { return weights_[time + 1]; }

  void add(const Term& term) {
    const Integer weight = term.weight;
    const std::size_t j = term.index;
    const std::size_t times = weights_.size() - 1;
    if (term.kind == 'g' && j < times) {
      add_gap(weight, j - 1, j);
      at(std::max(j, k_ - 1)) -= weight * share_;
    } else if (term.kind == 's' && j + 2 < times) {
      add_growth(weight, j, j + 2);
    } else if (term.kind == 'm' && j < updates_.size()) {
      add_gap(weight, updates_[j].left, updates_[j].right);
      at(k_ + j) -= weight * share_;
    } else if (term.kind == 'n' && j < updates_.size() && updates_[j].left != origin) {
      add_growth(weight, updates_[j].left, updates_[j].given_up);
    } else if (term.kind == 'b') {
      add_look_back(weight, term);
    } else if (term.kind == 'c') {
      add_deep_look_back(weight, term);
    } else {
      throw Rejection("the word has no such row");
    }
  }

  /// x[right] - x[left]
  void add_gap(const Integer& weight, std::size_t left, std::size_t right) {
    at(right) += weight * one_;
    at(left) -= weight * one_;
  }

  /// x[early] - x[late] / G
  void add_growth(const Integer& weight, std::size_t early, std::size_t late) {
    at(early) += weight * one_;
    at(late) -= weight * shrink_;
  }

  void add_look_back(const Integer& weight, const Term& term) {
    const std::size_t depth = term.index;
    const auto count = static_cast<std::size_t>(std::popcount(term.gaps));
    require(may_look_back_, "a look-back row needs floor(k/2) r < 1");
    require(depth < k_ && term.gaps >> (k_ - depth) == 0 && count >= depth &&
                term.discounts >> depth == 0,
            "a look-back row of depth t needs t or more gaps below the t newest times");
    for (std::size_t j = 0; j < k_ - depth; ++j) {
      if ((term.gaps >> j & 1U) != 0) add_gap(weight, j - 1, j);
    }
    at(k_ - 1 - depth) -= weight * share_ * (count - depth);
    for (std::size_t i = 0; i < depth; ++i) {
      const std::size_t j = k_ - 1 - i;
      if ((term.discounts >> i & 1U) != 0) {
        at(j - 1) -= weight * growth_;
        at(j) += weight * shrink_;
      } else {
        at(j) -= weight * share_;
      }
    }
  }

  void add_deep_look_back(const Integer& weight, const Term& term) {
    require(term.index < k_ && term.gaps >> k_ == 0 && term.discounts >> k_ == 0,
            "a row c needs a depth below k, and two numbers of k bits at most");
    const std::size_t z = k_ - 1 - term.index;
    for (std::size_t j = 0; j < k_; ++j) {
      const std::size_t parts = (term.gaps >> j & 1U) + 2 * (term.discounts >> j & 1U);
      if (j > z) {
        at(z) += weight * share_;
        at(j) -= weight * share_;
      }
      for (std::size_t part = 0; part < parts; ++part) {
        if (j <= z) {
          add_gap(weight, j - 1, j);
          at(z) -= weight * share_ * (1U << part);
        } else {
          at(j) += weight * *std::array{&one_, &square_, &fourth_}[part];
          at(j - 1) -= weight * (part == 0 ? growth_ : one_);
        }
      }
    }
  }

  std::size_t k_;
  Integer one_;
  Integer share_;
  Integer growth_;
  Integer shrink_;
  Integer square_;
  Integer fourth_;
  bool may_look_back_;
  std::vector<Update> updates_;
  std::vector<Integer> weights_;
};

}  // namespace checker

#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "lab/prove/constraints.hpp"

namespace evenkeep::lab {

/// The largest k whose letters fit in a `Link`.
inline constexpr int max_proof_k = 25;

/// Leads to a run of consecutive words that differ only in their last letter.
class Link {
 public:
  explicit Link(std::uint64_t bits = 0) : bits_(bits) {}
  Link(std::uint64_t first, std::uint32_t letters) : bits_(first << letter_bits | letters) {}

  [[nodiscard]] std::uint64_t bits() const { return bits_; }
  [[nodiscard]] std::uint64_t first() const { return bits_ >> letter_bits; }
  /// Bit `i` stands for the letter `i + 1`.
  [[nodiscard]] std::uint32_t letters() const { return bits_ & ((1U << letter_bits) - 1); }
  [[nodiscard]] std::uint64_t follow(int bit) const {
    return first() + std::popcount(letters() & ((1U << bit) - 1));
  }

 private:
  static constexpr int letter_bits = max_proof_k - 1;
  std::uint64_t bits_;
};

template <class Visit>
void for_each_bit(std::uint32_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

/// How the words of a level are dealt out to a communicator: a block to each member in turn.
struct Deal {
  static constexpr std::size_t block = 1024;
  std::size_t rank = 0;
  std::size_t members = 1;

  [[nodiscard]] std::size_t owner(std::uint64_t word) const { return word / block % members; }
  [[nodiscard]] std::size_t local(std::uint64_t word) const {
    return word / block / members * block + word % block;
  }
  [[nodiscard]] std::uint64_t global(std::size_t local) const {
    return (local / block * members + rank) * block + local % block;
  }
  /// How many of `words` this member holds.
  [[nodiscard]] std::size_t share(std::uint64_t words) const {
    const std::uint64_t rest = words % (block * members);
    return words / (block * members) * block +
           std::min<std::uint64_t>(block, rest - std::min<std::uint64_t>(rest, rank * block));
  }
};

/// One member's share of the surviving words of one length, numbered in sorted order. They are the
/// vertices of a de Bruijn graph: a word leads to those that follow it when it slides by a letter.
class Level {
 public:
  /// `words` blank words, counted over the whole communicator.
  Level(int k, int length, std::uint64_t words, Deal deal)
      : k_(k),
        length_(length),
        words_(words),
        deal_(deal),
        letter_bits_(static_cast<int>(std::bit_width(static_cast<unsigned>(k - 2) | 1U))),
        letters_per_cell_(64 / letter_bits_),
        stride_(1 + (length + letters_per_cell_ - 1) / letters_per_cell_),
        cells_(deal.share(words) * stride_) {}

  /// Every word of one letter.
  static Level first(int k, Deal deal) {
    Level level(k, 1, k - 1, deal);
    for (std::size_t i = 0; i < level.held(); ++i) {
      level.record(i)[0] = Link(0, (1U << (k - 1)) - 1).bits();
      level.set_last_letter(level.record(i), static_cast<int>(i));
    }
    return level;
  }

  [[nodiscard]] int k() const { return k_; }
  [[nodiscard]] int length() const { return length_; }
  [[nodiscard]] std::uint64_t words() const { return words_; }
  [[nodiscard]] std::size_t held() const { return cells_.size() / stride_; }
  [[nodiscard]] const Deal& deal() const { return deal_; }

  /// A word's record is its link, then its packed letters.
  [[nodiscard]] std::size_t stride() const { return stride_; }
  [[nodiscard]] std::span<std::uint64_t> cells() { return cells_; }
  [[nodiscard]] std::span<const std::uint64_t> cells() const { return cells_; }
  [[nodiscard]] std::span<std::uint64_t> record(std::size_t local) {
    return cells().subspan(local * stride_, stride_);
  }
  [[nodiscard]] std::span<const std::uint64_t> record(std::size_t local) const {
    return cells().subspan(local * stride_, stride_);
  }
  [[nodiscard]] Link successors(std::size_t local) const { return Link(cells_[local * stride_]); }

  void set_last_letter(std::span<std::uint64_t> record, int bit) const {
    record.back() |= static_cast<std::uint64_t>(bit)
                     << ((length_ - 1) % letters_per_cell_ * letter_bits_);
  }

  /// Writes the word into the first `length()` places of `word`.
  void spell(std::size_t local, std::span<std::uint8_t> word) const {
    const std::uint64_t mask = (1U << letter_bits_) - 1;
    int done = 0;
    for (std::uint64_t cell : record(local).subspan(1)) {
      for (const int stop = std::min(length_, done + letters_per_cell_); done < stop; ++done) {
        word[done] = static_cast<std::uint8_t>((cell & mask) + 1);
        cell >>= letter_bits_;
      }
    }
  }

 private:
  int k_;
  int length_;
  std::uint64_t words_;
  Deal deal_;
  int letter_bits_;
  int letters_per_cell_;
  std::size_t stride_;
  std::vector<std::uint64_t> cells_;
};

}  // namespace evenkeep::lab

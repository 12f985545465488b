#pragma once

#include <bit>
#include <vector>

#include "check/witness.hpp"

namespace checker {

/// Tracks the infinite words that avoid the witnesses so far.
///
/// Invariant: from some point on, each such word is a walk in a graph. Its vertices are the
/// surviving words of one length, in sorted order, and an edge appends a letter and drops the
/// first.
class Survivors {
 public:
  Survivors(std::size_t letters, const Limits& limits) : limits_(limits) {
    const std::uint32_t all = (1U << letters) - 1;
    levels_.push_back({{all, 0}});  // The empty word.
    levels_.emplace_back(letters, Vertex{all, 0});
    suffixes_.assign(letters, 0);
  }

  /// Removes the edge that spells `word`, if the graph still has it.
  void forbid(const Word& word) {
    if (word.size() < levels_.size()) {
      throw Rejection("the word's length is " + std::to_string(word.size()) + ", below " +
                      std::to_string(levels_.size()) +
                      ": witnesses need two letters or more, shortest first");
    }
    ++witnesses_;
    while (levels_.size() < word.size()) lengthen();
    std::uint32_t at = 0;
    for (std::size_t i = 0; i + 1 < word.size(); ++i) {
      if (!levels_[i][at].has(word[i] - 1)) return;
      at = levels_[i][at].child(word[i] - 1);
    }
    levels_.back()[at].letters &= ~(1U << (word.back() - 1));
  }

  /// Letters that can repeat for ever without a witness. Empty if no infinite word is left.
  Word find_cycle() {
    trim();
    const std::vector<Vertex>& vertices = levels_.back();
    const auto start = std::ranges::find_if(vertices, [](Vertex v) { return v.letters != 0; });
    if (start == vertices.end()) return {};
    // Trimming left no dead end, so taking the first edge each time leads into a cycle.
    const auto first_bit = [&](std::size_t v) -> std::size_t {
      return std::countr_zero(vertices[v].letters);
    };
    auto at = static_cast<std::size_t>(start - vertices.begin());
    for (std::size_t i = 0; i < vertices.size(); ++i) at = target_of(at, first_bit(at));
    Word cycle;
    for (std::size_t v = at; cycle.empty() || v != at; v = target_of(v, first_bit(v))) {
      cycle.push_back(first_bit(v) + 1);
    }
    return cycle;
  }

 private:
  struct Vertex {
    std::uint32_t letters;      ///< Bit b: the letter b + 1 may follow.
    std::uint32_t first_child;  ///< Where those longer words are, once the next level exists.

    [[nodiscard]] bool has(std::size_t bit) const { return (letters >> bit & 1U) != 0; }
    [[nodiscard]] std::uint32_t child(std::size_t bit) const {
      return first_child + std::popcount(letters & ((1U << bit) - 1));
    }
  };

  /// Where an edge of the vertex `v` leads.
  [[nodiscard]] std::uint32_t target_of(std::size_t v, std::size_t bit) const {
    return levels_[levels_.size() - 2][suffixes_[v]].child(bit);
  }

  /// Calls `visit(vertex, bit, target)` for each edge, in sorted order.
  template <class Visit>
  void for_each_edge(Visit visit) {
    std::vector<Vertex>& vertices = levels_.back();
    for (std::size_t v = 0; v < vertices.size(); ++v) {
      for (std::uint32_t rest = vertices[v].letters; rest != 0; rest &= rest - 1) {
        const auto bit = static_cast<std::size_t>(std::countr_zero(rest));
        visit(vertices[v], v, bit, target_of(v, bit));
      }
    }
  }

  /// An endless walk never enters a dead end, and only its first edge can lack one before it.
  void trim() {
    const std::vector<Vertex>& vertices = levels_.back();
    std::vector<bool> entered(vertices.size(), true);
    for (bool changed = true; changed;) {
      std::vector<bool> still_entered(vertices.size());
      changed = false;
      for_each_edge([&](Vertex& vertex, std::size_t v, std::size_t bit, std::uint32_t target) {
        if (entered[v] && vertices[target].letters != 0) {
          still_entered[target] = true;
        } else {
          vertex.letters &= ~(1U << bit);
          changed = true;
        }
      });
      changed = changed || still_entered != entered;
      entered = std::move(still_entered);
    }
  }

  /// The edges become the vertices.
  void lengthen() {
    trim();
    std::uint64_t count = 0;
    for (Vertex& vertex : levels_.back()) {
      vertex.first_child = static_cast<std::uint32_t>(count);
      count += std::popcount(vertex.letters);
    }
    require(count <= limits_.words && count <= UINT32_MAX,
            "too many words survive; see --max-words");
    words_ += count;
    require(words_ <= limits_.free_words + limits_.words_per_witness * witnesses_,
            "too many words survive so few witnesses; --max-words lifts this cap on memory");
    std::vector<Vertex> longer;
    std::vector<std::uint32_t> suffixes;
    longer.reserve(count);
    suffixes.reserve(count);
    for_each_edge([&](Vertex&, std::size_t, std::size_t, std::uint32_t target) {
      longer.push_back({levels_.back()[target].letters, 0});
      suffixes.push_back(target);
    });
    levels_.push_back(std::move(longer));
    suffixes_ = std::move(suffixes);
  }

  Limits limits_;
  std::uint64_t witnesses_ = 0;
  std::uint64_t words_ = 0;  ///< Of all lengths.
  /// `levels_[n]` has the words of length n. Together they are a trie.
  std::vector<std::vector<Vertex>> levels_;
  /// For each word of the last level, where it is one level up without its first letter.
  std::vector<std::uint32_t> suffixes_;
};

}  // namespace checker

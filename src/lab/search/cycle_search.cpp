#include "lab/search/cycle_search.hpp"

#include <algorithm>

namespace evenkeep::lab {
namespace {

/// The word itself, if the graph lets it repeat for ever.
Pattern repeating_word(const Level& level, std::uint64_t start, Word& word) {
  level.spell(start, word);
  std::uint64_t at = start;
  for (const int letter : word) {
    const Link link = level.successors(at);
    if ((link.letters() >> (letter - 1) & 1U) == 0) return {};
    at = link.follow(letter - 1);
  }
  return {word.begin(), word.end()};
}

/// Breadth-first search for short cycles, within a total number of visits.
class CycleFinder {
 public:
  CycleFinder(const Level& level, std::size_t visits)
      : level_(&level), visits_left_(visits), seen_(level.words()) {}

  [[nodiscard]] bool exhausted() const { return visits_left_ == 0; }

  Pattern shortest_through(std::uint64_t start) {
    for (const Visit& visit : queue_) seen_[visit.word] = false;
    queue_.assign(1, {start, 0, 0});
    for (std::size_t i = 0; i < queue_.size() && !exhausted(); ++i) {
      --visits_left_;
      if (i > 0 && queue_[i].word == start) return path_to(i);
      const Link link = level_->successors(queue_[i].word);
      for_each_bit(link.letters(), [&](int bit) {
        const std::uint64_t next = link.follow(bit);
        if (!seen_[next]) queue_.push_back({next, i, static_cast<std::uint32_t>(bit + 1)});
        seen_[next] = true;
      });
    }
    return {};
  }

 private:
  struct Visit {
    std::uint64_t word;
    std::size_t parent;
    std::uint32_t letter;
  };

  [[nodiscard]] Pattern path_to(std::size_t visit) const {
    Pattern pattern;
    for (; visit != 0; visit = queue_[visit].parent) pattern.push_back(queue_[visit].letter);
    std::ranges::reverse(pattern);
    return pattern;
  }

  const Level* level_;
  std::size_t visits_left_;
  std::vector<bool> seen_;
  std::vector<Visit> queue_;
};

}  // namespace

std::optional<TimedCycle> CycleSearch::find(const Level& level, double ceiling,
                                            std::size_t budget) {
  // Retiming a cycle takes about as long as this many visits.
  constexpr std::size_t visits_per_try = 500;
  CycleFinder finder(level, budget * visits_per_try);
  std::optional<TimedCycle> best;
  std::size_t tries = 0;
  const auto consider = [&](const Pattern& pattern) {
    if (std::ranges::count(pattern, 1) == 0) return;
    const Cycle cycle(level.k(), pattern);
    if (!tried_.insert(cycle.fingerprint()).second) return;
    ++tries;
    TimedCycle timed =
        solver_.refine({cycle, std::vector(pattern.size(), ceiling / (level.k() + 1))});
    if (timed.efficiency < (best ? best->efficiency - 1e-10 : ceiling)) best = std::move(timed);
  };

  // Every schedule gives up its oldest checkpoint, so some turn of it starts with 1 and sorts
  // first.
  Word word(level.length(), 1);
  for (std::uint64_t i = 0; i < level.words() && word.front() == 1 && 2 * tries < budget; ++i) {
    consider(repeating_word(level, i, word));
  }
  const std::uint64_t samples = std::min<std::uint64_t>(budget, 2 * level.words());
  for (std::uint64_t i = 0; i < samples && tries < budget && !finder.exhausted(); ++i) {
    consider(finder.shortest_through(random_() % level.words()));
  }
  return best;
}

}  // namespace evenkeep::lab

// Every row bounds one time by a nonnegative mix of others, so with the last time fixed at 1 there
// is a greatest solution. Policy iteration reaches it from above: hold one row for each time as an
// equation, solve, and switch to the rows that are tighter at that solution.

#include "lab/prove/constraints.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace evenkeep::lab {
namespace {

/// Solves `x = A x + b` for the chosen rows. Apart from the diagonal nothing is subtracted, so the
/// tiny early times of a long word come out as accurately as the late ones.
class Elimination {
 public:
  explicit Elimination(std::span<const Row> policy) {
    std::vector<double> row(policy.size() + 1);
    for (int i = 0; i < std::ssize(policy); ++i) {
      const Row& source = policy[i];
      row[source.first] += source.first_weight;
      row[source.second] += source.second_weight;
      int first = source.first_weight != 0 ? source.first : i;
      if (source.second_weight != 0) first = std::min(first, source.second);
      int last = std::max(source.first, source.second);
      for (int j = first; j < i; ++j) {
        if (row[j] == 0) continue;
        const double factor = std::exchange(row[j], 0);
        lower_.push_back({i, j, factor});
        for (std::size_t at = starts_[j]; at < starts_[j + 1]; ++at) {
          row[upper_[at].column] += factor * upper_[at].value;
          last = std::max(last, upper_[at].column);
        }
      }
      scales_.push_back(1 / (1 - std::exchange(row[i], 0)));
      for (int j = i + 1; j <= last; ++j) {
        if (row[j] != 0) upper_.push_back({i, j, scales_[i] * std::exchange(row[j], 0)});
      }
      starts_.push_back(upper_.size());
    }
  }

  [[nodiscard]] std::vector<double> solve(std::vector<double> x) const {
    for (const Cell& cell : lower_)
      x[cell.row] += cell.value * scales_[cell.column] * x[cell.column];
    for (std::size_t i = 0; i < scales_.size(); ++i) x[i] *= scales_[i];
    for (auto cell = upper_.rbegin(); cell != upper_.rend(); ++cell) {
      x[cell->row] += cell->value * x[cell->column];
    }
    return x;
  }

 private:
  struct Cell {
    int row;
    int column;
    double value;
  };

  std::vector<Cell> lower_;
  std::vector<Cell> upper_;
  std::vector<std::size_t> starts_{0};
  std::vector<double> scales_;
};

/// Lowers `x` along every row that it breaks, and notes those rows in the policy.
bool tighten(std::span<const Row> rows, std::vector<double>& x, std::vector<Row>& policy) {
  bool changed = false;
  for (const Row& row : rows) {
    const double limit = row.limit(x.data());
    if (row.target < std::ssize(policy) && limit < x[row.target] * (1 - 1e-12)) {
      x[row.target] = limit;
      policy[row.target] = row;
      changed = true;
    }
  }
  return changed;
}

/// Adds a little slack to every equation, and scales the result to whole numbers.
std::optional<Hint> hint_from(const Rules& rules, std::span<const Row> rows,
                              const Elimination& system, const std::vector<double>& x) {
  const std::size_t last = x.size() - 1;
  std::vector<double> slack(x.size());
  double natural = 1;
  for (std::size_t j = last; j-- > 0;) {
    natural /= rules.growth();
    slack[j] = std::max(x[j], natural);
  }
  const std::vector<double> z = system.solve(slack);
  const double amount = (1 / rules.growth() - x[last - 1]) / (z[last - 1] + 1);
  const double scale = 2 * (1 + rules.growth()) / (amount * natural);
  Hint hint(x.size());
  for (std::size_t j = 0; j <= last; ++j) hint[j] = std::ceil(scale * (x[j] + amount * z[j]));

  std::vector<bool> shrunk(x.size());
  for (const Row& row : rows) {
    if (row.limit(hint.data()) < hint[row.target] * (1 - 1e-14)) shrunk[row.target] = true;
  }
  const bool valid = std::ranges::count(shrunk, false) == 0 && std::ranges::min(hint) > 0 &&
                     std::isfinite(std::ranges::max(hint));
  return valid ? std::optional(hint) : std::nullopt;
}

}  // namespace

std::vector<Row> common_rows(const Rules& rules, int unknowns) {
  std::vector<Row> rows;
  for (int j = 0; j + 1 < unknowns; ++j) rows.push_back({j, j + 1, 1});
  for (int j = unknowns - 3; j >= 0; --j) rows.push_back({j, j + 2, 1 / rules.growth()});
  rows.push_back({0, 0, 0, rules.k - 1, rules.share()});
  for (int j = 1; j < rules.k - 1; ++j) rows.push_back({j, j - 1, 1, rules.k - 1, rules.share()});
  for (int j = rules.k - 1; j < unknowns; ++j) rows.push_back({j, j - 1, rules.growth()});
  return rows;
}

void apply_update(const Rules& rules, int update, int letter, std::span<int> held,
                  std::vector<Row>& rows) {
  const int right = held[letter];
  if (letter == 1) {
    rows.push_back({right, 0, 0, update, rules.share()});
  } else {
    const int left = held[letter - 2];
    rows.push_back({right, left, 1, update, rules.share()});
    if (rules.format >= 2) {
      rows.push_back({left, held[letter - 1], 1 - rules.share()});
    } else if (rules.property_4 && right == left + 3) {
      rows.push_back({left, right, 1 / (rules.growth() * rules.growth())});
    }
  }
  std::copy(held.begin() + letter, held.end(), held.begin() + letter - 1);
  held.back() = update;
}

std::vector<Row> all_rows(const Rules& rules, const Word& word) {
  std::vector<Row> rows = common_rows(rules, rules.k + static_cast<int>(word.size()));
  std::vector<int> held(rules.k);
  std::iota(held.begin(), held.end(), 0);
  int update = rules.k;
  for (const int letter : word) apply_update(rules, update++, letter, held, rows);
  return rows;
}

std::optional<Hint> refute(const Rules& rules, const Word& word) {
  const std::size_t unknowns = rules.k + word.size();
  if (static_cast<double>(unknowns) * std::log2(rules.growth()) > 900) {
    throw std::range_error("the words have grown too long for floating point");
  }
  const std::vector<Row> rows = all_rows(rules, word);
  std::vector<Row> policy(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(unknowns - 1));
  std::vector<double> pin(unknowns);
  pin.back() = 1;
  std::vector<double> x(unknowns, 1);
  for (std::size_t round = 0; round < 10 * unknowns && tighten(rows, x, policy); ++round) {
    const Elimination system(policy);
    x = system.solve(pin);
    if (x[unknowns - 2] * rules.growth() < 1 - 1e-12) {
      if (auto hint = hint_from(rules, rows, system, x)) return hint;
    }
  }
  return std::nullopt;
}

}  // namespace evenkeep::lab

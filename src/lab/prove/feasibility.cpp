// Policy iteration, warm-started along the tree of prefixes.
//
// All words of one length have the same unknowns, and each letter adds a row. So the greatest
// solution for a prefix is an upper bound for every word under it, and a few switches of row lead
// from one to the other. With the inverse of the chosen rows at hand, a switch is a rank-one
// update: straight-line vector code, where an elimination would be short loops and branches.

#include "lab/prove/feasibility.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "lab/prove/dual_simplex.hpp"
#include "lab/simd.hpp"

namespace evenkeep::lab {
namespace {

/// For long words, whose times span too wide a range for rank-one updates.
class ColdTest final : public FeasibilityTest {
 public:
  explicit ColdTest(const Rules& rules) : rules_(rules) {}

  const Refutation* refute(const Word& word) override {
    refutation_.hint = lab::refute(rules_, word).value_or(Hint());
    return refutation_.hint.empty() ? nullptr : &refutation_;
  }

 private:
  Rules rules_;
  Refutation refutation_;
};

template <int Width>
class WarmTest final : public FeasibilityTest {
 public:
  WarmTest(const Rules& rules, int length)
      : rules_(rules),
        share_(rules.share()),
        growth_(rules.growth()),
        last_(rules.k + length - 1),
        nodes_(length + 1),
        refutation_{Hint(last_ + 1), {}},
        cold_(rules) {
    for (int j = 0; j < last_; ++j) {
      live_[j] = identity_[j][j] = 1;
      order_weight_[j] = j < rules.k - 1 ? 1 : growth_;
      first_gap_weight_[j] = j < rules.k - 1 ? share_ : 0;
      no_skip_[j] = j + 2 <= last_ ? 0 : 1e9;
    }
    // With every time equal to the next, all are 1, and each feels the slack of all later ones.
    Node start;
    for (int i = 0; i < last_; ++i) {
      std::fill(&start.own[i][i], &start.own[i][last_], 1);
      start.z[i] = last_ - i;
    }
    std::fill_n(start.x(), last_ + 1, 1);
    start.inverse = &start.own;
    Node& root = nodes_.front();
    std::iota(root.held.begin(), root.held.end(), 0);
    settle(start, root, Depth::inner);
    root.own = *root.inverse;
    root.inverse = &root.own;
  }

  const Refutation* refute(const Word& word) override {
    const Node& leaf = descend(word);
    if (leaf.status == Status::feasible) return nullptr;
    const bool refuted = leaf.status == Status::infeasible && round_to_hint(leaf);
    return refuted ? &refutation_ : cold_.refute(word);
  }

 private:
  using Vector = std::array<double, Width>;
  using Matrix = std::array<Vector, Width>;
  enum class Status { feasible, infeasible, stuck };
  enum class Depth { inner, leaf };

  /// Violations below this are rounding noise. Times here lie between 1e-4 and 1.
  static constexpr double tolerance = 1e-12;
  static constexpr int padding = 8;

  struct alignas(64) Node {
    Matrix own{};
    /// The solution, with zeros around it so that it can be read shifted.
    std::array<double, Width + 2 * padding> padded{};
    /// How much each time rises if every equation gets one unit of slack.
    Vector z{};
    std::array<int, 32> held{};
    /// `own`, or an ancestor's if no row was switched since.
    const Matrix* inverse = nullptr;
    std::size_t row_count = 0;
    Status status = Status::feasible;

    double* x() { return padded.data() + padding; }
    [[nodiscard]] const double* x() const { return padded.data() + padding; }
  };

  EVENKEEP_WIDE_VECTORS const Node& descend(const Word& word) {
    auto depth = static_cast<std::size_t>(std::ranges::mismatch(word_, word).in1 - word_.begin());
    word_ = word;
    rows_.resize(nodes_[depth].row_count);
    for (; depth < word.size(); ++depth) {
      const Node& parent = nodes_[depth];
      Node& child = nodes_[depth + 1];
      child.held = parent.held;
      apply_update(rules_, rules_.k + static_cast<int>(depth), word[depth],
                   std::span(child.held).first(rules_.k), rows_);
      child.row_count = rows_.size();
      settle(parent, child, depth + 1 == word.size() ? Depth::leaf : Depth::inner);
    }
    return nodes_.back();
  }

  /// For each time, how far it exceeds the tightest of the rows that all words share.
  void common_excess(const double* x, Vector& excess) const {
    const double snapshot = x[rules_.k - 1];
    const double shrink = 1 / growth_;
    for (int j = 0; j < Width; ++j) {
      const double from_before = order_weight_[j] * x[j - 1] + first_gap_weight_[j] * snapshot;
      const double from_after = std::min(x[j + 1], shrink * x[j + 2] + no_skip_[j]);
      excess[j] = live_[j] * (x[j] - std::min(from_before, from_after));
    }
  }

  [[nodiscard]] Row common_row(const double* x, int j) const {
    const Row before{j, std::max(j - 1, 0), j > 0 ? order_weight_[j] : 0, rules_.k - 1,
                     first_gap_weight_[j]};
    const bool skip = x[j + 2] / growth_ + no_skip_[j] < x[j + 1];
    const Row after = skip ? Row{j, j + 2, 1 / growth_} : Row{j, j + 1, 1};
    return before.limit(x) < after.limit(x) ? before : after;
  }

  /// Positive doubles order as their bits do, so the lowest bits can carry the row's number.
  static std::int64_t tagged(double excess, std::int64_t number) {
    return (std::bit_cast<std::int64_t>(excess) & ~std::int64_t{255}) | number;
  }

  [[nodiscard]] std::optional<Row> most_violated(const double* x) const {
    std::int64_t worst = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const double excess = x[rows_[i].target] - rows_[i].limit(x);
      worst = std::max(worst, tagged(excess, Width + static_cast<std::int64_t>(i)));
    }
    Vector excess;
    common_excess(x, excess);
    for (std::int64_t j = 0; j < Width; ++j) worst = std::max(worst, tagged(excess[j], j));
    if (std::bit_cast<double>(worst) < tolerance) return std::nullopt;
    const int number = static_cast<int>(worst & 255);
    return number < Width ? common_row(x, number) : rows_[number - Width];
  }

  /// Lowers the parent's solution until it satisfies the child's rows too, or proves that none can.
  void settle(const Node& parent, Node& node, Depth depth) {
    for (int j = 0; j < Width; ++j) node.x()[j] = parent.x()[j];
    for (int j = 0; j < Width; ++j) node.z[j] = parent.z[j];
    node.inverse = parent.inverse;
    node.status = parent.status;
    if (node.status != Status::feasible) return;
    double* x = node.x();
    std::optional<Row> row = most_violated(x);
    for (int switches = 0; row; ++switches) {
      const Row chosen = *row;
      const Matrix& inverse = *node.inverse;
      const int v = chosen.target;
      Vector column;
      for (int i = 0; i < Width; ++i) column[i] = inverse[i][v];
      const double scale = 1 / (column[v] - chosen.limit(column.data()));
      const double drop = scale * (x[v] - chosen.limit(x));
      const double z_drop = scale * (node.z[v] - chosen.limit(node.z.data()) - 1);
      for (int i = 0; i < Width; ++i) x[i] -= drop * column[i];
      for (int i = 0; i < Width; ++i) node.z[i] -= z_drop * column[i];

      if (x[last_ - 1] * growth_ < 1 - 1e-9) node.status = Status::infeasible;
      if (switches > 8 * Width || !(scale > 0)) node.status = Status::stuck;
      if (node.status != Status::feasible) return;
      row = most_violated(x);
      if (row || depth == Depth::inner) switch_row(chosen, column, scale, node);
    }
  }

  void switch_row(const Row& row, const Vector& column, double scale, Node& node) const {
    const Matrix& from = *node.inverse;
    Vector change;
    for (int j = 0; j < Width; ++j) {
      change[j] = scale * (from[row.target][j] - row.first_weight * from[row.first][j] -
                           row.second_weight * from[row.second][j] - identity_[row.target][j]);
    }
    for (int i = 0; i < last_; ++i) {
      const double factor = column[i];
      EVENKEEP_ELEMENTWISE
      for (int j = 0; j < Width; ++j) node.own[i][j] = from[i][j] - factor * change[j];
    }
    node.inverse = &node.own;
  }

  /// Spends the last time's margin as slack in every equation, scaled so that the slack outweighs
  /// rounding to whole numbers. False if the result is not a hint by a safe margin.
  EVENKEEP_WIDE_VECTORS bool round_to_hint(const Node& node) {
    const double margin = 1 / growth_ - node.x()[last_ - 1];
    const double slack = 0.6 * (1 + growth_);
    const double scale = slack * (node.z[last_ - 1] + 1) / margin;
    if (!(scale < 1e11)) return false;
    std::array<double, Width + 2 * padding> padded{};
    double* y = padded.data() + padding;
    constexpr double whole = 0x1p52;  // Adding this leaves no bits for a fraction.
    for (int j = 0; j < Width; ++j)
      y[j] = (scale * node.x()[j] + slack * node.z[j] + whole) - whole;

    Vector excess;
    common_excess(y, excess);
    excess[last_] = y[last_] - growth_ * y[last_ - 1];
    for (const Row& row : rows_) {
      excess[row.target] = std::max(excess[row.target], y[row.target] - row.limit(y));
    }
    int failures = 0;
    for (int j = 0; j <= last_; ++j) failures += excess[j] > 0.01 && y[j] > 0 ? 0 : 1;
    std::copy_n(y, last_ + 1, refutation_.hint.begin());
    return failures == 0;
  }

  Rules rules_;
  double share_;
  double growth_;
  int last_;
  /// The rows that all words share, as weights for each time.
  Vector live_{};
  Vector order_weight_{};
  Vector first_gap_weight_{};
  Vector no_skip_{};
  /// A table, because a comparison would keep its loop out of vector code.
  Matrix identity_{};
  /// The last word, its rows, and the state after each of its prefixes.
  Word word_;
  std::vector<Row> rows_;
  std::vector<Node> nodes_;
  Refutation refutation_;
  ColdTest cold_;
};

}  // namespace

std::unique_ptr<FeasibilityTest> FeasibilityTest::create(const Rules& rules, int length) {
  const int unknowns = rules.k + length;
  if (rules.k <= 32 && std::pow(rules.growth(), unknowns) < 1e4) {
    if (rules.format >= 2 && unknowns <= most_simplex_times) {
      return create_dual_simplex(rules, length);
    }
    if (unknowns <= 20) return std::make_unique<WarmTest<20>>(rules, length);
    if (unknowns <= 24) return std::make_unique<WarmTest<24>>(rules, length);
    if (unknowns <= 32) return std::make_unique<WarmTest<32>>(rules, length);
    if (unknowns <= 40) return std::make_unique<WarmTest<40>>(rules, length);
    if (unknowns <= 64) return std::make_unique<WarmTest<64>>(rules, length);
  }
  return std::make_unique<ColdTest>(rules);
}

}  // namespace evenkeep::lab

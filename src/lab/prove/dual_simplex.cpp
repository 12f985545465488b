// The dual simplex method, warm-started along the tree of prefixes.
//
// The last time is fixed at 1, and a basis holds one row as an equation for each other time. Each
// letter adds rows, so a few pivots lead from the basis of a prefix to that of a longer one. When a
// broken row cannot be mended by loosening any row of the basis, those rows add up to a
// contradiction, which is the refutation.
//
// Only feasibility matters, so the objective is free. Each prefix takes the one that moves the gaps
// of the snapshot least. Those are what the look-back rows read, and a fixed objective keeps
// breaking them anew: it needs nearly three times the pivots.

#include "lab/prove/dual_simplex.hpp"

#include <cmath>
#include <numeric>

#include "lab/prove/deep_look_back.hpp"
#include "lab/prove/look_back.hpp"
#include "lab/simd.hpp"

namespace evenkeep::lab {
namespace {

template <int Width>
class SimplexTest final : public FeasibilityTest {
 public:
  SimplexTest(const Rules& rules, int length)
      : rules_(rules),
        share_(rules.share()),
        growth_(rules.growth()),
        last_(rules.k + length - 1),
        deep_(rules.format >= 3),
        look_back_(rules),
        deep_look_back_(rules),
        nodes_(length + 1) {
    for (int j = 0; j <= last_; ++j) {
      live_[j] = 1;
      skips_[j] = j + 2 <= last_ ? 1 : 0;
      is_new_[j] = j >= rules.k ? 1 : 0;
    }
    // With every time equal to the next, all are 1, and each falls when a later row is loosened.
    Node start;
    for (int slot = 0; slot < last_; ++slot) {
      start.basis[slot] = {RowKind::order, slot + 1};
      for (int j = 0; j <= slot; ++j) start.own.moves[j][slot] = -1;
    }
    std::fill_n(start.x(), last_ + 1, 1);
    start.table = &start.own;
    Node& root = nodes_.front();
    std::iota(root.held.begin(), root.held.end(), 0);
    settle(start, root, Depth::inner);
    root.own = *root.table;
    root.table = &root.own;
  }

  const Refutation* refute(const Word& word) override {
    const Status status = descend(word);
    if (status == Status::feasible) return nullptr;
    if (status == Status::infeasible) return &by_sum_;
    by_hint_.hint = lab::refute(rules_, word).value_or(Hint());
    return by_hint_.hint.empty() ? nullptr : &by_hint_;
  }

 private:
  using Vector = std::array<double, Width>;
  enum class Status { feasible, infeasible, stuck };
  enum class Depth { inner, leaf };

  /// Violations below this are rounding noise. Times here lie between 1e-4 and 1.
  static constexpr double tolerance = 1e-11;
  /// A smaller pivot may be a zero that rounding has blurred.
  static constexpr double least_pivot = 1e-9;
  static constexpr int padding = 8;
  /// A vector with zeros around it, so that it can be read shifted.
  using Padded = std::array<double, Width + 2 * padding>;

  /// How each time moves when the row in each slot of the basis is loosened by one unit.
  struct alignas(64) Table {
    std::array<Vector, Width> moves{};
  };

  struct Node {
    Table own;
    Padded padded{};
    std::array<RowName, Width> basis{};
    std::array<int, 32> held{};
    /// `own`, or an ancestor's if there was no pivot since.
    const Table* table = nullptr;
    std::size_t row_count = 0;
    Status status = Status::feasible;

    double* x() { return padded.data() + padding; }
  };

  struct Broken {
    RowName name;
    double excess = 0;
  };

  EVENKEEP_WIDE_VECTORS Status descend(const Word& word) {
    auto depth = static_cast<std::size_t>(std::ranges::mismatch(word_, word).in1 - word_.begin());
    word_ = word;
    rows_.resize(nodes_[depth].row_count);
    for (; depth < word.size(); ++depth) {
      const Node& parent = nodes_[depth];
      Node& child = nodes_[depth + 1];
      child.held = parent.held;
      const int index = static_cast<int>(depth);
      first_row_[depth] = rows_.size();
      apply_update(rules_, rules_.k + index, word[depth], std::span(child.held).first(rules_.k),
                   rows_);
      names_[first_row_[depth]] = {RowKind::merged, index};
      names_[first_row_[depth] + 1] = {RowKind::neighbour, index};
      child.row_count = rows_.size();
      settle(parent, child, depth + 1 == word.size() ? Depth::leaf : Depth::inner);
    }
    return nodes_.back().status;
  }

  /// Any row but a look-back row. The time -1 is the origin.
  [[nodiscard]] Row short_row(const RowName& name) const {
    const int j = name.index;
    switch (name.kind) {
      case RowKind::order:
        return {j - 1, j, 1};
      case RowKind::gap:
        return {j, j - 1, 1, std::max(j, rules_.k - 1), share_};
      case RowKind::skip:
        return {j, j + 2, 1 - share_};
      default:
        return rows_[first_row_[j] + (name.kind == RowKind::neighbour ? 1 : 0)];
    }
  }

  /// Positive doubles order as their bits do, so the lowest bits can carry the row's number.
  static std::int64_t tagged(double excess, std::int64_t number) {
    return (std::bit_cast<std::int64_t>(excess) & ~std::int64_t{255}) | number;
  }

  [[nodiscard]] Broken most_broken_short_row(const double* x) const {
    std::int64_t worst = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const double excess = x[rows_[i].target] - rows_[i].limit(x);
      worst = std::max(worst, tagged(excess, Width + static_cast<std::int64_t>(i)));
    }
    const double snapshot = x[rules_.k - 1];
    Vector excess;
    for (int j = 0; j < Width; ++j) {
      const double gap = x[j] - x[j - 1];
      const double now = snapshot + is_new_[j] * (x[j] - snapshot);
      const double skip = skips_[j] * (x[j] - (1 - share_) * x[j + 2]);
      excess[j] = live_[j] * std::max(std::max(gap - share_ * now, -gap), skip);
    }
    for (std::int64_t j = 0; j < Width; ++j) worst = std::max(worst, tagged(excess[j], j));
    if (std::bit_cast<double>(worst) < tolerance) return {};

    const int j = static_cast<int>(worst & 255);
    if (j >= Width) return broken(names_[j - Width], x);
    Broken most = broken({x[j] < x[j - 1] ? RowKind::order : RowKind::gap, j}, x);
    if (j + 2 > last_) return most;
    const Broken skip = broken({RowKind::skip, j}, x);
    return skip.excess > most.excess ? skip : most;
  }

  [[nodiscard]] Broken broken(const RowName& name, const double* x) const {
    const Row row = short_row(name);
    return {name, x[row.target] - row.limit(x)};
  }

  /// Its excess is 0 if `x` obeys every row. Short rows come first, since they are cheap to find.
  [[nodiscard]] Broken most_broken(const double* x) const {
    const Broken short_row = most_broken_short_row(x);
    if (short_row.excess > 0) return short_row;
    const LookBack::Worst worst = deep_ ? deep_look_back_.worst(x) : look_back_.worst(x);
    if (worst.excess < tolerance) return {};
    return {deep_ ? deep_look_back_.name(x, worst.depth) : look_back_.name(x, worst.depth),
            worst.excess};
  }

  void add_look_back(const RowName& name, double weight, double* weights) const {
    if (deep_) {
      deep_look_back_.add(name, weight, weights);
    } else {
      look_back_.add(name, weight, weights);
    }
  }

  /// Past this the method is taken to cycle. The deep rows are so many that the first solution
  /// alone needs hundreds of pivots.
  [[nodiscard]] int most_pivots() const { return (deep_ ? 80 : 8) * Width; }

  /// How the excess of a row changes when each row of the basis is loosened.
  void slopes_of(const RowName& name, const Table& table, Vector& slopes) const {
    slopes.fill(0);
    const auto add = [&](int j, double weight) {
      if (j < 0) return;
      for (int slot = 0; slot < Width; ++slot) slopes[slot] += weight * table.moves[j][slot];
    };
    if (name.looks_back()) {
      Padded weights{};
      add_look_back(name, 1, weights.data() + padding);
      for (int j = 0; j < rules_.k; ++j) add(j, weights[padding + j]);
      return;
    }
    const Row row = short_row(name);
    add(row.target, 1);
    add(row.first, -row.first_weight);
    add(row.second, -row.second_weight);
  }

  /// The cost of loosening each row of the basis. None is 0, so the method makes progress.
  [[nodiscard]] Vector movement_of_snapshot(const Table& table) const {
    constexpr double least_cost = 1e-3;
    Vector costs;
    for (int s = 0; s < Width; ++s) costs[s] = least_cost + std::abs(table.moves[0][s]);
    for (int j = 1; j < rules_.k; ++j) {
      for (int s = 0; s < Width; ++s)
        costs[s] += std::abs(table.moves[j][s] - table.moves[j - 1][s]);
    }
    return costs;
  }

  /// The slot that mends the row at the least cost, or -1 if none mends it.
  static int cheapest_slot(const Vector& slopes, const Vector& costs) {
    Vector gains;
    for (int slot = 0; slot < Width; ++slot) {
      gains[slot] = (-slopes[slot] - least_pivot) / (std::abs(costs[slot]) + tolerance);
    }
    std::int64_t best = 0;
    for (std::int64_t slot = 0; slot < Width; ++slot)
      best = std::max(best, tagged(gains[slot], slot));
    return best > 255 ? static_cast<int>(best & 255) : -1;
  }

  /// Moves the parent's solution until it obeys the child's rows too, or proves that none can.
  void settle(const Node& parent, Node& node, Depth depth) {
    node.padded = parent.padded;
    node.basis = parent.basis;
    node.table = parent.table;
    node.status = parent.status;
    if (node.status != Status::feasible) return;
    double* x = node.x();
    Broken row = most_broken(x);
    if (row.excess == 0) return;
    Vector costs = movement_of_snapshot(*node.table);
    for (int pivots = 0; row.excess > 0; ++pivots) {
      Vector slopes;
      slopes_of(row.name, *node.table, slopes);
      const int slot = cheapest_slot(slopes, costs);
      if (slot < 0 || pivots > most_pivots()) {
        const bool refuted = slot < 0 && round_to_sum(row, slopes, node);
        node.status = refuted ? Status::infeasible : Status::stuck;
        return;
      }
      Vector column;
      for (int j = 0; j < Width; ++j) column[j] = node.table->moves[j][slot];
      const double step = row.excess / -slopes[slot];
      for (int j = 0; j < Width; ++j) x[j] += step * column[j];
      node.basis[slot] = row.name;
      row = most_broken(x);
      if (row.excess > 0 || depth == Depth::inner) pivot(slot, slopes, column, costs, node);
    }
  }

  void pivot(int slot, const Vector& slopes, const Vector& column, Vector& costs,
             Node& node) const {
    const Table& from = *node.table;
    const double scale = -1 / slopes[slot];
    Vector change;
    for (int s = 0; s < Width; ++s) change[s] = scale * slopes[s];
    change[slot] = scale - 1;
    const double cost = costs[slot];
    for (int s = 0; s < Width; ++s) costs[s] += cost * change[s];
    for (int j = 0; j < last_; ++j) {
      const double factor = column[j];
      EVENKEEP_ELEMENTWISE
      for (int s = 0; s < Width; ++s) node.own.moves[j][s] = from.moves[j][s] + factor * change[s];
    }
    node.table = &node.own;
  }

  /// The broken row, and each row of the basis times its slope, add up to `excess` times the last
  /// time. Scales that until it outweighs rounding the weights to whole numbers. False if the
  /// result is not a refutation by a safe margin.
  bool round_to_sum(const Broken& row, const Vector& slopes, const Node& node) {
    const double scale = 0.5 * last_ / row.excess;
    constexpr double most_weight = 1e11;  // Leaves doubles four digits to judge the margin by.
    Padded padded{};
    double* weights = padded.data() + padding;
    by_sum_.sum.clear();
    for (int slot = -1; slot < last_; ++slot) {
      const RowName& name = slot < 0 ? row.name : node.basis[slot];
      const double exact = scale * (slot < 0 ? 1 : slopes[slot]);
      if (!(exact < most_weight)) return false;
      if (exact < 0.5 || name.kind == RowKind::order) continue;
      constexpr double whole = 0x1p52;  // Adding this leaves no bits for a fraction.
      const double weight = (exact + whole) - whole;
      if (weight == 0) continue;
      by_sum_.sum.push_back({static_cast<std::int64_t>(weight), name});
      if (name.looks_back()) {
        add_look_back(name, weight, weights);
        continue;
      }
      const Row part = short_row(name);
      weights[part.target] += weight;
      weights[part.first] -= weight * part.first_weight;
      weights[part.second] -= weight * part.second_weight;
    }
    double of_gap = 0;
    for (int j = last_; j >= 0; --j) {
      of_gap += weights[j];
      if (!(of_gap > 0.05)) return false;
    }
    return true;
  }

  Rules rules_;
  double share_;
  double growth_;
  int last_;
  bool deep_;
  LookBack look_back_;
  DeepLookBack deep_look_back_;
  /// For each time, 1 if it exists, has a skip row, or comes after the snapshot.
  Vector live_{};
  Vector skips_{};
  Vector is_new_{};
  /// The last word, the rows of its letters, and the state after each of its prefixes.
  Word word_;
  std::vector<Row> rows_;
  std::array<RowName, 2 * Width> names_{};
  std::array<std::size_t, Width> first_row_{};
  std::vector<Node> nodes_;
  Refutation by_sum_;
  Refutation by_hint_;
};

}  // namespace

std::unique_ptr<FeasibilityTest> create_dual_simplex(const Rules& rules, int length) {
  const int times = rules.k + length;
  if (times <= 24) return std::make_unique<SimplexTest<24>>(rules, length);
  if (times <= 32) return std::make_unique<SimplexTest<32>>(rules, length);
  if (times <= 40) return std::make_unique<SimplexTest<40>>(rules, length);
  return std::make_unique<SimplexTest<most_simplex_times>>(rules, length);
}

}  // namespace evenkeep::lab

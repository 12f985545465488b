#pragma once

// Decides words with GLPK's simplex. It states the constraints itself, from docs/certificates.md.

#include <glpk.h>

#include <array>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <stdexcept>

#include "lab/prove/constraints.hpp"

namespace evenkeep::testing {

class GlpkPeer {
 public:
  /// A warm start keeps the basis of the word before.
  enum class Start { cold, warm };

  GlpkPeer(const lab::Rules& rules, int length, Start start)
      : rules_(rules), r_(rules.bound / (rules.k + 1)), start_(start) {
    glp_init_smcp(&settings_);
    settings_.msg_lev = GLP_MSG_OFF;
    settings_.meth = GLP_DUAL;
    const int times = rules.k + length;
    glp_add_cols(problem_.get(), times);
    for (int j = 1; j < times; ++j) glp_set_col_bnds(problem_.get(), j, GLP_LO, 0, 0);
    glp_set_col_bnds(problem_.get(), times, GLP_FX, scale, scale);
    for (int j = 0; j < times; ++j) {
      if (j + 1 < times) set(add_row(), {{j, 1}, {j + 1, -1}});
      if (j + 2 < times) set(add_row(), {{j, 1}, {j + 2, r_ - 1}});
      if (j < rules.k - 1) set(add_row(), {{j, 1}, {j - 1, -1}, {rules.k - 1, -r_}});
      if (j >= rules.k - 1) set(add_row(), {{j, 1 - r_}, {j - 1, -1}});
    }
    first_merge_ = glp_get_num_rows(problem_.get()) + 1;
    for (int i = 0; i < length * (rules.property_4 ? 2 : 1); ++i) add_row();
  }

  bool is_feasible(const lab::Word& word) {
    std::vector<int> held(rules_.k + 1);
    std::iota(held.begin(), held.end(), -1);
    int row = first_merge_;
    for (const int letter : word) {
      const int left = held[letter - 1];
      const int right = held[letter + 1];
      const int now = held.back() + 1;
      set(row++, {{right, 1}, {left, -1}, {now, -r_}});
      if (rules_.property_4) set(row++, {});
      if (rules_.property_4 && left >= 0 && right == left + 3) {
        set(row - 1, {{left, 1}, {right, -(1 - r_) * (1 - r_)}});
      }
      held.erase(held.begin() + letter);
      held.push_back(now);
    }
    if (start_ == Start::cold || glp_simplex(problem_.get(), &settings_) != 0) {
      glp_std_basis(problem_.get());
      if (glp_simplex(problem_.get(), &settings_) != 0) throw std::runtime_error("GLPK failed");
    }
    return glp_get_prim_stat(problem_.get()) == GLP_FEAS;
  }

 private:
  /// GLPK's tolerances are absolute, so the times are made large.
  static constexpr double scale = 1e4;

  int add_row() {
    const int row = glp_add_rows(problem_.get(), 1);
    glp_set_row_bnds(problem_.get(), row, GLP_UP, 0, 0);
    return row;
  }

  /// The sum of the terms is at most 0. Time -1 is the start of the run.
  void set(int row, std::initializer_list<std::pair<int, double>> terms) {
    std::array<int, 4> columns{};
    std::array<double, 4> values{};
    int count = 0;
    for (const auto& [time, weight] : terms) {
      if (time < 0) continue;
      columns[++count] = time + 1;
      values[count] = weight;
    }
    glp_set_mat_row(problem_.get(), row, count, columns.data(), values.data());
  }

  lab::Rules rules_;
  double r_;
  Start start_;
  int first_merge_ = 0;
  glp_smcp settings_{};
  std::unique_ptr<glp_prob, void (*)(glp_prob*)> problem_{glp_create_prob(), glp_delete_prob};
};

}  // namespace evenkeep::testing

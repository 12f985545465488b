// At the optimum, n + 1 constraints are tight. They are linear in the n times, with coefficients
// that are polynomials in r and gamma. Eliminating the times leaves two equations in r and gamma;
// a resultant removes either unknown, and factoring leaves the other's minimal polynomial.

#include "lab/solve/algebraic.hpp"

#include <flint/fmpq.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
#include <flint/fmpz_poly.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "lab/solve/solver.hpp"

namespace evenkeep::lab {
namespace {

constexpr slong r_index = 0;
constexpr slong gamma_index = 1;
/// Resultants beyond this degree take hours to compute and to factor.
constexpr slong highest_degree = 3000;
using Point = std::array<double, 2>;

void require(bool condition, const char* message) {
  if (!condition) throw std::runtime_error(fmt::format("no algebraic form: {}", message));
}

/// Owns a FLINT object.
template <class Struct, void (*Init)(Struct*), void (*Clear)(Struct*)>
class Owned {
 public:
  Owned() { Init(&value_); }
  Owned(Owned&& other) noexcept : Owned() { std::swap(value_, other.value_); }
  Owned& operator=(Owned&& other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Owned() { Clear(&value_); }
  operator Struct*() { return &value_; }
  operator const Struct*() const { return &value_; }
  const Struct* operator->() const { return &value_; }

 private:
  Struct value_{};
};

const fmpz_mpoly_ctx_struct* ring() {
  static const fmpz_mpoly_ctx_struct context = [] {
    fmpz_mpoly_ctx_struct made{};
    fmpz_mpoly_ctx_init(&made, 2, ORD_LEX);
    return made;
  }();
  return &context;
}

void init(fmpz* x) { fmpz_init(x); }
void clear(fmpz* x) { fmpz_clear(x); }
void init(fmpz_poly_struct* x) { fmpz_poly_init(x); }
void clear(fmpz_poly_struct* x) { fmpz_poly_clear(x); }
void init(fmpz_mpoly_struct* x) { fmpz_mpoly_init(x, ring()); }
void clear(fmpz_mpoly_struct* x) { fmpz_mpoly_clear(x, ring()); }
void init(fmpz_mpoly_factor_struct* x) { fmpz_mpoly_factor_init(x, ring()); }
void clear(fmpz_mpoly_factor_struct* x) { fmpz_mpoly_factor_clear(x, ring()); }
using Integer = Owned<fmpz, init, clear>;
using Univariate = Owned<fmpz_poly_struct, init, clear>;
using Polynomial = Owned<fmpz_mpoly_struct, init, clear>;
using Factors = Owned<fmpz_mpoly_factor_struct, init, clear>;

std::vector<Polynomial> factors_of(const Polynomial& product) {
  Factors found;
  require(fmpz_mpoly_factor(found, product, ring()) != 0, "factoring failed");
  std::vector<Polynomial> factors(found->num);
  for (slong i = 0; i < found->num; ++i) fmpz_mpoly_set(factors[i], found->poly + i, ring());
  return factors;
}

/// How far, relatively, `point` is from where the polynomial vanishes: one step of Newton's method.
/// It is evaluated in exact arithmetic, since its terms cancel almost entirely.
double distance_to_zero(const Polynomial& polynomial, Point point) {
  constexpr int bits = 50;
  const slong degree = fmpz_mpoly_total_degree_si(polynomial, ring());
  std::array<Integer, 3> sums;  // The value, and each unknown times the derivative by it.
  for (slong i = 0; i < fmpz_mpoly_length(polynomial, ring()); ++i) {
    std::array<ulong, 2> exponents{};
    fmpz_mpoly_get_term_exp_ui(exponents.data(), polynomial, i, ring());
    Integer term;
    fmpz_mul_2exp(term, polynomial->coeffs + i, bits * (degree - exponents[0] - exponents[1]));
    for (const int v : {0, 1}) {
      Integer power;
      fmpz_set_d(power, std::ldexp(point[v], bits));
      fmpz_pow_ui(power, power, exponents[v]);
      fmpz_mul(term, term, power);
    }
    fmpz_add(sums[0], sums[0], term);
    for (const int v : {0, 1}) fmpz_addmul_ui(sums[v + 1], term, exponents[v]);
  }
  for (Integer& sum : sums) fmpz_abs(sum, sum);
  fmpz_add(sums[1], sums[1], sums[2]);
  if (fmpz_is_zero(sums[0]) != 0) return 0;
  return fmpz_is_zero(sums[1]) != 0 ? 1 : std::exp(fmpz_dlog(sums[0]) - fmpz_dlog(sums[1]));
}

bool vanishes(const Polynomial& polynomial, Point point) {
  return distance_to_zero(polynomial, point) < 1e-11;
}

using Matrix = std::vector<std::vector<Polynomial>>;

/// A row for each gap, saying `right - left - r * time = 0`, scaled to have no negative powers.
Matrix equations(const std::vector<Merge>& gaps, int n) {
  Matrix rows;
  for (const Merge& gap : gaps) {
    auto& row = rows.emplace_back(n);
    const int lowest = Split(gap.left.value_or(gap.right), n).period;
    const auto add = [&](int update, slong sign, ulong r_power) {
      const Split split(update, n);
      const std::array<ulong, 2> exponents{r_power, static_cast<ulong>(split.period - lowest)};
      Polynomial term;
      fmpz_mpoly_set_coeff_si_ui(term, sign, exponents.data(), ring());
      fmpz_mpoly_add(row[split.phase], row[split.phase], term, ring());
    };
    add(gap.right, 1, 0);
    if (gap.left) add(*gap.left, -1, 0);
    add(gap.update, -1, 1);
  }
  return rows;
}

/// Bareiss's elimination of all columns but the last. Pivots that vanish at `point` are avoided,
/// since the equations that remain would then say less than the original ones.
void eliminate(Matrix& rows, Point point) {
  const std::size_t n = rows.front().size();
  Polynomial divisor;
  fmpz_mpoly_one(divisor, ring());
  for (std::size_t column = 0; column + 1 < n; ++column) {
    const auto cost = [&](const std::vector<Polynomial>& row) {
      return vanishes(row[column], point) ? WORD_MAX : fmpz_mpoly_length(row[column], ring());
    };
    const auto best = std::ranges::min_element(rows, {}, cost);
    require(cost(*best) < WORD_MAX, "the tight constraints leave the times free");
    std::vector<Polynomial> pivot = std::move(*best);
    rows.erase(best);
    for (auto& row : rows) {
      for (std::size_t j = column + 1; j < n; ++j) {
        Polynomial cross;
        fmpz_mpoly_mul(cross, row[column], pivot[j], ring());
        fmpz_mpoly_mul(row[j], row[j], pivot[column], ring());
        fmpz_mpoly_sub(row[j], row[j], cross, ring());
        require(fmpz_mpoly_divides(row[j], row[j], divisor, ring()) != 0, "a division was inexact");
      }
    }
    divisor = std::move(pivot[column]);
  }
}

/// Descartes' bound on the roots between `low / 10^digits` and `high / 10^digits`. It is exact if
/// it is 0 or 1.
int sign_changes(const Univariate& polynomial, slong low, slong high, int digits) {
  const slong length = fmpz_poly_length(polynomial);
  Univariate moved;
  fmpz_poly_set(moved, polynomial);
  Integer factor;
  const auto stretch = [&](ulong base, ulong exponent) {  // x becomes base^exponent * x.
    for (slong i = 0; i < length; ++i) {
      fmpz_set_ui(factor, base);
      fmpz_pow_ui(factor, factor, exponent * i);
      fmpz_mul(moved->coeffs + i, moved->coeffs + i, factor);
    }
  };
  fmpz_poly_reverse(moved, moved, length);
  stretch(10, digits);
  fmpz_poly_reverse(moved, moved, length);
  fmpz_set_si(factor, low);
  fmpz_poly_taylor_shift(moved, moved, factor);
  stretch(high - low, 1);
  fmpz_poly_reverse(moved, moved, length);
  fmpz_one(factor);
  fmpz_poly_taylor_shift(moved, moved, factor);
  int changes = 0;
  int last = 0;
  for (slong i = 0; i < fmpz_poly_length(moved); ++i) {
    const int sign = fmpz_sgn(moved->coeffs + i);
    changes += sign * last < 0 ? 1 : 0;
    if (sign != 0) last = sign;
  }
  return changes;
}

std::string take_string(char* text) {
  std::string copy = text;
  flint_free(text);
  return copy;
}

AlgebraicNumber minimal_polynomial(const Polynomial& first, const Polynomial& second, slong wanted,
                                   Point point) {
  Polynomial resultant;
  require(fmpz_mpoly_resultant(resultant, first, second, 1 - wanted, ring()) != 0 &&
              fmpz_mpoly_is_zero(resultant, ring()) == 0,
          "the resultant failed");
  const int digits = 10 - std::max(0, static_cast<int>(std::log10(point[wanted])));
  const double unit = std::pow(10.0, digits);
  const slong middle = std::lround(point[wanted] * unit);
  AlgebraicNumber number;
  number.low = fmt::format("{:.{}f}", static_cast<double>(middle - 1) / unit, digits);
  number.high = fmt::format("{:.{}f}", static_cast<double>(middle + 1) / unit, digits);
  int roots = 0;
  for (const Polynomial& factor : factors_of(resultant)) {
    Univariate candidate;
    fmpz_mpoly_get_fmpz_poly(candidate, factor, wanted, ring());
    if (fmpz_is_zero(candidate->coeffs) != 0) continue;
    const int changes = sign_changes(candidate, middle - 1, middle + 1, digits);
    roots += changes;
    if (changes != 1) continue;
    number.polynomial = take_string(fmpz_poly_get_str_pretty(candidate, "x"));
    for (slong i = fmpz_poly_degree(candidate); i >= 0; --i) {
      number.coefficients.push_back(take_string(fmpz_get_str(nullptr, 10, candidate->coeffs + i)));
    }
  }
  require(roots == 1, "the resultant has no single root at the numerical value");
  return number;
}

}  // namespace

ExactValues exact_values(const TimedCycle& optimum) {
  const int n = optimum.cycle.size();
  require(n <= 100, "the pattern is longer than 100");
  const Point point{optimum.efficiency / (optimum.cycle.k() + 1),
                    std::exp(Timing(optimum.steps).period())};
  Matrix rows = equations(Solver().tight_gaps(optimum), n);
  require(std::ssize(rows) == n + 1, "too few constraints are tight");
  eliminate(rows, point);

  std::vector<Polynomial> curves;
  for (const auto& row : rows) {
    for (Polynomial& factor : factors_of(row.back())) {
      const bool known = std::ranges::any_of(curves, [&](const Polynomial& curve) {
        return fmpz_mpoly_equal(curve, factor, ring()) != 0;
      });
      if (!known && vanishes(factor, point)) curves.push_back(std::move(factor));
    }
  }
  require(curves.size() >= 2, "the tight constraints do not fix both r and gamma");
  const auto degree = [&](int i, slong v) { return fmpz_mpoly_degree_si(curves[i], v, ring()); };
  require(degree(0, 0) * degree(1, 1) + degree(0, 1) * degree(1, 0) <= highest_degree,
          "the degree is too high");
  return {minimal_polynomial(curves[0], curves[1], r_index, point),
          minimal_polynomial(curves[0], curves[1], gamma_index, point)};
}

}  // namespace evenkeep::lab

/-!
# What a certificate proves

The model of Bar-On et al., arXiv 1704.02659, and the claim. This file imports nothing, and no
other file can change what the claim means.

Times lie in any ordered commutative ring `α`, such as the reals. A ring has no division, so the
paper's `q / (k + 1)` is the fraction `part / whole`, and inequalities are multiplied by `whole`.
-/

namespace Evenkeep

open Lean.Grind Std
attribute [local instance] Semiring.natCast

variable {α : Type} [CommRing α] [LE α] [LT α] {k : Nat}

/-- The paper's algorithm `(t, p)`: an increasing, unbounded sequence of update times, and the
checkpoint that each update gives up. Both count from 0. The first `k` values of `p` are unused. -/
structure Algorithm (α : Type) [CommRing α] [LE α] [LT α] (k : Nat) where
  t : Nat → α
  p : Nat → Fin k
  positive : 0 < t 0
  increasing : ∀ i, t i ≤ t (i + 1)
  unbounded : ∀ bound, ∃ i, bound < t i

/-- The checkpoints, oldest first, once `i` have been made. -/
def Algorithm.snapshot (A : Algorithm α k) : Nat → List α
  | 0 => []
  | i + 1 => (if i < k then A.snapshot i else (A.snapshot i).eraseIdx (A.p i)) ++ [A.t i]

/-- In the list `a :: rest`, neighbours differ by at most `T * part / whole`. -/
def Compliant (part whole : Nat) (T : α) : α → List α → Prop
  | _, [] => True
  | a, b :: rest => (whole : α) * (b - a) ≤ (part : α) * T ∧ Compliant part whole T b rest

/-- The paper's `q`-efficient: the `k + 1` gaps from 0 through the checkpoints to `T` comply, at
every time `T` from the `k`th update on. -/
def Algorithm.Efficient (A : Algorithm α k) (part whole : Nat) : Prop :=
  ∀ i T, k ≤ i + 1 → A.t i ≤ T → T < A.t (i + 1) →
    Compliant part whole T 0 (A.snapshot (i + 1) ++ [T])

/-- **The claim.** No algorithm with `k` checkpoints is `q`-efficient for `q = num / den`, if
every time lies below some natural number, as every real does. -/
def LowerBound (k num den : Nat) : Prop :=
  ∀ (α : Type) [CommRing α] [LE α] [LT α] [IsLinearOrder α] [LawfulOrderLT α] [OrderedRing α],
    (∀ y : α, ∃ n : Nat, y ≤ (n : α)) → ∀ A : Algorithm α k, ¬ A.Efficient num (den * (k + 1))

end Evenkeep

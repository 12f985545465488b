import Statement
import Proof.NormalForm

/-!
# Rounding

An algorithm of the paper gives a schedule on whole steps with the same `r`, and gaps longer by at
most 1. That slack stays additive: raising `r` instead would exclude only efficiencies below `q`.
-/

namespace Evenkeep

open Lean.Grind Std
attribute [local instance] Semiring.natCast

variable {α : Type} [CommRing α] [LE α] [LT α] [IsLinearOrder α] [LawfulOrderLT α] [OrderedRing α]
variable {k : Nat}

theorem cast_le {m n : Nat} : (m : α) ≤ (n : α) ↔ m ≤ n :=
  ⟨OrderedRing.le_of_natCast_le_natCast m n, OrderedRing.natCast_le_natCast_of_le m n⟩

theorem Compliant.stretch {part whole : Nat} {T u v : α} (now : v ≤ T) (l : List α) (a : α)
    (h : Compliant part whole T a (l ++ [T])) (left : a ≤ u) (free : ∀ y ∈ l, y ≤ u ∨ v ≤ y) :
    (whole : α) * (v - u) ≤ (part : α) * T := by
  have inside : ∀ a b : α, a ≤ u → v ≤ b → (whole : α) * (v - u) ≤ (whole : α) * (b - a) :=
    fun a b _ _ => OrderedRing.mul_le_mul_of_nonneg_left (by grind) OrderedRing.natCast_nonneg
  induction l generalizing a with
  | nil => exact le_trans (inside a T left now) h.1
  | cons b rest ih =>
    rcases free b (by simp) with below | above
    · exact ih b h.2 below fun y hy => free y (by simp [hy])
    · exact le_trans (inside a b left above) h.1

omit [LawfulOrderLT α] [OrderedRing α] in
theorem Algorithm.monotone (A : Algorithm α k) {i j} (h : i ≤ j) : A.t i ≤ A.t j := by
  induction h with
  | refl => exact le_refl _
  | step _ ih => exact le_trans ih (A.increasing _)

omit [IsLinearOrder α] [LawfulOrderLT α] [OrderedRing α] in
theorem Algorithm.length_snapshot (A : Algorithm α k) (i) : (A.snapshot i).length = min i k := by
  induction i with
  | zero => simp [snapshot]
  | succ i ih => have := (A.p i).isLt; grind [snapshot]

omit [IsLinearOrder α] [LawfulOrderLT α] [OrderedRing α] in
theorem Algorithm.old_or_new (A : Algorithm α k) {i j y} (le : i ≤ j) (h : y ∈ A.snapshot j) :
    y ∈ A.snapshot i ∨ ∃ n, i ≤ n ∧ n < j ∧ y = A.t n := by
  induction le with
  | refl => exact .inl h
  | @step j le ih =>
    have : y ∈ A.snapshot j ∨ y = A.t j := by
      have := @List.mem_of_mem_eraseIdx _ (A.snapshot j) (A.p j) y
      grind [snapshot]
    have : i ≤ j := le
    grind

/-- **Rounding.** Round every time up. No gap grows by more than 1, and `r` is unchanged. -/
theorem rounding {part whole : Nat} (archimedean : ∀ y : α, ∃ n : Nat, y ≤ (n : α))
    (A : Algorithm α k) (pos : 0 < whole) (efficient : A.Efficient part whole) :
    ∃ (S : Schedule k) (start : Nat), S.Efficient part whole 1 start := by
  -- `up y` is `y` rounded up, and `made T` counts the points made by step `T`.
  obtain ⟨up, up_le⟩ : ∃ up : α → Nat, ∀ y (n : Nat), up y ≤ n ↔ y ≤ (n : α) := by
    obtain ⟨up, h⟩ := Classical.axiomOfChoice fun y => exists_least (archimedean y)
    exact ⟨up, fun y n => ⟨fun le => le_trans (h y).1 (cast_le.2 le),
      fun le => Nat.le_of_not_lt fun lt => (h y).2 n lt le⟩⟩
  obtain ⟨made, lt_made⟩ : ∃ made : Nat → Nat, ∀ T i, i < made T ↔ up (A.t i) ≤ T := by
    obtain ⟨made, h⟩ := Classical.axiomOfChoice fun T : Nat => exists_least (A.unbounded (T : α))
    refine ⟨made, fun T i => ?_⟩
    have := (h T).1; have := (h T).2 i; have := A.monotone (i := made T) (j := i)
    rw [up_le]; grind
  have made_le : ∀ T, made T ≤ made (T + 1) := fun T => by
    have := lt_made T (made (T + 1)); have := lt_made (T + 1) (made (T + 1)); omega
  refine ⟨⟨fun T => (A.snapshot (made T)).map up, fun T => ?_, fun x hx => ?_, fun T x hx => ?_⟩,
    up (A.t k), fun T late u v now free => ?_⟩
  · simp [A.length_snapshot]; omega
  · obtain ⟨y, hy, rfl⟩ := List.mem_map.1 hx
    rcases A.old_or_new (Nat.zero_le _) hy with old | ⟨n, _, lt, rfl⟩
    · simp [Algorithm.snapshot] at old
    · have := lt_made 0 n; omega
  · obtain ⟨y, hy, rfl⟩ := List.mem_map.1 hx
    rcases A.old_or_new (made_le T) hy with old | ⟨n, _, _, rfl⟩
    · exact .inl (List.mem_map_of_mem old)
    · have := lt_made T n; have := lt_made (T + 1) n; omega
  · -- No rounded point is between `u` and `v = u + d + 1`, so no true one is in `(u, u + d]`.
    refine Classical.byContradiction fun long => ?_
    obtain ⟨d, rfl⟩ : ∃ d, v = u + d + 1 := ⟨v - u - 1, by grind⟩
    have full := (lt_made T k).2 late
    obtain ⟨i, hi⟩ : ∃ i, made T = i + 1 := ⟨made T - 1, by omega⟩
    have comply := efficient i (T : α) (by omega) ((up_le _ _).1 ((lt_made T i).1 (by omega)))
      (by have := lt_made T (i + 1); rw [up_le] at this; grind)
    have short := comply.stretch (u := (u : α)) (v := ((u + d : Nat) : α)) (cast_le.2 (by omega))
      _ _ OrderedRing.natCast_nonneg fun y hy => by
        have := fun l r => free (up y) l r (List.mem_map_of_mem (hi ▸ hy))
        have := up_le y u; have := up_le y (u + d)
        grind
    have : whole * d ≤ part * T := (cast_le (α := α)).1 (by
      rw [Semiring.natCast_add] at short; rw [Semiring.natCast_mul, Semiring.natCast_mul]; grind)
    have := (Nat.le_div_iff_mul_le pos).2 (Nat.mul_comm whole d ▸ this)
    omega

end Evenkeep

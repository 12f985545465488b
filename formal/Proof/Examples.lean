import Proof.Theorem

/-!
# The claim can hold, and can fail

For `k = 2` the optimum is `3/2`. An algorithm has that efficiency, so the definitions are not
vacuous. The kernel alone, with no compiled code, accepts a certificate just below it.
-/

namespace Evenkeep

theorem rat_archimedean (y : Rat) : ∃ n : Nat, y ≤ (n : Rat) :=
  ⟨y.ceil.toNat, Rat.ceil_le_iff.1 (Int.self_le_toNat _)⟩

/-- Hold the last two powers of two. -/
def roundRobin : Algorithm Rat 2 where
  t i := ((2 ^ i : Nat) : Rat)
  p _ := 0
  positive := by decide
  increasing i := Rat.natCast_le_natCast.2 (Nat.pow_le_pow_right (by decide) (Nat.le_succ i))
  unbounded bound :=
    let ⟨n, le⟩ := rat_archimedean bound
    ⟨n, Std.lt_of_le_of_lt le (Rat.natCast_lt_natCast.2 Nat.lt_two_pow_self)⟩

theorem roundRobin_efficient : roundRobin.Efficient 3 6 := by
  have twice : ∀ i, roundRobin.t (i + 1) = 2 * roundRobin.t i := fun i => by
    simp only [roundRobin, Nat.pow_succ', Rat.natCast_mul]; rfl
  have last_two : ∀ i, roundRobin.snapshot (i + 2) = [roundRobin.t i, roundRobin.t (i + 1)] := by
    intro i
    induction i with
    | zero => rfl
    | succ i ih => rw [Algorithm.snapshot, ih, if_neg (by omega)]; rfl
  intro i T _ _ _
  obtain ⟨i, rfl⟩ : ∃ j, i = j + 1 := ⟨i - 1, by omega⟩
  have := twice i; have := twice (i + 1)
  simp only [last_two, List.cons_append, List.nil_append, Compliant]
  grind

theorem optimum_reached : ¬ LowerBound 2 3 2 := fun bound =>
  bound Rat rat_archimedean roundRobin roundRobin_efficient

theorem ok_of_isOk : ∀ {result : Except String Unit}, result.isOk → result = .ok ()
  | .ok (), _ => rfl

theorem nothing_is_better : LowerBound 2 14999996 10000000 :=
  check_sound (claim := ⟨2, 14999996, 10000000⟩)
    (witnesses := [⟨[1, 1], .sum [.g 6 2, .g 22499988 0, .g 3 3, .g 22499988 1]⟩])
    (ok_of_isOk (by decide +kernel))

end Evenkeep

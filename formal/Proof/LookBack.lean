import Proof.Run

/-!
# Looking back

Fix a held time `z`. A gap below `z` owes for each merge that its length needed since then. A gap
`(a, b)` above `z` pays `r·(b - z)`, and owes for the merges inside it. No update that keeps `z`
raises the total debt. Amounts are multiplied by `rest * whole⁴`, and allow for the slack of 1.
-/

namespace Evenkeep

/-- `f 0 + … + f (n - 1)`. -/
def sumBelow (f : Nat → Int) : Nat → Int
  | 0 => 0
  | n + 1 => sumBelow f n + f n

theorem sumBelow_le {f g : Nat → Int} {n} (extra : Int) (h : ∀ j, j < n → f j ≤ g j + extra) :
    sumBelow f n ≤ sumBelow g n + n * extra := by
  induction n with
  | zero => simp [sumBelow]
  | succ n ih => have := ih fun j _ => h j (by omega); have := h n; grind [sumBelow]

theorem sumBelow_zero (n) : sumBelow (fun _ => 0) n = 0 := by
  induction n <;> simp_all [sumBelow]

/-- Giving up the place `p + 1` merges two gaps. -/
theorem sumBelow_skip (f : Nat → Nat → Int) (p n) :
    sumBelow (fun j => f (skip (p + 1) j) (skip (p + 1) (j + 1))) n =
      if n ≤ p then sumBelow (fun j => f j (j + 1)) n
      else sumBelow (fun j => f j (j + 1)) (n + 1)
        + f p (p + 2) - f p (p + 1) - f (p + 1) (p + 2) := by
  induction n with
  | zero => simp [sumBelow]
  | succ n ih => rw [sumBelow, ih]; grind [sumBelow, skip]

/-- The largest of `f 0`, …, `f n`. -/
def largest : (n : Nat) → (f : Nat → Nat) → Nat
  | 0, f => f 0
  | n + 1, f => max (largest n f) (f (n + 1))

theorem le_largest {n value} {f : Nat → Nat} (i) (le : i ≤ n) (h : value ≤ f i) :
    value ≤ largest n f := by
  induction n <;> grind [largest]

namespace Rules

variable (c : Rules)

/-- What is owed below `z`, times `whole`. -/
def excess (z a b : Int) : Int :=
  max 0 (c.whole * (b - a) - (c.part * z + c.whole)) +
    max 0 (c.whole * (b - a) - 2 * (c.part * z + c.whole)) +
    max 0 (c.whole * (b - a) - 4 * (c.part * z + c.whole))

/-! The three parts of what is owed above `z`: `b - G·a`, `b/G² - a` and `b/G⁴ - a`. -/

def first (a b : Int) : Int := max 0 (c.rest * b - c.whole * (a + 1))
def second (a b : Int) : Int := max 0 (c.rest ^ 2 * b - c.whole ^ 2 * (a + 2))
def third (a b : Int) : Int := max 0 (c.rest ^ 4 * b - c.whole ^ 4 * (a + 4))

def discount (a b : Int) : Int :=
  c.whole ^ 4 * c.first a b + c.rest * c.whole ^ 2 * c.second a b + c.rest * c.third a b

def debt (z a b : Int) : Int :=
  if b ≤ z then c.rest * c.whole ^ 3 * c.excess z a b
  else c.rest * c.whole ^ 3 * (c.part * (z - b)) + c.discount a b

theorem shrink {u v : Int} (h : u ≤ v) (nonneg : 0 ≤ v) : c.rest * u ≤ c.whole * v := by
  have := scale c.rest h; have := scale c.part nonneg
  rw [c.whole_cast]; grind

theorem scale_unit {u v : Int} (h : u ≤ v) :
    c.rest * c.whole ^ 3 * u ≤ c.rest * c.whole ^ 3 * v := by
  exact_mod_cast scale (c.rest * c.whole ^ 3) h

theorem discount_nonneg (a b) : 0 ≤ c.discount a b := by
  have := scale (c.whole ^ 4) (show 0 ≤ c.first a b from Int.le_max_left ..)
  have := scale (c.rest * c.whole ^ 2) (show 0 ≤ c.second a b from Int.le_max_left ..)
  have := scale c.rest (show 0 ≤ c.third a b from Int.le_max_left ..)
  simp only [discount, Int.natCast_mul, Int.natCast_pow] at *
  omega

/-- A gap that could have been the newest needed no merge. -/
theorem discount_short {a b : Int} (nonneg : 0 ≤ a) (h : c.rest * b ≤ c.whole * (a + 1)) :
    c.discount a b = 0 := by
  have up {v : Int} (h : 0 ≤ v) : 0 ≤ c.whole * v := Int.mul_nonneg (Int.natCast_nonneg _) h
  have positive := up (show 0 ≤ a + 1 by omega)
  have two := c.shrink h positive
  have four := c.shrink (c.shrink two (up positive)) (up (up positive))
  have := up (Int.natCast_nonneg c.whole)
  have := up (up this)
  rw [discount, first, second, third, Int.max_eq_left (by omega), Int.max_eq_left (by grind),
    Int.max_eq_left (by grind)]
  simp

/-- If a gap has a second part, then it was merged from a gap that had a first. -/
theorem second_le (a b d : Int) :
    c.rest * c.second a d + c.part * (c.whole * (c.rest * b - c.whole * (a + 1))) ≤
      c.whole ^ 2 * (c.first a b + c.first b d) := by
  have left : 0 ≤ c.first a b := Int.le_max_left ..
  have right : 0 ≤ c.first b d := Int.le_max_left ..
  have left_ge := scale c.whole (show _ ≤ c.first a b from Int.le_max_right ..)
  have right_ge := c.shrink (c.shrink (show _ ≤ c.first b d from Int.le_max_right ..) right)
    (Int.mul_nonneg (Int.natCast_nonneg _) right)
  generalize c.first a b = u at *
  generalize c.first b d = v at *
  have := scale c.part left_ge
  rw [second, Int.max_def]
  split
  · have := scale c.rest left_ge
    have := scale c.rest (scale c.whole (Int.natCast_nonneg c.part))
    simp only [c.whole_cast] at *
    grind
  · have := scale c.rest (scale c.whole left)
    have := scale c.whole (scale c.whole right)
    simp only [c.whole_cast] at *
    grind

theorem third_le (a b d : Int) : c.third a d ≤ c.whole ^ 2 * (c.second a b + c.second b d) := by
  have left := scale c.whole (scale c.whole (show 0 ≤ c.second a b from Int.le_max_left ..))
  have right : 0 ≤ c.second b d := Int.le_max_left ..
  have := scale c.whole (scale c.whole right)
  refine Int.max_le.2 ⟨by grind, ?_⟩
  have left_ge := scale c.whole (scale c.whole (show _ ≤ c.second a b from Int.le_max_right ..))
  have right_ge := c.shrink (c.shrink (show _ ≤ c.second b d from Int.le_max_right ..) right)
    (Int.mul_nonneg (Int.natCast_nonneg _) right)
  have := scale c.whole <| scale c.whole <|
    c.shrink (show (c.rest : Int) ≤ c.whole by have := c.whole_cast; omega) (Int.natCast_nonneg _)
  grind

/-- Merging at time `T` costs at most `r·(T - b)`. -/
theorem discount_merge {a b d T : Int} (nonneg : 0 ≤ a) (bT : b ≤ T)
    (merged : c.whole * d ≤ c.whole * a + c.part * T + c.whole) :
    c.discount a d ≤
      c.discount a b + c.discount b d + c.rest * c.whole ^ 3 * (c.part * (T - b)) := by
  rcases Int.le_total (c.rest * d) (c.whole * (a + 1)) with short | long
  · have := c.discount_nonneg a b; have := c.discount_nonneg b d
    have := c.scale_unit (scale c.part (Int.sub_nonneg.2 bT))
    rw [c.discount_short nonneg short]
    grind
  · have := scale c.whole (scale c.whole (c.second_le a b d))
    have := scale c.rest (c.third_le a b d)
    have := scale c.rest (show 0 ≤ c.third a b from Int.le_max_left ..)
    have := scale c.rest (show 0 ≤ c.third b d from Int.le_max_left ..)
    have merged := c.scale_unit merged
    simp only [discount]
    rw [first.eq_1 c a d, Int.max_eq_right (by omega)]
    simp only [c.whole_cast] at *
    grind

/-- At time `T`, the gaps around `b` merge and the gap from `y` to `T` is added. -/
theorem debt_update {z a b d y T : Int} (side : d ≤ z ∨ z ≤ a) (ha : 0 ≤ a) (hy : 0 ≤ y)
    (ab : a < b) (bd : b < d) (bT : b ≤ T) (zT : z < T)
    (merged : c.whole * d ≤ c.whole * a + c.part * T + c.whole)
    (newest : c.whole * T ≤ c.whole * y + c.part * T + c.whole) :
    c.debt z a d + c.debt z y T ≤ c.debt z a b + c.debt z b d := by
  rw [debt.eq_1 c z y T, if_neg (by omega),
    c.discount_short hy (by simp only [c.whole_cast] at *; grind)]
  rcases side with below | above
  · have later := scale c.part (Int.le_of_lt zT)
    have := c.scale_unit <|
      show c.excess z a d ≤ c.excess z a b + c.excess z b d + (c.part * T - c.part * z) by
        simp only [excess, Int.mul_sub]; omega
    simp only [debt, if_pos below, if_pos (show b ≤ z by omega)]
    grind
  · have := c.discount_merge ha bT merged
    simp only [debt, if_neg (show ¬ d ≤ z by omega), if_neg (show ¬ b ≤ z by omega)]
    grind

/-- The most that one gap can owe until the time `first`. -/
theorem exists_most_debt (first : Nat) : ∃ most : Nat, ∀ z a b : Nat,
    z ≤ first → a ≤ first → b ≤ first → c.debt z a b ≤ most :=
  ⟨largest first fun z => largest first fun a => largest first fun b => (c.debt z a b).toNat,
    fun z a b hz ha hb => Int.toNat_le.1 <| le_largest z hz <| le_largest a ha <|
      le_largest b hb (Nat.le_refl _)⟩

end Rules

namespace Run

variable {c : Rules} {N : Nat} (run : Run c N)

def totalDebt (n : Nat) (z : Int) : Int :=
  sumBelow (fun j => c.debt z (run.x n j) (run.x n (j + 1))) c.k

theorem totalDebt_newest {n} (h : n ≤ N) : run.totalDebt n (run.x n c.k) ≤ 0 := by
  refine Int.le_trans (sumBelow_le (g := fun _ => 0) 0 fun j lt => ?_) (by simp [sumBelow_zero])
  have := run.gap n j h lt
  have := scale c.part (run.nonneg n c.k)
  rw [Rules.debt, if_pos (run.monotone n lt),
    show c.excess _ _ _ = 0 by simp only [Rules.excess, Int.mul_sub]; omega]
  simp

theorem totalDebt_update {n i} (h : n < N) (held : i ≤ c.k) (kept : i ≠ run.letter n) :
    run.totalDebt (n + 1) (run.x n i) ≤ run.totalDebt n (run.x n i) := by
  have range := run.letter_range n
  obtain ⟨p, letter⟩ : ∃ p, run.letter n = p + 1 := ⟨run.letter n - 1, by omega⟩
  have merged := run.gap (n + 1) p h (by omega)
  have newest := run.gap (n + 1) (c.k - 1) h (by omega)
  simp only [run.shift, letter, show skip (p + 1) p = p by grind [skip],
    show skip (p + 1) (p + 1) = p + 2 by grind [skip], show c.k - 1 + 1 = c.k by omega,
    show skip (p + 1) (c.k - 1) = c.k by grind [skip],
    show skip (p + 1) c.k = c.k + 1 by grind [skip]] at merged newest
  have := c.debt_update (z := run.x n i) (b := run.x n (p + 1))
    ((show p + 2 ≤ i ∨ i ≤ p by omega).imp (run.monotone n) (run.monotone n))
    (run.nonneg ..) (run.nonneg ..)
    (run.increasing n _ _ (by omega)) (run.increasing n _ _ (by omega))
    (run.monotone n (by omega)) (run.increasing n _ _ (by omega)) merged newest
  simp only [totalDebt, run.shift, letter]
  rw [sumBelow_skip fun a b => c.debt (run.x n i) (run.x n a) (run.x n b), if_neg (by omega),
    sumBelow]
  omega

/-- **Looking back.** The debt is at most what it was when `z` was made, or when the run began. -/
theorem totalDebt_le {bound : Int} (nonneg : 0 ≤ bound)
    (start : ∀ i, i ≤ c.k → run.totalDebt 0 (run.x 0 i) ≤ bound) {n i} (h : n ≤ N)
    (held : i ≤ c.k) : run.totalDebt n (run.x n i) ≤ bound := by
  induction n generalizing i with
  | zero => exact start i held
  | succ n ih =>
    by_cases newest : i = c.k
    · exact newest ▸ Int.le_trans (run.totalDebt_newest h) nonneg
    · rw [run.shift]
      have held : skip (run.letter n) i ≤ c.k := by grind [skip]
      exact Int.le_trans (run.totalDebt_update h held (by grind [skip])) (ih (by omega) held)

theorem exists_most_totalDebt (first : Nat) : ∃ most : Nat, ∀ N (run : Run c N) n i,
    run.x 0 c.k ≤ first → n ≤ N → i ≤ c.k → run.totalDebt n (run.x n i) ≤ most := by
  obtain ⟨most, each⟩ := c.exists_most_debt first
  refine ⟨c.k * most, fun N run n i early => run.totalDebt_le (Int.natCast_nonneg _) fun i le => ?_⟩
  refine Int.le_trans (sumBelow_le (g := fun _ => 0) most fun j lt => ?_) (by simp [sumBelow_zero])
  have small : ∀ i, i ≤ c.k → (run.x 0 i).toNat ≤ first := fun i le => by
    have := run.monotone 0 le; omega
  simpa [Int.toNat_of_nonneg (run.nonneg ..)] using
    each _ _ _ (small i le) (small j (by omega)) (small (j + 1) lt)

end Run
end Evenkeep

import Proof.Run

/-!
# Looking back

Fix a held time `z`. Each gap below `z` owes its excess over `r·z`. Each gap `(a, b)` above `z` can
pay `min (r·b) (G·a - b/G) - r·z`. The total debt is at most 0 when `z` is made, and no update that
keeps `z` raises it. Amounts are multiplied by `whole * rest`, and allow for the slack of 1.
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

namespace Rules

variable (c : Rules)

def credit (a b : Int) : Int :=
  min (c.rest * (c.part * b)) (c.whole * (c.whole * (a + 1)) - c.rest * (c.rest * b))

def debt (z a b : Int) : Int :=
  if b ≤ z then max 0 (c.rest * (c.whole * (b - a - 1) - c.part * z))
  else c.rest * (c.part * z) - c.credit a b

/-- The two sides of the minimum cross at `b = G·(a + 1)`. -/
theorem credit_le (a b) : c.credit a b ≤ c.part * (c.whole * (a + 1)) := by
  rcases Int.le_total (c.rest * b) (c.whole * (a + 1)) with h | h
  · have := scale c.part h; grind [credit]
  · have := scale c.rest h; simp only [credit, c.whole_cast] at *; grind

/-- The newest gap is within `r·T`, so it pays in full. -/
theorem credit_newest {y T : Int} (h : c.whole * T ≤ c.whole * y + c.part * T + c.whole) :
    c.credit y T = c.rest * (c.part * T) := by
  have := scale c.whole h
  simp only [credit, c.whole_cast] at *
  grind

/-- At time `T`, the gaps around `b` merge and the gap from `y` to `T` is added. -/
theorem debt_update {z a b d y T : Int} (side : d ≤ z ∨ z ≤ a) (ab : a < b) (bd : b < d)
    (bT : b ≤ T) (zT : z < T) (merged : c.whole * d ≤ c.whole * a + c.part * T + c.whole)
    (newest : c.whole * T ≤ c.whole * y + c.part * T + c.whole) :
    c.debt z a d + c.debt z y T ≤ c.debt z a b + c.debt z b d := by
  have merged := scale c.rest merged
  rw [debt.eq_1 c z y T, if_neg (by omega), c.credit_newest newest]
  rcases side with below | above
  · have := scale c.rest (scale c.part (Int.le_of_lt zT))
    simp only [debt, if_pos below, if_pos (show b ≤ z by omega)]
    grind
  · have := scale c.rest (scale c.part bT)
    have := c.credit_le a b
    have : c.credit a b ≤ c.rest * (c.part * b) := Int.min_le_left ..
    have : c.credit b d ≤ c.rest * (c.part * d) := Int.min_le_left ..
    simp only [debt, if_neg (show ¬ d ≤ z by omega), if_neg (show ¬ b ≤ z by omega)]
    rw [credit.eq_1 c a d]
    simp only [c.whole_cast] at *
    grind

end Rules

namespace Run

variable {c : Rules} {N : Nat} (run : Run c N)

def totalDebt (n : Nat) (z : Int) : Int :=
  sumBelow (fun j => c.debt z (run.x n j) (run.x n (j + 1))) c.k

theorem totalDebt_newest {n} (h : n ≤ N) : run.totalDebt n (run.x n c.k) ≤ 0 := by
  refine Int.le_trans (sumBelow_le (g := fun _ => 0) 0 fun j lt => ?_) (by simp [sumBelow_zero])
  have := scale c.rest (run.gap n j h lt)
  rw [Rules.debt, if_pos (run.monotone n lt)]
  grind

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
    (run.increasing n _ _ (by omega)) (run.increasing n _ _ (by omega))
    (run.monotone n (by omega)) (run.increasing n _ _ (by omega)) merged newest
  simp only [totalDebt, run.shift, letter]
  rw [sumBelow_skip fun a b => c.debt (run.x n i) (run.x n a) (run.x n b), if_neg (by omega),
    sumBelow]
  omega

/-- **Looking back**, from any held time that was made during the run. -/
theorem totalDebt_le {n i} (h : n ≤ N) (held : i ≤ c.k) (late : run.x 0 c.k ≤ run.x n i) :
    run.totalDebt n (run.x n i) ≤ 0 := by
  induction n generalizing i with
  | zero =>
    obtain rfl : i = c.k := by have := run.increasing 0 i c.k; omega
    exact run.totalDebt_newest h
  | succ n ih =>
    by_cases newest : i = c.k
    · exact newest ▸ run.totalDebt_newest h
    · rw [run.shift] at late ⊢
      have held : skip (run.letter n) i ≤ c.k := by grind [skip]
      exact Int.le_trans (run.totalDebt_update h held (by grind [skip])) (ih (by omega) held late)

/-- The `t` newest gaps are each within `r` of the time. -/
theorem depth_le {n} (h : n ≤ N) (t : Nat) (le : t ≤ c.k) :
    c.whole * run.x n c.k ≤ c.whole * run.x n (c.k - t) + t * (c.part * run.x n c.k + c.whole) := by
  induction t with
  | zero => simp
  | succ t ih =>
    have gap := run.gap n (c.k - (t + 1)) h (by omega)
    rw [show c.k - (t + 1) + 1 = c.k - t by omega] at gap
    have := ih (by omega)
    grind

/-- If `t·r < 1`, then from some update on, the time `t` places back was made during the run. -/
theorem deep_is_late {n t} (h : n ≤ N) (le : t ≤ c.k) (small : t * c.part < c.whole)
    (late : 2 * (c.whole * (c.whole * (c.k + 1))) ≤ n) : run.x 0 c.k ≤ run.x n (c.k - t) := by
  have pos : (0 : Int) < c.whole := by omega
  have now : c.whole * ((c.k + 1) * run.x 0 c.k) ≤ run.x n c.k :=
    Int.le_of_mul_le_mul_left (by have := run.outgrows _ late h; grind) pos
  have depth := run.depth_le h t le
  have := Int.mul_le_mul_of_nonneg_right (show ((t * c.part + 1 : Nat) : Int) ≤ c.whole by omega)
    (show 0 ≤ run.x n c.k by have := run.place_le n c.k; omega)
  have := scale c.whole (scale c.k
    (show 1 ≤ run.x 0 c.k by have := run.place_le 0 c.k; have := c.two_le; omega))
  have := scale c.whole (show (t : Int) ≤ c.k by omega)
  exact Int.le_of_mul_le_mul_left (by grind) pos

end Run
end Evenkeep

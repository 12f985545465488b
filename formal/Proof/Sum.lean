import Proof.Rows

/-!
# A sum bounds the time

Each term adds at most a constant to the value of the form. If every gap has a positive
coefficient, that value is at least the last time.
-/

namespace Evenkeep
namespace Rules

variable (c : Rules) {word : Array Nat} {x : Nat → Int} {places : Nat}

/-- The coefficient that three slots stand for, times `rest`. -/
def coefficient (plus minus grown : Nat) : Int :=
  c.rest * ((plus : Int) - minus) - c.whole * (c.whole * grown)

/-- The value of the form's first `n` places at the times `x`. -/
def value (x : Nat → Int) (form : Array Nat) (n : Nat) : Int :=
  sumBelow (fun j =>
    c.coefficient (entry form (3 * j)) (entry form (3 * j + 1)) (entry form (3 * j + 2)) * x j) n

theorem value_empty (x) : c.value x (.replicate (3 * places) 0) places = 0 := by
  have : ∀ i, entry (.replicate (3 * places) 0) i = 0 := by simp [entry]
  simp [value, this, coefficient, sumBelow_zero]

theorem sumBelow_change {f g : Nat → Int} (j) (same : ∀ i, i ≠ j → g i = f i) (n) :
    sumBelow g n = sumBelow f n + if j < n then g j - f j else 0 := by
  induction n with
  | zero => rfl
  | succ n ih => have := same n; grind [sumBelow]

theorem value_bump (form : Form places) {j slot} (lt : j < places) (own : slot / 3 = j) (amount) :
    c.value x (bump form slot amount).toArray places = c.value x form.toArray places +
      c.coefficient (if 3 * j = slot then amount else 0) (if 3 * j + 1 = slot then amount else 0)
        (if 3 * j + 2 = slot then amount else 0) * x j := by
  have bumped : ∀ i, entry (bump form slot amount).toArray i =
      entry form.toArray i + if i = slot then amount else 0 := fun i => by
    rw [bump, dif_pos (by omega)]; grind [entry]
  simp only [value, bumped]
  rw [sumBelow_change (f := fun j => c.coefficient (entry form.toArray (3 * j))
    (entry form.toArray (3 * j + 1)) (entry form.toArray (3 * j + 2)) * x j) j
    (fun i _ => by rw [if_neg (by omega), if_neg (by omega), if_neg (by omega)]; rfl), if_pos lt]
  simp only [coefficient, Int.natCast_add]
  grind

theorem value_plus (form : Form places) {j} (lt : j < places) (amount) :
    c.value x (plus j amount form).toArray places =
      c.value x form.toArray places + c.rest * amount * x j := by
  rw [plus, c.value_bump form lt (by omega)]; simp [coefficient]

theorem value_minus (form : Form places) {j} (lt : j < places) (amount) :
    c.value x (minus j amount form).toArray places =
      c.value x form.toArray places - c.rest * amount * x j := by
  rw [minus, c.value_bump form lt (by omega)]; simp [coefficient]; grind

theorem value_grown (form : Form places) {j} (lt : j < places) (amount) :
    c.value x (grown j amount form).toArray places =
      c.value x form.toArray places - c.whole * c.whole * amount * x j := by
  rw [grown, c.value_bump form lt (by omega)]; simp [coefficient]; grind

theorem value_addRow (form : Form places) (weight) {row : Row} (place : row.place < places)
    (left : row.left < places) (now : row.now < places) :
    c.value x (c.addRow weight row form).toArray places = c.value x form.toArray places + weight *
      (c.rest * (c.whole * x row.place - row.leftWeight * x row.left
        - row.nowWeight * x row.now)) := by
  rw [addRow, c.value_minus _ now, c.value_minus _ left, c.value_plus _ place]
  simp only [Int.natCast_mul]
  grind

theorem value_addLookBackGap (form : Form places) (w : Window c word x) (weight gaps discounts)
    {z j} (hz : z < places) (hj : j + 1 < places) :
    c.value x (c.addLookBackGap weight z gaps discounts j form).toArray places ≤
      c.value x form.toArray places +
        weight * (c.debt (x z) (x j) (x (j + 1)) + c.whole * c.whole + c.rest * c.whole) := by
  have := scale c.whole (Int.natCast_nonneg c.whole)
  have := scale c.rest (Int.natCast_nonneg c.whole)
  suffices ∃ added, added ≤ c.debt (x z) (x j) (x (j + 1)) + c.whole * c.whole + c.rest * c.whole ∧
      c.value x (c.addLookBackGap weight z gaps discounts j form).toArray places =
        c.value x form.toArray places + weight * added by
    obtain ⟨added, le, eq⟩ := this
    have := scale weight le
    omega
  unfold addLookBackGap debt
  by_cases below : j < z
  · rw [if_pos below, if_pos (w.monotone below)]
    split
    · exact ⟨_, by grind, c.value_addRow form weight hj (by simp only; omega) hz⟩
    · exact ⟨0, by omega, by simp⟩
  · rw [if_neg below, if_neg (Int.not_le.2 (w.increasing (by omega))), credit]
    split
    · refine ⟨c.rest * (c.part * x z + c.rest * x (j + 1)) - c.whole * c.whole * x j, by grind, ?_⟩
      rw [c.value_grown _ (by omega), c.value_plus _ hj, c.value_plus _ hz]
      simp only [Int.natCast_mul]
      grind
    · refine ⟨c.rest * (c.part * x z - c.part * x (j + 1)), by grind, ?_⟩
      rw [c.value_minus _ hj, c.value_plus _ hz]
      simp only [Int.natCast_mul]
      grind

theorem value_addLookBack (form : Form places) (w : Window c word x) (weight gaps discounts) {z n}
    (hz : z < places) (hn : n < places) :
    c.value x (c.addLookBack weight z gaps discounts n form).toArray places ≤
      c.value x form.toArray places + weight * (sumBelow (fun j => c.debt (x z) (x j) (x (j + 1))) n
        + n * (c.whole * c.whole + c.rest * c.whole)) := by
  induction n generalizing form with
  | zero => simp [addLookBack, sumBelow]
  | succ n ih =>
    have := ih (c.addLookBackGap weight z gaps discounts n form) (by omega)
    have := c.value_addLookBackGap form w weight gaps discounts hz hn
    simp only [addLookBack, sumBelow]
    grind

/-- The form is at most some constant, wherever the word occurs. -/
def Bounded (word : Array Nat) (form : Form (c.k + word.size + 1)) : Prop :=
  ∃ bound, ∀ x, Window c word x → c.value x form.toArray (c.k + word.size + 1) ≤ bound

variable {c}

theorem Bounded.addRow {form} (h : c.Bounded word form) (weight) {row : Row}
    (holds : ∀ x, Window c word x → row.Holds c word x) :
    c.Bounded word (c.addRow weight row form) := by
  obtain ⟨bound, h⟩ := h
  refine ⟨bound + weight * (c.rest * c.whole), fun x w => ?_⟩
  obtain ⟨_, _, _, le⟩ := holds x w
  rw [c.value_addRow form weight (by omega) (by omega) (by omega)]
  have := h x w
  have := scale weight (scale c.rest le)
  grind

theorem Bounded.addTerm {form} (h : c.Bounded word form) {term} (has : c.hasRow word term) :
    c.Bounded word (c.addTerm word form term) := by
  cases term <;> simp only [hasRow, Bool.and_eq_true, decide_eq_true_eq] at has
  case g => exact h.addRow _ fun _ w => w.gap _ has
  case m => exact h.addRow _ fun _ w => w.merge _ has
  case s => exact h.addRow _ fun _ w => w.spread _ has
  case n => exact h.addRow _ fun _ w => w.neighbour _ has.1
  case b weight depth gaps discounts =>
    obtain ⟨⟨⟨⟨small, shallow⟩, _⟩, _⟩, _⟩ := has
    obtain ⟨bound, h⟩ := h
    refine ⟨bound + weight * (c.k * (c.whole * c.whole + c.rest * c.whole)), fun x w => ?_⟩
    have := h x w
    have := scale weight <| w.lookBack depth (by omega)
      (Nat.lt_of_le_of_lt (Nat.mul_le_mul_right _ shallow) small)
    exact Int.le_trans (c.value_addLookBack form w weight gaps discounts (by omega) (by omega))
      (by grind)

theorem coefficient_pos {plus minus grown} (h : c.isPositive plus minus grown) :
    1 ≤ c.coefficient plus minus grown := by
  simp only [isPositive, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, beq_iff_eq] at h
  obtain ⟨lt, cases⟩ := h
  have exact : grown * (c.whole * c.whole) < (plus - minus) * c.rest := by
    rcases cases with (rfl | rough) | exact
    · simpa using Nat.mul_pos (Nat.sub_pos_of_lt lt) c.rest_pos
    · have := Nat.mul_le_mul_left grown
        (Nat.le_of_lt (Nat.lt_mul_div_succ (c.whole * c.whole) c.rest_pos))
      have := Nat.mul_lt_mul_of_pos_right rough c.rest_pos
      grind
    · exact exact
  have := Int.ofNat_lt.2 exact
  simp only [Int.natCast_mul, Int.natCast_sub (Nat.le_of_lt lt)] at this
  grind [coefficient]

/-- Summation by parts. -/
theorem le_value (w : Window c word x) {form n plus minus grown}
    (h : c.badGap form n plus minus grown = none) :
    x n ≤ c.value x form (n + 1) + c.coefficient plus minus grown * x n := by
  induction n generalizing plus minus grown with
  | zero => simp [value, sumBelow, w.origin]
  | succ n ih =>
    simp only [badGap] at h
    split at h
    · have before := ih h
      have := Int.mul_le_mul_of_nonneg_right (coefficient_pos ‹_›)
        (Int.sub_nonneg.2 (w.monotone (Nat.le_add_right n 1)))
      rw [value, sumBelow, ← value]
      simp only [coefficient, Int.natCast_add] at before this ⊢
      grind
    · contradiction

end Rules

theorem rare_of_sum {c : Rules} {u terms} (h : c.checkSum u.toArray terms = .ok ()) : Rare c u := by
  simp only [Rules.checkSum] at h
  split at h
  · contradiction
  rename_i rows
  split at h
  · contradiction
  rename_i positive
  obtain ⟨bound, bounded⟩ :
      c.Bounded u.toArray (terms.foldl (c.addTerm u.toArray) (.replicate _ 0)) :=
    List.foldlRecOn terms _ ⟨0, fun x _ => Int.le_of_eq (c.value_empty x)⟩ fun _ before term mem =>
      before.addTerm (by simpa using List.find?_eq_none.1 rows term mem)
  refine rare_of_bounded bound fun x w => ?_
  have := Rules.le_value w positive
  have := bounded x w
  have := w.monotone (Nat.le_add_right c.k u.toArray.size)
  have : c.coefficient 0 0 0 = 0 := by simp [Rules.coefficient]
  grind

end Evenkeep

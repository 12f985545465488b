import Proof.Rows

/-!
# A sum bounds the time

Each term adds at most a constant to the value of the form. If every gap has a positive
coefficient, that value is at least the last time.
-/

namespace Evenkeep
namespace Rules

variable (c : Rules) {word : Array Nat} {most places : Nat} {x : Nat → Int}

/-- The value of the form's first `n` places at the times `x`. -/
def value (x : Nat → Int) (form : Array Nat) (n : Nat) : Int :=
  sumBelow (fun j => ((entry form (2 * j) : Int) - entry form (2 * j + 1)) * x j) n

theorem value_empty (x) : value x (.replicate (2 * places) 0) places = 0 := by
  have : ∀ i, entry (.replicate (2 * places) 0) i = 0 := by simp [entry]
  simp [value, this, sumBelow_zero]

theorem sumBelow_change {f g : Nat → Int} (j) (same : ∀ i, i ≠ j → g i = f i) (n) :
    sumBelow g n = sumBelow f n + if j < n then g j - f j else 0 := by
  induction n with
  | zero => rfl
  | succ n ih => have := same n; grind [sumBelow]

theorem value_bump (form : Form places) {j slot} (lt : j < places) (own : slot / 2 = j) (amount) :
    value x (bump form slot amount).toArray places =
      value x form.toArray places + if 2 * j = slot then amount * x j else -(amount * x j) := by
  have bumped : ∀ i, entry (bump form slot amount).toArray i =
      entry form.toArray i + if i = slot then amount else 0 := fun i => by
    rw [bump, dif_pos (by omega)]; grind [entry]
  simp only [value, bumped]
  rw [sumBelow_change j (f := fun j =>
    ((entry form.toArray (2 * j) : Int) - entry form.toArray (2 * j + 1)) * x j)
    (fun i _ => by rw [if_neg (by omega), if_neg (by omega)]; rfl), if_pos lt]
  rcases (show slot = 2 * j ∨ slot = 2 * j + 1 by omega) with rfl | rfl <;> simp <;> grind

theorem value_plus (form : Form places) {j} (lt : j < places) (amount) :
    value x (plus j amount form).toArray places = value x form.toArray places + amount * x j := by
  rw [plus, value_bump form lt (by omega), if_pos rfl]

theorem value_minus (form : Form places) {j} (lt : j < places) (amount) :
    value x (minus j amount form).toArray places = value x form.toArray places - amount * x j := by
  rw [minus, value_bump form lt (by omega), if_neg (by omega)]; rfl

theorem value_addRow (form : Form places) (weight) {row : Row} (place : row.place < places)
    (left : row.left < places) (now : row.now < places) :
    value x (c.addRow weight row form).toArray places = value x form.toArray places + weight *
      (c.whole * x row.place - row.leftWeight * x row.left - row.nowWeight * x row.now) := by
  rw [addRow, value_minus _ now, value_minus _ left, value_plus _ place]
  simp only [Int.natCast_mul]
  grind

/-! ## A look-back row is at most the debt -/

variable (s : Scale c.rest c.whole)

/-- The three parts of a gap's debt. -/
def owed (below : Prop) [Decidable below] (z a b : Int) (part : Nat) : Int :=
  if below then c.rest * c.whole ^ 3 * max 0 (c.whole * (b - a) -
    (if part = 0 then 1 else if part = 1 then 2 else 4 : Nat) * (c.part * z + c.whole))
  else if part = 0 then c.whole ^ 4 * c.first a b
  else if part = 1 then c.rest * c.whole ^ 2 * c.second a b
  else c.rest * c.third a b

/-- More than the slack of any part. -/
def partSlack : Int := c.whole ^ 5 + 4 * (c.rest * c.whole ^ 4)

theorem slack_nonneg : (0 : Int) ≤ c.whole ^ 5 ∧ (0 : Int) ≤ c.rest * c.whole ^ 4 :=
  ⟨by exact_mod_cast Nat.zero_le _, by exact_mod_cast Nat.zero_le _⟩

theorem owed_nonneg (below) [Decidable below] (z a b part) : 0 ≤ c.owed below z a b part := by
  unfold owed
  repeat' split
  all_goals exact Int.mul_nonneg (by exact_mod_cast Nat.zero_le _) (Int.le_max_left ..)

/-- The form `after` is `before` and at most `weight * amount` more, in the units of the debt. -/
def Adds (x : Nat → Int) (weight : Nat) (before after : Form places) (amount : Int) : Prop :=
  c.rest * c.whole ^ 3 * (value x after.toArray places - value x before.toArray places) ≤
    weight * (s.factor * amount)

theorem adds_part (w : Window c word most x) (form : Form places) (weight part) {z j}
    (hz : z < places) (hj : j + 1 < places) :
    c.Adds s x weight form (c.addPart s weight z j part form)
      (c.owed (j < z) (x z) (x j) (x (j + 1)) part + c.partSlack) := by
  have fifth := scale weight (scale s.factor c.slack_nonneg.1)
  have fourth := scale weight (scale s.factor c.slack_nonneg.2)
  have times {m n : Nat} (h : m ≤ n) (i) := scale weight <|
    Int.mul_le_mul_of_nonneg_right (Int.ofNat_le.2 h) (w.nonneg i)
  have positive (factor : Nat) (u : Int) := scale weight <| scale s.factor <|
    scale factor (Int.le_max_right 0 u)
  unfold Adds addPart owed partSlack
  by_cases below : j < z
  · simp only [if_pos below]
    rw [c.value_addRow form _ hj (by simp only; omega) hz]
    generalize shares : (if part = 0 then 1 else if part = 1 then 2 else 4) = n
    have := positive (c.rest * c.whole ^ 3)
      (c.whole * (x (j + 1) - x j) - n * (c.part * x z + c.whole))
    have := scale weight <| scale s.factor <| Int.mul_le_mul_of_nonneg_right
      (show (n : Int) ≤ 4 by grind) c.slack_nonneg.2
    generalize max 0 (c.whole * (x (j + 1) - x j) - n * (c.part * x z + c.whole)) = u at *
    simp only [Int.natCast_mul, Int.natCast_pow] at *
    clear shares times positive
    grind
  · simp only [if_neg below]
    rw [value_minus _ (by omega), value_plus _ hj]
    split
    · have := times (Nat.mul_le_mul_right (c.whole ^ 3) s.growth_ge) j
      have : _ ≤ _ * (_ * (_ * c.first (x j) (x (j + 1)))) := positive (c.whole ^ 4) _
      simp only [Int.natCast_mul, Int.natCast_pow] at *
      clear times positive
      grind
    split
    · have := times (Nat.mul_le_mul_right (c.rest * c.whole ^ 2) s.square_le) (j + 1)
      have : _ ≤ _ * (_ * (_ * c.second (x j) (x (j + 1)))) := positive (c.rest * c.whole ^ 2) _
      simp only [Int.natCast_mul, Int.natCast_pow] at *
      clear times positive
      grind
    · have := times (Nat.mul_le_mul_right c.rest s.fourth_le) (j + 1)
      have : _ ≤ _ * (_ * (_ * c.third (x j) (x (j + 1)))) := positive c.rest _
      simp only [Int.natCast_mul, Int.natCast_pow] at *
      clear times positive
      grind

variable {c s} in
theorem Adds.trans {weight u v} {f g h : Form places} (first : c.Adds s x weight f g u)
    (second : c.Adds s x weight g h v) : c.Adds s x weight f h (u + v) := by
  simp only [Adds] at *; grind

theorem adds_gap (w : Window c word most x) (form : Form places) (weight count) {z j}
    (hz : z < places) (hj : j + 1 < places) :
    c.Adds s x weight form (c.addLookBackGap s weight z j count form)
      (c.debt (x z) (x j) (x (j + 1)) + 3 * c.partSlack) := by
  have maybe (part) (form : Form places) : c.Adds s x weight form
      (if part < count then c.addPart s weight z j part form else form)
      (c.owed (j < z) (x z) (x j) (x (j + 1)) part + c.partSlack) := by
    split
    · exact c.adds_part s w form weight part hz hj
    · have := c.slack_nonneg
      have := c.owed_nonneg (j < z) (x z) (x j) (x (j + 1)) part
      simpa [Adds] using scale weight <| scale s.factor <|
        show 0 ≤ c.owed (j < z) (x z) (x j) (x (j + 1)) part + c.partSlack by
          simp only [partSlack]; omega
  have pays (form : Form places) : c.Adds s x weight form
      (if j < z then form else form |> plus z (weight * s.factor * c.part)
        |> minus (j + 1) (weight * s.factor * c.part))
      (if j < z then 0 else c.rest * c.whole ^ 3 * (c.part * (x z - x (j + 1)))) := by
    split
    · simp [Adds]
    · simp only [Adds, value_minus _ hj, value_plus _ hz, Int.natCast_mul]; grind
  refine cast (congrArg _ ?_)
    ((((maybe 0 form).trans (maybe 1 _)).trans (maybe 2 _)).trans (pays _))
  clear maybe pays
  by_cases below : j < z
  · simp [owed, debt, excess, below, w.monotone below, Int.mul_add]; omega
  · simp [owed, debt, discount, below, Int.not_le.2 (w.increasing (show z < j + 1 by omega))]; omega

theorem adds_lookBack (w : Window c word most x) (form : Form places) (weight count) {z n}
    (hz : z < places) (hn : n < places) :
    c.Adds s x weight form (c.addLookBack s weight z count n form)
      (sumBelow (fun j => c.debt (x z) (x j) (x (j + 1))) n + n * (3 * c.partSlack)) := by
  induction n generalizing form with
  | zero => simp [Adds, addLookBack, sumBelow]
  | succ n ih =>
    refine cast (congrArg _ ?_)
      ((c.adds_gap s w form weight (count n) hz hn).trans (ih _ (by omega)))
    grind [sumBelow]

/-! ## The whole sum -/

/-- The form is at most some constant, wherever the word occurs. -/
def Bounded (word : Array Nat) (most : Nat) (form : Form (c.k + word.size + 1)) : Prop :=
  ∃ bound, ∀ x, Window c word most x → value x form.toArray (c.k + word.size + 1) ≤ bound

variable {c}

theorem Bounded.addRow {form} (h : c.Bounded word most form) (weight) {row : Row}
    (holds : ∀ x, Window c word most x → row.Holds c word x) :
    c.Bounded word most (c.addRow weight row form) := by
  obtain ⟨bound, h⟩ := h
  refine ⟨bound + weight * c.whole, fun x w => ?_⟩
  obtain ⟨_, _, _, le⟩ := holds x w
  rw [c.value_addRow form weight (by omega) (by omega) (by omega)]
  have := h x w
  have := scale weight le
  grind

theorem le_of_mul_le {n : Nat} {u v : Int} (pos : 0 < n) (h : n * u ≤ v) : u ≤ max 0 v := by
  have := Int.mul_le_mul_of_nonneg_right (c := u) (show (1 : Int) ≤ n by omega)
  omega

theorem Bounded.addLookBack {form} (h : c.Bounded word most form) (weight depth count) :
    c.Bounded word most (c.addLookBack s weight (c.k - depth) count c.k form) := by
  obtain ⟨bound, h⟩ := h
  refine ⟨bound + max 0 (weight * (s.factor * (most + c.k * (3 * c.partSlack)))), fun x w => ?_⟩
  have adds := Int.le_trans
    (c.adds_lookBack s w form weight count (z := c.k - depth) (n := c.k) (by omega) (by omega))
    (scale weight (scale s.factor (Int.add_le_add_right (w.lookBack _ (by omega)) _)))
  have pos : 0 < c.rest * c.whole ^ 3 :=
    Nat.mul_pos c.rest_pos (Nat.pow_pos (by have := c.whole_eq; have := c.rest_pos; omega))
  rw [← Int.natCast_pow, ← Int.natCast_mul] at adds
  have := le_of_mul_le pos adds
  have := h x w
  omega

theorem Bounded.addTerm {form} (h : c.Bounded word most form) {term} (has : c.hasRow word term) :
    c.Bounded word most (c.addTerm word s form term) := by
  cases term <;> simp only [hasRow, Bool.and_eq_true, decide_eq_true_eq] at has
  case g => exact h.addRow _ fun _ w => w.gap _ has
  case m => exact h.addRow _ fun _ w => w.merge _ has
  case s => exact h.addRow _ fun _ w => w.spread _ has
  case n => exact h.addRow _ fun _ w => w.neighbour _ has.1
  all_goals exact h.addLookBack ..

/-- Summation by parts. -/
theorem le_value (w : Window c word most x) {form n plus minus}
    (h : badGap form n plus minus = none) :
    x n ≤ value x form (n + 1) + ((plus : Int) - minus) * x n := by
  induction n generalizing plus minus with
  | zero => simp [value, sumBelow, w.origin]
  | succ n ih =>
    simp only [badGap] at h
    split at h
    · have before := ih h
      have := Int.mul_le_mul_of_nonneg_right (Int.ofNat_le.2 (Nat.succ_le_of_lt ‹_›))
        (Int.sub_nonneg.2 (w.monotone (Nat.le_add_right n 1)))
      rw [value, sumBelow, ← value]
      simp only [Int.natCast_succ, Int.natCast_add] at before this ⊢
      grind
    · contradiction

theorem rare_of_no_badGap {u : List Nat} {terms : List Term}
    (rows : ∀ term ∈ terms, c.hasRow u.toArray term) (h : c.badGapOfSum u.toArray s terms = none) :
    Rare c u := rare_of_bounded fun most => by
  obtain ⟨bound, bounded⟩ :
      c.Bounded u.toArray most (terms.foldl (c.addTerm u.toArray s) (.replicate _ 0)) :=
    List.foldlRecOn terms _ ⟨0, fun x _ => Int.le_of_eq (value_empty x)⟩ fun _ before term mem =>
      before.addTerm s (rows term mem)
  refine ⟨bound, fun x w => ?_⟩
  have := le_value w h
  have := bounded x w
  have := w.monotone (Nat.le_add_right c.k u.toArray.size)
  grind

end Rules

theorem rare_of_sum {c : Rules} {u terms} (h : c.checkSum u.toArray terms = .ok ()) : Rare c u := by
  simp only [Rules.checkSum] at h
  split at h
  · contradiction
  rename_i found
  have rows : ∀ term ∈ terms, c.hasRow u.toArray term := fun term mem => by
    simpa using List.find?_eq_none.1 found term mem
  cases quick : c.badGapOfSum u.toArray c.quick terms with
  | none => exact Rules.rare_of_no_badGap _ rows quick
  | some =>
    cases exact : c.badGapOfSum u.toArray c.exact terms with
    | none => exact Rules.rare_of_no_badGap _ rows exact
    | some => simp [quick, exact] at h

end Evenkeep

import Proof.Rows

/-!
# A hint bounds the time

Take the place where `x / y` is largest. The row that `y` breaks there leaves that ratio no room
beyond the slack.
-/

namespace Evenkeep

variable {c : Rules} {word : Array Nat} {most : Nat} {x : Nat → Int}

theorem Window.hintRows (w : Window c word most x) {row} (mem : row ∈ c.hintRows word) :
    row.Holds c word x := by
  simp only [Rules.hintRows, List.mem_append, List.mem_map, List.mem_range] at mem
  rcases mem with (((⟨j, _, rfl⟩ | ⟨j, _, rfl⟩) | ⟨j, _, rfl⟩) | ⟨j, _, rfl⟩) | ⟨j, _, rfl⟩
  · exact w.gap j ‹_›
  · exact w.merge j ‹_›
  · exact w.spread j (by omega)
  · exact w.neighbour j ‹_›
  · have := scale c.whole (w.monotone (show j + 1 ≤ j + 2 by omega))
    constructor <;> simp only [Rules.orderRow] <;> omega

theorem exists_largest_ratio (x : Nat → Int) (y : Nat → Nat) (origin : x 0 = 0)
    (nonneg : ∀ j, 0 ≤ x j) (n) (pos : ∀ j, j ≤ n → 0 < y (j + 1)) :
    ∃ j, j ≤ n ∧ ∀ i, i ≤ n + 1 → y (j + 1) * x i ≤ y i * x (j + 1) := by
  induction n with
  | zero =>
    have := scale (y 0) (nonneg 1)
    exact ⟨0, by omega, fun i _ => by rcases (show i = 0 ∨ i = 1 by omega) with rfl | rfl <;> grind⟩
  | succ n ih =>
    obtain ⟨j, le, largest⟩ := ih fun j _ => pos j (by omega)
    rcases Int.le_total (y (j + 1) * x (n + 2)) (y (n + 2) * x (j + 1)) with h | h
    · exact ⟨j, by omega, fun i _ => by have := largest i; grind⟩
    · refine ⟨n + 1, by omega, fun i _ => ?_⟩
      by_cases last : i = n + 2
      · simp [last]
      · have := scale (y (n + 2)) (largest i (by omega))
        have := scale (y i) h
        exact Int.le_of_mul_le_mul_left (a := y (j + 1)) (by grind)
          (by have := pos j (by omega); omega)

theorem Window.le_of_broken (w : Window c word most x) (y : Array Nat)
    (broken : ∀ j, j < c.k + word.size →
      ∃ row ∈ c.hintRows word, c.breaks y row ∧ row.place = j + 1) :
    x c.k ≤ c.whole * entry y c.k := by
  have two := c.two_le
  have pos : ∀ j, j ≤ c.k + word.size - 1 → 0 < entry y (j + 1) := fun j _ => by
    obtain ⟨row, _, breaks, place⟩ := broken j (by omega)
    exact Nat.pos_of_ne_zero fun zero => by simp [Rules.breaks, place, zero] at breaks
  obtain ⟨j, le, largest⟩ := exists_largest_ratio x (entry y) w.origin w.nonneg _ pos
  obtain ⟨row, mem, breaks, place⟩ := broken j (by omega)
  obtain ⟨_, _, _, holds⟩ := w.hintRows mem
  simp only [Rules.breaks, decide_eq_true_eq, place] at breaks holds
  have small : x (j + 1) ≤ c.whole * entry y (j + 1) := by
    have := scale (entry y (j + 1)) holds
    have := scale row.leftWeight (largest row.left (by omega))
    have := scale row.nowWeight (largest row.now (by omega))
    have := Int.mul_le_mul_of_nonneg_right (Int.ofNat_le.2 breaks) (w.nonneg (j + 1))
    grind
  have := largest c.k (by omega)
  have := scale (entry y c.k) small
  exact Int.le_of_mul_le_mul_left (a := entry y (j + 1)) (by grind) (by have := pos j le; omega)

theorem rare_of_hint {u times : List Nat} (h : c.checkHint u.toArray times = .ok ()) :
    Rare c u := by
  refine rare_of_bounded fun _ => ⟨_, fun x w => w.le_of_broken (0 :: times).toArray fun j lt => ?_⟩
  simp only [Rules.checkHint] at h
  split at h
  · contradiction
  · split at h
    · contradiction
    · rename_i all
      simpa [and_assoc] using List.find?_eq_none.1 all j (List.mem_range.2 (by omega))

end Evenkeep

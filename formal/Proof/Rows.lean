import Proof.LookBack

/-!
# The rows hold

Wherever a word occurs late in a run, the times obey each of its rows, up to a slack that does not
grow with the time.
-/

namespace Evenkeep

variable {c : Rules} {word : Array Nat} {most : Nat} {x : Nat → Int}

theorem entry_eq (a : Array Nat) (i) : entry a i = a[i]?.getD 0 := by grind [entry]

structure Row.Holds (row : Row) (c : Rules) (word : Array Nat) (x : Nat → Int) : Prop where
  place_le : row.place ≤ c.k + word.size
  left_le : row.left ≤ c.k + word.size
  now_le : row.now ≤ c.k + word.size
  le : c.whole * x row.place ≤ row.leftWeight * x row.left + row.nowWeight * x row.now + c.whole

/-- All that witnesses use of the times `x` at which a word occurs. -/
structure Window (c : Rules) (word : Array Nat) (most : Nat) (x : Nat → Int) : Prop where
  origin : x 0 = 0
  increasing : ∀ {i j}, i < j → x i < x j
  gap : ∀ j, j < c.k + word.size → (c.gapRow j).Holds c word x
  merge : ∀ i, i < word.size → (c.mergeRow word i).Holds c word x
  spread : ∀ j, j + 2 < c.k + word.size → (c.spreadRow j).Holds c word x
  neighbour : ∀ i, i < word.size → (c.neighbourRow word i).Holds c word x
  lookBack : ∀ z, z ≤ c.k → sumBelow (fun j => c.debt (x z) (x j) (x (j + 1))) c.k ≤ most

theorem Window.monotone (w : Window c word most x) {i j} (h : i ≤ j) : x i ≤ x j := by
  have := @w.increasing i j; grind

theorem Window.nonneg (w : Window c word most x) (j) : 0 ≤ x j :=
  w.origin ▸ w.monotone (Nat.zero_le j)

theorem trace_le (word i j) : trace word i j ≤ j + i := by
  induction i generalizing j with
  | zero => simp [trace]
  | succ i ih => have := ih (skip (entry word i) j); grind [trace, skip]

theorem Run.window {N n} (run : Run c N)
    (debts : ∀ z, z ≤ c.k → run.totalDebt n (run.x n z) ≤ most)
    (h : n + word.size ≤ N) (spells : ∀ i, i < word.size → entry word i = run.letter (n + i)) :
    Window c word most (run.x n) := by
  have two := c.two_le
  have traced : ∀ i, i ≤ word.size →
      ∀ j, run.x n (trace word i j) = run.x (n + i) j := fun i _ => by
    induction i with
    | zero => exact fun _ => rfl
    | succ i ih => intro j; rw [trace, ih (by omega), spells i (by omega), ← run.shift]; rfl
  refine ⟨run.origin n, run.increasing n _ _, fun j lt => ?_, fun i lt => ?_, fun j lt => ?_,
    fun i lt => ?_, debts⟩
  · refine ⟨lt, Nat.le_of_lt lt, by simp only [Rules.gapRow]; omega, ?_⟩
    simp only [Rules.gapRow]
    by_cases held : j < c.k
    · rw [Nat.max_eq_right held]; exact run.gap n j (by omega) held
    · -- It is the newest gap of a later snapshot.
      have gap := run.gap (n + (j + 1 - c.k)) (c.k - 1) (by omega) (by omega)
      rw [run.future _ _ (by omega), run.future _ _ (by omega), run.future _ _ (by omega)] at gap
      grind
  · have range := run.letter_range (n + i)
    have := trace_le word i (entry word i + 1); have := trace_le word i (entry word i - 1)
    have letter := spells i lt
    refine ⟨?_, ?_, ?_, ?_⟩ <;> simp only [Rules.mergeRow] <;> try omega
    have gap := run.gap (n + i + 1) (run.letter (n + i) - 1) (by omega) (by omega)
    rw [show run.x (n + i + 1) c.k = run.x n (c.k + i + 1) from run.future n (i + 1) (by omega),
      run.shift, run.shift, skip, skip, if_neg (by omega), if_pos (by omega),
      Nat.sub_add_cancel range.1] at gap
    rwa [traced i (by omega), traced i (by omega), letter]
  · have := run.spread n j (by omega) (by omega)
    constructor <;> simp only [Rules.spreadRow] <;> omega
  · have range := run.letter_range (n + i)
    have := trace_le word i (entry word i); have := trace_le word i (entry word i - 1)
    have letter := spells i lt
    refine ⟨?_, ?_, ?_, ?_⟩ <;> simp only [Rules.neighbourRow] <;> try omega
    have := run.neighbour (n + i) (by omega)
    rw [traced i (by omega), traced i (by omega), letter]
    omega

/-- A word whose rows bound the time is rare. -/
theorem rare_of_bounded {u : List Nat}
    (h : ∀ most, ∃ bound, ∀ x, Window c u.toArray most x → x c.k ≤ bound) : Rare c u := by
  intro first
  obtain ⟨most, debts⟩ := Run.exists_most_totalDebt (c := c) first
  obtain ⟨bound, h⟩ := h most
  refine ⟨u.length + bound.toNat + 1, fun N run n began _ _ same => ?_⟩
  have early := h _ <| run.window (fun z => debts N run n z began (by omega)) (by simp; omega)
      fun i lt => by
    rw [entry_eq, List.getElem?_toArray, ← same]
    simp [Run.word, show i < u.length from lt]
  have := run.place_le 0 (c.k + n)
  rw [run.now_eq] at early
  omega

end Evenkeep

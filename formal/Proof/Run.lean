import Checker.Witness

/-!
# Runs

A run is a normal plan with its points numbered. The rest of the proof needs nothing else of it.
-/

namespace Evenkeep

/-- `N` updates. After `n` of them, `x n` lists the origin, the `k` times held, and the times of the
updates to come. Gaps have the slack of 1 that rounding left. -/
structure Run (c : Rules) (N : Nat) where
  x : Nat → Nat → Int
  letter : Nat → Nat
  letter_range : ∀ n, 0 < letter n ∧ letter n < c.k
  shift : ∀ n j, x (n + 1) j = x n (skip (letter n) j)
  origin : ∀ n, x n 0 = 0
  increasing : ∀ n i j, i < j → x n i < x n j
  gap : ∀ n j, n ≤ N → j < c.k →
    c.whole * x n (j + 1) ≤ c.whole * x n j + c.part * x n c.k + c.whole
  spread : ∀ n j, n ≤ N → n + j + 3 ≤ N + c.k → c.whole * x n (j + 1) ≤ c.rest * x n (j + 3)
  neighbour : ∀ n, n < N → c.whole * x n (letter n - 1) ≤ c.rest * x n (letter n)

/-- Multiplies an inequality by a natural number. -/
theorem scale (n : Nat) {a b : Int} (h : a ≤ b) : n * a ≤ n * b :=
  Int.mul_le_mul_of_nonneg_left h (Int.natCast_nonneg n)

theorem Rules.whole_cast (c : Rules) : (c.whole : Int) = c.part + c.rest := by
  have := c.whole_eq; omega

namespace Run

variable {c : Rules} {N : Nat} (run : Run c N)

theorem monotone (n) {i j} (h : i ≤ j) : run.x n i ≤ run.x n j := by
  have := run.increasing n i j; grind

theorem place_le (n j) : (j : Nat) ≤ run.x n j := by
  induction j with
  | zero => simp [run.origin]
  | succ j ih => have := run.increasing n j (j + 1); omega

theorem nonneg (n j) : 0 ≤ run.x n j := by have := run.place_le n j; omega

/-- No update moves the newest time or a later one, except by one place. -/
theorem future (n i) {j} (h : c.k ≤ j + 1) : run.x (n + i) j = run.x n (j + i) := by
  induction i generalizing j with
  | zero => rfl
  | succ i ih =>
    have := run.letter_range (n + i)
    rw [← Nat.add_assoc, run.shift, skip, if_neg (by omega), ih (by omega)]
    congr 1; omega

theorem now_eq (n) : run.x n c.k = run.x 0 (c.k + n) := by
  simpa using run.future 0 n (Nat.le_succ c.k)

/-- The `length` letters from update `n` on. -/
def word (n length : Nat) : List Nat := (List.range' n length).map run.letter

end Run

/-- The word occurs in no run, except within some margin of its ends. The margin may depend on how
late the run begins. -/
def Rare (c : Rules) (u : List Nat) : Prop :=
  ∀ first : Nat, ∃ margin, ∀ N (run : Run c N) n, run.x 0 c.k ≤ first → margin ≤ n →
    n + margin ≤ N → run.word n u.length ≠ u

namespace Rare

variable {c : Rules} {u : List Nat}

theorem append (h : Rare c u) (a) : Rare c (u ++ [a]) := fun first => by
  obtain ⟨margin, h⟩ := h first
  refine ⟨margin, fun N run n early left right same => h N run n early left right ?_⟩
  simp only [Run.word, List.length_append, List.length_singleton, List.range'_concat,
    List.map_append] at same
  exact List.append_inj_left' same rfl

theorem cons (h : Rare c u) (a) : Rare c (a :: u) := fun first => by
  obtain ⟨margin, h⟩ := h first
  refine ⟨margin + 1, fun N run n early _ _ same => h N run (n + 1) early (by omega) (by omega) ?_⟩
  simp only [Run.word, List.length_cons, List.range'_succ, List.map_cons] at same
  exact (List.cons.inj same).2

/-- Finitely many rare words have one margin. -/
theorem common (f : Nat → List Nat) (count) (h : ∀ a, 0 < a → a < count → Rare c (f a))
    (first : Nat) : ∃ margin, ∀ a, 0 < a → a < count → ∀ N (run : Run c N) n,
      run.x 0 c.k ≤ first → margin ≤ n → n + margin ≤ N → run.word n (f a).length ≠ f a := by
  induction count with
  | zero => exact ⟨0, by omega⟩
  | succ count ih =>
    obtain ⟨margin, others⟩ := ih fun a pos lt => h a pos (by omega)
    by_cases pos : 0 < count
    · obtain ⟨more, last⟩ := h count pos (by omega) first
      refine ⟨margin + more, fun a pos lt N run n early _ _ => ?_⟩
      by_cases same : a = count
      · exact same ▸ last N run n early (by omega) (by omega)
      · exact others a pos (by omega) N run n early (by omega) (by omega)
    · exact ⟨0, by omega⟩

theorem of_append (h : ∀ a, 0 < a → a < c.k → Rare c (u ++ [a])) : Rare c u := fun first => by
  obtain ⟨margin, h⟩ := common _ _ h first
  refine ⟨margin, fun N run n early left right same => ?_⟩
  have range := run.letter_range (n + u.length)
  refine h _ range.1 range.2 N run n early left right ?_
  simpa [Run.word, List.range'_concat] using same

theorem of_cons (h : ∀ a, 0 < a → a < c.k → Rare c (a :: u)) : Rare c u := fun first => by
  obtain ⟨margin, h⟩ := common _ _ h first
  refine ⟨margin + 1, fun N run n early left right same => ?_⟩
  obtain ⟨n, rfl⟩ : ∃ m, n = m + 1 := ⟨n - 1, by omega⟩
  have range := run.letter_range n
  refine h _ range.1 range.2 N run n early (by omega) (by omega) ?_
  simpa [Run.word, List.range'_succ] using same

end Rare
end Evenkeep

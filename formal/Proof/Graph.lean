import Checker.Graph
import Proof.Run

/-!
# The graph keeps every word that is not rare

The proof names each vertex by a word, which the program never stores. A word that is not rare has
a longer one on each side that is not, so trimming spares it.
-/

namespace Evenkeep

/-! ## Arrays -/

theorem get_eq (a : ByteArray) (i) : a.get! i = a.data[i]?.getD 0 := by
  cases a; simp [ByteArray.get!, Array.getElem!_eq_getD]; rfl

theorem data_tabulate (n f) : (tabulate n f).data = ((List.range n).map f).toArray := by
  have from_any : ∀ n bytes, (tabulateFrom f n bytes).data =
      bytes.data ++ ((List.range' bytes.size n).map f).toArray := fun n => by
    induction n with
    | zero => simp [tabulateFrom]
    | succ n ih => simp [tabulateFrom, ih, List.range'_succ]
  rw [tabulate, from_any, List.range_eq_range']
  exact Array.empty_append

theorem get_tabulate {n i} (f) (h : i < n) : (tabulate n f).get! i = f i := by
  simp [get_eq, data_tabulate, h]

theorem data_set (a : ByteArray) (i v) : (a.set! i v).data = a.data.setIfInBounds i v := rfl

theorem flag_set (a : ByteArray) (i value j) : flag (a.set! i value) j ↔
    if i = j then j < a.data.size ∧ value.toNat % 2 = 1 else flag a j := by
  simp only [flag, byte, get_eq, data_set, Array.getElem?_setIfInBounds]
  repeat' split
  all_goals simp_all <;> omega

theorem lt_of_flag {a : ByteArray} {i} (h : flag a i) : i < a.data.size :=
  Nat.lt_of_not_le fun le => by simp [flag, byte, get_eq, Array.getElem?_eq_none le] at h

theorem flag_markEnds {ends alive n} {marks : ByteArray} {v} (inside : v < marks.data.size)
    (h : flag marks v ∨ ∃ e, e < n ∧ flag alive e ∧ entry ends e = v) :
    flag (markEnds ends alive n marks) v := by
  induction n generalizing marks with
  | zero => simpa [markEnds] using h
  | succ n ih =>
    refine ih (by rwa [data_set, Array.size_setIfInBounds]) ?_
    simp only [flag_set, UInt8.toNat_or, Nat.or_mod_two_eq_one]
    grind [flag, byte]

theorem flag_keepMarked {ends marks n alive e} (h : flag alive e)
    (marked : flag marks (entry ends e)) : flag (keepMarked ends marks n alive) e := by
  induction n generalizing alive with
  | zero => exact h
  | succ n ih =>
    refine ih ?_
    have := lt_of_flag h
    simp only [flag_set, UInt8.toNat_and, Nat.and_mod_two_eq_one]
    grind [flag, byte]

theorem entry_push (a : Array Nat) (v i) :
    entry (a.push v) i = if i = a.size then v else entry a i := by
  grind [entry]

theorem entry_append (a : Array Nat) (l : List Nat) (i) :
    entry (a ++ l) i = if i < a.size then entry a i else l[i - a.size]?.getD 0 := by
  rw [show a ++ l = a ++ l.toArray from Array.ext' (by simp)]
  grind [entry]

theorem Level.scan_spec {level : Level} {letter n start e}
    (h : level.scan letter n start = some e) :
    start ≤ e ∧ e < start + n ∧ byte level.letter e = letter := by
  induction n generalizing start with
  | zero => contradiction
  | succ n ih => grind [scan]

/-! ## Building the edges -/

/-- `first` tells which edges leave each of the first `n` vertices. -/
def Edges.Indexed (edges : Edges) (n : Nat) : Prop :=
  ∀ v e, v < n → (entry edges.first v ≤ e ∧ e < entry edges.first (v + 1) ↔
    e < edges.source.size ∧ entry edges.source e = v)

/-- The edges lead from each `v < n` to `targets v`, and there are no others. -/
structure Edges.Join (edges : Edges) (n : Nat) (targets : Nat → List Nat) : Prop where
  sizes : edges.first.size = n + 1 ∧ edges.target.size = edges.source.size
  last : entry edges.first n = edges.source.size
  indexed : edges.Indexed n
  only : ∀ e, e < edges.source.size →
    entry edges.source e < n ∧ entry edges.target e ∈ targets (entry edges.source e)
  all : ∀ v t, v < n → t ∈ targets v →
    ∃ e, e < edges.source.size ∧ entry edges.source e = v ∧ entry edges.target e = t

theorem Edges.Join.addVertex {edges : Edges} {n targets} (h : edges.Join n targets) :
    (Graph.addVertex n (targets n) edges).Join (n + 1) targets := by
  obtain ⟨first, source, target⟩ := edges
  obtain ⟨⟨vertices, same⟩, last, indexed, only, all⟩ := h
  simp only [Indexed] at vertices same last indexed only all
  have size : ∀ (a : Array Nat) (l : List Nat), (a ++ l).size = a.size + l.length := fun a l => by
    simp [← Array.length_toList]
  constructor <;>
    simp only [Graph.addVertex, Indexed, size, entry_push, entry_append, List.length_map, vertices,
      same]
  · simp [vertices]
  · simp
  · intro v e _
    have := indexed v e; have := only e
    grind
  · intro e _
    have := only e
    grind
  · intro v t _ mem
    by_cases old : v < n
    · obtain ⟨e, _⟩ := all v t old mem
      exact ⟨e, by grind⟩
    · obtain rfl : v = n := by omega
      obtain ⟨i, lt, rfl⟩ := List.getElem_of_mem mem
      exact ⟨source.size + i, by grind⟩

theorem Graph.lengthen_join (g : Graph) : g.lengthen.edges.Join g.size g.followers := by
  simp only [lengthen]
  induction g.size with
  | zero => exact ⟨⟨rfl, rfl⟩, rfl, nofun, nofun, nofun⟩
  | succ n ih => rw [Nat.fold_succ]; exact ih.addVertex

/-! ## The invariant -/

namespace Graph

variable {c : Rules} {g : Graph} {vertex : Nat → List Nat}

abbrev source (g : Graph) (e : Nat) : Nat := entry g.edges.source e
abbrev target (g : Graph) (e : Nat) : Nat := entry g.edges.target e

/-- The word of an edge, given those of the vertices. -/
def word (g : Graph) (vertex : Nat → List Nat) (e : Nat) : List Nat :=
  vertex (g.source e) ++ [byte g.letter e]

structure Sound (c : Rules) (g : Graph) (vertex : Nat → List Nat) : Prop where
  indexed : g.edges.Indexed g.vertices
  ends : ∀ e, e < g.size → g.source e < g.vertices ∧ g.target e < g.vertices
  tail : ∀ e, e < g.size → ∃ a, g.word vertex e = a :: vertex (g.target e)
  finds : ∀ u v, find g.lower u = some v → v < g.vertices ∧ vertex v = u.reverse
  leaves : ∀ v a, v < g.vertices → 0 < a → a < c.k → ¬ Rare c (vertex v ++ [a]) →
    ∃ e, e < g.size ∧ g.source e = v ∧ byte g.letter e = a
  enters : ∀ v a, v < g.vertices → 0 < a → a < c.k → ¬ Rare c (a :: vertex v) →
    ∃ e, e < g.size ∧ g.target e = v ∧ g.word vertex e = a :: vertex v
  some : ∃ v, v < g.vertices ∧ ¬ Rare c (vertex v)
  alive : ∀ e, e < g.size → ¬ Rare c (g.word vertex e) → flag g.alive e

theorem initial_sound (small : c.k ≤ 256) (runs : ¬ Rare c []) :
    Sound c (initial (c.k - 1)) fun _ => [] := by
  have zero : ∀ i, entry (.replicate (c.k - 1) 0) i = 0 := by simp [entry]
  have letter : ∀ a, 0 < a → a < c.k →
      byte (initial (c.k - 1)).letter (a - 1) = a := fun a _ _ => by
    simp only [byte, initial]
    rw [get_tabulate _ (by omega), UInt8.toNat_ofNat']
    omega
  have size : (initial (c.k - 1)).size = c.k - 1 := Array.size_replicate
  exact {
    indexed v e lt := by
      obtain rfl : v = 0 := Nat.lt_one_iff.1 lt
      simp only [initial, zero]
      simp [entry]
    ends e _ := by simp [source, target, initial, zero]
    tail e _ := ⟨_, rfl⟩
    finds u v h := by cases u <;> simp_all [initial, find]
    leaves v a lt pos less _ :=
      ⟨a - 1, by omega, (zero _).trans (Nat.lt_one_iff.1 lt).symm, letter a pos less⟩
    enters v a lt pos less _ :=
      ⟨a - 1, by omega, (zero _).trans (Nat.lt_one_iff.1 lt).symm,
        by simp [word, letter a pos less]⟩
    some := ⟨0, Nat.one_pos, runs⟩
    alive e lt _ := by simp [flag, byte, initial, get_tabulate _ (size ▸ lt)] }

namespace Sound

variable (h : Sound c g vertex)
include h

theorem with_alive {alive} (spares : ∀ e, e < g.size → ¬ Rare c (g.word vertex e) → flag alive e) :
    Sound c { g with alive } vertex :=
  ⟨h.indexed, h.ends, h.tail, h.finds, h.leaves, h.enters, h.some, spares⟩

theorem finds_edge {u e} (found : find g.levels u = .some e) :
    e < g.size ∧ g.word vertex e = u.reverse := by
  cases u with
  | nil => contradiction
  | cons a u =>
    obtain ⟨v, found, scanned⟩ := Option.bind_eq_some_iff.1 found
    obtain ⟨lt, name⟩ := h.finds u v found
    obtain ⟨low, high, letter⟩ := Level.scan_spec scanned
    obtain ⟨lt, source⟩ := (h.indexed v e lt).1 ⟨low, by simp only at low high; omega⟩
    exact ⟨lt, by rw [word, Graph.source, source, name, letter, List.reverse_cons]⟩

theorem forbid {u} (rare : Rare c u) : Sound c (g.forbid u) vertex := by
  unfold Graph.forbid
  split
  · rename_i gone found
    refine h.with_alive fun e lt common => ?_
    have : gone ≠ e := fun same => common (by simpa [← same, (h.finds_edge found).2])
    simpa only [flag_set, if_neg this] using h.alive e lt common
  · exact h

theorem exists_leaving {v} (lt : v < g.vertices) (common : ¬ Rare c (vertex v)) :
    ∃ e, e < g.size ∧ g.source e = v ∧ ¬ Rare c (g.word vertex e) :=
  Classical.byContradiction fun none => common <| .of_append fun a pos less =>
    Classical.byContradiction fun longer =>
      let ⟨e, lt, source, letter⟩ := h.leaves v a lt pos less longer
      none ⟨e, lt, source, by rwa [word, source, letter]⟩

theorem exists_entering {v} (lt : v < g.vertices) (common : ¬ Rare c (vertex v)) :
    ∃ e, e < g.size ∧ g.target e = v ∧ ¬ Rare c (g.word vertex e) :=
  Classical.byContradiction fun none => common <| .of_cons fun a pos less =>
    Classical.byContradiction fun longer =>
      let ⟨e, lt, target, name⟩ := h.enters v a lt pos less longer
      none ⟨e, lt, target, name ▸ longer⟩

theorem trimOnce {blank : ByteArray} (size : blank.data.size = g.vertices) :
    Sound c (g.trimOnce blank) vertex := by
  refine h.with_alive fun e lt common => ?_
  obtain ⟨a, tail⟩ := h.tail e lt
  obtain ⟨source, target⟩ := h.ends e lt
  obtain ⟨after, next⟩ := h.exists_leaving target fun rare => common (tail ▸ rare.cons a)
  obtain ⟨before, last⟩ := h.exists_entering source fun rare => common (rare.append _)
  exact flag_keepMarked
    (flag_keepMarked (h.alive e lt common) <|
      flag_markEnds (size ▸ source) (.inr ⟨before, last.1, h.alive _ last.1 last.2.2, last.2.1⟩))
    (flag_markEnds (size ▸ target) (.inr ⟨after, next.1, h.alive _ next.1 next.2.2, next.2.1⟩))

theorem trimFor {blank : ByteArray} (size : blank.data.size = g.vertices) (passes) :
    Sound c (trimFor blank passes g) vertex := by
  induction passes generalizing g with
  | zero => exact h
  | succ passes ih =>
    rw [Graph.trimFor]
    split
    · exact h.trimOnce size
    · exact ih (h.trimOnce size) size

theorem trim : Sound c g.trim vertex := h.trimFor (by simp [data_tabulate]) _

theorem mem_followers {e} (lt : e < g.size) (f) : f ∈ g.followers e ↔
    flag g.alive e ∧ flag g.alive f ∧ f < g.size ∧ g.source f = g.target e := by
  have := h.indexed _ f (h.ends e lt).2
  unfold followers
  split
  · simp only [List.mem_filter, List.mem_range'_1]; grind [size]
  · simp [*]

theorem lengthen : Sound c g.lengthen (g.word vertex) := by
  have join := g.lengthen_join
  have letter : ∀ e, e < g.lengthen.size →
      byte g.lengthen.letter e = byte g.letter (g.lengthen.target e) :=
    fun e lt => congrArg UInt8.toNat (get_tabulate _ lt)
  -- Two edges that meet make an edge, unless its word is rare.
  have meet : ∀ e f a, e < g.size → f < g.size → g.source f = g.target e →
      g.word vertex e = a :: vertex (g.target e) → ¬ Rare c (a :: g.word vertex f) →
      ∃ d, d < g.lengthen.size ∧ g.lengthen.source d = e ∧ g.lengthen.target d = f := by
    intro e f a he hf meets name common
    refine join.all e f he ((h.mem_followers he f).2 ⟨h.alive e he fun rare => common ?_,
      h.alive f hf fun rare => common (rare.cons a), hf, meets⟩)
    rw [word, meets]
    exact (name ▸ rare).append _
  have only : ∀ d, d < g.lengthen.size → g.lengthen.source d < g.size ∧
      g.lengthen.target d < g.size ∧
      g.source (g.lengthen.target d) = g.target (g.lengthen.source d) :=
    fun d lt => ⟨(join.only d lt).1,
      ((h.mem_followers (join.only d lt).1 _).1 (join.only d lt).2).2.2⟩
  have spelled : ∀ d a, d < g.lengthen.size →
      g.word vertex (g.lengthen.source d) = a :: vertex (g.target (g.lengthen.source d)) →
      g.lengthen.word (g.word vertex) d = a :: g.word vertex (g.lengthen.target d) :=
    fun d a lt name => by rw [word, name, letter d lt, ← (only d lt).2.2]; rfl
  exact {
    indexed := join.indexed
    ends d lt := ⟨(only d lt).1, (only d lt).2.1⟩
    tail d lt := (h.tail _ (only d lt).1).imp fun a => spelled d a lt
    finds _ _ := h.finds_edge
    leaves e b lt pos less common := by
      obtain ⟨a, name⟩ := h.tail e lt
      rw [name] at common
      obtain ⟨f, hf, meets, last⟩ :=
        h.leaves _ b (h.ends e lt).2 pos less fun rare => common (rare.cons a)
      obtain ⟨d, hd, source, target⟩ := meet e f a lt hf meets name (by rwa [word, meets, last])
      exact ⟨d, hd, source, by rw [letter d hd, target, last]⟩
    enters f a lt pos less common := by
      obtain ⟨e, he, meets, name⟩ :=
        h.enters _ a (h.ends f lt).1 pos less fun rare => common (rare.append _)
      obtain ⟨d, hd, rfl, rfl⟩ := meet e f a he lt meets.symm (meets ▸ name) common
      exact ⟨d, hd, rfl, spelled d a hd (meets ▸ name)⟩
    some :=
      let ⟨_, lt, common⟩ := h.some
      (h.exists_leaving lt common).imp fun _ h => ⟨h.1, h.2.2⟩
    alive d lt _ := (congrArg (·.toNat % 2 == 1) (get_tabulate _ lt)).trans rfl }

theorem not_empty : g.isEmpty = false := by
  obtain ⟨_, lt, common⟩ := h.some
  obtain ⟨e, lt, _, common⟩ := h.exists_leaving lt common
  simp only [isEmpty, Nat.all_eq_finRange_all, List.all_eq_false]
  exact ⟨⟨e, lt⟩, List.mem_finRange _, by simp [h.alive e lt common]⟩

end Sound
end Graph
end Evenkeep

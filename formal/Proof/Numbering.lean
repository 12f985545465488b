import Proof.NormalForm
import Proof.Run

/-!
# Numbering the points

A normal plan with a far horizon gives a long run. Every step past the horizon counts as a point to
come, so that the lists of times never end.
-/

namespace Evenkeep

/-- After `x 0`, the sequence lists the numbers in `P`, in order. -/
structure Lists (P : Nat → Prop) (x : Nat → Nat) : Prop where
  step : ∀ j, x j < x (j + 1)
  mem : ∀ j, P (x (j + 1))
  next : ∀ j y, x j < y → P y → x (j + 1) ≤ y

namespace Lists

variable {P : Nat → Prop} {x : Nat → Nat}

theorem exists_from (base : Nat) (unbounded : ∀ a, ∃ y, a < y ∧ P y) :
    ∃ x, x 0 = base ∧ Lists P x := by
  obtain ⟨next, h⟩ := Classical.axiomOfChoice fun a => exists_least (unbounded a)
  exact ⟨fun j => j.repeat next base, rfl, fun _ => (h _).1.1, fun _ => (h _).1.2,
    fun _ y lt mem => Nat.le_of_not_lt fun less => (h _).2 y less ⟨lt, mem⟩⟩

theorem lt (h : Lists P x) {i j} (lt : i < j) : x i < x j := by
  induction lt with
  | refl => exact h.step i
  | step _ ih => exact Nat.lt_trans ih (h.step _)

theorem le_iff (h : Lists P x) (i j) : x i ≤ x j ↔ i ≤ j := by
  have := @h.lt _ _ i j; have := @h.lt _ _ j i; grind

theorem onto (h : Lists P x) {y} (above : x 0 < y) (mem : P y) : ∃ j, x (j + 1) = y := by
  have grows : ∀ j, j ≤ x j := fun j => by
    induction j with
    | zero => omega
    | succ j ih => have := h.step j; omega
  obtain ⟨j, reached, least⟩ := exists_least (P := fun j => y ≤ x j) ⟨y, grows y⟩
  cases j with
  | zero => omega
  | succ j => exact ⟨j, Nat.le_antisymm (h.next j y (by have := least j; omega) mem) reached⟩

/-- The pigeonhole principle. -/
theorem count (h : Lists P x) {k Q} (few : AtMost k Q) {m} (all : ∀ j, j < m → Q (x (j + 1))) :
    m ≤ k := by
  induction m generalizing k Q with
  | zero => omega
  | succ m ih =>
    obtain ⟨l, length, mem⟩ := few
    have last := mem _ (all m (by omega))
    have := ih (Q := (· ∈ l.erase (x (m + 1)))) ⟨_, Nat.le_refl _, fun _ => id⟩ fun j lt =>
      (List.mem_erase_of_ne (Nat.ne_of_lt (h.lt (by omega)))).2 (mem _ (all j (by omega)))
    have := List.length_erase_of_mem last
    have := List.length_pos_of_mem last
    omega

/-- Leaving out the place `p + 1`. -/
theorem without (h : Lists P x) (p) {Q} (same : ∀ y, Q y ↔ P y ∧ y ≠ x (p + 1)) :
    Lists Q fun j => x (skip (p + 1) j) := by
  refine ⟨fun j => h.lt (by grind [skip]), fun j => ?_, fun j y => ?_⟩
  · have := h.mem j; have := h.mem (j + 1)
    have := @h.lt _ _ (j + 1) (p + 1); have := @h.lt _ _ (p + 1) (j + 1 + 1)
    grind [skip]
  · have := h.next j y; have := h.next (j + 1) y; have := same y
    grind [skip]

end Lists

/-- After step `T`, there is a point by step `far c T`. -/
def far (c : Rules) (T : Nat) : Nat := c.whole * (T + 1) + 1

theorem lt_far (c : Rules) (T) : T + 1 < far c T :=
  Nat.lt_succ_of_le (Nat.le_mul_of_pos_left _ (by have := c.whole_eq; have := c.part_pos; omega))

theorem far_le_far (c : Rules) {S T} (h : S ≤ T) : far c S ≤ far c T :=
  Nat.succ_le_succ (Nat.mul_le_mul_left _ (Nat.succ_le_succ h))

theorem le_repeat_far (c : Rules) (T) {m n : Nat} (h : m ≤ n) :
    m.repeat (far c) T ≤ n.repeat (far c) T := by
  induction h with
  | refl => omega
  | @step n _ ih => have := lt_far c (n.repeat (far c) T); simp only [Nat.repeat]; omega

structure NormalPlan (c : Rules) (start H : Nat) (stop : Nat → Nat) : Prop
  extends Plan c.k (fun T => c.part * T / c.whole + 1) start H stop,
    Normal c.k c.part c.whole 1 H stop

/-- The point `y` has not gone by step `T`. -/
def Left (H : Nat) (stop : Nat → Nat) (T y : Nat) : Prop := Point H stop y ∧ T < stop y ∨ H < y

/-- `x` lists the times, just after the update at `x k`. -/
structure Snapshot (k start H : Nat) (stop x : Nat → Nat) : Prop where
  origin : x 0 = 0
  started : start ≤ x k
  lists : Lists (Left H stop (x k)) x

namespace NormalPlan

variable {c : Rules} {start H : Nat} {stop x : Nat → Nat} (plan : NormalPlan c start H stop)
include plan

theorem short {T u v} (started : start ≤ T) (h : T ≤ H) (now : v ≤ T)
    (free : ∀ y, u < y → y < v → ¬ Held stop T y) :
    c.whole * v ≤ c.whole * u + c.part * T + c.whole := by
  have := Nat.mul_le_mul_left c.whole (plan.gaps T started h u v now free)
  have := Nat.mul_div_le (c.part * T) c.whole
  grind

theorem next_le_far {T j} (lists : Lists (Left H stop T) x) (started : start ≤ x j)
    (after : T ≤ x j) : x (j + 1) ≤ far c (x j) := by
  have grows := lt_far c (x j)
  by_cases h : far c (x j) ≤ H
  · refine Nat.le_of_not_lt fun long => ?_
    have short := plan.short (u := x j) (by omega) h (Nat.le_refl _) fun y _ _ _ => by
      have := lists.next j y; grind [Left, Held, Point]
    have := Nat.le_mul_of_pos_left (far c (x j)) c.rest_pos
    have : c.whole * far c (x j) = c.part * far c (x j) + c.rest * far c (x j) := by
      rw [c.whole_eq, Nat.add_mul]
    have : far c (x j) = c.whole * x j + c.whole + 1 := rfl
    omega
  · exact Nat.le_trans (lists.next j _ (by omega) (.inr (by omega))) (Nat.le_refl _)

theorem le_repeat {T j m} (lists : Lists (Left H stop T) x) (started : start ≤ x j)
    (after : T ≤ x j) (bound : x j ≤ Nat.repeat (far c) m start) (i) :
    x (j + i) ≤ (m + i).repeat (far c) start := by
  induction i with
  | zero => exact bound
  | succ i ih =>
    have := (lists.le_iff j (j + i)).2 (by omega)
    exact Nat.le_trans (plan.next_le_far (j := j + i) lists (by omega) (by omega)) (far_le_far c ih)

/-- Of `k + 1` points, one has gone when the last is made. -/
theorem some_goes {T} (lists : Lists (Left H stop T) x) (h : x (c.k + 1) ≤ H) :
    ∃ p, p ≤ c.k ∧ Point H stop (x (p + 1)) ∧ T < stop (x (p + 1)) ∧
      stop (x (p + 1)) ≤ x (c.k + 1) := by
  refine Classical.byContradiction fun none => ?_
  have := lists.count (plan.room _ h) (m := c.k + 1) fun j _ => by
    have := lists.mem j; have := lists.le_iff (j + 1) (c.k + 1)
    have := not_exists.1 none j
    grind [Left, Held]
  omega

theorem first_snapshot (h : (c.k + 1).repeat (far c) start ≤ H) :
    ∃ x, Snapshot c.k start H stop x ∧ x c.k ≤ (c.k + 1).repeat (far c) start := by
  have unbounded : ∀ T a, ∃ y, a < y ∧ Left H stop T y :=
    fun _ a => ⟨a + H + 1, by omega, .inr (by omega)⟩
  -- Begin when some point goes, since `k` are held then.
  obtain ⟨y, base, later⟩ := Lists.exists_from start (unbounded start)
  have bound := plan.le_repeat (j := 0) (m := 0) later (by omega) (by omega) (Nat.le_of_eq base)
    (c.k + 1)
  simp only [Nat.zero_add] at bound
  obtain ⟨p, _, point, started, soon⟩ := plan.some_goes later (by omega)
  have made := plan.goes_at_point _ point (by omega)
  have full := plan.goes_when_full _ point (by omega)
  generalize stop (y (p + 1)) = T at *
  obtain ⟨x, origin, lists⟩ := Lists.exists_from 0 (unbounded T)
  obtain ⟨m, now⟩ := lists.onto (y := T) (by omega) (.inl ⟨made, made.2⟩)
  have upper := lists.count (plan.room T made.1) (m := m + 1) fun j _ => by
    have := lists.mem j; have := lists.le_iff (j + 1) (m + 1)
    grind [Left, Held]
  have lower := full (m + 1) ⟨(List.range (m + 1)).map fun j => x (j + 1), by simp, fun z held => by
    have point : Point H stop z := by grind [Held, Point]
    obtain ⟨j, eq⟩ := lists.onto (by have := plan.positive z point; omega) (.inl ⟨point, held.2⟩)
    have := lists.le_iff (j + 1) (m + 1)
    exact List.mem_map.2 ⟨j, List.mem_range.2 (by grind [Held]), eq⟩⟩
  rw [show m + 1 = c.k by omega] at now
  exact ⟨x, ⟨origin, by omega, now ▸ lists⟩, by omega⟩

/-- The next update gives up one point, which is not the newest. -/
theorem next_snapshot (s : Snapshot c.k start H stop x) (h : x (c.k + 1) ≤ H) :
    ∃ p, p + 1 < c.k ∧ Snapshot c.k start H stop (fun j => x (skip (p + 1) j)) ∧
      c.whole * x p ≤ c.rest * x (p + 1) := by
  have lists := s.lists
  have step := lists.step c.k
  have new : Point H stop (x (c.k + 1)) := by have := lists.mem c.k; grind [Left]
  have next : ∀ y, Point H stop y → x c.k < y → x (c.k + 1) ≤ y :=
    fun y point lt => lists.next _ _ lt (.inl ⟨point, Nat.lt_trans lt point.2⟩)
  have goes_now : ∀ y, Point H stop y → x c.k < stop y →
      x (c.k + 1) ≤ stop y := fun y point lt => by
    have := next (stop y); have := plan.goes_at_point y point; grind
  obtain ⟨p, le, point, held, gone⟩ := plan.some_goes lists h
  have exactly := goes_now _ point held
  have old : p + 1 < c.k := by
    have not_new : p ≠ c.k := fun same => by have := new.2; subst same; omega
    have not_newest : p + 1 ≠ c.k := fun same => by
      rw [same] at point gone
      have := plan.property2 _ _ ⟨point, new, step, fun y lt _ point => by
        have := next y point lt; omega⟩
      omega
    omega
  have newest : skip (p + 1) c.k = c.k + 1 := by grind [skip]
  refine ⟨p, old, ⟨s.origin, by have := s.started; grind, lists.without p fun y => ?_⟩, ?_⟩
  · have := goes_now y; have := plan.goes_alone _ y point; have := point.1
    simp only [newest, Left]
    grind
  · cases p with
    | zero => simp [s.origin]
    | succ p =>
      have older := lists.step (p + 1)
      have left : Point H stop (x (p + 1)) ∧ x c.k < stop (x (p + 1)) := by
        have := lists.mem p; have := point.1; grind [Left]
      have middle := plan.middle _ _ older point (by have := goes_now _ left.1 left.2; omega)
      have := c.whole_eq
      rw [show c.whole - c.part = c.rest by omega, Nat.mul_add, Nat.mul_add] at middle
      omega

theorem gap (s : Snapshot c.k start H stop x) (h : x c.k ≤ H) {j} (lt : j < c.k) :
    c.whole * x (j + 1) ≤ c.whole * x j + c.part * x c.k + c.whole :=
  plan.short s.started h ((s.lists.le_iff ..).2 lt) fun y _ _ _ => by
    have := s.lists.next j y; grind [Left, Held, Point]

theorem spread (s : Snapshot c.k start H stop x) {j} (h : x (j + 3) ≤ H) :
    c.whole * x (j + 1) ≤ c.rest * x (j + 3) := by
  have point : ∀ i, i ≤ j + 2 → Point H stop (x (i + 1)) := fun i _ => by
    have := s.lists.mem i; have := s.lists.le_iff (i + 1) (j + 3); grind [Left]
  have grows := plan.property3 _ (x (j + 2)) (x (j + 3)) (point j (by omega))
    (point (j + 1) (by omega)) (point (j + 2) (by omega)) (s.lists.step _) (s.lists.step _)
  have := c.whole_eq
  rw [show c.whole - c.part = c.rest by omega, Nat.mul_add] at grows
  omega

theorem run {N} (horizon : (c.k + 1 + N).repeat (far c) start ≤ H) :
    ∃ run : Run c N, run.x 0 c.k ≤ ((c.k + 1).repeat (far c) start : Nat) := by
  have two := c.two_le
  obtain ⟨first, s, soon⟩ :=
    plan.first_snapshot (Nat.le_trans (le_repeat_far c _ (by omega)) horizon)
  obtain ⟨choice, chosen⟩ := Classical.axiomOfChoice fun x : Nat → Nat =>
    show ∃ p, p + 1 < c.k ∧ (Snapshot c.k start H stop x → x (c.k + 1) ≤ H →
        Snapshot c.k start H stop (fun j => x (skip (p + 1) j)) ∧
          c.whole * x p ≤ c.rest * x (p + 1)) by
      by_cases h : Snapshot c.k start H stop x ∧ x (c.k + 1) ≤ H
      · exact (plan.next_snapshot h.1 h.2).imp fun _ h => ⟨h.1, fun _ _ => h.2⟩
      · exact ⟨0, two, fun a b => absurd ⟨a, b⟩ h⟩
  obtain ⟨x, zero, shift⟩ : ∃ x : Nat → Nat → Nat,
      x 0 = first ∧ ∀ n, x (n + 1) = fun j => x n (skip (choice (x n) + 1) j) :=
    ⟨fun n => n.repeat (fun x j => x (skip (choice x + 1) j)) first, rfl, fun _ => rfl⟩
  have within : ∀ n j, n + j ≤ N + c.k → x n j ≤ H := fun n => by
    induction n with
    | zero =>
      have := plan.le_repeat s.lists s.started (Nat.le_refl _) soon N
      intro j _; have := s.lists.le_iff j (c.k + N); rw [zero]; omega
    | succ n ih => exact fun j _ => shift n ▸ ih _ (by grind [skip])
  have ordered : ∀ n, x n 0 = 0 ∧ ∀ i j, i < j → x n i < x n j := fun n => by
    induction n with
    | zero => exact zero ▸ ⟨s.origin, fun _ _ => s.lists.lt⟩
    | succ n ih => exact shift n ▸ ⟨ih.1, fun i j _ => ih.2 _ _ (by grind [skip])⟩
  have snapshot : ∀ n, n ≤ N → Snapshot c.k start H stop (x n) := fun n _ => by
    induction n with
    | zero => exact zero ▸ s
    | succ n ih => exact shift n ▸ ((chosen _).2 (ih (by omega)) (within _ _ (by omega))).1
  exact ⟨{
    x n j := x n j
    letter n := choice (x n) + 1
    letter_range n := ⟨by omega, (chosen _).1⟩
    shift n j := by rw [shift]
    origin n := by simp [(ordered n).1]
    increasing n i j lt := Int.ofNat_lt.2 ((ordered n).2 i j lt)
    gap n j le lt := by exact_mod_cast plan.gap (snapshot n le) (within _ _ (by omega)) lt
    spread n j le _ := by exact_mod_cast plan.spread (snapshot n le) (within _ (j + 3) (by omega))
    neighbour n lt := by
      exact_mod_cast ((chosen _).2 (snapshot n (by omega)) (within _ _ (by omega))).2 },
    Int.ofNat_le.2 (zero ▸ soon)⟩

end NormalPlan

/-- An efficient schedule has runs of every length. -/
theorem Schedule.not_rare {c : Rules} {start} (S : Schedule c.k)
    (efficient : S.Efficient c.part c.whole 1 start) : ¬ Rare c [] := fun rare => by
  obtain ⟨margin, rare⟩ := rare ((c.k + 1).repeat (far c) start)
  obtain ⟨stop, plan, normal⟩ := normal_form S (by have := c.whole_eq; have := c.rest_pos; omega)
    efficient ((c.k + 1 + (margin + margin)).repeat (far c) start)
  obtain ⟨run, early⟩ := NormalPlan.run ⟨plan, normal⟩ (Nat.le_refl _)
  exact rare _ run margin early (Nat.le_refl _) (Nat.le_refl _) rfl

end Evenkeep

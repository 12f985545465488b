/-!
# The normal form

Time passes in whole steps here, so that a cheapest plan exists without any analysis. Up to any
horizon, an efficient schedule may be taken to be in normal form.

Throughout, `r = part / whole = q / (k + 1)` and `G = 1 / (1 - r) = whole / (whole - part)`.
-/

namespace Evenkeep

/-! ## Schedules on whole steps -/

/-- `held T` lists the checkpoints held at step `T`. Only the present step can be added. -/
structure Schedule (k : Nat) where
  held : Nat → List Nat
  room : ∀ T, (held T).length ≤ k
  initial : ∀ x ∈ held 0, x = 0
  online : ∀ T, ∀ x ∈ held (T + 1), x ∈ held T ∨ x = T + 1

/-- Every stretch of `[0, T]` with no checkpoint strictly inside is at most `limit` long. -/
def GapsWithin (isHeld : Nat → Prop) (T limit : Nat) : Prop :=
  ∀ u v, v ≤ T → (∀ x, u < x → x < v → ¬ isHeld x) → v ≤ u + limit

/-- From step `start` on, no gap exceeds `r·T + slack`. Gaps are whole, so rounding `r·T` down
changes nothing. The paper's `q`-efficient is slack 0. -/
def Schedule.Efficient {k : Nat} (S : Schedule k) (part whole slack start : Nat) : Prop :=
  ∀ T, start ≤ T → GapsWithin (· ∈ S.held T) T (part * T / whole + slack)

/-! ## Plans: schedules up to a horizon `H`

A plan is a function `stop`. Step `x` is held from `x` until just before `stop x`, so it is never
held if `stop x ≤ x`. The longest gap allowed at step `T` is `cap T`. -/

def Held (stop : Nat → Nat) (T x : Nat) : Prop := x ≤ T ∧ T < stop x

def Point (H : Nat) (stop : Nat → Nat) (x : Nat) : Prop := x ≤ H ∧ x < stop x

def Consecutive (H : Nat) (stop : Nat → Nat) (a b : Nat) : Prop :=
  Point H stop a ∧ Point H stop b ∧ a < b ∧ ∀ x, a < x → x < b → ¬ Point H stop x

/-- At most `k` numbers satisfy `P`. -/
def AtMost (k : Nat) (P : Nat → Prop) : Prop := ∃ l : List Nat, l.length ≤ k ∧ ∀ x, P x → x ∈ l

structure Plan (k : Nat) (cap : Nat → Nat) (start H : Nat) (stop : Nat → Nat) : Prop where
  room : ∀ T, T ≤ H → AtMost k (Held stop T)
  gaps : ∀ T, start ≤ T → T ≤ H → GapsWithin (Held stop T) T (cap T)

/-- The normal form. -/
structure Normal (k part whole slack H : Nat) (stop : Nat → Nat) : Prop where
  positive : ∀ x, Point H stop x → 0 < x
  /-- A point goes only when another is made, ... -/
  goes_at_point : ∀ x, Point H stop x → stop x ≤ H → Point H stop (stop x)
  /-- ... only one goes at a time, ... -/
  goes_alone : ∀ x y, Point H stop x → Point H stop y → stop x ≤ H → stop x = stop y → x = y
  /-- ... and `k` are still held after it has gone. -/
  goes_when_full : ∀ x, Point H stop x → stop x ≤ H → ∀ n, AtMost n (Held stop (stop x)) → k ≤ n
  /-- Property 2: `c` does not displace `b`. -/
  property2 : ∀ b c, Consecutive H stop b c → c < stop b
  /-- The middle claim: if `c` goes no later than an older `b`, then `c + 1 > G·(b + slack)`.
  They need not be consecutive, so this is the row `n` as it stands. -/
  middle : ∀ b c, b < c → Point H stop c → stop c ≤ stop b →
    whole * (b + slack) < (whole - part) * (c + 1)
  /-- Property 3: `c > G·(a + slack)` for any three points `a < b < c`. -/
  property3 : ∀ a b c, Point H stop a → Point H stop b → Point H stop c → a < b → b < c →
    whole * (a + slack) < (whole - part) * c

/-! ## Tools -/

theorem exists_least {P : Nat → Prop} (h : ∃ n, P n) : ∃ n, P n ∧ ∀ m, m < n → ¬ P m := by
  obtain ⟨n, hn⟩ := h
  induction n using Nat.strongRecOn with
  | ind n ih =>
    by_cases h : ∃ m, m < n ∧ P m
    · obtain ⟨m, hlt, hm⟩ := h
      exact ih m hlt hm
    · exact ⟨n, hn, fun m hlt hm => h ⟨m, hlt, hm⟩⟩

theorem AtMost.mono {k P Q} (h : AtMost k P) (sub : ∀ x, Q x → P x) : AtMost k Q :=
  let ⟨l, hl, mem⟩ := h
  ⟨l, hl, fun x hx => mem x (sub x hx)⟩

/-- Putting `new` in the place of `old` takes no more room. -/
theorem AtMost.swap {k P Q} (h : AtMost k P) (old new : Nat)
    (sub : ∀ x, Q x → (P x ∧ x ≠ old) ∨ (P old ∧ x = new)) : AtMost k Q := by
  obtain ⟨l, hl, mem⟩ := h
  refine ⟨l.map fun x => if x = old then new else x, by simpa using hl, fun x hx => ?_⟩
  rcases sub x hx with ⟨hp, ne⟩ | ⟨hp, eq⟩
  · exact List.mem_map.2 ⟨x, mem x hp, by simp [ne]⟩
  · exact List.mem_map.2 ⟨old, mem old hp, by simp [eq]⟩

/-- All that the argument needs of the cap: it never falls, and never outruns the clock. -/
def Gentle (cap : Nat → Nat) : Prop := ∀ S T, S ≤ T → cap S ≤ cap T ∧ cap T + S ≤ cap S + T

theorem gentle_ratio {part whole : Nat} (slack : Nat) (h : part < whole) :
    Gentle fun T => part * T / whole + slack := by
  intro S T le
  obtain ⟨d, rfl⟩ := Nat.exists_eq_add_of_le le
  have lower : part * S / whole ≤ part * (S + d) / whole :=
    Nat.div_le_div_right (Nat.mul_le_mul_left _ le)
  have upper : part * (S + d) / whole ≤ (part * S + whole * d) / whole :=
    Nat.div_le_div_right (by have := Nat.mul_le_mul_right d (Nat.le_of_lt h); grind)
  rw [Nat.add_mul_div_left _ _ (by omega)] at upper
  dsimp only
  omega

/-- A gap from `a` that is too long at `c` means `c > G·(a + slack)`. -/
theorem growth_of_long {part whole slack a c : Nat} (h : part < whole)
    (long : a + (part * c / whole + slack) < c) : whole * (a + slack) < (whole - part) * c := by
  have below := Nat.lt_mul_div_succ (part * c) (show 0 < whole by omega)
  have scaled := Nat.mul_le_mul_left whole (show a + slack + (part * c / whole + 1) ≤ c by omega)
  rw [Nat.mul_add] at scaled
  rw [Nat.sub_mul]
  omega

/-! ## A schedule gives a plan -/

theorem Schedule.held_earlier {k} (S : Schedule k) {x T} (h : x ∈ S.held T) :
    x ≤ T ∧ ∀ U, x ≤ U → U ≤ T → x ∈ S.held U := by
  induction T with
  | zero => have := S.initial x h; grind
  | succ T ih => have := S.online T x h; grind

theorem Schedule.plan {k} (S : Schedule k) {cap : Nat → Nat} {start : Nat}
    (gaps : ∀ T, start ≤ T → GapsWithin (· ∈ S.held T) T (cap T)) (H : Nat) :
    ∃ stop, Plan k cap start H stop := by
  have life : ∀ x, ∃ e, ∀ T, T ≤ H → (x ≤ T ∧ T < e ↔ x ∈ S.held T) := by
    intro x
    obtain ⟨e, gone, least⟩ :=
      exists_least (P := fun e => x ≤ e ∧ (H < e ∨ x ∉ S.held e)) ⟨x + H + 1, by omega, by omega⟩
    refine ⟨e, fun T _ => ⟨fun h => ?_, fun h => ?_⟩⟩
    · have := least T h.2; grind
    · have := (S.held_earlier h).1; have := (S.held_earlier h).2 e; grind
  obtain ⟨stop, same⟩ := Classical.axiomOfChoice life
  exact ⟨stop, fun T hT => ⟨S.held T, S.room T, fun x => (same x T hT).1⟩,
    fun T hs hT u v hv free => gaps T hs u v hv fun x hu hv h => free x hu hv ((same x T hT).2 h)⟩

/-! ## The cheapest plan

One whole number replaces "fewest points, then largest sum". It falls when a point is deleted,
made later, or held longer. -/

def price (H x e : Nat) : Nat := if x ≤ H ∧ x < e then (H + 1 - x) + (H + 1 - e) else 0

def costBelow (H : Nat) (stop : Nat → Nat) : Nat → Nat
  | 0 => 0
  | n + 1 => costBelow H stop n + price H n (stop n)

def cost (H : Nat) (stop : Nat → Nat) : Nat := costBelow H stop (H + 1)

/-- Hold `x` until `e` instead. With `e = 0` this deletes it. -/
def holdUntil (stop : Nat → Nat) (x e : Nat) : Nat → Nat := fun y => if y = x then e else stop y

theorem cost_holdUntil (H : Nat) (stop : Nat → Nat) (x e : Nat) :
    cost H (holdUntil stop x e) + price H x (stop x) = cost H stop + price H x e := by
  have sums : ∀ n, costBelow H (holdUntil stop x e) n + (if x < n then price H x (stop x) else 0)
      = costBelow H stop n + (if x < n then price H x e else 0) := by
    intro n
    induction n with
    | zero => rfl
    | succ n ih => simp only [costBelow, holdUntil] at *; grind
  have := sums (H + 1)
  grind [cost, price]

structure Cheapest (k : Nat) (cap : Nat → Nat) (start H : Nat) (stop : Nat → Nat) : Prop
    extends Plan k cap start H stop where
  least : ∀ other, Plan k cap start H other → cost H stop ≤ cost H other

variable {k start H : Nat} {cap stop : Nat → Nat}

theorem Plan.cheapest (plan : Plan k cap start H stop) : ∃ best, Cheapest k cap start H best := by
  obtain ⟨_, ⟨best, good, rfl⟩, least⟩ :=
    exists_least (P := fun n => ∃ s, Plan k cap start H s ∧ cost H s = n) ⟨_, stop, plan, rfl⟩
  exact ⟨best, good, fun other h => Nat.le_of_not_lt fun lt => least _ lt ⟨other, h, rfl⟩⟩

namespace Cheapest

/-- There is no room to hold any point one step longer. -/
theorem no_room (best : Cheapest k cap start H stop) {x} (hx : Point H stop x) (goes : stop x ≤ H) :
    ¬ AtMost k fun y => Held stop (stop x) y ∨ y = x := by
  intro room
  have plan : Plan k cap start H (holdUntil stop x (stop x + 1)) := by
    refine ⟨fun T hT => ?_, fun T hs hT u v hv free => best.gaps T hs hT u v hv ?_⟩
    · by_cases T = stop x
      · exact room.mono (by grind [Held, holdUntil])
      · exact (best.room T hT).mono (by grind [Held, holdUntil])
    · intro y hu hv; have := free y hu hv; grind [Held, holdUntil]
  have := best.least _ plan
  have := cost_holdUntil H stop x (stop x + 1)
  grind [price, Point]

theorem goes_at_point (best : Cheapest k cap start H stop) {x} (hx : Point H stop x)
    (goes : stop x ≤ H) : Point H stop (stop x) :=
  Classical.byContradiction fun _ => best.no_room hx goes <|
    (best.room (stop x - 1) (by omega)).mono (by grind [Held, Point])

theorem goes_alone (best : Cheapest k cap start H stop) {x y} (hx : Point H stop x)
    (hy : Point H stop y) (goes : stop x ≤ H) (same : stop x = stop y) : x = y :=
  Classical.byContradiction fun _ => best.no_room hx goes <|
    (best.room (stop x - 1) (by omega)).swap y (stop x) (by grind [Held, Point])

theorem goes_when_full (best : Cheapest k cap start H stop) {x n} (hx : Point H stop x)
    (goes : stop x ≤ H) (few : AtMost n (Held stop (stop x))) : k ≤ n := by
  obtain ⟨l, hl, mem⟩ := few
  exact Nat.le_of_not_lt fun _ => best.no_room hx goes ⟨x :: l, by grind, by grind⟩

/-- No point can simply be deleted: without it, some gap around it would be too long. -/
theorem needed (best : Cheapest k cap start H stop) {b} (hb : Point H stop b) :
    ¬ ∀ T u v, start ≤ T → T < stop b → u < b → b < v → v ≤ T →
      (∀ x, u < x → x < v → x ≠ b → ¬ Held stop T x) → v ≤ u + cap T := by
  intro short
  have plan : Plan k cap start H (holdUntil stop b 0) := by
    refine ⟨fun T hT => (best.room T hT).mono (by grind [Held, holdUntil]), ?_⟩
    intro T hs hT u v hv free
    have others : ∀ x, u < x → x < v → x ≠ b → ¬ Held stop T x := by
      intro x hu hv; have := free x hu hv; grind [Held, holdUntil]
    by_cases h : T < stop b ∧ u < b ∧ b < v
    · exact short T u v hs h.1 h.2.1 h.2.2 hv others
    · exact best.gaps T hs hT u v hv (by grind [Held])
  have := best.least _ plan
  have := cost_holdUntil H stop b 0
  grind [price, Point]

theorem positive (best : Cheapest k cap start H stop) {x} (hx : Point H stop x) : 0 < x :=
  Nat.pos_of_ne_zero fun _ => best.needed hx (by omega)

/-- Otherwise delete `b`: the gap that this leaves is allowed at `c`, and so before `c`. -/
theorem property2 (best : Cheapest k cap start H stop) (gentle : Gentle cap) {b c}
    (next : Consecutive H stop b c) : c < stop b := by
  obtain ⟨hb, hc, _, between⟩ := next
  refine Nat.lt_of_not_le fun gone => best.needed hb fun T u v hs hT _ _ _ free => ?_
  have atC : c ≤ u + cap c := best.gaps c (by omega) hc.1 u c (Nat.le_refl c) fun x hu _ => by
    have := free x hu; have := between x; grind [Held, Point]
  have := gentle T c (by omega)
  omega

/-- Otherwise make `c` one step later. If that step is a point already, the two merge. -/
theorem middle (best : Cheapest k cap start H stop) (gentle : Gentle cap) {b c} (older : b < c)
    (hc : Point H stop c) (first : stop c ≤ stop b) : b + cap (c + 1) < c + 1 := by
  refine Nat.lt_of_not_le fun short => ?_
  have plan : Plan k cap start H
      (holdUntil (holdUntil stop c 0) (c + 1) (max (stop c) (stop (c + 1)))) := by
    refine ⟨fun T hT => (best.room T hT).swap c (c + 1) (by grind [Held, holdUntil]), ?_⟩
    intro T hs hT u v hv free
    by_cases h : T < stop c ∧ u < c ∧ c < v
    · have left : b ≤ u := by have := free b; grind [Held, holdUntil]
      have right : v ≤ c + 1 := by have := free (c + 1); grind [Held, holdUntil]
      have := gentle (c + 1) T (by omega)
      omega
    · refine best.gaps T hs hT u v hv fun x hu hv => ?_
      have := free x hu hv; grind [Held, holdUntil]
  have := best.least _ plan
  have := cost_holdUntil H stop c 0
  have := cost_holdUntil H (holdUntil stop c 0) (c + 1) (max (stop c) (stop (c + 1)))
  have : holdUntil stop c 0 (c + 1) = stop (c + 1) := by simp [holdUntil]
  grind [price, Point]

/-- Otherwise `a`, `b`, `c` go in that order. Delete `b`, and hold `a` as long as `b` was held. -/
theorem property3_next (best : Cheapest k cap start H stop) (gentle : Gentle cap) {a b c}
    (next : Consecutive H stop a b) (hc : Point H stop c) (later : b < c) : a + cap c < c := by
  have overlap := best.property2 gentle next
  obtain ⟨ha, hb, older, _⟩ := next
  refine Nat.lt_of_not_le fun short => ?_
  have a_first : stop a < stop b := Nat.lt_of_not_le fun h => by
    have := best.middle gentle older hb h; have := gentle (b + 1) c later; omega
  have b_second : stop b < stop c := Nat.lt_of_not_le fun h => by
    have := best.middle gentle later hc h; have := gentle c (c + 1) (by omega); omega
  have plan : Plan k cap start H (holdUntil (holdUntil stop b 0) a (stop b)) := by
    refine ⟨fun T hT => (best.room T hT).swap b a (by grind [Held, holdUntil]), ?_⟩
    intro T hs hT u v hv free
    by_cases h : T < stop b ∧ u < b ∧ b < v
    · have left : a ≤ u := by have := free a; grind [Held, holdUntil]
      have right : v ≤ c := by have := free c; grind [Held, holdUntil]
      have := gentle c T; have := gentle T c
      omega
    · refine best.gaps T hs hT u v hv fun x hu hv => ?_
      have := free x hu hv; grind [Held, holdUntil]
  have := best.least _ plan
  have := cost_holdUntil H stop b 0
  have := cost_holdUntil H (holdUntil stop b 0) a (stop b)
  have : holdUntil stop b 0 a = stop a := by grind [holdUntil]
  grind [price, Point]

theorem property3 (best : Cheapest k cap start H stop) (gentle : Gentle cap) {a b c}
    (ha : Point H stop a) (hb : Point H stop b) (hc : Point H stop c) (ab : a < b) (bc : b < c) :
    a + cap c < c := by
  obtain ⟨n, ⟨an, hn⟩, least⟩ := exists_least (P := fun n => a < n ∧ Point H stop n) ⟨b, ab, hb⟩
  have : n ≤ b := Nat.le_of_not_lt fun h => least b h ⟨ab, hb⟩
  exact best.property3_next gentle ⟨ha, hn, an, fun x ax xn hx => least x xn ⟨ax, hx⟩⟩ hc (by omega)

end Cheapest

/-- **The normal form.** An efficient schedule gives, for every horizon, a plan that is as
efficient from the same step on, and is normal. -/
theorem normal_form {k part whole slack start : Nat} (S : Schedule k) (ratio : part < whole)
    (efficient : S.Efficient part whole slack start) (H : Nat) :
    ∃ stop, Plan k (fun T => part * T / whole + slack) start H stop ∧
      Normal k part whole slack H stop := by
  obtain ⟨_, plan⟩ := S.plan efficient H
  obtain ⟨stop, best⟩ := plan.cheapest
  have gentle := gentle_ratio slack ratio
  exact ⟨stop, best.toPlan, {
    positive := fun _ => best.positive
    goes_at_point := fun _ => best.goes_at_point
    goes_alone := fun _ _ => best.goes_alone
    goes_when_full := fun _ hx goes _ => best.goes_when_full hx goes
    property2 := fun _ _ => best.property2 gentle
    middle := fun _ _ bc hc first => growth_of_long ratio (best.middle gentle bc hc first)
    property3 := fun _ _ _ ha hb hc ab bc =>
      growth_of_long ratio (best.property3 gentle ha hb hc ab bc) }⟩

end Evenkeep

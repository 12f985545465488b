/-!
# Checking one witness

docs/certificates.md has the rows. Times are numbered by *place* here: place 0 is the origin, and
the manual's `x[j]` has place `j + 1`. Rows are multiplied by `whole`.

All arithmetic is on `Nat`, which is exact, and takes a machine word while it is below 2^63.
-/

namespace Evenkeep

/-- The numbers `G`, `1/G²` and `1/G⁴` in units of `1 / (factor * whole)`, each rounded the way that
weakens a row. -/
structure Scale (rest whole : Nat) where
  factor : Nat
  growth : Nat
  square : Nat
  fourth : Nat
  growth_ge : factor * whole ^ 2 ≤ growth * rest
  square_le : square * whole ≤ factor * rest ^ 2
  fourth_le : fourth * whole ^ 3 ≤ factor * rest ^ 4

def Scale.of {rest : Nat} (pos : 0 < rest) (whole factor : Nat) : Scale rest whole where
  factor
  growth := (factor * whole ^ 2 + rest - 1) / rest
  square := factor * rest ^ 2 / whole
  fourth := factor * rest ^ 4 / whole ^ 3
  growth_ge := by have := Nat.lt_div_mul_add (a := factor * whole ^ 2 + rest - 1) pos; omega
  square_le := Nat.div_mul_le_self ..
  fourth_le := Nat.div_mul_le_self ..

/-- `k`, and `r = part / whole`. So `1 / G = rest / whole`. -/
structure Rules where
  k : Nat
  part : Nat
  rest : Nat
  whole : Nat
  two_le : 2 ≤ k
  part_pos : 0 < part
  rest_pos : 0 < rest
  whole_eq : whole = part + rest
  /-- Fine enough for nearly every sum, and coarse enough for machine words. -/
  quick : Scale rest whole := .of rest_pos whole (2 ^ 32 / whole + 1)
  /-- This one rounds nothing. -/
  exact : Scale rest whole := .of rest_pos whole (rest * whole ^ 3)

/-- A row and its weight, as in `37s4` or `5b2.9.1`. -/
inductive Term where
  | g (weight j : Nat)
  | m (weight i : Nat)
  | s (weight j : Nat)
  | n (weight i : Nat)
  | b (weight depth gaps discounts : Nat)
  | c (weight depth low high : Nat)

inductive Reason where
  | sum (terms : List Term)
  | hint (times : List Nat)

structure Witness where
  word : List Nat
  reason : Reason

/-- Entry `i`, or 0 past the end. -/
@[inline] def entry (a : Array Nat) (i : Nat) : Nat := if h : i < a.size then a[i] else 0

/-- The place that `j` had before the update that gave up the place `letter`. -/
@[inline] def skip (letter j : Nat) : Nat := if j < letter then j else j + 1

/-- The place that `j` had before the first `i` updates of the word. -/
def trace (word : Array Nat) : Nat → Nat → Nat
  | 0, j => j
  | i + 1, j => trace word i (skip (entry word i) j)

/-- The row `whole * x place ≤ leftWeight * x left + nowWeight * x now`. -/
structure Row where
  place : Nat
  left : Nat
  leftWeight : Nat
  now : Nat
  nowWeight : Nat

namespace Rules

variable (c : Rules) (word : Array Nat)

@[inline] def gapRow (j : Nat) : Row := ⟨j + 1, j, c.whole, max (j + 1) c.k, c.part⟩

@[inline] def mergeRow (i : Nat) : Row :=
  ⟨trace word i (entry word i + 1), trace word i (entry word i - 1), c.whole, c.k + i + 1, c.part⟩

@[inline] def spreadRow (j : Nat) : Row := ⟨j + 1, j + 3, c.rest, 0, 0⟩

@[inline] def neighbourRow (i : Nat) : Row :=
  ⟨trace word i (entry word i - 1), trace word i (entry word i), c.rest, 0, 0⟩

def orderRow (j : Nat) : Row := ⟨j + 1, j + 2, c.whole, 0, 0⟩

/-! ## Hints -/

def hintRows : List Row :=
  let times := c.k + word.size
  (List.range times).map c.gapRow ++ (List.range word.size).map (c.mergeRow word) ++
    (List.range (times - 2)).map c.spreadRow ++ (List.range word.size).map (c.neighbourRow word) ++
    (List.range (times - 1)).map c.orderRow

def breaks (y : Array Nat) (row : Row) : Bool :=
  row.leftWeight * entry y row.left + row.nowWeight * entry y row.now < c.whole * entry y row.place

/-- Every entry of the hint must break a row that bounds it. -/
def checkHint (times : List Nat) : Except String Unit :=
  let y := (0 :: times).toArray
  let broken := ((c.hintRows word).filter (c.breaks y)).map (·.place)
  if times.length ≠ c.k + word.size then
    .error s!"the hint has {times.length} entries, and needs k + length = {c.k + word.size}"
  else match (List.range times.length).find? fun j => !broken.contains (j + 1) with
    | some j => .error s!"the hint does not refute its word: x[{j}] breaks none of its rows"
    | none => .ok ()

/-! ## Sums -/

/-- A linear form in the times. Two slots for each place give its coefficient as `plus - minus`. -/
abbrev Form (places : Nat) := Vector Nat (2 * places)

variable {places : Nat} (scale : Scale c.rest c.whole)

@[inline] def bump (form : Form places) (slot amount : Nat) : Form places :=
  if h : slot < 2 * places then form.set slot (form[slot] + amount) else form

@[inline] def plus (j amount : Nat) (form : Form places) := bump form (2 * j) amount
@[inline] def minus (j amount : Nat) (form : Form places) := bump form (2 * j + 1) amount

@[inline] def addRow (weight : Nat) (row : Row) (form : Form places) : Form places :=
  form |> plus row.place (weight * c.whole) |> minus row.left (weight * row.leftWeight)
    |> minus row.now (weight * row.nowWeight)

/-- Adds a part of what the gap from place `j` to `j + 1` owes when looking back to place `z`. -/
@[inline] def addPart (weight z j part : Nat) (form : Form places) : Form places :=
  let one := scale.factor * c.whole
  if j < z then
    let shares := if part = 0 then 1 else if part = 1 then 2 else 4
    c.addRow (weight * scale.factor) ⟨j + 1, j, c.whole, z, shares * c.part⟩ form
  else
    let right := if part = 0 then one else if part = 1 then scale.square else scale.fourth
    let left := if part = 0 then scale.growth else one
    form |> plus (j + 1) (weight * right) |> minus j (weight * left)

/-- Adds the first `count` parts, of three, and what a gap above `z` pays. -/
@[inline] def addLookBackGap (weight z j count : Nat) (form : Form places) : Form places :=
  let form := if 0 < count then c.addPart scale weight z j 0 form else form
  let form := if 1 < count then c.addPart scale weight z j 1 form else form
  let form := if 2 < count then c.addPart scale weight z j 2 form else form
  let paid := weight * scale.factor * c.part
  if j < z then form else form |> plus z paid |> minus (j + 1) paid

@[specialize] def addLookBack (weight z : Nat) (count : Nat → Nat) :
    Nat → Form places → Form places
  | 0, form => form
  | j + 1, form =>
    addLookBack weight z count j (c.addLookBackGap scale weight z j (count j) form)

@[inline] def bit (bits j : Nat) : Nat := (bits >>> j) % 2

def countBits (bits : Nat) : Nat → Nat → Nat
  | 0, count => count
  | j + 1, count => countBits bits j (count + bit bits j)

/-- Whether the word has the term's row. -/
def hasRow : Term → Bool
  | .g _ j => j < c.k + word.size
  | .m _ i => i < word.size
  | .s _ j => j + 2 < c.k + word.size
  | .n _ i => i < word.size && 1 < entry word i
  | .b _ depth gaps discounts =>
    c.k / 2 * c.part < c.whole && depth ≤ c.k / 2 && gaps >>> (c.k - depth) == 0 &&
      discounts >>> depth == 0 && depth ≤ countBits gaps (c.k - depth) 0
  | .c _ depth low high => depth < c.k && low >>> c.k == 0 && high >>> c.k == 0

/-- A row `b` is a row `c` that takes at most one part of each gap. -/
def addTerm (form : Form places) : Term → Form places
  | .g weight j => c.addRow (weight * scale.factor) (c.gapRow j) form
  | .m weight i => c.addRow (weight * scale.factor) (c.mergeRow word i) form
  | .s weight j => c.addRow (weight * scale.factor) (c.spreadRow j) form
  | .n weight i => c.addRow (weight * scale.factor) (c.neighbourRow word i) form
  | .b weight depth gaps discounts => c.addLookBack scale weight (c.k - depth)
      (fun j => bit gaps j + bit discounts (c.k - 1 - j)) c.k form
  | .c weight depth low high => c.addLookBack scale weight (c.k - depth)
      (fun j => bit low j + 2 * bit high j) c.k form

/-- The last gap up to place `j` whose coefficient is not positive. That of a gap is the total of
those of the places after it, and `plus - minus` is the total beyond `j`. -/
def badGap (form : Array Nat) : (j plus minus : Nat) → Option Nat
  | 0, _, _ => none
  | j + 1, plus, minus =>
    let plus := plus + entry form (2 * (j + 1))
    let minus := minus + entry form (2 * (j + 1) + 1)
    if minus < plus then badGap form j plus minus else some j

def badGapOfSum (terms : List Term) : Option Nat :=
  let form : Form (c.k + word.size + 1) := terms.foldl (c.addTerm word scale) (.replicate _ 0)
  badGap form.toArray (c.k + word.size) 0 0

def rowName : Term → String
  | .g _ j => s!"g{j}"
  | .m _ i => s!"m{i}"
  | .s _ j => s!"s{j}"
  | .n _ i => s!"n{i}"
  | .b _ depth gaps discounts => s!"b{depth}.{gaps}.{discounts}"
  | .c _ depth low high => s!"c{depth}.{low}.{high}"

def checkSum (terms : List Term) : Except String Unit :=
  match terms.find? (!c.hasRow word ·) with
  | some term => .error s!"the word has no row {rowName term}"
  | none =>
    match c.badGapOfSum word c.quick terms >>= fun _ => c.badGapOfSum word c.exact terms with
    | some j => .error
        s!"the sum does not refute its word: the gap that ends at x[{j}] has no positive weight"
    | none => .ok ()

def checkWitness (witness : Witness) : Except String Unit :=
  if witness.word.all fun letter => 0 < letter && letter < c.k then
    match witness.reason with
    | .sum terms => c.checkSum witness.word.toArray terms
    | .hint times => c.checkHint witness.word.toArray times
  else .error s!"a letter must lie between 1 and {c.k - 1}"

end Rules
end Evenkeep

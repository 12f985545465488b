/-!
# Checking one witness

docs/certificates.md has the rows. Times are numbered by *place* here: place 0 is the origin, and
the manual's `x[j]` has place `j + 1`. Rows are multiplied by `whole`.

All arithmetic is on `Nat`, which is exact, and takes a machine word while it is below 2^63.
-/

namespace Evenkeep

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

/-- A row and its weight, as in `37s4` or `5b2.9.1`. -/
inductive Term where
  | g (weight j : Nat)
  | m (weight i : Nat)
  | s (weight j : Nat)
  | n (weight i : Nat)
  | b (weight depth gaps discounts : Nat)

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

/-- A linear form in the times. Three slots for each place give its coefficient as
`plus - minus - G * whole * grown`, so that no slot is negative, and few outgrow a machine word. -/
abbrev Form (places : Nat) := Vector Nat (3 * places)

variable {places : Nat}

@[inline] def bump (form : Form places) (slot amount : Nat) : Form places :=
  if h : slot < 3 * places then form.set slot (form[slot] + amount) else form

@[inline] def plus (j amount : Nat) (form : Form places) := bump form (3 * j) amount
@[inline] def minus (j amount : Nat) (form : Form places) := bump form (3 * j + 1) amount
@[inline] def grown (j amount : Nat) (form : Form places) := bump form (3 * j + 2) amount

@[inline] def addRow (weight : Nat) (row : Row) (form : Form places) : Form places :=
  form |> plus row.place (weight * c.whole) |> minus row.left (weight * row.leftWeight)
    |> minus row.now (weight * row.nowWeight)

/-- Adds what the gap from place `j` to `j + 1` brings to a look-back row. `z` is a place. -/
@[inline] def addLookBackGap (weight z gaps discounts j : Nat) (form : Form places) : Form places :=
  if j < z then
    if gaps.testBit j then c.addRow weight ⟨j + 1, j, c.whole, z, c.part⟩ form else form
  else if discounts.testBit (c.k - 1 - j) then
    form |> plus z (weight * c.part) |> plus (j + 1) (weight * c.rest) |> grown j weight
  else
    form |> plus z (weight * c.part) |> minus (j + 1) (weight * c.part)

def addLookBack (c : Rules) (weight z gaps discounts : Nat) : Nat → Form places → Form places
  | 0, form => form
  | j + 1, form =>
    c.addLookBack weight z gaps discounts j (c.addLookBackGap weight z gaps discounts j form)

def countBits (bits : Nat) : Nat → Nat → Nat
  | 0, count => count
  | j + 1, count => countBits bits j (count + (bits >>> j) % 2)

/-- Whether the word has the term's row. -/
def hasRow : Term → Bool
  | .g _ j => j < c.k + word.size
  | .m _ i => i < word.size
  | .s _ j => j + 2 < c.k + word.size
  | .n _ i => i < word.size && 1 < entry word i
  | .b _ depth gaps discounts =>
    c.k / 2 * c.part < c.whole && depth ≤ c.k / 2 && gaps >>> (c.k - depth) == 0 &&
      discounts >>> depth == 0 && depth ≤ countBits gaps (c.k - depth) 0

def addTerm (form : Form places) : Term → Form places
  | .g weight j => c.addRow weight (c.gapRow j) form
  | .m weight i => c.addRow weight (c.mergeRow word i) form
  | .s weight j => c.addRow weight (c.spreadRow j) form
  | .n weight i => c.addRow weight (c.neighbourRow word i) form
  | .b weight depth gaps discounts => c.addLookBack weight (c.k - depth) gaps discounts c.k form

/-- Whether `plus - minus - G * whole * grown > 0`. The first test rounds `G * whole` up, which
spares nearly all the large products of the second. -/
@[inline] def isPositive (plus minus grown : Nat) : Bool :=
  minus < plus && (grown == 0 || grown * (c.whole * c.whole / c.rest + 1) < plus - minus ||
    grown * (c.whole * c.whole) < (plus - minus) * c.rest)

/-- The last gap up to place `j` whose coefficient is not positive. That of a gap is the total of
those of the places after it, and the three numbers are the total beyond `j`. -/
def badGap (c : Rules) (form : Array Nat) : Nat → Nat → Nat → Nat → Option Nat
  | 0, _, _, _ => none
  | j + 1, plus, minus, grown =>
    let plus := plus + entry form (3 * (j + 1))
    let minus := minus + entry form (3 * (j + 1) + 1)
    let grown := grown + entry form (3 * (j + 1) + 2)
    if c.isPositive plus minus grown then c.badGap form j plus minus grown else some j

def rowName : Term → String
  | .g _ j => s!"g{j}"
  | .m _ i => s!"m{i}"
  | .s _ j => s!"s{j}"
  | .n _ i => s!"n{i}"
  | .b _ depth gaps discounts => s!"b{depth}.{gaps}.{discounts}"

def checkSum (terms : List Term) : Except String Unit :=
  match terms.find? (!c.hasRow word ·) with
  | some term => .error s!"the word has no row {rowName term}"
  | none =>
    let form : Form (c.k + word.size + 1) := terms.foldl (c.addTerm word) (.replicate _ 0)
    match c.badGap form.toArray (c.k + word.size) 0 0 0 with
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

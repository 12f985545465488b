import Checker.Check

/-!
# Reading a certificate

Nothing here needs a proof. Whatever it makes of the text is checked, and the verdict prints the
claim that was checked.
-/

namespace Evenkeep

/-! The format's limits, which bound the memory and the work for one line. A constant above 2^32 is
`noinline`, or the compiler would parse its digits at each use. -/
def mostLineBytes := 2 ^ 22
def mostDigits := 400
def mostTerms := 4096
@[noinline] def mostWeight := 2 ^ 46

/-- The first index from `i` on whose byte fails the test, or the size. -/
@[specialize] def skipWhile (test : UInt8 → Bool) (bytes : ByteArray) (i : Nat) : Nat :=
  if h : i < bytes.size then if test bytes[i] then skipWhile test bytes (i + 1) else i else i

@[inline] def isBlank (b : UInt8) : Bool :=
  b == ' '.toUInt8 || b == '\t'.toUInt8 || b == '\r'.toUInt8
@[inline] def isDigit (b : UInt8) : Bool := b - '0'.toUInt8 < 10

structure Reader where
  stream : IO.FS.Stream
  buffer : ByteArray := .empty
  position : Nat := 0
  /-- The number of the line last read. -/
  number : Nat := 0

def Reader.fail {α} (reader : Reader) (cause : String) : IO α :=
  throw (.userError s!"line {reader.number}: {cause}")

/-- Loops over the input count down from here, so that they provably end. No file is so long. -/
@[noinline] def endless := 2 ^ 62

/-- The next line that is not blank, or nothing at the end of the input. -/
def Reader.next (reader : Reader) (fuel := endless) : IO (Option ByteArray × Reader) := do
  let fuel + 1 := fuel | reader.fail "the input is too long"
  let { stream, buffer, position, number } := reader
  let start := skipWhile isBlank buffer position
  let stop := skipWhile (· != '\n'.toUInt8) buffer start
  let following := { reader with position := stop + 1, number := number + 1 }
  if mostLineBytes ≤ stop - position then following.fail "the line is too long"
  else if stop < buffer.size then
    if start < stop then return (buffer.extract start stop, following) else following.next fuel
  else
    let more ← stream.read 262144
    if !more.isEmpty then
      next { reader with buffer := buffer.extract position stop ++ more, position := 0 } fuel
    else if start = stop then return (none, following)
    else following.fail "cut short: the line has no line break"
termination_by structural fuel

/-! ## The claim -/

def fields (line : ByteArray) : List String :=
  let spaced := line.data.map fun b => if isBlank b then ' '.toUInt8 else b
  (((String.fromUTF8? ⟨spaced⟩).getD "").splitOn " ").filter (· ≠ "")

def parseDigits (text : String) : Except String Nat :=
  if 0 < text.length ∧ text.length ≤ mostDigits ∧ text.all Char.isDigit then .ok text.toNat!
  else .error s!"expected a number of 1 to {mostDigits} digits"

def parseFormat : String → Except String Nat
  | "2" => .ok 2
  | "3" => .ok 3
  | _ => .error "only formats 2 and 3 are read here; try evenkeep-check"

def parseCheckpoints (text : String) : Except String Nat := do
  let k ← parseDigits text
  if 2 ≤ k ∧ k ≤ mostCheckpoints then return k
  else .error s!"k must lie between 2 and {mostCheckpoints}"

/-- The numerator and denominator of `1.46` or `73/50`. -/
def parseBound (text : String) : Except String (Nat × Nat) := do
  match text.splitOn "/", text.splitOn "." with
  | [num, den], _ => return (← parseDigits num, ← parseDigits den)
  | _, [units, decimals] =>
    let den := 10 ^ decimals.length
    return ((← parseDigits units) * den + (← parseDigits decimals), den)
  | _, _ => return (← parseDigits text, 1)

/-! ## A witness -/

def digitsValue (line : ByteArray) : (count i value : Nat) → Nat
  | 0, _, value => value
  | count + 1, i, value =>
    digitsValue line count (i + 1) (10 * value + (line.get! i - '0'.toUInt8).toNat)

def expected {α} (what : String) : Except String α := .error s!"expected {what}"

/-- Reads a number at `i`, and passes on its value and its end. -/
@[inline] def withNumber {α} (line : ByteArray) (i : Nat) (what : String)
    (next : Nat → Nat → Except String α) : Except String α :=
  let stop := skipWhile isDigit line i
  if i < stop ∧ stop - i ≤ mostDigits then next (digitsValue line (stop - i) i 0) stop
  else expected what

@[inline] def withTerm {α} (format : Nat) (line : ByteArray) (i : Nat)
    (next : Term → Nat → Except String α) : Except String α :=
  let what := "a term such as 37s4 or 5b2.9.1"
  withNumber line i what fun weight i =>
  let kind := line.get! i
  withNumber line (i + 1) what fun index i =>
  if mostWeight < weight then expected "a weight of 2^46 at most"
  else if kind == 'g'.toUInt8 then next (.g weight index) i
  else if kind == 'm'.toUInt8 then next (.m weight index) i
  else if kind == 's'.toUInt8 then next (.s weight index) i
  else if kind == 'n'.toUInt8 then next (.n weight index) i
  else if kind == 'c'.toUInt8 && format < 3 then .error "the rows c need format 3"
  else if (kind == 'b'.toUInt8 || kind == 'c'.toUInt8) && line.get! i == '.'.toUInt8 then
    withNumber line (i + 1) what fun first i =>
    if line.get! i != '.'.toUInt8 then expected what
    else withNumber line (i + 1) what fun second i =>
      next (if kind == 'b'.toUInt8 then .b weight index first second
        else .c weight index first second) i
  else expected what

/-- The items between `i` and `stop`, last first. Each follows a blank, or starts the line. -/
@[specialize] def parseItems {α} (line : ByteArray) (stop : Nat)
    (item : Nat → (α → Nat → Except String (List α)) → Except String (List α)) :
    (fuel i : Nat) → List α → Except String (List α)
  | 0, _, _ => expected s!"{mostTerms} terms at most"
  | fuel + 1, i, items =>
    let start := skipWhile isBlank line i
    if start = i ∧ 0 < i ∧ i < line.size then expected s!"a blank before column {i + 1}"
    else if stop ≤ start then .ok items
    else item start fun value i => parseItems line stop item fuel i (value :: items)

def parseNumbers (line : ByteArray) (start stop : Nat) (what : String) : Except String (List Nat) :=
  List.reverse <$> parseItems line stop (withNumber line · what) endless start []

def parseWitness (format : Nat) (line : ByteArray) : Except String Witness := do
  let sign := skipWhile (fun b => isDigit b || isBlank b) line 0
  let word ← parseNumbers line 0 sign "a letter"
  if line.get! sign == '='.toUInt8 then
    let terms ← parseItems line line.size (withTerm format line) (mostTerms + 1) (sign + 1) []
    return ⟨word, .sum terms⟩
  else if line.get! sign == ':'.toUInt8 then
    return ⟨word, .hint (← parseNumbers line (sign + 1) line.size "a whole number in the hint")⟩
  else expected "'WORD = SUM' or 'WORD : HINT'"

end Evenkeep

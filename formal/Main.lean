import Checker.Parse
import Proof.Theorem

/-!
# evenkeep-check-lean

`verify` returns a claim together with its proof, so Lean's kernel has confirmed that no path
through this program accepts without one.
-/

namespace Evenkeep

structure Proved where
  claim : Claim
  proof : LowerBound claim.k claim.num claim.den

/-- The progress that some list of witnesses leads to. The list is never stored. -/
abbrev Reached (c : Rules) :=
  { p // ∃ witnesses : List Witness, witnesses.foldlM (Progress.add c) (.start c) = .ok p }

/-- The value, or a rejection that names the line. -/
@[inline] def Reader.require {α} (reader : Reader) :
    (result : Except String α) → IO { value // result = .ok value }
  | .ok value => return ⟨value, rfl⟩
  | .error cause => reader.fail cause

def Reader.line (reader : Reader) : IO (ByteArray × Reader) := do
  match ← reader.next with
  | (some line, reader) => return (line, reader)
  | (none, reader) => reader.fail "cut short: a certificate ends with an 'end' line"

/-- The line `key VALUE`. -/
def Reader.valueOf {α} (reader : Reader) (key : String) (parse : String → Except String α) :
    IO (α × Reader) := do
  let (line, reader) ← reader.line
  let [name, value] := fields line | reader.fail s!"expected '{key} VALUE'"
  if name ≠ key then reader.fail s!"expected '{key} VALUE'"
  return ((← reader.require (parse value)).val, reader)

/-- The format's version, and the claim. -/
def readHeader (stream : IO.FS.Stream) : IO (Nat × Claim × Reader) := do
  let start ← stream.read 3
  let byteOrderMark := start == ⟨#[0xEF, 0xBB, 0xBF]⟩
  let reader : Reader := { stream, buffer := if byteOrderMark then .empty else start }
  let (format, reader) ← reader.valueOf "evenkeep-certificate" parseFormat
  let (k, reader) ← reader.valueOf "k" parseCheckpoints
  let ((num, den), reader) ← reader.valueOf "bound" parseBound
  return (format, ⟨k, num, den⟩, reader)

/-- Checks the witnesses, up to and including the `end` line. -/
def readWitnesses (format : Nat) (c : Rules) (reader : Reader) (p : Reached c) :
    Nat → IO (Reached c × Reader)
  | 0 => reader.fail "the input is too long"
  | fuel + 1 => do
    let (line, reader) ← reader.line
    if line.get! 0 == 'e'.toUInt8 then
      if fields line ≠ ["end", toString p.val.witnesses] then
        reader.fail s!"expected 'end {p.val.witnesses}', the count of witnesses"
      return (p, reader)
    let ⟨witness, _⟩ ← reader.require (parseWitness format line)
    let ⟨next, added⟩ ← reader.require (p.val.add c witness)
    readWitnesses format c reader ⟨next, p.property.elim fun before reached =>
      ⟨before ++ [witness], by simp [reached, bind, Except.bind, added, pure, Except.pure]⟩⟩ fuel

def verify (stream : IO.FS.Stream) : IO (Proved × Nat) := do
  let (format, claim, reader) ← readHeader stream
  let ⟨c, rules⟩ ← reader.require claim.rules
  let (p, reader) ← readWitnesses format c reader ⟨.start c, [], rfl⟩ endless
  let .ok (none, _) ← reader.next.toBaseIO | reader.fail "text follows the 'end' line"
  let ⟨(), finished⟩ ← reader.require p.val.finish
  let proof := p.property.elim fun witnesses reached => check_sound (witnesses := witnesses) <|
    show check claim witnesses = .ok () by simp [check, rules, bind, Except.bind, reached, finished]
  return (⟨claim, proof⟩, p.val.witnesses)

def verdict (proved : Proved) (witnesses : Nat) : String :=
  let ⟨k, num, den⟩ := proved.claim
  s!"PROVED: no algorithm with k = {k} checkpoints has efficiency q = {num}/{den} or less.\n\
    That is `LowerBound {k} {num} {den}` of formal/Statement.lean, from {witnesses} witnesses."

def usage := "Proves a lower bound from a certificate of format 2 or 3, as verified in Lean.
Usage: evenkeep-check-lean FILE

FILE is - for standard input. Exits 0 only if it is valid, 1 if not, and 2 for a wrong call.

Example:
  evenkeep-lab prove -k 11 --bound 1.4618645 -o - | evenkeep-check-lean -"

def checkFile (path : String) : IO UInt32 := do
  let stream ← if path = "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk path .read
  match ← (verify stream).toBaseIO with
  | .ok (proved, witnesses) => IO.println (verdict proved witnesses); return 0
  | .error (.userError cause) => IO.eprintln s!"INVALID: {cause}"; return 1
  | .error other => throw other

end Evenkeep

open Evenkeep in
def main : List String → IO UInt32
  | ["-h"] | ["--help"] => do IO.println usage; return 0
  | [path] => try checkFile path catch error =>
    IO.eprintln s!"evenkeep-check-lean: cannot read the file: {error}"; return 2
  | _ => do IO.eprintln usage; return 2

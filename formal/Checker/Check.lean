import Checker.Graph

/-!
# Checking a certificate

`check` takes the witnesses as a list. The program feeds them to the same `Progress.add` and
`Progress.finish` one at a time, so that it never holds the certificate.
-/

namespace Evenkeep

/-- No algorithm with `k` checkpoints has efficiency `num / den`. -/
structure Claim where
  k : Nat
  num : Nat
  den : Nat

/-- The format's limit. The proof needs only that a letter fits a byte. -/
abbrev mostCheckpoints := 32

def Claim.rules (claim : Claim) : Except String Rules :=
  let whole := claim.den * (claim.k + 1)
  if h : 2 ≤ claim.k ∧ claim.k ≤ mostCheckpoints ∧ 0 < claim.num ∧ claim.num < whole then
    .ok { k := claim.k, part := claim.num, rest := whole - claim.num, whole
          two_le := by omega, part_pos := by omega, rest_pos := by omega, whole_eq := by omega }
  else .error s!"the bound must lie between 0 and k + 1, and k between 2 and {mostCheckpoints}"

structure Progress where
  graph : Graph
  witnesses : Nat := 0
  /-- Those that survived, of all lengths below the graph's. -/
  words : Nat := 0

namespace Progress

def start (c : Rules) : Progress := { graph := .initial (c.k - 1) }

/-- The cap of `evenkeep-check`, under which a short file cannot ask for much memory. -/
def mostWords (witnesses : Nat) : Nat := 2 ^ 20 + 4096 * witnesses

def lengthen : Nat → Progress → Except String Progress
  | 0, p => .ok p
  | letters + 1, ⟨graph, witnesses, words⟩ =>
    let graph := graph.trim
    let words := words + graph.living
    if words ≤ mostWords (witnesses + 1) then lengthen letters ⟨graph.lengthen, witnesses, words⟩
    else .error "too many words survive so few witnesses"

def add (c : Rules) (p : Progress) (witness : Witness) : Except String Progress :=
  let length := witness.word.length
  if length < 2 ∨ length < p.graph.length then
    .error "witnesses need two letters or more, shortest first"
  else do
    c.checkWitness witness
    let ⟨graph, witnesses, words⟩ ← p.lengthen (length - p.graph.length)
    return ⟨graph.forbid witness.word, witnesses + 1, words⟩

def finish (p : Progress) : Except String Unit :=
  if p.graph.trim.isEmpty then .ok () else .error "some infinite word avoids all the witnesses"

end Progress

def check (claim : Claim) (witnesses : List Witness) : Except String Unit := do
  let c ← claim.rules
  let p ← witnesses.foldlM (Progress.add c) (.start c)
  p.finish

end Evenkeep

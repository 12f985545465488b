import Checker.Witness

/-!
# The words that no witness has blocked

The edges of the graph are words of one length. An edge leads from the word without its last letter
to the word without its first. The graphs of all lengths so far make a trie, which finds a word's
edge.
-/

namespace Evenkeep

/-- Byte `i`, or 0 past the end. -/
@[inline] def byte (a : ByteArray) (i : Nat) : Nat := (a.get! i).toNat

/-- The lowest bit of byte `i`. -/
@[inline] def flag (a : ByteArray) (i : Nat) : Bool := byte a i % 2 == 1

@[specialize] def tabulateFrom (f : Nat → UInt8) : Nat → ByteArray → ByteArray
  | 0, bytes => bytes
  | todo + 1, bytes => tabulateFrom f todo (bytes.push (f bytes.size))

/-- The bytes `f 0`, …, `f (size - 1)`. -/
@[inline] def tabulate (size : Nat) (f : Nat → UInt8) : ByteArray :=
  tabulateFrom f size (.emptyWithCapacity size)

/-- The edges that leave the vertex `v` are those from `first[v]` to just before `first[v + 1]`. -/
structure Level where
  first : Array Nat
  letter : ByteArray

def Level.scan (level : Level) (letter : Nat) : Nat → Nat → Option Nat
  | 0, _ => none
  | todo + 1, e => if byte level.letter e = letter then some e else level.scan letter todo (e + 1)

/-- The edge that spells a word. Both lists start at the word's end. -/
def find : List Level → List Nat → Option Nat
  | [], [] => some 0
  | level :: lower, letter :: before => (find lower before).bind fun v =>
    level.scan letter (entry level.first (v + 1) - entry level.first v) (entry level.first v)
  | _, _ => none

structure Edges where
  first : Array Nat
  source : Array Nat
  target : Array Nat

structure Graph where
  /-- Of the words that are the edges. -/
  length : Nat
  vertices : Nat
  edges : Edges
  letter : ByteArray
  alive : ByteArray
  lower : List Level

/-- Flags the vertex at one end of each living edge below `e`. Whether an edge lives is hard for a
processor to guess, so this and `keepMarked` do not branch on it. -/
def markEnds (ends : Array Nat) (alive : ByteArray) : Nat → ByteArray → ByteArray
  | 0, marks => marks
  | e + 1, marks =>
    markEnds ends alive e (marks.set! (entry ends e) (marks.get! (entry ends e) ||| alive.get! e))

/-- Removes each edge below `e` whose end is not flagged. -/
def keepMarked (ends : Array Nat) (marks : ByteArray) : Nat → ByteArray → ByteArray
  | 0, alive => alive
  | e + 1, alive =>
    keepMarked ends marks e (alive.set! e (alive.get! e &&& marks.get! (entry ends e)))

def countFlags (flags : ByteArray) : Nat → Nat → Nat
  | 0, count => count
  | e + 1, count => countFlags flags e (count + byte flags e)

namespace Graph

/-- One vertex, the empty word, and a loop for each letter. -/
def initial (letters : Nat) : Graph where
  length := 1
  vertices := 1
  edges := ⟨#[0, letters], .replicate letters 0, .replicate letters 0⟩
  letter := tabulate letters fun e => .ofNat (e + 1)
  alive := tabulate letters fun _ => 1
  lower := []

@[inline] def size (g : Graph) : Nat := g.edges.source.size

@[inline] def levels (g : Graph) : List Level := ⟨g.edges.first, g.letter⟩ :: g.lower

def living (g : Graph) : Nat := countFlags g.alive g.size 0

def forbid (g : Graph) (word : List Nat) : Graph :=
  match find g.levels word.reverse with
  | some e => { g with alive := g.alive.set! e 0 }
  | none => g

/-- Removes the edges into dead ends, and those out of vertices that nothing enters. `blank` has a
zero for each vertex. -/
def trimOnce (g : Graph) (blank : ByteArray) : Graph :=
  let ⟨_, source, target⟩ := g.edges
  let left := markEnds source g.alive g.size blank
  let entered := markEnds target g.alive g.size blank
  { g with alive := keepMarked target left g.size (keepMarked source entered g.size g.alive) }

def trimFor (blank : ByteArray) : Nat → Graph → Graph
  | 0, g => g
  | passes + 1, g =>
    let trimmed := g.trimOnce blank
    if trimmed.alive == g.alive then trimmed else trimFor blank passes trimmed

/-- Each pass but the last removes an edge, so there are passes enough. -/
def trim (g : Graph) : Graph := trimFor (tabulate g.vertices fun _ => 0) g.size g

/-- The living edges that may follow `e`. -/
def followers (g : Graph) (e : Nat) : List Nat :=
  if flag g.alive e then
    let start := entry g.edges.first (entry g.edges.target e)
    let stop := entry g.edges.first (entry g.edges.target e + 1)
    (List.range' start (stop - start)).filter (flag g.alive)
  else []

/-- Adds the vertex `v`, with an edge to each of `targets`. -/
@[inline] def addVertex (v : Nat) (targets : List Nat) : Edges → Edges
  | ⟨first, source, target⟩ =>
    ⟨first.push (source.size + targets.length), source ++ targets.map fun _ => v, target ++ targets⟩

/-- The edges become the vertices. -/
def lengthen (g : Graph) : Graph :=
  let edges := g.size.fold (fun e _ => addVertex e (g.followers e)) ⟨#[0], #[], #[]⟩
  { length := g.length + 1
    vertices := g.size
    edges
    letter := tabulate edges.source.size fun e => g.letter.get! (entry edges.target e)
    alive := tabulate edges.source.size fun _ => 1
    lower := g.levels }

def isEmpty (g : Graph) : Bool := g.size.all fun e _ => !flag g.alive e

end Graph
end Evenkeep

import Main
import Proof.Examples

/-!
# What the proofs rest on

This file builds only if each theorem, and the program's path to its verdict, uses Lean's three
standard axioms and no other. An unfinished proof, or one by compiled code, would add its own.
-/

/-- info: 'Evenkeep.check_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms Evenkeep.check_sound

/-- info: 'Evenkeep.verify' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms Evenkeep.verify

/-- info: 'Evenkeep.optimum_reached' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms Evenkeep.optimum_reached

/-- info: 'Evenkeep.nothing_is_better' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms Evenkeep.nothing_is_better

import Checker.Check
import Proof.Graph
import Proof.Hint
import Proof.Numbering
import Proof.Rounding
import Proof.Sum

/-!
# The theorem

An efficient algorithm has runs of every length, so the empty word is not rare. Witnesses are rare,
and the graph loses only rare words. So it never becomes empty.
-/

namespace Evenkeep

theorem bind_eq_ok {α β} {step : Except String α} {next : α → Except String β} {b}
    (h : step >>= next = .ok b) : ∃ a, step = .ok a ∧ next a = .ok b := by
  cases step with
  | error => contradiction
  | ok a => exact ⟨a, rfl, h⟩

theorem rare_of_witness {c : Rules} {witness} (h : c.checkWitness witness = .ok ()) :
    Rare c witness.word := by
  unfold Rules.checkWitness at h
  split at h
  · split at h
    · exact rare_of_sum h
    · exact rare_of_hint h
  · contradiction

namespace Progress

variable {c : Rules} {p q : Progress}

def Sound (c : Rules) (p : Progress) : Prop := ∃ vertex, p.graph.Sound c vertex

theorem Sound.lengthen {letters} (sound : p.Sound c) (h : p.lengthen letters = .ok q) :
    q.Sound c := by
  induction letters generalizing p with
  | zero => cases h; exact sound
  | succ letters ih =>
    obtain ⟨_, sound⟩ := sound
    simp only [Progress.lengthen] at h
    split at h
    · exact ih ⟨_, sound.trim.lengthen⟩ h
    · contradiction

theorem Sound.add {witness} (sound : p.Sound c) (h : p.add c witness = .ok q) : q.Sound c := by
  simp only [Progress.add] at h
  split at h
  · contradiction
  obtain ⟨_, refuted, h⟩ := bind_eq_ok h
  obtain ⟨_, longer, ⟨⟩⟩ := bind_eq_ok h
  exact (sound.lengthen longer).imp fun _ sound => sound.forbid (rare_of_witness refuted)

theorem Sound.addAll {witnesses : List Witness} (sound : p.Sound c)
    (h : witnesses.foldlM (Progress.add c) p = .ok q) : q.Sound c := by
  induction witnesses generalizing p with
  | nil => cases h; exact sound
  | cons witness _ ih =>
    obtain ⟨_, first, others⟩ := bind_eq_ok h
    exact ih (sound.add first) others

theorem Sound.unfinished (sound : p.Sound c) : p.finish ≠ .ok () := by
  obtain ⟨_, sound⟩ := sound
  simp [finish, sound.trim.not_empty]

end Progress

/-- **If the checker accepts, no algorithm has that efficiency.** -/
theorem check_sound {claim : Claim} {witnesses : List Witness}
    (h : check claim witnesses = .ok ()) : LowerBound claim.k claim.num claim.den := by
  obtain ⟨c, rules, h⟩ := bind_eq_ok h
  obtain ⟨p, added, finished⟩ := bind_eq_ok h
  obtain ⟨k, part, whole, small⟩ : claim.k = c.k ∧ claim.num = c.part ∧
      claim.den * (claim.k + 1) = c.whole ∧ c.k ≤ mostCheckpoints := by
    grind [Claim.rules]
  rw [LowerBound, whole, part, k]
  intro α _ _ _ _ _ _ archimedean A efficient
  obtain ⟨S, _, rounded⟩ :=
    rounding archimedean A (by have := c.whole_eq; have := c.part_pos; omega) efficient
  have start : (Progress.start c).Sound c :=
    ⟨_, Graph.initial_sound (Nat.le_trans small (by decide)) (S.not_rare rounded)⟩
  exact (start.addAll added).unfinished finished

end Evenkeep

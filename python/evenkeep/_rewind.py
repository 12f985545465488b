"""Replay from evenly spread checkpoints."""

from collections.abc import Callable
from copy import deepcopy
from typing import Generic, TypeVar

from evenkeep import _native

State = TypeVar("State")


class Rewind(Generic[State]):
    """Runs a deterministic computation forwards, and gives back any earlier state by replay.

    `step` returns the next state, or changes its argument and returns None. `copy` makes the
    checkpoints, and must share nothing that `step` changes. If either raises, `position` is the
    last step completed, and every state up to there is still right.
    """

    def __init__(
        self,
        initial: State,
        k: int,
        step: Callable[[State], State | None],
        *,
        copy: Callable[[State], State] = deepcopy,
    ) -> None:
        self._run = _native.Rewind(initial, k, step, copy)

    @property
    def position(self) -> int:
        """How many steps lead to the present state."""
        return self._run.position()

    @property
    def state(self) -> State:
        """A copy of the present state."""
        return self.state_at(self.position)

    def advance(self, steps: int = 1) -> None:
        """Takes this many steps, and saves where the schedule says."""
        self._run.advance(steps)

    def state_at(self, position: int) -> State:
        """A copy of an earlier state. Raises IndexError for one that was not reached."""
        state: State = self._run.state_at(self._reached(position))
        return state

    def branch(self, position: int, edit: Callable[[State], State | None] | None = None) -> None:
        """Makes an earlier state the present. `edit` changes it like a step, and is replayed."""
        if edit is None:
            self._run.branch(self._reached(position))
        else:
            self._run.branch(self._reached(position), edit)

    def first_true(self, predicate: Callable[[State], object]) -> int | None:
        """By bisection, the first position where a predicate that then stays true holds."""
        return self._run.first_true(predicate)

    def _reached(self, position: int) -> int:
        if not 0 <= position <= self.position:
            raise IndexError(f"position {position} is not between 0 and {self.position}")
        return position

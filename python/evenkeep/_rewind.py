"""Replay from evenly spread checkpoints.

The states and functions are held in Python, where the garbage collector can see them.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from threading import Lock
from typing import Generic, TypeVar

from evenkeep._native import Planner
from evenkeep._walk_back import WalkBack

State = TypeVar("State")


def _changed(change: Callable[[State], State | None], state: State) -> State:
    result = change(state)
    return state if result is None else result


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
        self._planner = Planner(k)
        self._step = step
        self._copy = copy
        self._initial = copy(initial)
        self._present = copy(initial)
        self._saved: dict[int, State] = {}
        self._lent: set[int] = set()  # The slots whose checkpoints a walk has overwritten.
        self._edits: dict[int, list[Callable[[State], State | None]]] = {}
        self._position = 0
        self._damaged = False  # Whether an exception or a walk may have changed the present.
        self._busy = Lock()

    @property
    def position(self) -> int:
        """How many steps lead to the present state."""
        return self._position

    @property
    def state(self) -> State:
        """A copy of the present state."""
        return self.state_at(self.position)

    def advance(self, steps: int = 1) -> None:
        """Takes this many steps, and saves where the schedule says."""
        if steps < 0:
            raise TypeError(f"steps cannot be negative, as {steps} is")
        with self._in_use():
            self._repair()
            for _ in range(steps):
                self._damaged = True
                self._present = _changed(self._step, self._present)
                self._position += 1
                self._damaged = False
                self._save_if_due()

    def state_at(self, position: int) -> State:
        """A copy of an earlier state. Raises IndexError for one that was not reached."""
        with self._in_use():
            return self._state_at(position)

    def branch(self, position: int, edit: Callable[[State], State | None] | None = None) -> None:
        """Makes an earlier state the present. `edit` changes it like a step, and is replayed."""
        with self._in_use():
            state = self._state_at(position)
            if edit is not None:
                state = _changed(edit, state)
                if position == 0:
                    self._initial = self._copy(state)
                else:
                    self._edits.setdefault(position, []).append(edit)
            self._edits = {at: edits for at, edits in self._edits.items() if at <= position}
            self._present, self._position, self._damaged = state, position, False
            # A checkpoint at this very position would lack the edit.
            self._planner.branch(position if edit is None else max(position - 1, 0))
            self._save_if_due()

    def first_true(self, predicate: Callable[[State], object]) -> int | None:
        """By bisection, the first position where a predicate that then stays true holds."""
        with self._in_use():
            self._repair()
            if not predicate(self._present):
                return None
            held = [*self._planner.checkpoints().items()]
            turned = bisect_left(
                held, True, key=lambda each: bool(predicate(self._refilled(each[0])))
            )
            low = held[turned - 1][1] if turned else 0
            high = held[turned][1] if turned < len(held) else self._position
            before = self._state_at(low)
            if low == 0 and predicate(before):
                return 0
            while high - low > 1:
                middle = (low + high) // 2
                probe = self._replay(self._copy(before), low, middle)
                if predicate(probe):
                    high = middle
                else:
                    low, before = middle, probe
            return high

    def walk_back(self, visit: Callable[[int, State], object]) -> bool:
        """Calls `visit(position, state)` for the present, and then for each position down to 0.

        The visitor may keep or change the state. It returns None, or whether to go on. The walk
        returns False if it was stopped. However it ends, the run has the same position and history
        as before. The states that it overwrote are replayed when they are next needed, which adds
        at most `position` steps in all to later calls.
        """
        with self._in_use():
            self._repair()
            held = self._planner.checkpoints()
            intact = Planner(self._planner.schedule)
            intact.resume({slot: at for slot, at in held.items() if slot not in self._lent})
            self._damaged = True
            for kind, position, steps, slot in WalkBack(intact, self._position):
                if kind == "restore":
                    self._present = self._copy(self._initial if slot is None else self._saved[slot])
                elif kind == "advance":
                    self._present = self._replay(self._present, position - steps, position)
                elif slot is not None:
                    self._lent.add(slot)
                    self._saved[slot] = self._copy(self._present)
                # `is False` would miss NumPy's false, which is what comparing its numbers gives.
                elif (answer := visit(position, self._present)) is not None and not answer:
                    return False
            return True

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        """The user's functions run in the middle of every call, and could call back in."""
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("this Rewind is already in use")
        try:
            yield
        finally:
            self._busy.release()

    def _save_if_due(self) -> None:
        if (slot := self._planner.propose(self._position)) is not None:
            self._saved[slot] = self._copy(self._present)
            self._planner.commit(self._position)
            self._lent.discard(slot)

    def _refilled(self, wanted: int) -> State:
        """A slot's checkpoint, replayed if a walk has overwritten it, as are those on the way."""
        if wanted in self._lent:
            held = [*self._planner.checkpoints().items()]
            first = last = [slot for slot, _ in held].index(wanted)
            while first > 0 and held[first - 1][0] in self._lent:
                first -= 1
            start = held[first - 1][1] if first else 0
            state = self._saved[held[first - 1][0]] if first else self._initial
            for slot, position in held[first : last + 1]:
                state = self._saved[slot] = self._replay(self._copy(state), start, position)
                self._lent.remove(slot)
                start = position
        return self._saved[wanted]

    def _state_at(self, position: int) -> State:
        if not 0 <= position <= self._position:
            raise IndexError(f"position {position} is not between 0 and {self._position}")
        if position == self._position and not self._damaged:
            return self._copy(self._present)
        slot, start = self._planner.restore_point(position) or (None, 0)
        source = self._initial if slot is None else self._refilled(slot)
        return self._replay(self._copy(source), start, position)

    def _repair(self) -> None:
        if self._damaged:
            self._present = self._state_at(self._position)
            self._damaged = False

    def _replay(self, state: State, start: int, end: int) -> State:
        """`state` already includes the edits at `start`."""
        for position in range(start + 1, end + 1):
            state = _changed(self._step, state)
            for edit in self._edits.get(position, ()):
                state = _changed(edit, state)
        return state

"""A walk back through a run, as plain actions."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from evenkeep import _native

Kind = Literal["restore", "advance", "save", "visit"]
# In the order of the compiled half's numbers.
_KINDS: tuple[Kind, ...] = ("restore", "advance", "save", "visit")


class Action(NamedTuple):
    """One thing to do to the working state, which is at `position` afterwards.

    restore: copy `slot` into it, or the initial state if `slot` is None.
    advance: take `steps` steps.
    save: copy it into `slot`.
    visit: it is the next state wanted. It may be spoilt, since a restore always comes next.
    """

    kind: Kind
    position: int
    steps: int
    slot: int | None


class WalkBack(Iterator[Action]):
    """The actions that visit each position from `end`, where the working state is, down to 0.

    They start from the planner's checkpoints, and are made one at a time. They overwrite slots and
    do not tell the planner: to go forwards again, give what the slots then hold to its `resume`.
    """

    def __init__(self, planner: _native.Planner, end: int) -> None:
        if not 0 <= end < 2**64:
            raise ValueError(f"end must be a position from 0 to 2**64 - 1, not {end}")
        self._walk = _native.WalkBack(planner, end)

    @property
    def steps(self) -> int:
        """How many steps the whole walk takes."""
        return self._walk.steps

    def __next__(self) -> Action:
        if (action := self._walk.next()) is None:
            raise StopIteration
        kind, position, steps, slot = action
        return Action(_KINDS[kind], position, steps, slot)

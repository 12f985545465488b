from collections.abc import Callable, Sequence
from typing import Any, overload

version: str

class Schedule:
    """A cyclic schedule for k checkpoints, where k is from 1 to 1,000,000."""

    def __init__(
        self, k: int, pattern: Sequence[int], times: Sequence[float], gamma: float
    ) -> None: ...
    @staticmethod
    def best(k: int) -> Schedule: ...
    @staticmethod
    def recursive(k: int) -> Schedule: ...
    @staticmethod
    def recursive_halving(k: int) -> Schedule: ...
    @staticmethod
    def record(k: int) -> Schedule: ...
    @staticmethod
    def round_robin(k: int) -> Schedule: ...
    @staticmethod
    def doubling(k: int) -> Schedule: ...
    @property
    def k(self) -> int: ...
    @property
    def efficiency(self) -> float:
        """At time T, no gap exceeds `efficiency * T / (k + 1)`."""
    @property
    def lower_bound(self) -> float:
        """An efficiency that no schedule for this k beats."""
    @property
    def gamma(self) -> float: ...
    @property
    def pattern(self) -> list[int]: ...
    @property
    def times(self) -> list[float]: ...
    def ideal_points(self, now: float) -> list[float]: ...

class Planner:
    """Tells a program when to save, and into which of k slots."""

    @overload
    def __init__(self, k: int, least_interval: int = 0) -> None: ...
    @overload
    def __init__(self, schedule: Schedule, least_interval: int = 0) -> None: ...
    @overload
    def offer(self, position: int) -> int | None:
        """The slot to save into, or None. Slot 0 is a slot, so test with `is not None`."""
    @overload
    def offer(self, position: int, save: Callable[[int], object]) -> bool:
        """Calls `save(slot)` if a save is due. If that raises, the slot is discarded."""
    def propose(self, position: int) -> int | None:
        """As `offer`, but the slot keeps its old checkpoint until `commit`."""
    def commit(self, position: int) -> int:
        """Records that the slot which was proposed now holds this position, and returns it."""
    least_interval: int
    @property
    def furthest(self) -> int:
        """The furthest position ever offered, which the guarantee is relative to."""
    @property
    def next_due(self) -> int: ...
    @property
    def slots(self) -> int: ...
    @property
    def schedule(self) -> Schedule: ...
    def discard(self, slot: int) -> None:
        """Forgets what a slot holds, because the save failed."""
    def branch(self, position: int) -> None:
        """Forgets the checkpoints after a position, from which the run goes on."""
    def resume(self, checkpoints: dict[int, int] | dict[str, int], furthest: int = 0) -> None:
        """Carries on after a restart, given the position in each slot."""
    def restore_point(self, position: int) -> tuple[int, int] | None:
        """The slot and position of the latest checkpoint up to there, or None for the start."""
    def checkpoints(self) -> dict[int, int]:
        """The position in each slot, oldest first."""

class WalkBack:
    """evenkeep.WalkBack wraps this. An action is a kind, a position, steps and a slot."""

    def __init__(self, planner: Planner, end: int, /) -> None: ...
    @property
    def steps(self) -> int: ...
    def next(self) -> tuple[int, int, int, int | None] | None: ...

def kept_steps(positions: Sequence[int], policy: dict[str, Any], /) -> list[bool]: ...
def kept_times(positions: Sequence[float], policy: dict[str, Any], /) -> list[bool]: ...
def parse_size(text: str, /) -> int | None: ...

# A place is a location as the command takes it, or a bucket. All of these raise ValueError for a
# refusal, and RuntimeError for a failure. The first four return the command's JSON.
def prune(place: object, options: dict[str, Any], apply: bool, /) -> str: ...
def inspect(place: object, options: dict[str, Any], /) -> str: ...
def rollback(place: object, options: dict[str, Any], apply: bool, /) -> str: ...
def latest(place: object, options: dict[str, Any], /) -> str: ...
def init(place: object, options: dict[str, Any], apply: bool, /) -> bytes: ...
def declared_options(place: object, /) -> dict[str, Any] | None: ...
def purge(place: object, apply: bool, /) -> list[tuple[bytes, int, bool]]:
    """The path and size of each thing under `abandoned/`, and whether it stays."""

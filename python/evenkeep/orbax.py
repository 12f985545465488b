"""For Orbax: `CheckpointManagerOptions(preservation_policy=EvenlySpread(n=8))`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from evenkeep._retain import require_budget, retain


class _HasStep(Protocol):
    @property
    def step(self) -> int: ...


@dataclass
class EvenlySpread:
    """A preservation policy that keeps `n` checkpoints evenly spread, and the last `keep_last`.

    Orbax asks when a save starts, and deletes only once that save is complete. To keep the best
    ones too, combine it with `BestN` in an `AnyPreservationPolicy`.
    """

    n: int = 8
    keep_last: int = 0

    def __post_init__(self) -> None:
        require_budget(self.n, self.keep_last)

    def should_preserve(
        self, checkpoints: Sequence[_HasStep], *, context: object = None
    ) -> list[bool]:
        """Says for each checkpoint whether it stays."""
        steps = [checkpoint.step for checkpoint in checkpoints]
        # They come in the order of saving, and after a rollback the last is not the highest.
        kept = set(retain(steps, self.n, keep_last=self.keep_last, pins=steps[-1:]))
        return [step in kept for step in steps]

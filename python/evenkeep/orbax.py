"""For Orbax: `CheckpointManagerOptions(preservation_policy=EvenlySpread(n=8))`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import Any, Protocol

from evenkeep._budget import Best, Budget, best_of
from evenkeep._place import Folder
from evenkeep._retain import retain
from evenkeep._rollback import Cut
from evenkeep._training import OnRollback, Run, logger, require_choice

# With or without a `step_prefix`.
_MATCH = "{,*_}{step}"


class _HasStep(Protocol):
    @property
    def step(self) -> int: ...


def _abandoned(checkpoints: Sequence[_HasStep]) -> set[int]:
    """The steps that a save of a lower one has followed."""
    times = [getattr(checkpoint, "time", None) for checkpoint in checkpoints]
    # They come in the order of saving, except for those that a new manager has read by step.
    has_times = all(getattr(time, "tzinfo", None) for time in times)
    in_order = sorted(checkpoints, key=attrgetter("time")) if has_times else checkpoints
    abandoned, lowest_later = set(), float("inf")
    for checkpoint in reversed(in_order):
        if checkpoint.step > lowest_later:
            abandoned.add(checkpoint.step)
        lowest_later = min(lowest_later, checkpoint.step)
    return abandoned


@dataclass
class EvenlySpread:
    """A preservation policy that keeps `n` checkpoints evenly spread, and the last `keep_last`.

    Orbax asks when a save starts, and deletes only once that save is complete. `keep_best` goes
    by the key `metric` of the metrics given to `save`, which Orbax stores only with a `best_fn`.

    After a forced save of a lower step, the higher ones are abandoned, and are not counted. They
    are set aside, deleted or left, as `on_rollback` says. Orbax tells a policy no paths, so setting
    them aside takes `directory`, as `max_size` does. `rollback` needs neither that nor force.
    """

    n: int = 8
    keep_last: int = 0
    taper: int = 0
    max_age: int | None = None
    max_size: int | str | None = None
    on_rollback: OnRollback = "set_aside"
    directory: Folder | None = None
    keep_best: int = 0
    metric: str = "loss"
    best: Best | None = None
    keep_every: int | None = None
    _said: set[str] = field(default_factory=set, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        rules = (self.n, self.keep_last, self.taper, self.max_age, self.max_size)
        Budget(*rules, self.keep_best, self.keep_every, self.metric, self.best)
        if self.keep_best and self.best is None and "loss" not in self.metric:
            raise ValueError(f"say whether the best {self.metric!r} is best='min' or best='max'")
        require_choice(self.on_rollback)
        if self.max_size is not None and self.directory is None:
            raise ValueError("max_size needs directory=, since Orbax tells a policy no sizes")

    def should_preserve(
        self, checkpoints: Sequence[_HasStep], *, context: object = None
    ) -> list[bool]:
        """Says for each checkpoint whether it stays."""
        steps = [checkpoint.step for checkpoint in checkpoints]
        abandoned = _abandoned(checkpoints)
        line = [step for step in steps if step not in abandoned]
        kept = {*self._retain(line), *self._milestones(line)}
        kept |= self._bests([each for each in checkpoints if each.step not in abandoned])
        if abandoned and not self._may_go(abandoned, max(line)):
            kept |= abandoned
        return [step in kept for step in steps]

    def _retain(self, steps: list[int]) -> list[int]:
        rules: dict[str, Any] = {
            "keep_last": self.keep_last,
            "taper": self.taper,
            "max_age": self.max_age,
        }
        sizes = self._sizes()
        if sizes:
            # The save that has just started will be as large as the last.
            rules |= {
                "max_size": self.max_size,
                "size": lambda step: sizes.get(step, sizes[max(sizes)]),
            }
            try:
                return retain(steps, self.n, **rules)
            except ValueError as cannot_be_met:
                logger.warning("evenkeep: %s", cannot_be_met)
                del rules["max_size"]
        if self.n or self.taper or self.max_age:
            return retain(steps, self.n, **rules)
        return steps if self.max_size is not None else sorted(steps)[-max(self.keep_last, 1) :]

    def _milestones(self, steps: list[int]) -> list[int]:
        """The first at or after each multiple of `keep_every`."""
        if not (every := self.keep_every):
            return []
        return [
            step for last, step in pairwise([0, *sorted(steps)]) if step // every > last // every
        ]

    def _bests(self, checkpoints: Sequence[_HasStep]) -> set[int]:
        """Any that has no metric may be one of them."""
        if not self.keep_best:
            return set()
        metrics = {each.step: getattr(each, "metrics", None) or {} for each in checkpoints}
        scores = {step: float(of[self.metric]) for step, of in metrics.items() if self.metric in of}
        if unknown := metrics.keys() - scores.keys():
            self._warn(
                f"checkpoints with no metric {self.metric!r} all stay; give it to save as "
                "metrics=, and give the manager a best_fn, so that Orbax stores it"
            )
        return unknown | {*best_of(scores, self.keep_best, self.best or "min")}

    def _warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            logger.warning("evenkeep: %s", message)

    def _sizes(self) -> dict[float, int]:
        if self.max_size is None or self.directory is None:
            return {}
        run = Run(self.directory, _MATCH, atomic_saves=True)
        return run.sizes()

    def _may_go(self, abandoned: set[int], latest: int) -> bool:
        """Whether Orbax may now forget the abandoned ones, and delete what is left of them."""
        if self.on_rollback == "delete":
            return True
        if (
            self.on_rollback == "set_aside"
            and self.directory is not None
            and min(abandoned) > latest
        ):
            run = Run(self.directory, _MATCH, atomic_saves=True)
            run.go_back(latest, Cut.AFTER_POSITION, "set_aside")
            return True
        if self.on_rollback == "set_aside":
            self._warn(
                f"the steps up to {max(abandoned)} are abandoned, but Orbax will resume from the "
                "highest; call evenkeep.orbax.rollback(manager, step), or give EvenlySpread a "
                "directory"
            )
        return False


def rollback(manager: Any, step: int) -> int:
    """Makes the last whole checkpoint up to `step` the manager's latest, and returns its step.

    The later ones are set aside. With several hosts, call it on one, and `reload` on the others.
    """
    manager.wait_until_finished()
    run = Run(str(manager.directory), _MATCH, atomic_saves=True)
    found = run.at_or_before(step) if step >= 0 else None
    if found is None:
        raise ValueError(f"{manager.directory} has no checkpoint up to step {step}")
    survivor = int(found.position)
    run.go_back(survivor, Cut.AFTER_POSITION, "set_aside")
    manager.reload()
    return survivor

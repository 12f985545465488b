"""Checkpoints for a training loop of your own."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from operator import index
from pathlib import Path, PosixPath
from typing import Any

from evenkeep._background import finish_in_background
from evenkeep._budget import Budget
from evenkeep._place import Folder, Pin, Url, pins_of
from evenkeep._ranks import Ranks, ranks_of_torch, roll_call
from evenkeep._rollback import Cut
from evenkeep._saving import Save, download, start_save
from evenkeep._training import LAST_STEP, OnRollback, Run, require_choice


def _step_in(name: str) -> int:
    found = re.match(r"step-(\d+)", name)
    if not found:
        raise AttributeError(f"{name!r} is no checkpoint, and has no step")
    return int(found[1])


class SavedPath(PosixPath):
    """The path of a whole checkpoint."""

    @property
    def step(self) -> int:
        """The step that it was saved at."""
        return _step_in(self.name)


class SavedUrl(Url):
    """The URL of a whole checkpoint."""

    @property
    def step(self) -> int:
        """The step that it was saved at."""
        return _step_in(self.name)


def _checked(step: int) -> int:
    if isinstance(step, bool) or not 0 <= index(step) <= LAST_STEP:
        raise ValueError(f"a step must be a whole number, and not negative, as {step!r} is")
    return index(step)


class Checkpoints:
    """Saves into a folder or an fsspec URL, and keeps `keep` checkpoints there evenly spread.

        checkpoints = Checkpoints("runs/a", keep=8)
        with checkpoints.save(step) as path:
            torch.save(state, path)

    They are named `step-N`. It holds no state, so a new process needs nothing but the folder. One
    process saves at a time, such as rank 0. The other arguments are those of `prune`, and `pins`
    may be set again at any time, for instance to the step of the best.
    """

    def __init__(
        self,
        folder: Folder,
        keep: int = 8,
        *,
        keep_last: int = 0,
        taper: int = 0,
        max_age: int | None = None,
        max_size: int | str | None = None,
        pins: Pin | Iterable[Pin] = (),
        on_rollback: OnRollback = "set_aside",
        storage_options: dict[str, Any] | None = None,
        all_ranks: bool | None = None,
        rank: int | None = None,
        barrier: Callable[[], object] | None = None,
        timeout: float = 600,
    ) -> None:
        self._budget = Budget(keep, keep_last, taper, max_age, max_size)
        if require_choice(on_rollback) == "leave":
            raise ValueError("on_rollback='leave' would make latest() give the abandoned line")
        self._on_rollback = on_rollback
        self.pins = pins
        self._run = Run(
            folder, "step-{step}{,.*}", atomic_saves=True, storage_options=storage_options
        )
        if self._run.place.is_remote and self._run.place.bucket is None:
            raise ValueError("to save to a URL, install its fsspec package, such as s3fs or gcsfs")
        if not timeout > 0:
            raise ValueError(f"timeout must be a number of seconds above 0, not {timeout!r}")
        if (rank is None) != (barrier is None) or (barrier and all_ranks is False):
            raise ValueError("rank and barrier go together, and mean that all ranks save")
        self._timeout = timeout
        self._all_ranks = all_ranks
        self._pending: Future[None] | None = None
        self._given_ranks = None
        if rank is not None and barrier is not None:
            self._given_ranks = roll_call(self._run.place, index(rank), barrier)

    @contextmanager
    def save(self, step: int) -> Iterator[Path]:
        """Gives a local path that does not exist yet. Write a file there, or make a folder.

        When the block has ended on all ranks, the save is synced, gets its name in one step, and
        the folder is pruned. If the block raises or is killed, nothing changes, and the other ranks
        raise SaveError. A step that is not after the latest is a rollback.
        """
        save = self._start(step)
        try:
            yield save.path
        except BaseException:
            save.give_up()
            raise
        self._finish(save, step)

    def save_async(self, step: int, start: Callable[[Path], Any]) -> Future[None]:
        """As `save`, where `start(path)` begins to write in the background and returns a future.

        The checkpoint appears when that future has ended on all ranks, and the one returned here
        ends then. The next save waits for it. A failure is logged, and raised by `result()`.
        """
        save = self._start(step)
        try:
            self._pending = finish_in_background(
                start(save.path), lambda: self._finish(save, step), save.give_up
            )
        except BaseException:
            save.give_up()
            raise
        return self._pending

    def wait(self) -> None:
        """Returns when the last `save_async` has ended, and raises if it failed."""
        pending, self._pending = self._pending, None
        if pending:
            pending.result()

    def _settle(self) -> None:
        """As `wait`, but a failure was logged, and costs that save alone."""
        if self._pending:
            wait([self._pending])
            self._pending = None

    def _start(self, step: int) -> Save:
        step = _checked(step)
        self._settle()
        return start_save(self._run.place, step, self._ranks(), self._timeout)

    def _ranks(self) -> Ranks:
        if self._given_ranks:
            return self._given_ranks
        ranks = Ranks() if self._all_ranks is False else ranks_of_torch(self._run.place)
        ranks.all_save |= bool(self._all_ranks)
        return ranks

    def _finish(self, save: Save, step: int) -> None:
        def make_room(replaced: Path | None) -> None:
            if replaced is None or replaced != self.latest():
                self._run.go_back(index(step), Cut.FROM_POSITION, self._on_rollback, self._pins())

        save.finish(make_room, lambda: self._run.prune(self._budget, self._pins(), apply=True))

    @contextmanager
    def fetch(self, checkpoint: SavedPath | SavedUrl) -> Iterator[Path]:
        """Gives a local path to load from. What it downloads is deleted when the block ends."""
        bucket = self._run.place.bucket
        if bucket is None:
            yield Path(checkpoint)
            return
        with tempfile.TemporaryDirectory(prefix="evenkeep-") as folder:
            yield download(bucket, checkpoint.name, Path(folder))

    def latest(self) -> SavedPath | SavedUrl | None:
        """The last whole checkpoint, with its `step`, or None."""
        return self.at_or_before(LAST_STEP)

    def at_or_before(self, step: int) -> SavedPath | SavedUrl | None:
        """The last whole checkpoint up to a step, or None."""
        name = self._run.at_or_before(_checked(step))
        if name is None:
            return None
        path = self._run.place.path_of(name)
        return SavedPath(path) if isinstance(path, Path) else SavedUrl(path)

    def rollback(self, step: int) -> SavedPath | SavedUrl:
        """Makes `at_or_before(step)` the latest, and returns it. None raises ValueError."""
        survivor = self.at_or_before(step)
        if survivor is None:
            raise ValueError(
                f"{self._run.place.location} has no whole checkpoint up to step {step}"
            )
        self._run.go_back(survivor.step, Cut.AFTER_SURVIVOR, self._on_rollback, self._pins())
        return survivor

    def _pins(self) -> list[str]:
        if isinstance(self.pins, Iterator):
            self.pins = [*self.pins]
        return [pin.decode(errors="surrogateescape") for pin in pins_of(self.pins)]

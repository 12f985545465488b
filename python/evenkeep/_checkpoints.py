"""Checkpoints for a training loop of your own."""

import json
import math
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from operator import index
from pathlib import Path, PosixPath
from typing import Any, SupportsFloat

from evenkeep import _freeing
from evenkeep._background import finish_in_background
from evenkeep._budget import Best, Budget
from evenkeep._meeting import polls
from evenkeep._place import Folder, Pin, PruneError, Url
from evenkeep._ranks import Ranks, ranks_of_torch, roll_call
from evenkeep._record import DEFAULT_KEEP, MATCH, METRICS, Record, changing
from evenkeep._rollback import Cut
from evenkeep._saving import Save, download, put_beside, start_save
from evenkeep._training import LAST_STEP, OnRollback, Run, require_choice

# What a rollback that was killed leaves, and the next one finishes.
_ROLLBACK_JOURNAL = ".evenkeep-rollback"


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

    They are named `step-N`. The policy's arguments are those of `prune`, and are recorded with the
    pins in the folder's `evenkeep.toml`, so a new process needs nothing but the folder. `keep` is 8
    unless it is given, or no rule is given and the folder has a policy already.

    Under torch.distributed, either one rank saves, or all save into the same checkpoint. It finds
    out which at the first save, unless `all_ranks` says. Elsewhere, give each process its `rank`
    and a `barrier`, which is called only here. No rank waits longer than `timeout` seconds.
    """

    def __init__(
        self,
        folder: Folder,
        keep: int | None = None,
        *,
        keep_last: int = 0,
        keep_best: int = 0,
        metric: str | None = None,
        best: Best | None = None,
        keep_every: int | None = None,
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
        rules = (keep_last, taper, max_age, max_size, keep_best, keep_every)
        budget = Budget(DEFAULT_KEEP if keep is None else keep, *rules, metric, best)
        if require_choice(on_rollback) == "leave":
            raise ValueError("on_rollback='leave' would make latest() give the abandoned line")
        if not timeout > 0:
            raise ValueError(f"timeout must be a number of seconds above 0, not {timeout!r}")
        if (rank is None) != (barrier is None) or (barrier and all_ranks is False):
            raise ValueError("rank and barrier go together, and mean that all ranks save")
        self._run = Run(folder, MATCH, atomic_saves=True, storage_options=storage_options)
        place = self._run.place
        if place.is_remote and place.bucket is None:
            raise ValueError("to save to a URL, install its fsspec package, such as s3fs or gcsfs")
        has_rule = keep is not None or budget.has_other_rule() or metric is not None
        self._record = Record(place, budget if has_rule else None, pins)
        self._on_rollback = on_rollback
        self._timeout = timeout
        self._all_ranks = all_ranks
        self._pending: Future[None] | None = None
        self._given_ranks = None
        if rank is not None and barrier is not None:
            self._given_ranks = roll_call(place, index(rank), barrier)

    @property
    def pins(self) -> Pin | Iterable[Pin]:
        """Those that stay whatever the policy says. Assigning replaces them all, and lasts."""
        return self._record.pins

    @pins.setter
    def pins(self, pins: Pin | Iterable[Pin]) -> None:
        self._record.replace_pins(pins)
        if self._ranks().keeps_the_folder:
            self._record.write()

    @contextmanager
    def save(self, step: int, *, metric: SupportsFloat | None = None) -> Iterator[Path]:
        """Gives a local path that does not exist yet. Write a file there, or make a folder.

        When the block has ended on all ranks, the save is synced, gets its name in one step, and
        the folder is pruned. If the block raises or is killed, nothing changes, and the other ranks
        raise SaveError. A step that is not after the latest is a rollback. `keep_best` goes by
        `metric`.
        """
        score = None if metric is None else float(metric)
        save = self._start(step)
        try:
            yield save.path
        except BaseException:
            save.give_up()
            raise
        self._finish(save, index(step), score)

    def save_async(
        self, step: int, start: Callable[[Path], Any], *, metric: SupportsFloat | None = None
    ) -> Future[None]:
        """As `save`, where `start(path)` begins to write in the background and returns a future.

        The checkpoint appears when that future has ended on all ranks, and the one returned here
        ends then. The next save waits for it. A failure is logged, and raised by `result()`.
        """
        score = None if metric is None else float(metric)
        save = self._start(step)
        try:
            self._pending = finish_in_background(
                start(save.path), lambda: self._finish(save, index(step), score), save.give_up
            )
        except BaseException:
            save.give_up()
            raise
        return self._pending

    def wait(self) -> None:
        """Returns when the last `save_async` has ended, and raises if it failed."""
        pending = self._pending
        self._settle()
        if pending:
            pending.result()

    def _settle(self) -> None:
        """As `wait`, but a failure was logged, and costs that save alone."""
        if self._pending:
            wait([self._pending])
            self._pending = None
        _freeing.wait()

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

    def _finish(self, save: Save, step: int, score: float | None) -> None:
        def make_room(replaced: Path | None) -> None:
            if self._has_any_from(step) and (replaced is None or replaced != self.latest()):
                self._go_back(step, Cut.FROM_POSITION)
            put_beside(self._run.place, f"step-{step}{METRICS}", self._metrics_file(score))

        save.finish(make_room, self._prune)

    def _has_any_from(self, step: int) -> bool:
        """Most saves have nothing in their way, and so cannot fail for a wrong declaration."""
        if self._run.place.is_remote:
            return True
        names = self._run.place.names()
        steps = (re.match(r"step-(\d+)", name) for name in names)
        return _ROLLBACK_JOURNAL in names or any(each and int(each[1]) >= step for each in steps)

    def _metrics_file(self, score: float | None) -> bytes | None:
        if score is None or not math.isfinite(score):
            return None
        return json.dumps({self._record.metric: score}).encode()

    def _prune(self) -> None:
        try:
            with changing:
                self._run.prune(self._record.write())
        except (ValueError, PruneError) as error:
            self._run.warn(f"nothing is pruned, since the policy cannot be recorded: {error}")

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
        found = self._run.at_or_before(_checked(step))
        if found is None:
            return None
        path = self._run.place.path_of(found.path.name)
        return SavedPath(path) if isinstance(path, Path) else SavedUrl(path)

    def rollback(self, step: int) -> SavedPath | SavedUrl:
        """Makes `at_or_before(step)` the latest, and returns it. None raises ValueError."""
        self._settle()
        survivor = self.at_or_before(step)
        if survivor is None:
            raise ValueError(
                f"{self._run.place.location} has no whole checkpoint up to step {step}"
            )
        # A folder's lock lets all ranks try at once. A bucket has none.
        may_go = self._ranks().keeps_the_folder or not self._run.place.is_remote
        if may_go or not self._becomes_latest(survivor):
            self._go_back(survivor.step, Cut.AFTER_SURVIVOR)
        return survivor

    def _becomes_latest(self, survivor: SavedPath | SavedUrl) -> bool:
        for _ in polls(self._timeout):
            with suppress(ValueError):  # What was listed has moved since.
                if self.latest() == survivor:
                    return True
        return False

    def _go_back(self, step: int, cut: Cut) -> None:
        with changing:
            self._run.go_back(step, cut, self._on_rollback, self.pins)

"""Checkpoints for a training loop of your own."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from operator import index
from pathlib import Path, PosixPath
from typing import Any

from evenkeep import _saving
from evenkeep._budget import Budget
from evenkeep._place import Folder, Pin, Url, pins_of
from evenkeep._rollback import Cut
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

    @contextmanager
    def save(self, step: int) -> Iterator[Path]:
        """Gives a local path that does not exist yet. Write a file there, or make a folder.

        When the block ends it is synced, gets its name in one step, and the folder is pruned. If
        the block raises or is killed, nothing changes. A step that is not after the latest is a
        rollback.
        """
        step = _checked(step)
        place = self._run.place
        with _saving.draft_folder(None if place.is_remote else Path(place.location)) as draft:
            yield draft / f"step-{step}"
            source, name = _saving.what_was_saved(draft, f"step-{step}")
            if place.bucket:
                self._run.go_back(step, Cut.FROM_POSITION, self._on_rollback, self._pins())
                _saving.upload(source, place.bucket, name)
            else:
                target = Path(place.location, name)
                _saving.make_durable(source)
                replaces = source.is_file() and target.is_file() and self.latest() == target
                if not replaces:
                    self._run.go_back(step, Cut.FROM_POSITION, self._on_rollback, self._pins())
                _saving.publish(source, target)
        self._run.prune(self._budget, self._pins(), apply=True)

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

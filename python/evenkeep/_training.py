"""The folder of a run that is going on, as the adapters and `Checkpoints` use it."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, get_args

from evenkeep import _freeing
from evenkeep._place import Folder, Pin, Place, PruneError, WarningDetail, naming_of, pins_of
from evenkeep._prune import inspect_place, prune_place
from evenkeep._rollback import Cut, Latest, latest_in, roll_back_place

OnRollback = Literal["set_aside", "delete", "leave"]
LAST_STEP = 2**64 - 1

logger = logging.getLogger("evenkeep")


def require_choice(on_rollback: OnRollback) -> OnRollback:
    """Raises ValueError for any other word."""
    if on_rollback not in get_args(OnRollback):
        raise ValueError(f"on_rollback must be one of {get_args(OnRollback)}, not {on_rollback!r}")
    return on_rollback


class Run:
    """One series of steps. It logs each warning once."""

    def __init__(
        self,
        folder: Folder,
        match: str,
        *,
        atomic_saves: bool = False,
        storage_options: dict[str, Any] | None = None,
    ) -> None:
        self.place = Place(folder, storage_options)
        self.others: Iterable[str] = ()
        """Names that are another program's."""
        self.in_flight = ""
        """A name that may still be being written, which is no cause for a warning."""
        self._naming = naming_of(match) | {"atomic_saves": atomic_saves, "allow_empty": True}
        self._said: set[object] = set()

    def _names(self) -> dict[str, Any]:
        return self._naming | {"others": [*map(os.fsencode, self.others)]}

    def prune(self, options: dict[str, Any]) -> None:
        """Logs its problems: a full folder is no reason to lose the run."""
        held: list[int] = []

        def hold_open(names: list[bytes]) -> None:
            if not self.place.is_remote:
                held.extend(_freeing.hold_open(Path(self.place.location), map(os.fsdecode, names)))

        try:
            options = options | self._names() | {"before_removal": hold_open}
            self._pass_on(prune_place(self.place, options, apply=True).warning_details)
        except (ValueError, PruneError) as error:
            self.warn(str(error))
        finally:
            _freeing.close_later(held)

    def _pass_on(self, warnings: Iterable[WarningDetail]) -> None:
        for warning in warnings:
            # A link is made before the file that it names.
            is_of_flight = warning.kind == "broken_link" or warning.subject == self.in_flight
            # The pins are the program's, and may be for steps to come.
            if warning.kind == "unused_pin" or (self.in_flight and is_of_flight):
                continue
            # After a rollback that was left as it is, each save would name another checkpoint.
            subject = "" if warning.kind == "out_of_order" else warning.subject
            self.warn(warning.message, topic=(warning.kind, subject))

    def sizes(self) -> dict[float, int]:
        """The bytes at each step, or nothing while they cannot be read."""
        try:
            found = inspect_place(self.place, self._names(), "off")
        except ValueError:
            return {}
        return {each.position: each.bytes for each in found.checkpoints}

    def at_or_before(self, step: int) -> Latest | None:
        """The last checkpoint there that loads, as `evenkeep latest` chooses it."""
        found, warnings = latest_in(self.place, self._names() | {"to": step})
        self._pass_on(warnings)
        return found

    def go_back(
        self, step: int, cut: Cut, on_rollback: OnRollback, pins: Pin | Iterable[Pin] = ()
    ) -> None:
        """Takes the later checkpoints out of the way. A best one is never deleted."""
        if on_rollback == "leave" or self.place.is_missing():
            return
        options = {"cut": int(cut), "delete": on_rollback == "delete", "pins": pins_of(pins)}
        options |= self._names() | {"to": step, "allow_start": True}
        if count := roll_back_place(self.place, options, apply=True)["abandoned"]:
            done = "deleted" if on_rollback == "delete" else "moved to abandoned/"
            logger.warning(
                "evenkeep: %d later checkpoints in %s were %s", count, self.place.location, done
            )

    def try_to_go_back(
        self, step: int, cut: Cut, on_rollback: OnRollback, pins: Iterable[Pin] = ()
    ) -> None:
        """The same, but a problem is only logged."""
        try:
            self.go_back(step, cut, on_rollback, pins)
        except (ValueError, PruneError) as error:
            self.warn(f"cannot set the later checkpoints aside: {error}")

    def start_afresh(self, on_rollback: OnRollback) -> None:
        """Sets an earlier run's checkpoints aside, or the next resume would take one of them.

        They are never deleted, since somebody may only have forgotten to resume.
        """
        self.try_to_go_back(
            0, Cut.AFTER_POSITION, "leave" if on_rollback == "leave" else "set_aside"
        )

    def warn(self, message: str, topic: object = None) -> None:
        """Logs it, unless it has before on that topic."""
        if (topic or message) not in self._said:
            self._said.add(topic or message)
            logger.warning("evenkeep: %s", message)

"""The folder of a run that is going on, as the adapters and `Checkpoints` use it."""

import logging
import os
from collections.abc import Iterable
from typing import Any, Literal, get_args

from evenkeep._budget import Budget
from evenkeep._place import Folder, Pin, Place, PruneError, naming_of, pins_of
from evenkeep._prune import PruneResult, prune_place
from evenkeep._rollback import Cut, roll_back_place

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
        self._naming = naming_of(match) | {"atomic_saves": atomic_saves}
        self._said: set[str] = set()

    def _options(self, pins: Iterable[Pin]) -> dict[str, Any]:
        return self._naming | {"others": [*map(os.fsencode, self.others)], "pins": pins_of(pins)}

    def prune(self, budget: Budget, pins: Iterable[Pin], *, apply: bool) -> PruneResult | None:
        """Logs its problems: a full folder is no reason to lose the run."""
        try:
            result = prune_place(self.place, budget.options() | self._options(pins), apply)
        except (ValueError, PruneError) as error:
            if not (self.in_flight and "fits nothing" in str(error)):
                self.warn(str(error))
            return None
        for warning in result.warnings:
            # The pins are the adapter's, and a link is made before the file that it names.
            is_of_flight = self.in_flight in warning or "leads nowhere" in warning
            if not warning.startswith("--pin") and not (self.in_flight and is_of_flight):
                self.warn(warning)
        return result

    def sizes(self) -> dict[float, int]:
        """The bytes at each step, or nothing while they cannot be read."""
        try:
            plan = prune_place(self.place, Budget(1).options() | self._options(()), False)
        except ValueError:
            return {}
        return {each.position: each.bytes for each in plan.kept + plan.removed}

    def at_or_before(self, step: int) -> str | None:
        """The name of the last whole checkpoint there."""
        names = self._roll_back(step, {}, apply=False)["names"]
        return names[0] if names else None

    def go_back(
        self, step: int, cut: Cut, on_rollback: OnRollback, pins: Iterable[Pin] = ()
    ) -> None:
        """Takes the later checkpoints out of the way. A best one is never deleted."""
        if on_rollback == "leave":
            return
        options = {"cut": int(cut), "delete": on_rollback == "delete", "pins": pins_of(pins)}
        if count := self._roll_back(step, options, apply=True)["abandoned"]:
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

    def _roll_back(self, step: int, options: dict[str, Any], *, apply: bool) -> dict[str, Any]:
        if not self.place.is_remote and not os.path.lexists(self.place.location):
            return {"names": [], "abandoned": 0}
        given = self._options(()) | {"to": step, "allow_start": True} | options
        return roll_back_place(self.place, given, apply)

    def warn(self, message: str) -> None:
        """Logs it, unless it has before."""
        # After a rollback that was left as it is, each save would name another checkpoint.
        topic = "disagree" if "number and time disagree" in message else message
        if topic not in self._said:
            self._said.add(topic)
            logger.warning("evenkeep: %s", message)

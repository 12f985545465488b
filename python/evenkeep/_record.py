"""Keeps the policy and the pins of `Checkpoints` in its folder's `evenkeep.toml`."""

import os
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._budget import Budget
from evenkeep._declare import declare
from evenkeep._place import Pin, Place, listed, naming_of, pins_of
from evenkeep._prune import options_of

MATCH = "step-{step}{,.*}"
METRICS = ".metrics.json"
DEFAULT_KEEP = 8
DEFAULT_METRIC = "loss"
_FILE = "evenkeep.toml"
_SERIES = naming_of(MATCH) | {
    "atomic_saves": True,
    "state": f"*{METRICS}".encode(),
    "optional": [f"step-{{step}}{METRICS}".encode()],
    "allow_empty": True,
    "replace": True,
}

changing = threading.RLock()
"""Held while a folder is changed. A save may end in the background, and a bucket has no lock."""


class Record:
    """The pins are the program's and the file's together, until the program assigns new ones."""

    def __init__(self, place: Place, budget: Budget | None, pins: Pin | Iterable[Pin]) -> None:
        """With no budget, the folder's own stands."""
        self._place = place
        self._budget = budget
        self._given = _lasting(pins)
        self._from_file: list[Pin] = []
        self._recorded: set[bytes] = set()
        self._written: tuple[bytes, dict[str, Any]] | None = None
        self.metric = (budget.metric if budget else None) or DEFAULT_METRIC
        """The name under which a save's metric is stored."""
        if not place.is_remote:
            self._read()  # A wrong file is refused before the run has spent any time.

    @property
    def pins(self) -> Pin | Iterable[Pin]:
        """What was given, or if the file has more, a list of all. Either may be added to."""
        with changing:
            self._read()
            if not self._from_file:
                return self._given
            self._from_file += self._new(listed(self._given), set(pins_of(self._from_file)))
            return self._from_file

    def replace_pins(self, pins: Pin | Iterable[Pin]) -> None:
        """Forgets the earlier ones, whoever made them."""
        with changing:
            pins = _lasting(pins)
            pins_of(pins)  # Raises for what is no pin.
            self._read()
            self._given, self._from_file = pins, []

    def write(self) -> dict[str, Any]:
        """Brings the file up to date, and returns what it says, as options."""
        with changing:
            options = options_of(Budget(DEFAULT_KEEP)) | self._read()
            if self._budget:
                options |= self._budget.options()
            options["pins"] = [*dict.fromkeys(pins_of(self._from_file) + pins_of(self._given))]
            if self._written != (self._place.read(_FILE), options):
                if not self._place.is_remote:
                    Path(self._place.location).mkdir(parents=True, exist_ok=True)
                # Shown the saves so far, it could take them for a layout's, and require that
                # layout's marker of all that follow.
                unseen = {"others": [*map(os.fsencode, self._place.names() - {_FILE})]}
                text = declare(self._place, options | _SERIES | unseen, apply=True)
                self._written = (os.fsencode(text), options)
            self._recorded = set(options["pins"])
            return options

    def _read(self) -> dict[str, Any]:
        """The file's options, if there is one. Pins that others have put there are taken up."""
        text = self._place.read(_FILE)
        if text is None:
            return {}
        if b"step-{step}" not in text:
            file = self._place.path_of(_FILE)
            raise ValueError(
                f"{file} declares another series; give Checkpoints a folder of its own"
            )
        declared = self._place.call(_native.declared_options) or {}
        in_file = [os.fsdecode(pin) for pin in declared.get("pins", [])]
        known = self._recorded | set(pins_of(self._given) + pins_of(self._from_file))
        self._from_file += self._new(
            [int(pin) if pin.isdecimal() else pin for pin in in_file], known
        )
        self._recorded |= set(declared.get("pins", []))
        if not self._budget:
            self.metric = os.fsdecode(declared.get("metric", b"")) or DEFAULT_METRIC
        return declared

    @staticmethod
    def _new(pins: Iterable[Pin], known: set[bytes]) -> list[Pin]:
        return [pin for pin in pins if pins_of(pin)[0] not in known]


def _lasting(pins: Pin | Iterable[Pin]) -> Pin | Iterable[Pin]:
    return [*pins] if isinstance(pins, Iterator) else pins

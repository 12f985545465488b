"""`evenkeep rollback`, as a function."""

import os
from dataclasses import dataclass
from datetime import tzinfo
from enum import IntEnum
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._place import Folder, Place, Point, Url, naming_of, point_of


class Cut(IntEnum):
    """What is set aside, as `RollbackOptions::Cut` has it."""

    AFTER_SURVIVOR = 0
    AFTER_POSITION = 1
    FROM_POSITION = 2


@dataclass(frozen=True)
class RollbackResult:
    """The checkpoint to resume from. Unless `applied`, nothing has moved yet."""

    path: Path | Url
    position: float
    abandoned: tuple[Path | Url, ...]
    """Where the later ones are set aside."""
    applied: bool
    warnings: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.path)


def roll_back_place(place: Place, options: dict[str, Any], apply: bool) -> dict[str, Any]:
    """The command's JSON, for options as the compiled half takes them."""
    defaults = {"cut": int(Cut.AFTER_SURVIVOR), "allow_start": False, "pins": [], "delete": False}
    return place.call(_native.rollback, defaults | options, apply)


def _exact(record: dict[str, Any], key: str) -> str:
    coded = record.get(f"{key}_hex")
    return os.fsdecode(bytes.fromhex(coded) if coded else record[key].encode())


def rollback(
    path: Folder,
    to: Point,
    *,
    apply: bool = False,
    match: str | None = None,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    storage_options: dict[str, Any] | None = None,
) -> RollbackResult:
    """Goes back to the last whole checkpoint at or before `to`, and sets the later ones aside.

    It deletes nothing, and only plans unless `apply` is True. Raises ValueError, with nothing
    moved, if there is none or the folder is ambiguous, and PruneError if a step fails.
    """
    place = Place(path, storage_options)
    report = roll_back_place(place, {**naming_of(match, date_order, tz), "to": point_of(to)}, apply)
    moves = [change for change in report["changes"] if change["kind"] == "move"]
    return RollbackResult(
        path=(Url if place.is_remote else Path)(_exact(report, "path")),
        position=report["position"],
        abandoned=tuple(place.path_of(_exact(move, "target")) for move in moves),
        applied=report["applied"],
        warnings=tuple(report["warnings"]),
    )

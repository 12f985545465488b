"""`evenkeep latest` and `rollback`, as functions."""

import os
from dataclasses import dataclass
from datetime import tzinfo
from enum import IntEnum
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._place import (
    Folder,
    Place,
    Point,
    Url,
    Verify,
    WarningDetail,
    level_of,
    naming_of,
    point_of,
    warnings_of,
)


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
    warning_details: tuple[WarningDetail, ...] = ()

    def __fspath__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Latest:
    """The checkpoint to resume from. Its path is the one that its program takes."""

    path: Path | Url
    position: float
    warning_details: tuple[WarningDetail, ...]
    """Among them, the later saves that were passed over."""

    def __fspath__(self) -> str:
        return str(self.path)


def checks_of(verify: Verify | None = None, allow_suspect: bool = False) -> dict[str, Any]:
    """How to tell whether one loads, as the compiled half takes it."""
    return {"verify": level_of(verify), "allow_suspect": bool(allow_suspect)}


def roll_back_place(place: Place, options: dict[str, Any], apply: bool) -> dict[str, Any]:
    """The command's JSON, for options as the compiled half takes them."""
    defaults = {"cut": int(Cut.AFTER_SURVIVOR), "allow_start": False, "pins": [], "delete": False}
    return place.report(_native.rollback, defaults | checks_of() | options, apply)


def _exact(record: dict[str, Any], key: str) -> str:
    coded = record.get(f"{key}_hex")
    return os.fsdecode(bytes.fromhex(coded) if coded else record[key].encode())


def _resume_path(place: Place, report: dict[str, Any]) -> Path | Url:
    return (Url if place.is_remote else Path)(_exact(report, "path"))


def latest_in(
    place: Place, options: dict[str, Any]
) -> tuple[Latest | None, tuple[WarningDetail, ...]]:
    """`latest` and its warnings, with the options as the compiled half takes them."""
    if place.is_missing():
        return None, ()
    report = place.report(_native.latest, checks_of() | options)
    warnings = warnings_of(report)
    if not report["names"]:
        return None, warnings
    return Latest(_resume_path(place, report), report["position"], warnings), warnings


def latest(
    path: Folder,
    at_or_before: Point | None = None,
    *,
    verify: Verify | None = None,
    allow_suspect: bool = False,
    match: str | None = None,
    config: Folder | None = None,
    no_guess: bool = False,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    storage_options: dict[str, Any] | None = None,
) -> Latest | None:
    """The newest checkpoint that loads, or None, as in a folder that does not exist yet.

    It only reads. Raises ValueError if the folder is unreadable or ambiguous.
    """
    options = naming_of(match, date_order, tz, config, no_guess=no_guess)
    options |= checks_of(verify, allow_suspect) | {"to": point_of(at_or_before)}
    return latest_in(Place(path, storage_options), options)[0]


def rollback(
    path: Folder,
    to: Point,
    *,
    apply: bool = False,
    verify: Verify | None = None,
    allow_suspect: bool = False,
    match: str | None = None,
    config: Folder | None = None,
    no_guess: bool = False,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    storage_options: dict[str, Any] | None = None,
) -> RollbackResult:
    """Goes back to the last whole checkpoint at or before `to`, and sets the later ones aside.

    It deletes nothing, and only plans unless `apply` is True. Raises ValueError, with nothing
    moved, if there is none or the folder is ambiguous, and PruneError if a step fails.
    """
    place = Place(path, storage_options)
    options = naming_of(match, date_order, tz, config, no_guess=no_guess)
    options |= checks_of(verify, allow_suspect) | {"to": point_of(to)}
    report = roll_back_place(place, options, apply)
    moves = [change for change in report["changes"] if change["kind"] == "move"]
    return RollbackResult(
        path=_resume_path(place, report),
        position=report["position"],
        abandoned=tuple(place.path_of(_exact(move, "target")) for move in moves),
        applied=report["applied"],
        warnings=tuple(report["warnings"]),
        warning_details=warnings_of(report),
    )

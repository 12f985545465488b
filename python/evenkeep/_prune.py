"""`evenkeep prune`, as a function."""

import json
import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._retain import require_budget

logger = logging.getLogger("evenkeep")


@dataclass(frozen=True)
class Checkpoint:
    """The files or folders at one position, which is in Unix seconds for a date."""

    position: float
    paths: tuple[Path, ...]
    reason: str
    bytes: int


@dataclass(frozen=True)
class PruneResult:
    """What stays and what goes, each ascending. Unless `applied`, nothing has gone yet."""

    kept: tuple[Checkpoint, ...]
    removed: tuple[Checkpoint, ...]
    applied: bool
    bytes_freed: int
    largest_gap: float
    bound: float | None
    warnings: tuple[str, ...]


class PruneError(OSError):
    """Some checkpoints could not be removed. `result` says what happened to the rest."""

    result: PruneResult | None = None


def _checkpoint(folder: Path, record: dict[str, Any]) -> Checkpoint:
    exact = [bytes.fromhex(name) for name in record.get("names_hex", [])]
    names = exact or [name.encode() for name in record["names"]]
    paths = tuple(folder / os.fsdecode(name) for name in names)
    return Checkpoint(record["position"], paths, record["reason"], record["bytes"])


def prune(
    path: str | os.PathLike[str],
    keep: int,
    *,
    apply: bool = False,
    keep_last: int = 0,
    pins: str | Iterable[str] = (),
    match: str | None = None,
    origin: float | str | None = None,
) -> PruneResult:
    """Thins out the series in a folder to `keep` checkpoints. It only plans unless `apply` is True.

    The arguments are those of the command. Raises ValueError, with nothing deleted, if the folder
    is missing or ambiguous, and PruneError if something could not be removed.
    """
    require_budget(keep, keep_last)
    if match == "" or not os.fspath(path):
        raise ValueError("neither the path nor match may be empty")
    globs = [os.fsencode(pin) for pin in ([pins] if isinstance(pins, str) else pins)]
    start = "" if origin is None else str(origin)
    try:
        text = _native.prune(
            os.fsencode(path), keep, keep_last, globs, os.fsencode(match or ""), start, apply
        )
    except RuntimeError as cause:
        raise PruneError(str(cause)) from None
    report = json.loads(text)
    series = report["series"][0] if report["series"] else {}

    def having(action: str) -> tuple[Checkpoint, ...]:
        records = series.get("checkpoints", [])
        return tuple(_checkpoint(Path(path), each) for each in records if each["action"] == action)

    result = PruneResult(
        kept=having("keep"),
        removed=having("remove"),
        applied=report["applied"],
        bytes_freed=report["bytes_freed"],
        largest_gap=series.get("largest_gap", 0),
        bound=series.get("bound"),
        warnings=tuple(report["warnings"]),
    )
    if report["errors"]:
        error = PruneError("; ".join(report["errors"]))
        error.result = result
        raise error
    return result


def prune_during_training(
    folder: str, keep: int, keep_last: int, pins: Iterable[str], match: str
) -> None:
    """Prunes, and logs its problems: a full folder is no reason to lose the run."""
    try:
        warnings = prune(
            folder, keep, apply=True, keep_last=keep_last, pins=pins, match=match
        ).warnings
    except (ValueError, PruneError) as error:
        warnings = (str(error),)
    for warning in warnings:
        logger.warning("evenkeep: %s", warning)

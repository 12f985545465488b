"""`evenkeep prune`, as a function."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._budget import Budget
from evenkeep._place import (
    Folder,
    Pin,
    Place,
    Point,
    PruneError,
    Url,
    naming_of,
    pins_of,
    point_of,
)


@dataclass(frozen=True)
class Checkpoint:
    """The files or folders at one position, which is in Unix seconds for a date."""

    position: float
    paths: tuple[Path | Url, ...]
    reason: str
    bytes: int


@dataclass(frozen=True)
class PruneResult:
    """What stays and what goes, each ascending. Unless `applied`, nothing has gone yet.

    For several series, the figures are the worst of any.
    """

    kept: tuple[Checkpoint, ...]
    removed: tuple[Checkpoint, ...]
    applied: bool
    bytes_freed: int
    largest_gap: float
    bound: float | None
    warnings: tuple[str, ...]
    stretch: float | None = None
    stretch_bound: float | None = None
    basis: str | None = None


def _checkpoint(place: Place, record: dict[str, Any]) -> Checkpoint:
    exact = [bytes.fromhex(name) for name in record.get("names_hex", [])]
    names = exact or [name.encode() for name in record["names"]]
    paths = tuple(place.path_of(os.fsdecode(name)) for name in names)
    return Checkpoint(record["position"], paths, record["reason"], record["bytes"])


def prune_place(place: Place, options: dict[str, Any], apply: bool) -> PruneResult:
    """`prune`, with the options as the compiled half takes them."""
    report = place.call(_native.prune, {"pins": [], "origin": None, **options}, apply)
    series = report["series"]

    def having(action: str) -> tuple[Checkpoint, ...]:
        records = (record for each in series for record in each["checkpoints"])
        return tuple(_checkpoint(place, each) for each in records if each["action"] == action)

    def worst(figure: str) -> float | None:
        return max((each[figure] for each in series if each[figure] is not None), default=None)

    result = PruneResult(
        kept=having("keep"),
        removed=having("remove"),
        applied=report["applied"],
        bytes_freed=report["bytes_freed"],
        largest_gap=worst("largest_gap") or 0,
        bound=worst("bound"),
        warnings=tuple(report["warnings"]),
        stretch=worst("stretch"),
        stretch_bound=worst("stretch_bound"),
        basis=series[0]["basis"] if series else None,
    )
    if report["errors"]:
        error = PruneError("; ".join(report["errors"]))
        error.result = result
        raise error
    return result


def prune(
    path: Folder,
    keep: int = 0,
    *,
    apply: bool = False,
    keep_last: int = 0,
    pins: Pin | Iterable[Pin] = (),
    match: str | None = None,
    origin: Point | None = None,
    taper: int = 0,
    max_age: float | str | timedelta | None = None,
    max_size: int | str | None = None,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    now: Point | None = None,
    each_series: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> PruneResult:
    """Thins out the series in a folder or at a URL. It only plans unless `apply` is True.

    The arguments are those of the command, and `storage_options` go to fsspec. Raises ValueError,
    with nothing deleted, if the folder is missing, unreadable or ambiguous, and PruneError if
    something could not be removed or `max_size` cannot be met.
    """
    options = Budget(keep, keep_last, taper, max_age, max_size).options()
    options |= naming_of(match, date_order, tz)
    options |= {"pins": pins_of(pins), "origin": point_of(origin), "now": point_of(now)}
    options["each_series"] = bool(each_series)
    if isinstance(max_age, timedelta):
        options["max_age"] = f"{max_age.total_seconds():f}s"  # Steps have no such age.
    return prune_place(Place(path, storage_options), options, apply)

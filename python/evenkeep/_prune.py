"""`evenkeep prune`, `list` and `verify`, as functions."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._budget import Best, Budget, Distance
from evenkeep._place import (
    Folder,
    Pin,
    Place,
    Point,
    PruneError,
    Url,
    Verify,
    WarningDetail,
    level_of,
    naming_of,
    pins_of,
    point_of,
    warnings_of,
)


@dataclass(frozen=True)
class Checkpoint:
    """The files or folders at one position, which is in Unix seconds for a date."""

    position: float
    paths: tuple[Path | Url, ...]
    reason: str
    bytes: int
    holds: tuple[str, ...] = ()
    """Why it stays whatever the policy says."""
    verdict: str = "unchecked"
    """Or `whole`, `damaged` or `unknown`."""
    format: str = ""
    file: str = ""
    """Unless it is whole, the file that decided. `cause` says what is the matter with it."""
    cause: str = ""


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
    warning_details: tuple[WarningDetail, ...] = ()
    guessed: bool = False
    """Nobody has declared the series. `declaration` is what evenkeep makes of the names."""
    declaration: str = ""
    abandoned_bytes: int = 0


@dataclass(frozen=True)
class Inspection:
    """All the checkpoints in a folder, ascending, each with its verdict."""

    checkpoints: tuple[Checkpoint, ...]
    warning_details: tuple[WarningDetail, ...]
    abandoned_bytes: int

    @property
    def damaged(self) -> tuple[Checkpoint, ...]:
        """Those that are proven not to load."""
        return tuple(each for each in self.checkpoints if each.verdict == "damaged")


def _checkpoint(place: Place, record: dict[str, Any]) -> Checkpoint:
    exact = [bytes.fromhex(name) for name in record.get("names_hex", [])]
    names = exact or [name.encode() for name in record["names"]]
    paths = tuple(place.path_of(os.fsdecode(name)) for name in names)
    findings = {key: record.get(key) or "" for key in ("verdict", "format", "file", "cause")}
    holds = tuple(record["holds"])
    return Checkpoint(
        record["position"], paths, record["reason"], record["bytes"], holds, **findings
    )


def options_of(
    budget: Budget,
    pins: Pin | Iterable[Pin] = (),
    origin: Point | None = None,
    verify: Verify | None = None,
    remove_damaged: bool = False,
) -> dict[str, Any]:
    """All but those about names, as the compiled half takes them."""
    options = budget.options() | {"pins": pins_of(pins), "origin": point_of(origin)}
    for name in ("max_age", "keep_every"):
        if isinstance(span := getattr(budget, name), timedelta):
            options[name] = f"{span.total_seconds():f}s"  # Steps have no such distance.
    return options | {"verify": level_of(verify), "remove_damaged": bool(remove_damaged)}


def prune_place(place: Place, options: dict[str, Any], apply: bool) -> PruneResult:
    """`prune`, with the options as the compiled half takes them."""
    report = place.report(_native.prune, {"before_removal": None} | options, apply)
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
        warning_details=warnings_of(report),
        guessed=report["guessed"],
        declaration=report["declaration"],
        abandoned_bytes=report["abandoned_bytes"],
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
    max_age: Distance | None = None,
    max_size: int | str | None = None,
    keep_best: int = 0,
    metric: str | None = None,
    best: Best | None = None,
    keep_every: Distance | None = None,
    verify: Verify | None = None,
    remove_damaged: bool = False,
    config: Folder | None = None,
    no_guess: bool = False,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    now: Point | None = None,
    each_series: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> PruneResult:
    """Thins out the series in a folder or at a URL. It only plans unless `apply` is True.

    The arguments are those of the command, and override the folder's `evenkeep.toml`.
    `storage_options` go to fsspec. Raises ValueError, with nothing deleted, if the folder is
    missing, unreadable or ambiguous, and PruneError if something could not be removed or `max_size`
    cannot be met.
    """
    rules = (keep, keep_last, taper, max_age, max_size, keep_best, keep_every, metric, best)
    options = options_of(Budget(*rules, may_be_empty=True), pins, origin, verify, remove_damaged)
    options |= naming_of(match, date_order, tz, config, no_guess=no_guess, each_series=each_series)
    return prune_place(Place(path, storage_options), options | {"now": point_of(now)}, apply)


def inspect_place(place: Place, naming: dict[str, Any], verify: Verify | None) -> Inspection:
    """`inspect`, with the names' options as the compiled half takes them."""
    options = options_of(Budget(0, may_be_empty=True), verify=verify) | naming
    report = place.report(_native.inspect, options)
    records = (record for each in report["series"] for record in each["checkpoints"])
    checkpoints = tuple(_checkpoint(place, record) for record in records)
    return Inspection(checkpoints, warnings_of(report), report["abandoned_bytes"])


def inspect(
    path: Folder,
    *,
    verify: Verify | None = None,
    match: str | None = None,
    config: Folder | None = None,
    no_guess: bool = False,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    each_series: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> Inspection:
    """Checks every checkpoint, as `evenkeep list` and `evenkeep verify` do. It only reads."""
    naming = naming_of(match, date_order, tz, config, no_guess=no_guess, each_series=each_series)
    return inspect_place(Place(path, storage_options), naming, verify)

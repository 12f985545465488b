"""`evenkeep init`, as a function."""

import os
from collections.abc import Iterable
from datetime import tzinfo
from typing import Any

from evenkeep import _native
from evenkeep._budget import Best, Budget, Distance
from evenkeep._place import Folder, Pin, Place, Point, Verify, naming_of
from evenkeep._prune import options_of


def declare(place: Place, options: dict[str, Any], apply: bool) -> str:
    """`init`, with the options as the compiled half takes them."""
    defaults = {"recursive": False, "replace": False, "state": b"", "optional": []}
    return os.fsdecode(place.call(_native.init, defaults | options, apply))


def init(
    path: Folder,
    keep: int = 0,
    *,
    apply: bool = True,
    force: bool = False,
    recursive: bool = False,
    keep_last: int = 0,
    keep_best: int = 0,
    metric: str | None = None,
    best: Best | None = None,
    keep_every: Distance | None = None,
    taper: int = 0,
    max_age: Distance | None = None,
    max_size: int | str | None = None,
    pins: Pin | Iterable[Pin] = (),
    origin: Point | None = None,
    verify: Verify | None = None,
    remove_damaged: bool = False,
    match: str | None = None,
    layout: str | None = None,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    each_series: bool = False,
    storage_options: dict[str, Any] | None = None,
) -> str:
    """Writes the series and the policy to the folder's `evenkeep.toml`, and returns its text.

    From then on `prune` needs no options there. The arguments are those of the command, and with
    `apply=False` nothing is written. Raises ValueError if the series is unclear, or if the file
    is there already and `force` is not given.
    """
    budget = Budget(keep, keep_last, taper, max_age, max_size, keep_best, keep_every, metric, best)
    options = options_of(budget, pins, origin, verify, remove_damaged)
    options |= naming_of(match, date_order, tz, layout=layout, each_series=each_series)
    options |= {"recursive": bool(recursive), "replace": bool(force)}
    return declare(Place(path, storage_options), options, apply)

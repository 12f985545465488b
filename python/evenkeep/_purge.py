"""`evenkeep purge`, as a function."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evenkeep import _native
from evenkeep._place import Folder, Place, Url


@dataclass(frozen=True)
class PurgeResult:
    """What lies under `abandoned/`. Unless `applied`, nothing has gone yet."""

    removed: tuple[Path | Url, ...]
    kept: tuple[Path | Url, ...]
    """Those that a link leads to, or that are marked to stay."""
    bytes_freed: int
    applied: bool


def purge(
    path: Folder, *, apply: bool = False, storage_options: dict[str, Any] | None = None
) -> PurgeResult:
    """Deletes what rollbacks have set aside in a run's folder. It only plans unless `apply`."""
    place = Place(path, storage_options)
    found = place.call(_native.purge, apply)
    return PurgeResult(
        removed=tuple(place.path_of(os.fsdecode(name)) for name, _, stays in found if not stays),
        kept=tuple(place.path_of(os.fsdecode(name)) for name, _, stays in found if stays),
        bytes_freed=sum(size for _, size, stays in found if not stays),
        applied=apply,
    )

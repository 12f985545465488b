"""Where checkpoints live, and how to read their names there."""

import glob
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, tzinfo
from pathlib import Path
from typing import Any, Literal, TypeVar

from evenkeep._bucket import FsspecBucket
from evenkeep._retain import number_of

Folder = str | os.PathLike[str]
Pin = str | float | os.PathLike[str]
Point = float | str | date
Verify = Literal["off", "ends", "full"]
Result = TypeVar("Result")

# In the order of the enumerators in C++.
_DATE_ORDERS = (None, "dmy", "mdy", "ymd")
_LEVELS = (None, "off", "ends", "full")


class Url(str):
    """A path in a remote store."""

    @property
    def name(self) -> str:
        """Its last part."""
        return self.rpartition("/")[2]


@dataclass(frozen=True)
class WarningDetail:
    """Branch on its `kind`, such as `damaged`. The `subject` is the name or option concerned."""

    kind: str
    subject: str
    message: str


def warnings_of(report: dict[str, Any]) -> tuple[WarningDetail, ...]:
    """Those in the command's JSON."""
    details = report["warning_details"]
    return tuple(WarningDetail(each["kind"], each["subject"], each["message"]) for each in details)


class PruneError(OSError):
    """Something could not be removed or moved. `result` says what happened to the rest."""

    result: Any = None


class SaveError(OSError):
    """A save failed, and cost nothing else. After a failed upload, `local_copy` has its files."""

    local_copy: Path | None = None


class Place:
    """A folder, an fsspec URL, or a location that rclone reaches."""

    def __init__(self, path: Folder, storage_options: dict[str, Any] | None = None) -> None:
        location = os.fsdecode(path).removeprefix("file://")
        if not location:
            raise ValueError("the path is empty")
        # Earlier versions made a folder named `~`. A run that is in one stays there.
        if not os.path.isdir(location):
            location = os.path.expanduser(location)
        is_local = os.path.isdir(location)
        is_url = not is_local and re.match(r"[\w+.-]+(://|::)", location) is not None
        self.bucket = _open_bucket(location, storage_options or {}) if is_url else None
        self.is_remote = is_url or (not is_local and location.startswith("rclone:"))
        self.location = self.bucket.location if self.bucket else location

    def path_of(self, name: str) -> Path | Url:
        """Where an entry is."""
        if self.is_remote:
            return Url(f"{self.location.rstrip('/')}/{name}")
        return Path(self.location, name)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Runs a function of the compiled half here."""
        try:
            return function(self.bucket or os.fsencode(self.location), *arguments)
        except RuntimeError as cause:
            raise PruneError(str(cause)) from None

    def report(self, function: Callable[..., str], *arguments: Any) -> dict[str, Any]:
        """The same, for one that returns the command's JSON."""
        report: dict[str, Any] = json.loads(self.call(function, *arguments))
        return report

    def names(self) -> set[str]:
        """What lies directly in a folder or an fsspec bucket."""
        with self._reading():
            if self.bucket:
                return {key.partition("/")[0] for key, _, _ in self.bucket.objects()}
            return set(os.listdir(self.location))

    def read(self, name: str) -> bytes | None:
        """A small file there, or None."""
        with self._reading(), suppress(FileNotFoundError):
            return self.bucket.read(name) if self.bucket else Path(self.location, name).read_bytes()
        return None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A failure is a ValueError, as in the compiled half, and shows no credentials."""
        try:
            yield
        except Exception as failure:
            cause = self.bucket.describe(failure) if self.bucket else failure
            raise ValueError(f"cannot read {self.location}: {cause}") from None

    def is_missing(self) -> bool:
        """Whether it is a local folder that nobody has made yet."""
        return not self.is_remote and not os.path.lexists(self.location)


def _open_bucket(url: str, options: dict[str, Any]) -> FsspecBucket | None:
    """None if rclone is to be used instead."""
    try:
        return FsspecBucket(url, options)
    except ImportError as missing:
        if url.startswith(("s3://", "gs://")) and not options and shutil.which("rclone"):
            return None
        raise ValueError(f"{url.partition(':')[0]}:// needs a package: {missing}") from None


def literal(name: str) -> str:
    """A pattern that fits just this name."""
    return re.sub(r"([{}\\])", r"\\\1", glob.escape(name))


def point_of(point: Point | None) -> float | str | None:
    """As the compiled half takes it. A date is read there, in the zone that the names are."""
    if isinstance(point, date):
        return point.isoformat()
    return point if point is None or isinstance(point, str) else number_of(point)


def listed(pins: Pin | Iterable[Pin]) -> list[Pin]:
    """One pin, or several."""
    return [pins] if isinstance(pins, str) or not isinstance(pins, Iterable) else [*pins]


def pins_of(pins: Pin | Iterable[Pin]) -> list[bytes]:
    """Text is a glob, a path is itself, and a number is a position."""
    return [
        os.fsencode(literal(Path(pin).name) if isinstance(pin, os.PathLike) else str(point_of(pin)))
        for pin in listed(pins)
    ]


def level_of(verify: Verify | None) -> int | None:
    """As the compiled half takes it."""
    if verify not in _LEVELS:
        raise ValueError(f"verify must be 'off', 'ends' or 'full', not {verify!r}")
    return _LEVELS.index(verify) if verify else None


def naming_of(
    match: str | None = None,
    date_order: str | None = None,
    tz: str | tzinfo | None = None,
    config: Folder | None = None,
    *,
    layout: str | None = None,
    no_guess: bool = False,
    each_series: bool = False,
) -> dict[str, Any]:
    """The options about names, with the defaults for those that only some callers set."""
    if match == "":
        raise ValueError("match may not be empty")
    if config == "":
        raise ValueError("config may not be empty")
    if date_order not in _DATE_ORDERS:
        raise ValueError(f"date_order must be 'dmy', 'mdy' or 'ymd', not {date_order!r}")
    return {
        "match": os.fsencode(match or ""),
        "date_order": _DATE_ORDERS.index(date_order),
        "tz": os.fsencode(str(tz or "")),
        "config": os.fsencode(os.path.expanduser(config or "")),
        "layout": os.fsencode(layout or ""),
        "no_guess": bool(no_guess),
        "each_series": bool(each_series),
        "now": None,
        "atomic_saves": False,
        "allow_empty": False,
        "others": [],
    }

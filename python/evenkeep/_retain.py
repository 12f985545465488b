"""The pure policy."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from numbers import Integral, Real
from typing import Any, TypeVar

from evenkeep import _native
from evenkeep._budget import Budget

Item = TypeVar("Item")


def number_of(position: object) -> float:
    """A number as it is, or a time in seconds. A time with no zone is local."""
    if isinstance(position, datetime):
        return position.timestamp()
    if isinstance(position, date):
        return datetime.combine(position, time()).timestamp()
    if isinstance(position, timedelta):
        return position.total_seconds()
    if isinstance(position, Integral):
        return int(position)
    if isinstance(position, Real):
        return float(position)
    raise TypeError(f"a position must be a number or a time, not {position!r}")


def _position_of_day(position: object) -> float:
    """Days are all equally long, whatever the clocks do."""
    if isinstance(position, date) and not isinstance(position, datetime):
        return (position - date(1970, 1, 1)).total_seconds()
    return number_of(position)


def retain(
    positions: Iterable[Item],
    keep: int = 0,
    *,
    keep_last: int = 0,
    origin: float | date | str | None = None,
    pins: Iterable[Any] = (),
    taper: int = 0,
    max_age: float | timedelta | None = None,
    max_size: int | str | None = None,
    size: Callable[[Item], int] | None = None,
    key: Callable[[Item], Any] | None = None,
) -> list[Item]:
    """Returns those to keep, ascending, so that `keep` of them stay evenly spread.

    Call it after every save or only now and then: the guarantee is the same, and it needs no record
    of earlier calls. The last `keep_last`, the pins and all up to the origin stay as well, and
    `taper` more that thin out with age. Positions are numbers, dates or datetimes, or anything that
    `key` turns into one. Whole numbers are exact up to 2**64 - 1. The origin is 0, or "first" for
    dates. `max_size` needs `size`, and raises ValueError if it cannot be met.
    """
    policy = Budget(keep, keep_last, taper, max_age, max_size).options()
    if max_size is not None and size is None:
        raise ValueError("max_size needs size=, a function that gives each one's bytes")
    place: Callable[[Any], Any] = key or (lambda item: item)
    distinct = list(positions if key else set(positions))
    items = sorted(distinct, key=lambda item: _position_of_day(place(item)))
    numbers = [_position_of_day(place(item)) for item in items]
    if origin is None:
        origin = "first" if items and isinstance(place(items[0]), date) else 0
    start = None if origin == "first" else _position_of_day(origin)
    pinned = [_position_of_day(pin if isinstance(pin, Real | date) else place(pin)) for pin in pins]
    if start and max_age is None:
        pinned.append(start)  # The bound counts on the origin.
    age = None if max_age is None else number_of(max_age)
    sizes = [size(item) for item in items] if size else []
    policy |= {"origin": start, "pins": pinned, "max_age": age, "sizes": sizes}

    every = [*numbers, *pinned, start or 0, age or 0]
    if all(isinstance(number, int) and 0 <= number < 2**64 for number in every):
        policy["origin"] = None if start is None else int(start)
        flags = _native.kept_steps([*map(int, numbers)], policy)
    else:
        flags = _native.kept_times(numbers, policy)
    return [item for item, kept in zip(items, flags, strict=True) if kept]

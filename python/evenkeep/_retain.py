"""The pure policy."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Literal, TypeVar

from evenkeep import _native

Position = TypeVar("Position", bound=float)


def require_budget(keep: int, keep_last: int) -> None:
    """Raises ValueError unless both counts are in range."""
    for name, value, least in (("keep", keep, 1), ("keep_last", keep_last, 0)):
        if (
            isinstance(value, bool)
            or not hasattr(value, "__index__")
            or not least <= value <= 10**6
        ):
            raise ValueError(
                f"{name} must be a whole number from {least} to 1000000, not {value!r}"
            )


def retain(
    positions: Iterable[Position],
    keep: int,
    *,
    keep_last: int = 0,
    origin: float | Literal["first"] = 0,
    pins: Iterable[float] = (),
) -> list[Position]:
    """Returns the positions to keep, ascending, so that `keep` of them stay evenly spread.

    Call it after every save or only now and then: the guarantee is the same, and it needs no record
    of earlier calls. The last `keep_last`, the pins and anything before the origin stay as well.
    Whole numbers are exact up to 2**64 - 1.
    """
    require_budget(keep, keep_last)
    ordered = sorted(set(positions))
    pinned = list(pins)
    start = None if origin == "first" else origin
    numbers: list[object] = [*ordered, *pinned, 0 if start is None else start]
    for number in numbers:
        if not isinstance(number, Real):
            raise TypeError(f"a position must be a number, not {number!r}")
    if all(isinstance(number, Integral) and 0 <= int(number) < 2**64 for number in numbers):
        whole_start = None if start is None else int(start)
        flags = _native.kept_steps(
            [*map(int, ordered)], keep, keep_last, whole_start, [*map(int, pinned)]
        )
    else:
        flags = _native.kept_times([*map(float, ordered)], keep, keep_last, start, pinned)
    return [position for position, kept in zip(ordered, flags, strict=True) if kept]

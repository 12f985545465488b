"""What to keep, as every function and adapter takes it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from operator import index
from typing import Any, Literal, TypeVar

from evenkeep import _native

MOST = 10**6

Best = Literal["min", "max"]
Distance = float | str | timedelta
Key = TypeVar("Key")

# In the order of the enumerators of `Best` in C++.
_BESTS = (None, "min", "max")


def _require_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= MOST:
        raise ValueError(f"{name} must be a whole number from {least} to {MOST}, not {value!r}")


def _distance(name: str, value: Distance | None) -> float | str | None:
    number = value.total_seconds() if isinstance(value, timedelta) else value
    if isinstance(number, bool) or not (number is None or isinstance(number, str) or number > 0):
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return number


@dataclass(frozen=True)
class Budget:
    """Raises ValueError for a wrong value, before a run has spent any time."""

    keep: int
    keep_last: int = 0
    taper: int = 0
    max_age: Distance | None = None
    max_size: int | str | None = None
    keep_best: int = 0
    keep_every: Distance | None = None
    metric: str | None = None
    best: Best | None = None
    may_be_empty: bool = False
    """A declaration may supply the rules."""

    def __post_init__(self) -> None:
        for name in ("keep_last", "taper", "keep_best"):
            _require_count(name, getattr(self, name), 0)
        _require_count("keep", self.keep, 0 if self.may_be_empty or self.has_other_rule() else 1)
        if self.best not in _BESTS:
            raise ValueError(f"best must be 'min' or 'max', not {self.best!r}")
        if self.max_size is not None and self._bytes() is None:
            raise ValueError(f"max_size must be bytes or a size like '500G', not {self.max_size!r}")
        self.options()

    def has_other_rule(self) -> bool:
        """Whether it says what to keep even without `keep`."""
        limits = (self.max_age, self.max_size, self.keep_every)
        return any((self.keep_last, self.taper, self.keep_best)) or limits != (None, None, None)

    def without_bests(self) -> "Budget":
        """For a caller that pins them itself. The newest stays, as it does with them."""
        last = self.keep_last if self.keep or not self.keep_best else max(self.keep_last, 1)
        return replace(self, keep_best=0, metric=None, best=None, keep_last=last)

    def _bytes(self) -> int | None:
        return None if self.max_size is None else _native.parse_size(str(self.max_size))

    def options(self) -> dict[str, Any]:
        """As the compiled half takes them."""
        return {
            "keep": index(self.keep),
            "keep_last": index(self.keep_last),
            "taper": index(self.taper),
            "max_age": _distance("max_age", self.max_age),
            "max_size": self._bytes(),
            "keep_best": index(self.keep_best),
            "keep_every": _distance("keep_every", self.keep_every),
            "metric": (self.metric or "").encode(),
            "best": _BESTS.index(self.best),
        }


def best_of(scores: Mapping[Key, float], count: int, best: Best) -> list[Key]:
    """For adapters, which are told the metric. A tie goes to the earlier, and NaN never wins."""
    finite = [key for key, score in scores.items() if math.isfinite(score)]
    return sorted(finite, key=scores.__getitem__, reverse=best == "max")[:count]

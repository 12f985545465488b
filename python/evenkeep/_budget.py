"""What to keep, as every function and adapter takes it."""

from dataclasses import dataclass
from datetime import timedelta
from operator import index
from typing import Any

from evenkeep import _native

MOST = 10**6


def _require_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= MOST:
        raise ValueError(f"{name} must be a whole number from {least} to {MOST}, not {value!r}")


@dataclass(frozen=True)
class Budget:
    """Raises ValueError for a wrong value, before a run has spent any time."""

    keep: int
    keep_last: int = 0
    taper: int = 0
    max_age: float | str | timedelta | None = None
    max_size: int | str | None = None

    def __post_init__(self) -> None:
        _require_count("keep_last", self.keep_last, 0)
        _require_count("taper", self.taper, 0)
        has_other_rule = self.taper or self.max_age is not None or self.max_size is not None
        _require_count("keep", self.keep, 0 if has_other_rule else 1)
        age = self._age()
        if isinstance(age, bool) or not (age is None or isinstance(age, str) or age > 0):
            raise ValueError(f"max_age must be above 0, not {self.max_age!r}")
        if self.max_size is not None and self._bytes() is None:
            raise ValueError(f"max_size must be bytes or a size like '500G', not {self.max_size!r}")

    def _age(self) -> float | str | None:
        if isinstance(self.max_age, timedelta):
            return self.max_age.total_seconds()
        return self.max_age

    def _bytes(self) -> int | None:
        return None if self.max_size is None else _native.parse_size(str(self.max_size))

    def options(self) -> dict[str, Any]:
        """As the compiled half takes them."""
        return {
            "keep": index(self.keep),
            "keep_last": index(self.keep_last),
            "taper": index(self.taper),
            "max_age": self._age(),
            "max_size": self._bytes(),
        }

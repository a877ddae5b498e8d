"""Percentiles of elapsed times, and how they stand against a target."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    seconds: int
    percent: int


class Times:
    """Whole seconds. One that is missing or negative is left out."""

    def __init__(self, seconds: Iterable[int | None]) -> None:
        self._sorted = sorted([value for value in seconds if value is not None and value >= 0])

    def __len__(self) -> int:
        return len(self._sorted)

    def percentile(self, percent: int) -> int | None:
        """Nearest rank, worked in integers: 0.07 × 100 rounds up to 8 in floating point."""
        rank = -(-percent * len(self) // 100)
        return self._sorted[max(rank, 1) - 1] if self._sorted else None

    def share_within(self, seconds: int) -> float | None:
        return share(bisect_right(self._sorted, seconds), len(self))

    def meet(self, target: Target) -> bool | None:
        reached = self.percentile(target.percent)
        return None if reached is None else reached <= target.seconds


def share(part: float, whole: float) -> float | None:
    """As a percentage."""
    return round(100 * part / whole, 1) if whole else None

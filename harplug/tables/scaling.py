"""Mapping each feature's range to [−1, 1], and back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array


@dataclass(frozen=True, eq=False)
class Ranges:
    """Each feature's smallest and largest value, in its own unit. NaN if it never had a value."""

    low: Array
    high: Array

    def scale(self, values: Array) -> Array:
        """Maps each range to [−1, 1], and clips nothing. A feature whose range is one point becomes NaN."""
        span = np.where(self.high > self.low, self.high - self.low, np.nan)
        return (values - self.low) / span * 2 - 1

    def unscale(self, values: Array) -> Array:
        return (values + 1) / 2 * (self.high - self.low) + self.low


@dataclass(frozen=True, eq=False)
class Scale:
    """How a table's values relate to their real units."""

    # none, published or fitted; scaled, if it is not known by what; or unknown, if not even that is known
    name: str = "none"
    ranges: Ranges | None = None

    def of(self, columns: Sequence[int]) -> "Scale":
        """Returns the scale of only some of the features."""
        at = list(columns)
        return Scale(self.name, self.ranges and Ranges(self.ranges.low[at], self.ranges.high[at]))

    def agrees_with(self, other: "Scale") -> bool:
        if self.ranges is None or other.ranges is None:
            return self.name == other.name
        ours, theirs = ([ranges.low, ranges.high] for ranges in (self.ranges, other.ranges))
        return bool(np.array_equal(ours, theirs, equal_nan=True))


def fit_ranges(blocks: Iterable[Array]) -> Ranges:
    extremes = [(np.fmin.reduce(block), np.fmax.reduce(block)) for block in blocks if len(block)]
    lows, highs = zip(*extremes, strict=True)
    return Ranges(np.fmin.reduce(lows), np.fmax.reduce(highs))

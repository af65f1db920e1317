"""Watching a sensor's raw values for an axis that is clipped or stuck, and for values that are none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array

# An axis is stuck if it stands still for so many rows while the others change in most of them.
STUCK_ROWS = 256
# Smaller extremes are no sensor's limit: in g, and in rad/s.
LEAST_LIMIT = {"acc": 1.45, "gyro": 2.0}
# As multiples of a sensor's usual length, which for an accelerometer is 1 g.
UNUSUAL, BEYOND_ANY_RANGE = 16, 400
MARKERS = [10**digits - 1 for digits in range(3, 10)]


@dataclass
class _Extreme:
    size: float = -np.inf
    rows: int = 0  # that reach it
    bouts: int = 0

    def add(self, values: Array, top: float) -> None:
        if top > self.size:
            self.size, self.rows, self.bouts = top, 0, 0
        if top == self.size:
            at = np.flatnonzero(values == top)
            self.rows += len(at)
            self.bouts += 1 + int((np.diff(at) > 1).sum())

    @property
    def is_flat(self) -> bool:
        """A true peak is reached once. A limit is reached again and again, and held."""
        return self.rows >= 6 and self.rows > self.bouts >= 3


class RawExtremes:
    def __init__(self, axes: int) -> None:
        self._extremes = [(_Extreme(), _Extreme()) for _ in range(axes)]
        self._stuck: dict[int, list[int]] = {}  # by axis: the first line, and how many rows

    def add(self, axes: Sequence[Array], lines: Array) -> None:
        whole = len(lines) // STUCK_ROWS * STUCK_ROWS
        for axis, (values, (high, low)) in enumerate(zip(axes, self._extremes, strict=True)):
            high.add(values, float(values.max()))
            if -(least := float(values.min())) >= low.size:
                low.add(-values, -least)
            pieces = values[:whole].reshape(-1, STUCK_ROWS)
            for piece in np.flatnonzero((pieces[:, :: STUCK_ROWS // 4] == pieces[:, -1:]).all(axis=1)):
                rows = slice(piece * STUCK_ROWS, (piece + 1) * STUCK_ROWS)
                changes = sorted(np.count_nonzero(np.diff(other[rows])) for other in axes)
                if not np.ptp(values[rows]) and changes[-1] > 0.8 * STUCK_ROWS:
                    self._stuck.setdefault(axis, [int(lines[rows.start]), 0])[1] += STUCK_ROWS

    def warnings(self, quantity: str, names: Sequence[str], per_unit: float, counted_in: str) -> list[str]:
        """Warns of axes that are stuck or clipped. `per_unit` of the values make 1 g or 1 rad/s."""
        sensor, unit = ("acceleration", "g") if quantity == "acc" else ("angular velocity", "rad/s")
        found = []
        for axis, (name, extremes) in enumerate(zip(names, self._extremes, strict=True)):
            subject = f"the {sensor} on {'XYZ'[axis]} ({name})"
            if axis in self._stuck:
                line, rows = self._stuck[axis]
                found.append(
                    f"{subject} is stuck at one value for {rows:,} rows or more, from {counted_in} {line}"
                )
            elif flat := [e for e in extremes if e.is_flat and e.size / per_unit >= LEAST_LIMIT[quantity]]:
                found.append(
                    f"{subject} is clipped at {flat[0].size / per_unit:.3g} {unit} in "
                    f"{sum(extreme.rows for extreme in flat):,} rows, so its peaks are too low"
                )
        return found


def impossible_rows(axes: Sequence[Array], usual: float, feels_gravity: bool) -> np.ndarray:
    """Which rows hold no measurement.

    `usual` is the sensor's usual length in its own unit, or 0 if unknown.
    """
    least = max(UNUSUAL * usual, 98)
    if not usual or all(np.fmax.reduce(x) <= least >= -np.fmin.reduce(x) for x in axes):
        return np.zeros(len(axes[0]), bool)
    sizes = np.abs(axes)
    suspect = (largest := np.fmax.reduce(sizes)) > least
    # Loggers mark a failed reading with a round of nines, or with one wild number on every axis.
    marked = np.isin(sizes, MARKERS).any(axis=0) | (len(axes) == 3) & (np.ptp(axes, axis=0) == 0)
    return np.asarray(suspect & (marked | feels_gravity & (largest > BEYOND_ANY_RANGE * usual)))

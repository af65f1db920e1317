"""Holding a gyroscope against the accelerometer beside it.

Seen from the device, the direction u of gravity changes by u × ω. So the change of u over half a second is
regressed on the integral of that, with both smoothed alike to be rid of the steps of walking.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from harplug.aliases import Array
from harplug.recordings.checks.axes import turn_text
from harplug.recordings.checks.counts import is_whole
from harplug.recordings.checks.gravity import MOVING, STILL, chunks, quantiles
from harplug.units import UNITS

# In rad/s. Consumer gyroscopes saturate at 35, and no body turns at 10 half of the time.
FASTEST_TURN, FASTEST_USUAL_TURN = 35.0, 10.0
AGREES = 0.6  # the least correlation between the turning that is seen and that which the gyroscope tells
GAIN_WITHIN = 3.0  # a fitted gain may be this many times off, for walking shakes gravity too
# A device that lies still reads less than this in rad/s, and less than the second in deg/s.
STILL_IN_RADIANS, STILL_IN_DEGREES = 0.25, 15.0
# How much a gyroscope's reading varies for each g that acceleration varies. Between the two is doubt.
MOST_IN_RADIANS, RANGE_IN_DEGREES = 7.0, (20.0, 1000.0)
BY_NOISE = "by its noise beside the accelerometer's"  # too weak to contradict a stated unit
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3))  # [i, j] is the cross product of the axes i and j

Pieces = Iterable[tuple[Array, Array]]  # of acceleration and angular velocity, each (samples, 3)


@dataclass(frozen=True)
class Agreement:
    correlation: float
    gain: float  # how many rad/s one of the gyroscope's units is
    axes: str  # the gyroscope's, as they were matched with the accelerometer's x, y and z


class Turning:
    """Sums over any number of pieces, from which any arrangement of the gyroscope's axes can be judged."""

    def __init__(self, rate: float, pieces: Pieces = ()) -> None:
        self._block = max(1, round(rate / 10))  # ten values a second are enough
        self._rate = rate / self._block
        self._xx, self._xy = np.zeros((9, 9)), np.zeros(9)
        self._yy = self._fourth_powers = self._largest = 0.0
        for acc, gyro in pieces:
            self.add(acc.T, gyro.T)

    def add(self, acc: Array, gyro: Array) -> None:
        """Takes consecutive samples as (3, samples)."""
        span = max(2, round(self._rate / 2))
        weights = np.full(self._block, 1 / self._block)
        if (length := acc.shape[1] // self._block) <= 6 * span:
            return
        acc, gyro = (x[:, : length * self._block].reshape(3, length, -1) @ weights for x in (acc, gyro))
        near = _smoothed(np.pad(acc, [(0, 0), (span // 2, (span - 1) // 2)], "edge"), span)
        size = quantiles(np.linalg.norm(near[:, ::span], axis=0), [0.5])[0] or 1.0
        turned = np.cumsum(near[:, None] * gyro, axis=-1) / (size * self._rate)
        y, by_gyro = (np.diff(_smoothed(_smoothed(x, span), span)[..., ::span]) for x in (acc / size, turned))
        by_gyro -= np.sort(by_gyro)[..., by_gyro.shape[-1] // 2, None]  # less the gyroscope's bias
        x = np.einsum("ilk,ijm->ljkm", _CROSS, by_gyro).reshape(9, -1)
        squares = (y * y).sum(axis=0)
        self._xx = self._xx + np.einsum("im,jm->ij", x, x)
        self._xy = self._xy + (x * y.ravel()).sum(axis=1)
        self._yy, self._fourth_powers = self._yy + squares.sum(), self._fourth_powers + (squares**2).sum()
        self._largest = max(self._largest, math.sqrt(squares.max()))

    @property
    def can_tell(self) -> bool:
        """Gravity must turn by a hundredth of a radian, and at more than one or two moments."""
        return self._largest > 0.01 and self._yy**2 > 3 * self._fourth_powers

    def agreement(self, order: Iterable[int] = (0, 1, 2), signs: Iterable[int] = (1, 1, 1)) -> Agreement:
        order, signs = list(order), list(signs)
        matrix = (np.eye(3)[order] * np.array(signs)[:, None]).ravel()
        xy, xx = float(matrix @ self._xy), float(matrix @ self._xx @ matrix)
        if not (self.can_tell and xx > 0):
            return Agreement(0.0, 0.0, turn_text(order, signs))
        return Agreement(xy / math.sqrt(xx * self._yy), xy / xx, turn_text(order, signs))

    def best_agreement(self) -> Agreement:
        arrangements = product(permutations(range(3)), product((1, -1), repeat=3))
        return max((self.agreement(*each) for each in arrangements), key=lambda found: found.correlation)


def _smoothed(values: Array, span: int) -> Array:
    total = np.cumsum(np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1), axis=-1)
    return np.asarray((total[..., span:] - total[..., :-span]) / span)


def turns_too_fast(values: Array) -> str:
    """Why values in rad/s cannot be true, or nothing."""
    usual, fast = quantiles(np.linalg.norm(values, axis=1), [0.5, 0.99])
    too_fast = fast > FASTEST_TURN or usual > FASTEST_USUAL_TURN
    if too_fast:
        return f"reaches {fast:.3g}, too fast for rad/s"
    return ""


def shown_unit(pieces: list[tuple[Array, Array]], rate: float) -> tuple[str, str] | None:
    """The gyroscope's unit as acceleration in g bears it out, with the evidence. None if it does not."""
    fit = Turning(rate, pieces).agreement()
    whole = all(is_whole(gyro) for _, gyro in pieces)
    if fit.correlation > AGREES:
        within = math.log(1.25 if whole else GAIN_WITHIN)  # counts may have any size
        units = [unit for unit, size in UNITS["gyro"].items() if abs(math.log(fit.gain * size)) < within]
        if units:
            return (units[0], "by the turning of gravity")
        return None
    acc, gyro = (
        np.concatenate([chunks(piece[at], max(2, round(rate))) for piece in pieces]) for at in (0, 1)
    )
    if whole or len(acc) < 2:
        return None
    # A turn about gravity leaves no trace in acceleration, so only the rest of the reading counts.
    down = acc.mean(axis=1, keepdims=True)
    shaking = np.linalg.norm(acc.std(axis=1), axis=1)
    across = np.cross(down / np.maximum(np.linalg.norm(down, axis=2, keepdims=True), 1e-9), gyro)
    while_still = np.linalg.norm(across[shaking < STILL], axis=2).mean(axis=1)
    if (
        len(while_still) >= 2
        and STILL_IN_RADIANS < (usual := quantiles(while_still, [0.5])[0]) < STILL_IN_DEGREES
    ):
        return "deg/s", f"by its reading {usual:.2g} while the device lies still"
    return _unit_by_size(np.linalg.norm(across.std(axis=1), axis=1), shaking)


def _unit_by_size(wobble: Array, shaking: Array) -> tuple[str, str] | None:
    """Compares each second's spread of the gyroscope with that of acceleration, in motion if there is any."""
    moves = (shaking > MOVING).sum() >= 2
    if not (seconds := shaking > (MOVING if moves else 0)).any():
        return None
    ratio = quantiles(wobble[seconds] / shaking[seconds], [0.5])[0]
    if moves:
        evidence = "by its size beside the acceleration"
    else:
        evidence = BY_NOISE
    if ratio < MOST_IN_RADIANS:
        return "rad/s", evidence
    if RANGE_IN_DEGREES[0] < ratio < RANGE_IN_DEGREES[1]:
        return ("deg/s", evidence)
    return None

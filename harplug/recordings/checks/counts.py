"""The zero and the scale of an accelerometer's raw counts, as far as its values show them."""

import math

import numpy as np

from harplug.aliases import Array
from harplug.recordings.checks.gravity import LEAST_TURN, Gravity, chunks, measure_gravity
from harplug.units import UNITS

CHIP_SCALES: list[int] = [2**power for power in range(5, 17)]  # counts to 1 g
NEAR_SCALE = 0.08
NEAR_MG = 1024
FEWEST_COUNTS = 16
NEAR_DIAGONAL = math.cos(math.radians(25))  # of all the ways in which a device can lie, 1 in 20 is as near


def is_whole(values: Array) -> bool:
    """Raw counts are whole numbers."""
    return bool((values == values.round()).all())


def chip_scale(size: float) -> int | None:
    """The counts to 1 g that chips use and that a measured size is near, if there are any."""
    nearest = min(CHIP_SCALES, key=lambda scale: abs(size / scale - 1))
    if abs(size / nearest - 1) < NEAR_SCALE:
        return nearest
    return None


def counts_per_g(values: Array, found: Gravity, is_vouched_for: bool = False) -> int | None:
    """The counts that make 1 g, if anything but their own size speaks for it.

    That is a scale that chips use, or a length that holds while the direction turns. Headings that name an
    accelerometer vouch for it too, and so does a gyroscope that agrees.
    """
    if not found.is_steady or found.size < FEWEST_COUNTS or found.only_turns:
        return None
    if is_whole(values) and (scale := chip_scale(found.size)):
        return scale
    if (is_vouched_for and is_whole(values)) or found.holds_while_turning:
        return _rounded(found.size)
    return None


def are_likelier_than_mg(counts: int | None, found: Gravity) -> bool:
    """One scale of chips is so near to mg that the nearer of the two must decide."""
    return counts == NEAR_MG and abs(found.size - NEAR_MG) < abs(found.size - UNITS["acc"]["mg"])


def has_offset(values: Array, found: Gravity) -> bool:
    """Whether counts are much the same on all three axes, as a converter's zero makes them."""
    if not is_whole(values) or values.min() < 0 or found.holds_while_turning:
        return False
    mean = values.mean(axis=0)
    return bool(mean.sum() > NEAR_DIAGONAL * math.sqrt(3) * np.linalg.norm(mean))


def converter_scale(values: Array, rate: float) -> tuple[float, int] | None:
    """For a converter's readings with no sign: their zero and their counts to 1 g.

    The turning of the device must show the zero, or else a zero at mid-scale must give a chip's scale.
    """
    if not is_whole(values) or values.min() < 0 or not 32 <= values.max() < 1 << 16:
        return None
    middle = 2 ** (int(values.max()).bit_length() - 1)
    if shown := _zero_shown_by_turning(values, rate):
        zero, size = shown
        if zero < size:  # the readings have a sign, and happen to be positive
            return None
        zeros = [near for near in (middle, 2 * middle) if abs(near - zero) < NEAR_SCALE * size]
        if not zeros:
            return round(zero), _rounded(size)
    elif values.min() <= middle:
        zeros = [middle]
    else:
        return None
    fits = []
    for zero in zeros:
        moved = measure_gravity([values - zero], rate)
        counts = counts_per_g(values, moved)
        has_chip_scale = chip_scale(moved.size)
        if counts and counts < zero and (shown or has_chip_scale):
            # A scale that no chip has comes of a range that was spread over the codes from end to end.
            fits.append((moved.unevenness, zero if has_chip_scale else zero - 0.5, counts))
    if not fits:
        return None
    _, zero_count, counts = min(fits)
    return zero_count, counts


def _zero_shown_by_turning(values: Array, rate: float) -> tuple[float, float] | None:
    """The zero about which the readings keep one length, and that length, if they turn enough to show it."""
    means = chunks(values, max(1, min(round(rate / 2), len(values)))).mean(axis=1)
    sums = means.sum(axis=1)
    if sums.std() == 0:
        return None
    # On a sphere about (zero, zero, zero), the squared length rises with the sum by twice the zero.
    zero = float(np.mean((sums - sums.mean()) * np.square(means).sum(axis=1)) / sums.var() / 2)
    moved = measure_gravity([values - zero], rate)
    if moved.holds_while_turning and not moved.only_turns and sums.std() > LEAST_TURN * moved.size:
        return zero, moved.size
    return None


def _rounded(size: float) -> int:
    return round(float(f"{size:.3g}"))

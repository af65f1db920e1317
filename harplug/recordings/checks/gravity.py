"""Whether three columns behave as an accelerometer that feels gravity. Samples are (samples, 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.units import UNITS

# The length of half-second means of acceleration, in g. The wider range applies once the unit is known.
GRAVITY_TELLS_UNIT = (0.7, 1.5)
GRAVITY_POSSIBLE = (0.5, 3.0)
# In g, as the spread of acceleration within a second or so.
STILL, MOVING = 0.02, 0.1
# A body that turns also speeds up and slows down, which changes the length of its acceleration by at least
# this share of the change in its direction. The length of a compass or a quaternion does not change.
LEAST_BODY_SHARE = 0.12
NEAR_ONE_G = 0.1  # at rest
LEAST_TURN = 0.2  # as `Gravity.turned`, which is about 11°


@dataclass(frozen=True)
class Gravity:
    """What some samples show, in their own unit."""

    size: float  # the usual length of half a second's mean: motion averages out, and gravity remains
    is_steady: bool  # motion alone may have that size too, but comes and goes
    lasting: float  # the share of it that is left in means over seconds, in which a swing cancels
    unevenness: float  # how far that length usually is from its usual value, as a share of it
    along: float  # the spread within half a second along the mean, as a share of `size`
    only_turns: bool  # it is a direction and no acceleration
    turned: float  # how far its direction strays from its mean one, as a share of its length

    @property
    def unit(self) -> str | None:
        """The unit in which this is gravity, if there is one."""
        least, most = GRAVITY_TELLS_UNIT
        unit = next((unit for unit, g in UNITS["acc"].items() if least < self.size / g < most), None)
        may_be_counts = unit == "mg" and not self.is_near(UNITS["acc"]["mg"])
        if self.is_steady and not may_be_counts:
            return unit
        return None

    def is_near(self, one_g: float) -> bool:
        """Movement raises the mean above 1 g, by up to its own spread."""
        return -NEAR_ONE_G < self.size / one_g - 1 < NEAR_ONE_G + self.along

    @property
    def holds_while_turning(self) -> bool:
        """Whether its length stays while its direction changes, which a wrong zero would not allow."""
        return self.turned > max(LEAST_TURN, 4 * self.unevenness)


def measure_gravity(blocks: Sequence[Array], rate: float) -> Gravity:
    """Measures gravity in some runs of consecutive samples, of which at least one must not be empty."""
    length = max(1, min(round(rate / 2), max(map(len, blocks))))
    halves = np.concatenate([chunks(block, length) for block in blocks])
    means = halves.mean(axis=1)
    sizes = np.linalg.norm(means, axis=1)
    low, usual = quantiles(sizes, [0.25, 0.5])
    # Over four seconds the swings of a slow motion cancel too, but the directions of gravity do not.
    longer = [chunks(block, 8 * length).mean(axis=1) for block in blocks if len(block) >= 8 * length]
    if longer:
        lasting = quantiles(np.linalg.norm(np.concatenate(longer), axis=1), [0.5])[0]
    else:
        lasting = usual
    spread = halves.var(axis=1).sum(axis=1)
    along = np.linalg.norm(halves, axis=2).var(axis=1)
    unit = usual or 1.0
    return Gravity(
        float(usual),
        bool(low > 0.8 * usual and lasting > 0.5 * usual),
        float(lasting / unit),
        float(np.abs(sizes / unit - 1).mean()),
        math.sqrt(along.mean()) / unit,
        bool(keeps_length(spread / unit**2, along / unit**2).mean() > 0.5),
        math.sqrt((means / np.maximum(sizes, 1e-30)[:, None]).var(axis=0).sum()),
    )


def keeps_length(variance: Array, variance_of_length: Array) -> np.ndarray:
    """Tells for each half second whether a vector of about length 1 turns with no body acceleration."""
    return np.asarray((variance > (STILL / 2) ** 2) & (variance_of_length < LEAST_BODY_SHARE**2 * variance))


def holds_gravity(acc: Array, gravity: Array) -> bool:
    """Whether acceleration includes the gravity that is given beside it, perhaps in another unit."""
    acc, gravity = acc[: len(gravity)], gravity[: len(acc)]
    down = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), 1e-30)
    along = float((acc * down).sum(axis=1).mean())
    is_one_g = any(abs(along / g - 1) < 0.3 for g in (*UNITS["acc"].values(), np.abs(gravity).max()))
    return is_one_g and along > 0.3 * np.linalg.norm(acc, axis=1).mean()


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """NumPy's own takes a tenth of a short run's time, for it imports its masked arrays."""
    return np.interp(np.multiply(shares, len(values) - 1), np.arange(len(values)), np.sort(values))


def chunks(values: Array, size: int) -> Array:
    """Cuts samples into (chunks, size, 3). The samples that are left over are dropped."""
    return values[: len(values) // size * size].reshape(-1, size, 3)

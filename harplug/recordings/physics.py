"""What the values of an accelerometer and a gyroscope show of themselves, whatever they are said to be."""

from collections.abc import Iterable, Sequence

import numpy as np

from harplug.aliases import Array
from harplug.recordings.options import turn_of
from harplug.units import UNITS

# The length of half-second means of acceleration, in g. The wider range applies once the unit is known.
GRAVITY_TELLS_UNIT = (0.7, 1.5)
GRAVITY_POSSIBLE = (0.5, 3.0)
# In rad/s. Consumer gyroscopes saturate at 35, and no body turns at 10 half of the time.
FASTEST_TURN, FASTEST_USUAL_TURN = 35.0, 10.0
# In g, as the spread of acceleration within a second.
STILL, MOVING = 0.02, 0.1

# For each axis that may point up, the right-handed turn that makes it X.
_TURNS = {"X": "x,y,z", "-X": "-x,-y,z", "Y": "y,-x,z", "-Y": "-y,x,z", "Z": "z,y,-x", "-Z": "-z,y,x"}

Pieces = Iterable[tuple[Array, Array]]  # of acceleration and angular velocity, each (samples, 3)


def steady_size(blocks: Sequence[Array], rate: float) -> Array:
    """The length of each half second's mean. Motion averages out over that time, and gravity remains."""
    size = max(1, min(round(rate / 2), len(blocks[0])))
    means = [_chunks(block, size).mean(axis=1) for block in blocks]
    return np.asarray(np.linalg.norm(np.concatenate(means), axis=1))


def is_steady(sizes: Array) -> bool:
    low, usual = quantiles(sizes, [0.25, 0.5])
    return bool(low > 0.8 * usual)


def units_of_gravity(sizes: Array) -> list[str]:
    """The units in which these are gravity. Motion alone may have its size too, but comes and goes."""
    (least, most), size = GRAVITY_TELLS_UNIT, quantiles(sizes, [0.5])[0]
    return [unit for unit, g in UNITS["acc"].items() if is_steady(sizes) and least < size / g < most]


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """NumPy's own takes a tenth of a short run's time, for it imports its masked arrays."""
    return np.interp(np.multiply(shares, len(values) - 1), np.arange(len(values)), np.sort(values))


def turns_too_fast(values: Array) -> str:
    """Why values in rad/s cannot be true, or nothing."""
    usual, fast = quantiles(np.linalg.norm(values, axis=1), [0.5, 0.99])
    return (
        f"reaches {fast:.3g}, too fast for rad/s" if fast > FASTEST_TURN or usual > FASTEST_USUAL_TURN else ""
    )


def turning_gain(pieces: Pieces, rate: float) -> float | None:
    """How many rad/s one of the gyroscope's units is, if gravity turns in step with it.

    Seen from the device, the direction u of gravity changes by u × ω. So the change of u over half a second
    is regressed on the integral of that, with both smoothed alike to be rid of the steps of walking.
    """
    span, seen, told = max(2, round(rate / 2)), [], []
    for acc, gyro in (piece for piece in pieces if len(piece[0]) > 6 * span):
        near = _smoothed(np.pad(acc, [(span // 2, (span - 1) // 2), (0, 0)], "edge"), span)
        size = quantiles(np.linalg.norm(near, axis=1), [0.5])[0] or 1.0
        turned = np.cumsum(np.cross(near / size, gyro), axis=0) / rate
        a, b = (_smoothed(_smoothed(x, span), span)[::span] for x in (acc / size, turned))
        seen.append(np.diff(a, axis=0))
        told.append(np.diff(b, axis=0) - np.median(np.diff(b, axis=0), axis=0))  # less the gyroscope's bias
    if not seen:
        return None
    y, x = np.concatenate(seen).ravel(), np.concatenate(told).ravel()
    products, spread = x * y, float(np.sqrt((x @ x) * (y @ y)))
    if not spread or np.abs(y).max() < 0.01:
        return None
    # Agreement must be close, and rest on more than one or two moments.
    support = products.sum() ** 2 / (products @ products or 1)
    return float(x @ y / (x @ x)) if products.sum() > 0.6 * spread and support > 4 else None


def turn_while_still(pieces: Pieces, rate: float) -> float:
    """The gyroscope's usual reading across gravity while acceleration in g shows no motion, else 0."""
    size, speeds = max(2, round(rate)), []
    for acc, gyro in pieces:
        a, g = _chunks(acc, size), _chunks(gyro, size)
        still = np.linalg.norm(a.std(axis=1), axis=1) < STILL
        down = a[still].mean(axis=1, keepdims=True)
        across = np.cross(down / np.maximum(np.linalg.norm(down, axis=2, keepdims=True), 1e-9), g[still])
        speeds.append(np.linalg.norm(across, axis=2).mean(axis=1))
    found = np.concatenate([np.empty(0), *speeds])
    return float(quantiles(found, [0.5])[0]) if len(found) >= 2 else 0.0


def up_axis(blocks: Iterable[Array], rate: float) -> str:
    """The axis that points up while the wearer moves, such as -Y, from acceleration in g. Or nothing."""
    seconds = np.concatenate([_chunks(block, max(2, round(rate))) for block in blocks])
    moving = seconds[np.linalg.norm(seconds, axis=2).std(axis=1) > MOVING].mean(axis=1)
    if len(moving) < 2:
        return ""
    mean = (moving / np.maximum(np.linalg.norm(moving, axis=1, keepdims=True), 1e-9)).mean(axis=0)
    axis = int(np.abs(mean).argmax())
    return ("-" if mean[axis] < 0 else "") + "XYZ"[axis] if abs(mean[axis]) > 0.5 else ""


def axes_to_match(up: str, already: str | Sequence[str]) -> str:
    """The --axes that make `up` X, where `up` was seen after the turn `already`."""
    (order, signs), (more, flips) = turn_of(already), turn_of(_TURNS[up])
    return ",".join(
        ("-" if signs[at] * flip < 0 else "") + "xyz"[order[at]] for at, flip in zip(more, flips, strict=True)
    )


def orientation_warning(up: str, flag: str) -> str:
    return (
        f"{up} points up while the wearer moves, but X did in the published data, so a model trained on that "
        f"will take walking for lying; turn it with {flag}"
    )


def _chunks(values: Array, size: int) -> Array:
    return values[: len(values) // size * size].reshape(-1, size, 3)


def _smoothed(values: Array, span: int) -> Array:
    total = np.cumsum(np.vstack([np.zeros(3), values]), axis=0)
    return np.asarray((total[span:] - total[:-span]) / span)

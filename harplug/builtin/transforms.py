"""The transforms from which signals are built. SciPy is slow to import, so it is imported where it is used."""

from collections.abc import Sequence
from functools import cache

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import ROUNDING


def _check_width(width: int) -> None:
    if not 1 <= width <= 9999 or width % 2 == 0:
        raise ValueError(f"the width is {width}, but must be odd and from 1 to 9999")


@harplug.transform(
    description="{signal} after a median filter of width {width}",
    formula="median of {width} neighbouring samples, with zeros past the end",
    context=lambda width: (width // 2, width // 2),
    check=_check_width,
)
def median(x: Array, width: int = 3) -> Array:
    edge = np.zeros((*x.shape[:-1], width // 2))
    padded = np.concatenate([edge, x, edge], axis=-1)
    if width == 3:  # four comparisons are many times faster than a general rank filter
        before, after = padded[..., :-2], padded[..., 2:]
        return np.maximum(np.minimum(before, x), np.minimum(np.maximum(before, x), after))
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(x, size=width, mode="constant", axes=-1))


def _check_filter(order: int, corner: float, rate: float) -> None:
    if not 1 <= order <= 40:
        raise ValueError(f"the order is {order}, but must be from 1 to 40")
    if not 0 < corner < rate / 2:
        raise ValueError(
            f"the corner, {corner:g} Hz, must be above 0 and below the Nyquist frequency, {rate / 2:g} Hz"
        )


@harplug.transform(
    description="{signal} after a Butterworth low-pass filter of order {order} at {corner} Hz",
    formula="causal, run once, forward",
    domain="time",
    check=_check_filter,
)
def butterworth(x: Array, order: int, corner: float, rate: float, state: Array | None) -> tuple[Array, Array]:
    from scipy.signal import sosfilt

    sections, settled = _design(order, corner, rate)
    if state is None:
        state = np.moveaxis(x[..., :1, None] * settled, -2, 0)
    result, state = sosfilt(sections, x, zi=state)
    return result, np.asarray(state)


@cache
def _design(order: int, corner: float, rate: float) -> tuple[Array, Array]:
    """The filter's sections, and their state after a constant input of 1."""
    from scipy.signal import butter, sosfilt_zi

    sections = butter(order, corner, fs=rate, output="sos")
    return sections, sosfilt_zi(sections)


def _check_same_axes(axes: Sequence[str], other_axes: Sequence[str]) -> None:
    if axes != other_axes:
        raise ValueError("both signals must have the same axes")


@harplug.transform(
    description="{signal} minus {other}", formula="x − y", context=(0, 0), check=_check_same_axes
)
def subtract(x: Array, other: Array) -> Array:
    return _without_rounding(x - other, x)


@harplug.transform(
    description=lambda per_second: f"change of {{signal}} per {'second' if per_second else 'sample'}",
    formula=lambda per_second: "(x[n+1] − x[n]) · {rate} Hz" if per_second else "x[n+1] − x[n]",
    unit=lambda per_second: "{unit}/s" if per_second else "{unit} per sample",
    context=(0, 1),
    domain="time",
)
def difference(x: Array, rate: float, per_second: bool = False) -> Array:
    step = np.empty(x.shape)
    np.subtract(x[..., 1:], x[..., :-1], out=step[..., :-1])
    step[..., -1] = 0
    step = _without_rounding(step, x)
    return step * rate if per_second else step


@harplug.transform(
    description="magnitude of {signal}",
    formula="Euclidean norm of the axes, sample by sample",
    context=(0, 0),
    axes=(),
    nonnegative=True,
)
def magnitude(x: Array) -> Array:
    return np.sqrt(sum(np.square(axis) for axis in np.moveaxis(x, -2, 0)))


@harplug.transform(
    description="amplitude spectrum of {signal}",
    formula=lambda samples: f"|FFT| / {samples / 2:g} of each window, no taper, bins 1 to {samples // 2}",
    frequencies=lambda samples, rate: [k * rate / samples for k in range(1, samples // 2 + 1)],
    nonnegative=True,
    domain="time",
)
def spectrum(x: Array) -> Array:
    amplitudes = np.abs(np.fft.rfft(x))
    result = amplitudes[..., 1:] * (2 / x.shape[-1])
    # A constant window has nothing but rounding error outside bin 0.
    result[np.vecdot(result, result) <= (ROUNDING * amplitudes[..., 0] / x.shape[-1]) ** 2] = 0
    return result


def _check_axis(axis: str, axes: Sequence[str]) -> None:
    if axis not in axes:
        raise ValueError(f"the signal has no axis {axis!r}; it has {', '.join(axes) or 'none'}")


@harplug.transform(
    name="unitVector",
    description="unit vector along {axis}",
    formula="1 on axis {axis}, 0 on the others",
    unit="",
    check=_check_axis,
)
def unit_vector(x: Array, axis: str, axes: Sequence[str]) -> Array:
    rows = np.zeros(x.shape[-2:])
    rows[axes.index(axis)] = 1
    return np.broadcast_to(rows, x.shape)


def _without_rounding(difference: Array, size: Array) -> Array:
    """Make differences that are only rounding error exactly 0, so that no feature is computed from noise."""
    noise = np.abs(size)
    noise *= ROUNDING
    difference[np.abs(difference) <= noise] = 0
    return difference

"""The transforms from which signals are built. SciPy is slow to import, so that waits until it is used."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

import harplug
from harplug.aliases import Array
from harplug.builtin.acceleration import accelerated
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
    if width == 3:
        return _median_of_three(x)
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(x, size=(*[1] * (x.ndim - 1), width), mode="constant"))


@accelerated
def _median_of_three(x: Array) -> Array:
    """Four comparisons are many times faster than a general rank filter."""
    edge = np.zeros((*x.shape[:-1], 1))
    padded = np.concatenate([edge, x, edge], axis=-1)
    low, high = np.minimum(padded[..., :-2], x), np.maximum(padded[..., :-2], x)
    return np.asarray(np.maximum(low, np.minimum(high, padded[..., 2:], out=high), out=low))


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
    sections, settled = _design(order, corner, rate)
    if state is None:
        state = np.moveaxis(x[..., :1, None] * settled, -2, 0)
    return _run_sections(sections, x, state)


@accelerated
def _run_sections(sections: Array, x: Array, state: Array) -> tuple[Array, Array]:
    from scipy.signal import sosfilt

    result, after = sosfilt(sections, x, zi=state)
    return result, after


@accelerated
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
    result = np.empty(x.shape)
    _true_difference(x, other, result)
    return result


@harplug.transform(
    description=lambda per_second: f"change of {{signal}} per {'second' if per_second else 'sample'}",
    formula=lambda per_second: "(x[n+1] − x[n]) · {rate} Hz" if per_second else "x[n+1] − x[n]",
    unit=lambda per_second: "{unit}/s" if per_second else "{unit} per sample",
    context=(0, 1),
    domain="time",
)
def difference(x: Array, rate: float, per_second: bool = False) -> Array:
    step = np.empty(x.shape)
    if x.shape[-1] > 1:
        _true_difference(x[..., 1:], x[..., :-1], step[..., :-1])
    step[..., -1] = 0
    return step * rate if per_second else step


@harplug.transform(
    description="magnitude of {signal}",
    formula="Euclidean norm of the axes, sample by sample",
    context=(0, 0),
    axes=(),
    nonnegative=True,
)
def magnitude(x: Array) -> Array:
    total = _squared_norm(x)
    return np.asarray(np.sqrt(total, out=total))


@accelerated
def _squared_norm(x: Array) -> Array:
    first, *others = np.moveaxis(x, -2, 0)
    total: Array = np.square(first)
    for axis in others:
        total += np.square(axis)
    return total


@harplug.transform(
    description="spectrum of {signal}",
    formula=lambda samples: (
        f"amplitudes |FFT| / {samples / 2:g} of each window, no taper, bins 1 to {samples // 2}"
    ),
    frequencies=lambda samples, rate: [k * rate / samples for k in range(1, samples // 2 + 1)],
    nonnegative=True,
    domain="time",
)
def spectrum(x: Array) -> Array:
    return _amplitudes(np.fft.rfft(x), x.shape[-1])


@accelerated
def _amplitudes(bins: NDArray[np.complexfloating], n: int) -> Array:
    result: Array = np.abs(bins[..., 1:])
    result *= 2 / n
    # A constant window has nothing but rounding error outside bin 0.
    result[np.vecdot(result, result) <= (ROUNDING * bins[..., 0].real / n) ** 2] = 0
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


@accelerated
def _true_difference(x: Array, y: Array, out: Array) -> None:
    """x − y, but exactly 0 where that is only rounding error, so that no feature is computed from noise."""
    np.subtract(x, y, out=out)
    noise = np.abs(x)
    noise *= ROUNDING
    out[np.abs(out) <= noise] = 0

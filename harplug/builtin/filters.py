"""The transforms that smooth a signal. SciPy is slow to import, so that waits until it is used."""

from functools import cache

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.plugins.declarations import Kernel


def _check_width(width: int) -> None:
    if not 1 <= width <= 9999 or width % 2 == 0:
        raise ValueError(f"the width is {width}, but must be odd and from 1 to 9999")


@harplug.transform(
    description="{signal} after a median filter of width {width}",
    formula="median of {width} neighbouring samples, with zeros past the end",
    context=lambda width: (width // 2, width // 2),
    check=_check_width,
    c=Kernel("transform_median", settings=lambda width: [width], is_fast=lambda width: width <= 9),
)
def median(x: Array, width: int = 3) -> Array:
    if width == 3:
        return _median_of_three(x)
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(x, size=(*[1] * (x.ndim - 1), width), mode="constant"))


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


def _sections(order: int, corner: float, rate: float) -> list[float]:
    """The same filter as SciPy designs, for the kernel. Importing SciPy takes longer than most whole jobs."""
    warped = np.tan(np.pi * corner / rate)
    square = warped**2
    # The analogue prototype's factors, the most damped first, each through the bilinear transform.
    rows = [[warped, warped, 0, warped + 1, warped - 1, 0]] * (order % 2)
    for damping in 2 * np.sin(np.pi * np.arange(1, order, 2)[::-1] / (2 * order)) * warped:
        rows.append([square, 2 * square, square, square + damping + 1, 2 * square - 2, square - damping + 1])
    return [len(rows), *(value / row[3] for row in rows for value in row)]


@harplug.transform(
    description="{signal} after a Butterworth low-pass filter of order {order} at {corner} Hz",
    formula="causal, run once, forward",
    domain="time",
    check=_check_filter,
    c=Kernel("transform_butterworth", settings=_sections, state=lambda order: order + order % 2),
)
def butterworth(x: Array, order: int, corner: float, rate: float, state: Array | None) -> tuple[Array, Array]:
    from scipy.signal import sosfilt

    sections, settled = _design(order, corner, rate)
    if state is None:
        state = np.moveaxis(x[..., :1, None] * settled, -2, 0)
    result, after = sosfilt(sections, x, zi=state)
    return result, after


@cache
def _design(order: int, corner: float, rate: float) -> tuple[Array, Array]:
    """The filter's sections, and their state after a constant input of 1."""
    from scipy.signal import butter, sosfilt_zi

    sections = butter(order, corner, fs=rate, output="sos")
    return sections, sosfilt_zi(sections)

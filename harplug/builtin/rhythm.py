"""Estimators of how a signal repeats itself, and of the shape of each beat. Lags count samples."""

from collections.abc import Sequence

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import (
    ROUNDING,
    is_list_of,
    lagged_correlation,
    mean_product,
    power,
    unless_constant,
)
from harplug.plugins.declarations import Kernel

Lags = Sequence[int]


def _check_lags(lags: Lags, samples: int) -> None:
    if not is_list_of(lags, int) or not all(0 < lag < samples for lag in lags):
        raise ValueError(f"lags must be a list of whole numbers of samples, from 1 to {samples - 1}")


def _lag_settings(lags: Lags) -> list[float]:
    return [len(lags), *lags]


@harplug.estimator(
    description="Autocorrelation at a lag of {output} samples",
    formula="Σ d[i] d[i + {output}] / Σ d², where d = x − mean(x)",
    unit="",
    undefined="the window is constant",
    outputs=lambda lags: lags,
    domain="time",
    check=_check_lags,
    c=Kernel("estimate_autocorrelation", settings=_lag_settings),
)
def autocorrelation(x: Array, lags: Lags = (2, 4, 8, 12, 16)) -> Array:
    return np.stack([lagged_correlation(x, x, lag) for lag in lags], axis=-1)


def _check_pair(lags: Lags, samples: int, axes: Sequence[str], other_axes: Sequence[str]) -> None:
    if axes != other_axes:
        raise ValueError("both signals must have the same axes, or none")
    if not is_list_of(lags, int) or not all(0 <= lag < samples for lag in lags):
        raise ValueError(f"lags must be a list of whole numbers of samples, from 0 to {samples - 1}")


@harplug.estimator(
    name="crossCorrelation",
    description="Correlation of {signal} with {other} {output} samples later",
    formula="Σ d[i] e[i + {output}] / √(Σ d² Σ e²), where d = x − mean(x) and e = y − mean(y)",
    unit="",
    undefined="either signal is constant",
    outputs=lambda lags: lags,
    domain="time",
    check=_check_pair,
    c=Kernel("estimate_cross_correlation", settings=_lag_settings),
)
def cross_correlation(x: Array, other: Array, lags: Lags = (0, 4, 8)) -> Array:
    return np.stack([lagged_correlation(x, other, lag) for lag in lags], axis=-1)


def _check_span(shortest: int, longest: int, samples: int) -> None:
    if not 0 < shortest <= longest < samples:
        raise ValueError(f"shortest and longest must be lags from 1 to {samples - 1}, in that order")


@harplug.estimator(
    description=lambda output: (
        {"strength": "Highest autocorrelation", "period": "Lag of the highest autocorrelation"}[output]
        + ", from {shortest} to {longest} samples,"
    ),
    formula=lambda output: (
        {"strength": "max(r)", "period": "argmax(r) / {rate} Hz"}[output] + ", where r is the autocorrelation"
    ),
    unit=lambda output: "s" if output == "period" else "",
    undefined="the window is constant",
    outputs=("strength", "period"),
    domain="time",
    check=_check_span,
    c=Kernel("estimate_periodicity", settings=lambda shortest, longest, rate: [shortest, longest, rate]),
)
def periodicity(x: Array, rate: float, shortest: int = 15, longest: int = 44) -> tuple[Array, Array]:
    each = autocorrelation(x, range(shortest, longest + 1))
    return each.max(axis=-1), unless_constant(x, (shortest + each.argmax(axis=-1)) / rate)


@harplug.estimator(
    description="Asymmetry in time of {signal} over {output} samples: "
    "above 0 if it rises faster than it falls",
    formula="mean(d³) / mean(d²)^1.5, where d[i] = x[i + {output}] − x[i]",
    unit="",
    undefined="the signal does not change over that lag",
    outputs=lambda lags: lags,
    domain="time",
    check=_check_lags,
    c=Kernel("estimate_asymmetry", settings=_lag_settings),
)
def asymmetry(x: Array, lags: Lags = (2, 5, 10)) -> Array:
    values = []
    for lag in lags:
        change = x[..., lag:] - x[..., :-lag]
        size = np.where(power(change) > ROUNDING**2 * power(x), power(change), np.nan)
        values.append(mean_product(change * change, change) / (size * np.sqrt(size)))
    return np.stack(values, axis=-1)

"""Estimators of a window's level, spread and shape."""

from collections.abc import Sequence

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import (
    average,
    deviations,
    is_list_of,
    mean_product,
    ordered,
    power,
    unless_constant,
    variance,
)
from harplug.plugins.declarations import Kernel


@harplug.estimator(
    description="Mean",
    formula="Σ x / n",
    unit="{unit}",
    c=Kernel("estimate_mean"),
)
def mean(x: Array) -> Array:
    return average(x)


@harplug.estimator(
    description="Standard deviation",
    formula="√(Σ (x − mean(x))² / (n − 1))",
    unit="{unit}",
    c=Kernel("estimate_std"),
)
def std(x: Array) -> Array:
    n = x.shape[-1]
    return np.asarray(np.sqrt(variance(x) * (n / (n - 1))))


@harplug.estimator(
    description="Mean absolute deviation, about the mean,",
    formula="Σ |x − mean(x)| / n",
    unit="{unit}",
    c=Kernel("estimate_mad"),
)
def mad(x: Array) -> Array:
    return unless_constant(x, average(np.abs(deviations(x))), 0.0)


@harplug.estimator(
    name="medianDeviation",
    description="Median absolute deviation",
    formula="median(|x − median(x)|)",
    unit="{unit}",
    c=Kernel("estimate_median_deviation"),
)
def median_deviation(x: Array) -> Array:
    distances = np.abs(x - _percentile(x, 0.5)[..., None])
    return unless_constant(x, _percentile(distances, 0.5), 0.0)


@harplug.estimator(
    name="max",
    description="Largest value",
    formula="max(x)",
    unit="{unit}",
    c=Kernel("estimate_max"),
)
def largest(x: Array) -> Array:
    return ordered(x)[..., -1]


@harplug.estimator(
    name="min",
    description="Smallest value",
    formula="min(x)",
    unit="{unit}",
    c=Kernel("estimate_min"),
)
def smallest(x: Array) -> Array:
    return ordered(x)[..., 0]


@harplug.estimator(
    description="Mean square",
    formula="Σ x² / n",
    unit="{unit}²",
    c=Kernel("estimate_energy"),
)
def energy(x: Array) -> Array:
    return power(x)


@harplug.estimator(
    description="Interquartile range",
    formula="75th − 25th percentile, by Hazen's rule",
    unit="{unit}",
    c=Kernel("estimate_iqr"),
)
def iqr(x: Array) -> Array:
    return unless_constant(x, _percentile(x, 0.75) - _percentile(x, 0.25), 0.0)


@harplug.estimator(
    description="Skewness",
    formula="m₃ / m₂^1.5, where mₖ = Σ (x − mean(x))^k / n",
    unit="",
    undefined="all values are equal",
    c=Kernel("estimate_skewness"),
)
def skewness(x: Array) -> Array:
    third_moment = mean_product(_squared_deviations(x), deviations(x))
    return unless_constant(x, third_moment / (variance(x) * np.sqrt(variance(x))))


@harplug.estimator(
    description="Kurtosis",
    formula="m₄ / m₂², where mₖ = Σ (x − mean(x))^k / n",
    unit="",
    undefined="all values are equal",
    c=Kernel("estimate_kurtosis"),
)
def kurtosis(x: Array) -> Array:
    return unless_constant(x, power(_squared_deviations(x)) / variance(x) ** 2)


def _check_floor(floor: float) -> None:
    if not floor > 0:
        raise ValueError(f"the floor is {floor}, but must be above 0")


@harplug.estimator(
    name="logStd",
    description="Logarithm of the standard deviation",
    formula="ln(std(x) + {floor}), with x in {unit}",
    unit="",
    check=_check_floor,
    c=Kernel("estimate_log_std", settings=lambda floor: [floor]),
)
def log_std(x: Array, floor: float = 0.001) -> Array:
    return np.asarray(np.log(std(x) + floor))


def _check_percentiles(percentiles: Sequence[float]) -> None:
    if not is_list_of(percentiles, int | float) or not all(0 <= value <= 100 for value in percentiles):
        raise ValueError("percentiles must be a list of numbers from 0 to 100")


@harplug.estimator(
    name="standardPercentile",
    description="Percentile {output} of {signal}, in standard deviations from the mean",
    formula="(percentile {output} by Hazen's rule − mean(x)) / √(Σ (x − mean(x))² / n)",
    unit="",
    undefined="all values are equal",
    outputs=lambda percentiles: percentiles,
    check=_check_percentiles,
    c=Kernel("estimate_standard_percentiles", settings=lambda percentiles: [len(percentiles), *percentiles]),
)
def standard_percentiles(x: Array, percentiles: Sequence[float] = (10, 25, 50, 75, 90)) -> Array:
    spread = unless_constant(x, np.sqrt(variance(x)))
    return np.stack([(_percentile(x, p / 100) - average(x)) / spread for p in percentiles], axis=-1)


@harplug.shared
def _squared_deviations(x: Array) -> Array:
    return np.square(deviations(x))


def _percentile(x: Array, fraction: float) -> Array:
    """Hazen's rule: the k-th of n sorted values stands at (k − ½) / n."""
    rows, last = ordered(x), x.shape[-1] - 1
    position = min(max(fraction * x.shape[-1] - 0.5, 0), last)
    below = int(position)
    low, high = rows[..., below], rows[..., min(below + 1, last)]
    return low + (high - low) * (position - below)

"""Estimators of a window's level, spread and shape."""

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.acceleration import accelerated
from harplug.builtin.intermediates import (
    average,
    deviations,
    mean_product,
    ordered,
    power,
    unless_constant,
    variance,
)


@harplug.estimator(description="Mean", formula="Σ x / n", unit="{unit}")
def mean(x: Array) -> Array:
    return average(x)


@harplug.estimator(description="Standard deviation", formula="√(Σ (x − mean(x))² / (n − 1))", unit="{unit}")
def std(x: Array) -> Array:
    n = x.shape[-1]
    return np.asarray(np.sqrt(variance(x) * (n / (n - 1))))


@harplug.estimator(
    description="Mean absolute deviation, about the mean,", formula="Σ |x − mean(x)| / n", unit="{unit}"
)
def mad(x: Array) -> Array:
    return unless_constant(x, _mean_distance(x), 0.0)


@harplug.estimator(
    name="medianDeviation",
    description="Median absolute deviation",
    formula="median(|x − median(x)|)",
    unit="{unit}",
)
def median_deviation(x: Array) -> Array:
    distances = np.abs(x - _percentile(x, 0.5)[..., None])
    return unless_constant(x, _percentile(distances, 0.5), 0.0)


@harplug.estimator(name="max", description="Largest value", formula="max(x)", unit="{unit}")
def largest(x: Array) -> Array:
    return ordered(x)[..., -1]


@harplug.estimator(name="min", description="Smallest value", formula="min(x)", unit="{unit}")
def smallest(x: Array) -> Array:
    return ordered(x)[..., 0]


@harplug.estimator(description="Mean square", formula="Σ x² / n", unit="{unit}²")
def energy(x: Array) -> Array:
    return power(x)


@harplug.estimator(
    description="Interquartile range", formula="75th − 25th percentile, by Hazen's rule", unit="{unit}"
)
def iqr(x: Array) -> Array:
    return unless_constant(x, _percentile(x, 0.75) - _percentile(x, 0.25), 0.0)


@harplug.estimator(
    description="Skewness",
    formula="m₃ / m₂^1.5, where mₖ = Σ (x − mean(x))^k / n",
    unit="",
    undefined="all values are equal",
)
def skewness(x: Array) -> Array:
    return unless_constant(x, _third_moment(x) / (variance(x) * np.sqrt(variance(x))))


@harplug.estimator(
    description="Kurtosis",
    formula="m₄ / m₂², where mₖ = Σ (x − mean(x))^k / n",
    unit="",
    undefined="all values are equal",
)
def kurtosis(x: Array) -> Array:
    return unless_constant(x, _fourth_moment(x) / variance(x) ** 2)


@accelerated
def _mean_distance(x: Array) -> Array:
    return average(np.abs(deviations(x)))


@accelerated
def _third_moment(x: Array) -> Array:
    return mean_product(_squared_deviations(x), deviations(x))


@accelerated
def _fourth_moment(x: Array) -> Array:
    return power(_squared_deviations(x))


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

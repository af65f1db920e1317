"""Estimators that only make sense on a spectrum."""

from collections.abc import Sequence

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.acceleration import accelerated
from harplug.builtin.intermediates import average, dot, mean_product, unless_constant

Bands = Sequence[Sequence[int]]


@harplug.estimator(
    name="maxInds",
    description="Number of the strongest bin",
    formula="argmax(x), counted from 1",
    unit="bin",
    undefined="all amplitudes are equal, as for a constant window",
    domain="frequency",
)
def strongest_bin(x: Array) -> Array:
    return unless_constant(x, x.argmax(axis=-1) + 1.0)


@harplug.estimator(
    name="meanFreq",
    description="Amplitude-weighted mean frequency",
    formula="Σ f · x / Σ x",
    unit="Hz",
    undefined="all amplitudes are zero, as for a constant window",
    domain="frequency",
)
def mean_frequency(x: Array, frequencies: Array) -> Array:
    return mean_product(x, frequencies) / average(x)


def _check_bands(bands: Bands, samples: int) -> None:
    if not isinstance(bands, Sequence) or not bands:
        raise ValueError("bands must be a list of [first bin, last bin]")
    for band in bands:
        if not (isinstance(band, Sequence) and len(band) == 2 and all(type(edge) is int for edge in band)):
            raise ValueError(f"band {band!r} is not [first bin, last bin]")
        if not 1 <= band[0] <= band[1]:
            raise ValueError(f"band {list(band)} must run upwards from bin 1 or later")
        if band[1] > samples:
            raise ValueError(f"band {list(band)} reaches past the last bin, {samples}")


def _describe_band(output: str, frequencies: Sequence[float]) -> str:
    first, last = map(int, output.split(","))
    span = f"{frequencies[first - 1]:.2f} to {frequencies[last - 1]:.2f} Hz"
    return f"Mean square of bins {first} to {last} ({span})"


@harplug.estimator(
    name="bandsEnergy",
    description=_describe_band,
    formula=lambda output: "mean of x² over bins {} to {}".format(*output.split(",")),
    unit="{unit}²",
    outputs=lambda bands: [f"{first},{last}" for first, last in bands],
    domain="frequency",
    check=_check_bands,
)
def band_energies(x: Array, bands: Bands) -> Array:
    return _band_means(x, bands)


@accelerated
def _band_means(x: Array, bands: Bands) -> Array:
    weights = np.zeros((len(bands), x.shape[-1]))
    for row, (first, last) in zip(weights, bands, strict=True):
        row[first - 1 : last] = 1 / (last - first + 1)
    return dot(np.square(x)[..., None, :], weights)

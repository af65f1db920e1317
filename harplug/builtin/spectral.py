"""Estimators that only make sense on a spectrum."""

from collections.abc import Sequence

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import average, dot, mean_product, power, unless_constant
from harplug.plugins.declarations import Kernel

Bands = Sequence[Sequence[int]]


@harplug.estimator(
    name="maxInds",
    description="Number of the strongest bin",
    formula="argmax(x), counted from 1",
    unit="bin",
    undefined="all amplitudes are equal, as for a constant window",
    domain="frequency",
    c=Kernel("estimate_strongest_bin"),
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
    c=Kernel("estimate_mean_frequency", settings=lambda frequencies: frequencies),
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
    return f"bins {first} to {last} ({frequencies[first - 1]:.2f} to {frequencies[last - 1]:.2f} Hz)"


def _band_names(bands: Bands) -> list[str]:
    return [f"{first},{last}" for first, last in bands]


def _band_settings(bands: Bands) -> list[float]:
    return [len(bands), *(edge for band in bands for edge in band)]


@harplug.estimator(
    name="bandsEnergy",
    description=lambda output, frequencies: f"Mean square of {_describe_band(output, frequencies)}",
    formula=lambda output: "mean of x² over bins {} to {}".format(*output.split(",")),
    unit="{unit}²",
    outputs=_band_names,
    domain="frequency",
    check=_check_bands,
    c=Kernel("estimate_band_energies", settings=_band_settings),
)
def band_energies(x: Array, bands: Bands) -> Array:
    weights = np.zeros((len(bands), x.shape[-1]))
    for row, (first, last) in zip(weights, bands, strict=True):
        row[first - 1 : last] = 1 / (last - first + 1)
    return dot(np.square(x)[..., None, :], weights)


@harplug.estimator(
    name="bandShare",
    description=lambda output, frequencies: f"Share of the power in {_describe_band(output, frequencies)}",
    formula=lambda output: "Σ x² over bins {} to {} / Σ x²".format(*output.split(",")),
    unit="",
    undefined="all amplitudes are zero, as for a constant window",
    outputs=_band_names,
    domain="frequency",
    check=_check_bands,
    c=Kernel("estimate_band_shares", settings=_band_settings),
)
def band_shares(x: Array, bands: Bands = ((1, 3), (4, 7), (8, 12), (13, 20))) -> Array:
    widths = np.array([last - first + 1 for first, last in bands])
    return np.asarray(band_energies(x, bands) * widths / (power(x) * x.shape[-1])[..., None])

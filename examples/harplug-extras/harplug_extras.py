"""Three features that are often added to the 561. Install with `pip install examples/harplug-extras`."""

from collections.abc import Sequence

import numpy as np

import harplug


@harplug.estimator(
    name="zeroCrossings",
    description="Rate of zero crossings",
    formula="changes between x < 0 and x ≥ 0, divided by the time from the first sample to the last",
    unit="Hz",
    domain="time",
    c="""
        int crossings = 0;
        for (int i = 1; i < n; i++) crossings += (x[i] < 0) != (x[i - 1] < 0);
        out[0] = (real)crossings / (real)(n - 1) * rate;
    """,
)
def zero_crossings(x: np.ndarray, rate: float) -> np.ndarray:
    return np.diff(x < 0, axis=-1).mean(axis=-1) * rate


@harplug.estimator(
    name="spectralEntropy",
    description="Normalised entropy of the power in {signal}",
    formula="−Σ p log p / log n, where p = x² / Σ x²",
    unit="",
    undefined="the window is constant",
    domain="frequency",
)
def spectral_entropy(x: np.ndarray) -> np.ndarray:
    p = x**2 / (x**2).sum(axis=-1, keepdims=True)
    return -(p * np.log(np.where(p > 0, p, 1))).sum(axis=-1) / np.log(x.shape[-1])


def _check_percentiles(percentiles: Sequence[float]) -> None:
    if not percentiles or not all(0 <= percentile <= 100 for percentile in percentiles):
        raise ValueError("percentiles must be a list of numbers from 0 to 100")


@harplug.estimator(
    description="Percentile {output}",
    formula="the smallest value at which the empirical distribution function reaches {output}%",
    unit="{unit}",
    outputs=lambda percentiles: percentiles,
    check=_check_percentiles,
    c="""
        for (int k = 0; k < percentiles_count; k++) {
            const int reached = (int)ceil(percentiles[k] / 100 * (real)n);
            out[k] = sorted[reached > 0 ? reached - 1 : 0];
        }
    """,
)
def ecdf(x: np.ndarray, percentiles: Sequence[float] = (10, 50, 90)) -> np.ndarray:
    return np.moveaxis(np.percentile(x, percentiles, axis=-1, method="inverted_cdf"), 0, -1)


@harplug.hookimpl
def harplug_estimators() -> list[object]:
    return [zero_crossings, spectral_entropy, ecdf]

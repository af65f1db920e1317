"""The work that harplug is measured against."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import kymora
import numpy as np
import pandas as pd
import tsfel
import tsfresh

TSFEL_FEATURES = (
    "Mean", "Standard deviation", "Mean absolute deviation", "Max", "Min", "Average power",
    "Interquartile range", "Entropy", "LPCC", "Spectral centroid", "Spectral skewness", "Spectral kurtosis",
)  # fmt: skip

TSFRESH_FEATURES = {
    **dict.fromkeys(
        ["mean", "standard_deviation", "maximum", "minimum", "abs_energy", "skewness", "kurtosis"]
    ),
    "mean_abs_change": None,
    "quantile": [{"q": 0.25}, {"q": 0.75}],
    "binned_entropy": [{"max_bins": 256}],
    "ar_coefficient": [{"coeff": index, "k": 4} for index in range(1, 5)],
    "fft_aggregated": [{"aggtype": kind} for kind in ("centroid", "skew", "kurtosis")],
}


def floor(in_time: np.ndarray, with_spectrum: np.ndarray) -> None:
    """Only the sorts and the transforms, which no implementation can avoid."""
    for first in range(0, len(in_time), 64):
        np.sort(in_time[first : first + 64])
        np.sort(np.abs(np.fft.rfft(with_spectrum[first : first + 64])[..., 1:]))


def floor_on_two_threads(in_time: np.ndarray, with_spectrum: np.ndarray) -> None:
    """Shows how much a second thread can give on this machine at all."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(floor, np.array_split(in_time, 2), np.array_split(with_spectrum, 2)))


def with_kymora(windows: np.ndarray) -> None:
    kymora.extract_features_mc(windows, profile="core33", cross=False, n_jobs=1)


def with_tsfel(windows: np.ndarray) -> None:
    domains = tsfel.get_features_by_domain().items()
    config = {
        domain: {k: v for k, v in features.items() if k in TSFEL_FEATURES} for domain, features in domains
    }
    assert sum(map(len, config.values())) == len(TSFEL_FEATURES)
    with warnings.catch_warnings(action="ignore"):
        tsfel.time_series_features_extractor(config, list(windows.swapaxes(1, 2)), fs=50, verbose=0)


def with_tsfresh(windows: np.ndarray) -> None:
    frame = pd.DataFrame(windows.swapaxes(1, 2).reshape(-1, windows.shape[1])).add_prefix("channel")
    frame["window"] = np.arange(len(frame)) // windows.shape[2]
    with warnings.catch_warnings(action="ignore"):
        tsfresh.extract_features(
            frame,
            column_id="window",
            default_fc_parameters=TSFRESH_FEATURES,
            n_jobs=0,
            disable_progressbar=True,
        )

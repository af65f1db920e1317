"""Each published set beside its own code, on one thread and from the same arrays, with the values compared.

It needs the `bench` extra. Name sets to run only those.
"""

import datetime
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import data
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from timing import fastest, ratio

import harplug

Peer = Callable[[], np.ndarray]


def windows_of(acc: np.ndarray) -> np.ndarray:
    """As (windows, samples, axes)."""
    return sliding_window_view(acc, 128, 0)[::64].swapaxes(1, 2)


def with_seglearn(acc: np.ndarray, rate: int) -> Peer:
    from seglearn.feature_functions import base_features

    return lambda: np.column_stack([function(windows_of(acc)) for function in base_features().values()])


def with_tsfresh(acc: np.ndarray, rate: int) -> Peer:
    import tsfresh

    frame = pd.DataFrame(windows_of(acc).reshape(-1, 3), columns=list("xyz"))
    frame["window"] = np.arange(len(frame)) // 128
    settings = {"default_fc_parameters": tsfresh.feature_extraction.MinimalFCParameters(), "n_jobs": 0}
    return lambda: (
        tsfresh.extract_features(frame, column_id="window", disable_progressbar=True, **settings).values
    )


def with_tsfel(acc: np.ndarray, rate: int) -> Peer:
    import tsfel

    config, names = tsfel.get_features_by_domain(["statistical", "temporal"]), harplug.names("tsfel-time")
    settings = {"fs": rate, "verbose": 0, "n_jobs": None, "header_names": list("xyz")}
    return lambda: tsfel.time_series_features_extractor(config, list(windows_of(acc)), **settings)[
        names
    ].to_numpy(float)


def with_agcounts(acc: np.ndarray, rate: int) -> Peer:
    from agcounts.extract import get_counts

    return partial(get_counts, acc, freq=rate, epoch=10)


def _measurement(acc: np.ndarray, rate: int) -> object:
    import polars as pl
    from wristpy.core.models import Measurement

    times = np.datetime64(datetime.date(2020, 1, 1), "ns") + np.arange(len(acc)) * (10**9 // rate)
    return Measurement(measurements=acc, time=pl.Series("time", times))


def with_wristpy_mims(acc: np.ndarray, rate: int) -> Peer:
    from wristpy.processing.metrics import monitor_independent_movement_summary_units as mims

    recording = _measurement(acc, rate)
    return lambda: mims(recording).measurements.reshape(-1, 1)


def with_wristpy_epochs(acc: np.ndarray, rate: int) -> Peer:
    from wristpy.processing import metrics

    recording = _measurement(acc, rate)
    measures = (
        metrics.euclidean_norm_minus_one,
        metrics.mean_amplitude_deviation,
        metrics.angle_relative_to_horizontal,
    )
    # Its angle is not smoothed as GGIR's is, so it is timed but not compared.
    return lambda: np.column_stack([measure(recording).measurements for measure in measures])[:, :2]


def with_skdh(acc: np.ndarray, rate: int) -> Peer:
    from skdh.activity import metric_enmo, metric_mad

    return lambda: np.column_stack(
        [metric_enmo(acc, wlen=5 * rate, take_abs=False), metric_mad(acc, wlen=5 * rate)]
    )


# The spec, what it is beside, the rate, the samples, the tolerance, and the features if not all.
CASES = [
    ("seglearn", "seglearn", with_seglearn, 50, 640_064, 1e-8, None),
    ("tsfresh-minimal", "tsfresh", with_tsfresh, 50, 192_064, 1e-8, None),
    ("tsfel-time", "TSFEL", with_tsfel, 50, 32_064, 1e-8, None),
    ("actigraph-counts", "agcounts", with_agcounts, 100, 1_080_000, 0, None),
    ("mims", "wristpy", with_wristpy_mims, 50, 1_080_000, 1e-3, None),
    ("ggir-epochs", "wristpy", with_wristpy_epochs, 50, 1_080_000, 1e-8, None),
    ("ggir-epochs", "scikit-digital-health, ENMO and MAD", with_skdh, 50, 1_080_000, 1e-8, ["ENMO", "MAD"]),
]


def harth(acc: np.ndarray) -> str:
    back, thigh = acc[:500_000], acc[500_000:1_000_000]
    eight = np.column_stack([back, thigh, *(np.linalg.norm(x, axis=1) for x in (back, thigh))])
    windows = eight.reshape(-1, 250, 8).swapaxes(1, 2).copy()
    ours = partial(
        harplug.extract,
        inputs={"back": back, "thigh": thigh},
        rate=50,
        spec=harplug.load_spec("harth"),
        jobs=1,
    )
    t = fastest({"ours": ours, "floor": lambda: (np.sort(windows), np.fft.rfft(windows))}, 7)
    return f"| `harth` / one sort and one FFT of its eight signals | {ratio(t['ours'], t['floor'])} | |"


def main(chosen: list[str]) -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        acc, _ = data.samples(data.hapt_folder(Path(scratch))[0])
    print("| Measure | Result | Values equal |\n| --- | --- | --- |")
    for name, peer, prepare, rate, samples, tolerance, select in CASES:
        if name in (chosen or [name]):
            theirs = prepare(acc[:samples], rate)
            ours = partial(
                harplug.extract, acc[:samples], rate=rate, spec=harplug.load_spec(name), select=select, jobs=1
            )
            a, b = ours().values, theirs()
            equal = np.isclose(a[:, : b.shape[1]], b[: len(a)], tolerance, 1e-9, equal_nan=True).mean()
            t = fastest({"theirs": theirs}, 3) | fastest({"ours": ours}, 9)
            print(f"| {peer} / `{name}` | {ratio(t['theirs'], t['ours'])} | {equal:.2%} |", flush=True)
    if "harth" in (chosen or ["harth"]):
        print(harth(acc))


if __name__ == "__main__":
    main(sys.argv[1:])

"""The settings that no shipped set uses, each against SciPy or its definition."""

import numpy as np
import pytest
import scipy.signal
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

import harplug

from support import motion

pytestmark = pytest.mark.usefixtures("engine")
ACC = motion(1280)[0]
X = ACC[:, 0]
WINDOWS = X.reshape(-1, 64)


@harplug.estimator(
    description="Sample {output}", unit="", outputs=lambda samples: list(map(str, range(samples)))
)
def every_sample(x):
    return x


def spec_of(signal, estimator=None):
    return {
        "rate": 50,
        "window": {"size": 64},
        "inputs": {"acc": {"unit": "g", "axes": ["X", "Y", "Z"]}},
        "signals": {"mine": {"of": "acc", **signal}},
        "add": [{"signals": ["mine"], "estimators": [estimator or "every_sample"], "axes": ["X"]}],
    }


def made(**signal):
    """The X axis of a transform's result, a window in each row."""
    return harplug.extract(ACC, rate=50, spec=spec_of(signal), plugins=[every_sample]).values


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize(
    ("kind", "corners"),
    [("low", {"corner": 3}), ("high", {"corner": 3}), ("band", {"corner": 2, "upper": 9})],
)
def test_butterworth_filters(kind, corners, order):
    design = {"transform": "butterworth", "kind": kind, "order": order, **corners}
    sections = scipy.signal.butter(order, np.squeeze([*corners.values()]), kind, fs=50, output="sos")
    from_first = scipy.signal.sosfilt(sections, X, zi=scipy.signal.sosfilt_zi(sections) * X[0])[0]
    assert_allclose(made(**design, start="rest").ravel(), scipy.signal.sosfilt(sections, X), atol=1e-11)
    assert_allclose(made(**design, start="first").ravel(), from_first, atol=1e-11)
    both_ways = {**design, "zero_phase": True}
    assert_allclose(
        made(**both_ways, within="window"), scipy.signal.sosfiltfilt(sections, WINDOWS), atol=1e-10
    )
    middle = slice(400, 880)  # the ends are padded in another way than SciPy's
    assert_allclose(
        made(**both_ways).ravel()[middle], scipy.signal.sosfiltfilt(sections, X)[middle], atol=1e-9
    )


def test_given_coefficients():
    found = made(transform="filter", numerator=[1, 0.5], denominator=[2, -0.6, 0.1], start="rest")
    assert_allclose(found.ravel(), scipy.signal.lfilter([1, 0.5], [2, -0.6, 0.1], X), atol=1e-12)


@pytest.mark.parametrize(
    ("signal", "wanted"),
    [
        ({"transform": "scale", "by": -2.5}, X * -2.5),
        ({"transform": "clip", "high": 1.0}, np.minimum(X, 1)),
        ({"transform": "deadband", "below": X[700]}, np.where(X[700] > X, 0, X)),
        ({"transform": "round", "decimals": 1}, X.round(1)),
        ({"transform": "round", "decimals": 1, "down": True}, np.floor(X * 10) / 10),
        ({"transform": "resample", "method": "keep", "to": 12}, X[::4]),
        ({"transform": "resample", "method": "mean", "to": 12.5}, X.reshape(-1, 4).mean(axis=1)),
        ({"transform": "resample", "method": "hold", "to": 100}, X.repeat(2)),
    ],
)
def test_transforms_of_single_samples(signal, wanted):
    signal = {key: value.item() if isinstance(value, np.generic) else value for key, value in signal.items()}
    assert_allclose(made(**signal).ravel(), wanted, atol=1e-14)


def test_a_spline_is_the_natural_one_however_the_samples_come():
    options = {
        "spec": spec_of({"transform": "resample", "method": "spline", "to": 75}),
        "plugins": [every_sample],
    }
    stream = harplug.Stream(rate=50, **options)
    tables = [*(stream.push(piece) for piece in np.array_split(ACC[:330], 66)), stream.close()]
    wanted = CubicSpline(np.arange(330), X[:330], bc_type="natural")(np.arange(480) / 1.5)
    assert_allclose(np.concatenate([table.values for table in tables]).ravel(), wanted, atol=1e-9)


@pytest.mark.parametrize("taper", ["hann", "hamming"])
def test_welchs_average_and_a_band_in_hertz(taper):
    welch = {"transform": "spectrum", "taper": taper, "segment": 32, "scale": "density", "zero_bin": True}
    assert_allclose(
        made(**welch), scipy.signal.welch(WINDOWS, 50, taper, nperseg=32, detrend=False)[1], atol=1e-14
    )
    spec = spec_of({"transform": "spectrum", "scale": "raw"}, {"bandPower": {"bands": [[1.5625, 3.125]]}})
    wanted = (np.abs(np.fft.rfft(WINDOWS))[:, 2:4] ** 2).sum(axis=1)
    assert_allclose(harplug.extract(ACC, rate=50, spec=spec).values[:, 0], wanted)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "amplitudes |FFT| / 32 of each window, no taper, bins 1 to 32"),
        (
            {"segment": 16, "zero_bin": True},
            "/ 8 of segments of 16 samples that overlap by half, averaged in power",
        ),
        (
            {"taper": "hann", "zero_bin": True},
            "2 |FFT| / Σ taper of each window, a periodic Hann taper, bins 0 to 32",
        ),
    ],
)
def test_a_spectrums_method_is_told_as_it_is(settings, words):
    spec = spec_of({"transform": "spectrum", **settings}, "max")
    assert words in harplug.generate(spec=spec)["CodeBook.md"].replace("\\", "")

"""Each estimator and transform against an independent reference."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, spatial, stats
from statsmodels.regression.linear_model import burg as reference_burg

import harplug
from harplug.builtin import (
    autoregression,
    entropy,
    filters,
    fourier,
    spectral,
    statistics,
    vectors,
)

from support import SNAKE, motion

pytestmark = pytest.mark.usefixtures("engine")

X = np.random.default_rng(1).normal(0.3, 0.4, (5, 3, 128))
SEEDS = st.integers(0, 2**32 - 1)


def by_row(function):
    return lambda x: np.apply_along_axis(function, -1, x)


def image_entropy(row):
    return stats.entropy(np.bincount(np.floor(255 * row.clip(0, 1) + 0.5).astype(int)), base=2)


REFERENCES = {
    statistics.mean: lambda x: x.mean(-1),
    statistics.std: lambda x: stats.tstd(x, axis=-1),
    statistics.mad: by_row(
        lambda row: spatial.distance.cityblock(row, np.full_like(row, row.mean())) / len(row)
    ),
    statistics.median_deviation: lambda x: stats.median_abs_deviation(x, axis=-1),
    statistics.largest: lambda x: x.max(-1),
    statistics.smallest: lambda x: x.min(-1),
    statistics.energy: lambda x: stats.moment(x, 2, axis=-1, center=0),
    statistics.iqr: lambda x: stats.iqr(x, axis=-1, interpolation="hazen"),
    statistics.skewness: lambda x: stats.skew(x, axis=-1),
    statistics.kurtosis: lambda x: stats.kurtosis(x, axis=-1, fisher=False),
    entropy.entropy: by_row(image_entropy),
    entropy.range_entropy: by_row(lambda row: stats.entropy(np.histogram(row, 16)[0], base=2)),
    autoregression.burg: by_row(lambda row: -reference_burg(row, 4, demean=False)[0]),
    spectral.strongest_bin: by_row(lambda row: list(row).index(max(row)) + 1),
    vectors.sma: lambda x: np.linalg.norm(x, 1, axis=-2).mean(-1),
}


@pytest.mark.parametrize("estimator", REFERENCES, ids=lambda estimator: estimator.name)
@pytest.mark.parametrize("samples", [128, 37, 9])
def test_agrees_with_its_reference(estimator, samples):
    assert_allclose(estimator(X[..., :samples]), REFERENCES[estimator](X[..., :samples]), rtol=1e-10)


def test_correlation_is_pearsons():
    assert_allclose(vectors.correlation(X[:, 0], X[:, 1]), stats.pearsonr(X[:, 0], X[:, 1], axis=-1)[0])


def test_angle_is_between_the_mean_vectors():
    other = X[::-1] - 0.5
    cosines = [1 - spatial.distance.cosine(u, v) for u, v in zip(X.mean(-1), other.mean(-1), strict=True)]
    assert_allclose(vectors.angle(X, other), np.arccos(cosines))


def test_a_tone_has_its_amplitude_frequency_and_band():
    amplitudes = fourier.spectrum(0.7 + 0.25 * np.sin(2 * np.pi * 10 * np.arange(128) / 128)[None])
    assert_allclose(amplitudes[0], 0.25 * (np.arange(1, 65) == 10), atol=1e-14)
    assert_allclose(spectral.mean_frequency(amplitudes, np.arange(1, 65) * 50 / 128), 10 * 50 / 128)
    bands = spectral.band_energies(amplitudes, [[1, 9], [10, 10], [9, 16]])
    assert_allclose(bands[0], [0, 0.25**2, 0.25**2 / 8], atol=1e-14)


@pytest.mark.parametrize("width", [1, 3, 5])
def test_the_median_is_zero_padded(width):
    assert_array_equal(filters.median(X[0], width), signal.medfilt(X[0], (1, width)))


@pytest.mark.parametrize(("order", "corner"), [(1, 5), (2, 0.1), (3, 0.3), (10, 20), (25, 3)])
def test_the_filter_is_scipys_from_a_settled_state(order, corner):
    sections = signal.butter(order, corner, fs=50, output="sos")
    reference, _ = signal.sosfilt(sections, X[0, 0], zi=signal.sosfilt_zi(sections) * X[0, 0, 0])
    assert_allclose(filters.butterworth(X[0, :1], order, corner, 50, None)[0][0], reference, atol=1e-10)


def test_the_signals_follow_the_published_method():
    acc, gyro = motion(256)

    def low(x, order, corner):
        return signal.sosfilt(signal.butter(order, corner, fs=50, output="sos"), x, axis=0)

    acc_clean, gyro_clean = (low(signal.medfilt(x, (3, 1)), 10, 20) for x in (acc, gyro))
    body, turn = acc_clean - low(acc_clean, 3, 0.3), gyro_clean - low(gyro_clean, 2, 0.1)
    jerk = np.diff(body, axis=0, append=body[-1:])  # 0 after the last sample
    last = dict(zip(SNAKE, harplug.extract(acc, gyro, rate=50, filter_start="zero").values[-1], strict=True))
    assert last["t_body_acc_mean_y"] == pytest.approx(body[128:, 1].mean(), rel=1e-9)
    assert last["t_body_gyro_max_z"] == pytest.approx(turn[128:, 2].max(), rel=1e-9)
    assert last["t_body_acc_jerk_energy_x"] == pytest.approx((jerk[128:, 0] ** 2).mean(), rel=1e-9)
    spectrum = np.abs(np.fft.fft(np.linalg.norm(jerk[128:], axis=1)))[1:65] / 64
    assert last["f_body_acc_jerk_mag_mean"] == pytest.approx(spectrum.mean(), rel=1e-9)


@given(SEEDS, st.floats(0.01, 100), st.floats(-10, 10))
def test_estimators_scale_and_shift_as_they_should(seed, factor, offset):
    x = np.random.default_rng(seed).normal(size=(2, 3, 64))
    moved = x * factor + offset
    for spread in (statistics.std, statistics.mad, statistics.iqr, statistics.median_deviation):
        assert_allclose(spread(moved), spread(x) * factor, rtol=1e-9)
    for level in (statistics.mean, statistics.largest, statistics.smallest):
        assert_allclose(level(moved), level(x) * factor + offset, atol=1e-9)
    for shape in (statistics.skewness, statistics.kurtosis, entropy.range_entropy, spectral.strongest_bin):
        assert_allclose(shape(moved), shape(x), atol=1e-8)
    assert_allclose(vectors.correlation(moved[0], x[1]), vectors.correlation(x[0], x[1]), atol=1e-9)
    assert_allclose(autoregression.burg(x * factor), autoregression.burg(x), atol=1e-10)
    assert_allclose(statistics.energy(x * factor), statistics.energy(x) * factor**2)
    assert_allclose(vectors.sma(-x * factor), vectors.sma(x) * factor)
    assert_allclose(vectors.angle(x * factor, -x[::-1]), np.pi - vectors.angle(x, x[::-1]), atol=1e-9)


@given(SEEDS)
def test_spectral_estimators_and_entropy_keep_their_bounds(seed):
    x = np.random.default_rng(seed).normal(0.5, 0.5, (4, 128))
    amplitudes, frequencies = fourier.spectrum(x), np.arange(1, 65) * 50 / 128
    assert np.all((entropy.entropy(x) >= 0) & (entropy.entropy(x) <= 7))
    assert_array_equal(entropy.entropy(x), entropy.entropy(x[:, ::-1]))
    assert_allclose(
        spectral.band_energies(amplitudes, [[1, 32], [33, 64]]).mean(-1), statistics.energy(amplitudes)
    )
    mirrored = spectral.mean_frequency(amplitudes[:, ::-1], frequencies)
    assert_allclose(spectral.mean_frequency(amplitudes, frequencies) + mirrored, 65 * 50 / 128)


@pytest.mark.parametrize("level", [(0.0, 0.0, 1.0), (0.1, -0.7, 0.703)])
def test_a_constant_recording_gives_nan_and_zero_but_no_noise(level):
    with pytest.warns(harplug.HarplugWarning, match="undefined and left NaN") as caught:
        table = harplug.extract(np.tile(level, (640, 1)), np.full((640, 3), 0.01), rate=50)
    assert len(caught) == 1
    for name, column in zip(table.names, table.values[:-1].T, strict=True):
        if any(
            word in name for word in ("correlation", "ar_coeff", "skewness", "kurtosis", "max_inds", "freq")
        ):
            assert np.isnan(column).all() or name.endswith("_1"), name
        elif "body" in name and "angle" not in name:
            assert not column.any(), name
    assert not np.isinf(table.values).any()

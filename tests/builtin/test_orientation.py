"""The spec that ignores how a device is turned, and the built-ins that it brought."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.transform import Rotation
from statsmodels.tsa.stattools import acf, ccf

import harplug
from harplug.builtin import rhythm, spectral, statistics, transforms

from support import motion

X, Y = np.random.default_rng(0).gamma(2, size=(2, 128))


@pytest.mark.parametrize("seed", range(3))
def test_no_rotation_changes_a_value(engine, seed):
    acc, gyro = motion(3000)
    turn = Rotation.random(random_state=seed).apply
    plain = harplug.extract(acc, gyro, rate=50, spec="any-orientation").values
    assert plain.shape[1] <= 150 and np.isfinite(plain).all()
    assert_allclose(
        harplug.extract(turn(acc), turn(gyro), rate=50, spec="any-orientation").values, plain, atol=1e-8
    )


def test_parts_along_and_across():
    x, direction = np.array([[3.0, 1], [4, 2], [12, 2]]), np.array([[0.0, 0], [0, 0], [-2, 0]])
    assert_allclose(transforms.along(x, direction), [-12, 0])
    assert_allclose(transforms.across(x, direction), [5, 3])


def test_correlations_over_lags():
    assert_allclose(rhythm.autocorrelation(X, [1, 7]), acf(X, nlags=7)[[1, 7]])
    assert_allclose(rhythm.cross_correlation(X, Y, [0, 5]), ccf(Y, X, adjusted=False)[[0, 5]])
    strength, period = rhythm.periodicity(np.sin(2 * np.pi * np.arange(128) / 32), rate=50)
    assert (strength, period) == (pytest.approx(0.75), 0.64)


def test_a_sawtooth_is_asymmetric_and_its_mirror_image_the_other_way():
    falling = -(np.arange(128.0) % 16)
    assert (rhythm.asymmetry(falling, [1, 2]) > 1).all()
    assert_allclose(rhythm.asymmetry(falling[::-1], [1, 2]), -rhythm.asymmetry(falling, [1, 2]))


def test_shapes_and_shares():
    assert_allclose(
        statistics.standard_percentiles(X, [10, 50]), np.percentile(stats.zscore(X), [10, 50], method="hazen")
    )
    assert_allclose(statistics.log_std(X, 0.5), np.log(X.std(ddof=1) + 0.5))
    assert_allclose(spectral.band_shares(np.array([1.0, 2, 2, 4]), [[1, 3], [4, 4]]), [0.36, 0.64])

"""The numbers that the docs promise, each tried on both sides."""

import numpy as np
import pytest

import harplug

from support import RAW

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")


@pytest.mark.parametrize(
    ("frequency", "least", "most"), [(19.9, 0.99, 1.01), (26.3, 0, 1.1e-4), (30, 0, 1e-4)]
)
def test_resampling_keeps_the_low_band_and_lets_nothing_alias(frequency, least, most):
    acc = np.tile([1.0, 0, 0], (8000, 1))
    acc[:, 1] = 0.1 * np.sqrt(2) * np.sin(2 * np.pi * frequency * np.arange(8000) / 200)
    assert least <= harplug.extract(acc, rate=200, spec=RAW).values[1, 1] / 0.1 <= most

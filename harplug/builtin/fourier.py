"""The amplitude spectrum of a window."""

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import ROUNDING, dot
from harplug.plugins.declarations import Kernel


def _turns(samples: int) -> list[float]:
    angles = 2 * np.pi * np.arange(samples // 2 + 1) / samples
    return list(np.column_stack([np.cos(angles), np.sin(angles)]).ravel())


@harplug.transform(
    description="spectrum of {signal}",
    formula=lambda samples: (
        f"amplitudes |FFT| / {samples / 2:g} of each window, no taper, bins 1 to {samples // 2}"
    ),
    frequencies=lambda samples, rate: [k * rate / samples for k in range(1, samples // 2 + 1)],
    nonnegative=True,
    domain="time",
    c=Kernel(
        "transform_spectrum",
        settings=_turns,
        is_fast=lambda samples: samples <= 300 or samples.bit_count() == 1,
    ),
)
def spectrum(x: Array) -> Array:
    n, bins = x.shape[-1], np.fft.rfft(x)
    amplitudes: Array = np.abs(bins[..., 1:]) * (2 / n)
    # A constant window has nothing but rounding error outside bin 0.
    amplitudes[dot(amplitudes, amplitudes) <= (ROUNDING * bins[..., 0].real / n) ** 2] = 0
    return amplitudes

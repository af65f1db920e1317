"""Autoregression coefficients by Burg's method."""

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.acceleration import accelerated
from harplug.builtin.intermediates import ROUNDING, dot, power


def _check_order(order: int, samples: int) -> None:
    if order < 1:
        raise ValueError(f"the order is {order}, but must be at least 1")
    if order >= samples:
        raise ValueError(f"a window of {samples} samples is too short for order {order}")


@harplug.estimator(
    name="arCoeff",
    description="Coefficient {output} of an order-{order} autoregressive model",
    formula="a{output} of 1 + Σ aₖ z⁻ᵏ, k = 1…{order}, by Burg's method with the mean left in",
    unit="",
    undefined="a lower order predicts the window exactly, as when it is constant",
    outputs=lambda order: range(1, order + 1),
    check=_check_order,
)
def burg(x: Array, order: int = 4) -> Array:
    coefficients = _reflections(x, order, noise=ROUNDING**2 * x.shape[-1] * power(x))
    for m in range(1, order):  # Levinson's recursion
        coefficients[:m] += coefficients[m] * coefficients[:m][::-1]
    return np.moveaxis(coefficients, 0, -1)


@accelerated
def _reflections(x: Array, order: int, noise: Array) -> Array:
    """By the lattice on forward and backward errors.

    Shortcuts through the autocorrelation are faster, but lose a signal as smooth as gravity.
    """
    # Windows lie end to end, for NumPy is several times faster on one long row than on many short ones.
    # What runs over from one window into the next lands in its first m + 1 places, which are not read.
    n = x.shape[-1]
    forward = backward = np.ascontiguousarray(x).reshape(-1, n)
    found = np.empty((order, len(forward)))
    for m in range(order):
        ahead, behind = forward[:, m + 1 :], backward[:, m:-1]
        error = dot(ahead, ahead) + dot(behind, behind)
        found[m] = -2 * dot(ahead, behind) / np.where(error > noise.ravel(), error, np.nan)
        if m + 1 < order:
            f, b, k = forward.ravel()[1:], backward.ravel()[:-1], found[m].repeat(n)
            forward, backward = k.reshape(-1, n), np.empty(forward.shape)
            backward[0, 0] = 0
            np.multiply(k[1:], f, out=backward.ravel()[1:])
            backward.ravel()[1:] += b
            k[1:] *= b
            k[1:] += f
    return found.reshape(order, *x.shape[:-1])

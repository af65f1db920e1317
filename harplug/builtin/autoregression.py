"""Autoregression coefficients by Burg's method."""

import numpy as np

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import ROUNDING, dot, power
from harplug.plugins.declarations import Kernel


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
    c=Kernel("estimate_burg", settings=lambda order: [order]),
)
def burg(x: Array, order: int = 4) -> Array:
    """Works on the prediction errors themselves, for the autocorrelation would lose a smooth signal."""
    noise = ROUNDING**2 * x.shape[-1] * power(x)
    forward, backward = x[..., 1:], x[..., :-1]
    a = np.empty((*x.shape[:-1], 0))
    for m in range(1, order + 1):
        error = dot(forward, forward) + dot(backward, backward)
        k = (-2 * dot(forward, backward) / np.where(error > noise, error, np.nan))[..., None]
        a = np.concatenate([a + k * a[..., ::-1], k], axis=-1)  # Levinson's recursion
        if m < order:
            forward, backward = (forward + k * backward)[..., 1:], (backward + k * forward)[..., :-1]
    return a

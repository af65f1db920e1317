"""The transform that changes a signal's rate. Each method is a function that carries on from its state."""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import harplug
from harplug.aliases import Array
from harplug.builtin.intermediates import one_of
from harplug.plugins.declarations import Kernel

SPLINE_REACH = 16  # samples to each side. One that lies further away has less than 1e-9 of weight
_METHODS = {
    "keep": "every k-th sample from the first, with k = ⌊rate / {to} Hz⌋",
    "mean": "the mean of each whole group of samples",
    "hold": "each sample, repeated",
    "spline": "a natural cubic spline through the samples, with no filter against aliasing",
    "onePole": "for L / M = {to} Hz / rate: L − 1 zeros after each sample, a low-pass filter of one pole "
    "from rest if L > 1, and then every M-th sample from the first",
}


def _ratio(method: str, to: float, rate: float, spec_rate: float) -> Fraction:
    if method == "keep":
        return Fraction(1, max(1, math.floor(rate / to + 1e-9)))
    return Fraction((to or spec_rate) / rate).limit_denominator(100_000)


def _check(method: str, to: float, rate: float, spec_rate: float) -> None:
    one_of(method=list(_METHODS))(method=method)
    if to < 0 or (method == "keep" and not to):
        raise ValueError(f"to is {to:g}, but must be a rate in Hz")
    ratio = _ratio(method, to, rate, spec_rate)
    fits = {"mean": ratio.numerator == 1, "hold": ratio.denominator == 1, "onePole": ratio <= 1}.get(
        method, True
    )
    if not fits or ratio.numerator > 1000:
        raise ValueError(f"method {method} cannot go from {rate:g} to {to or spec_rate:g} Hz")


def _one_pole(up: int) -> tuple[float, float]:
    """The gain and the pole of the filter that smooths a signal after its rate is raised `up` times."""
    return (np.pi / (np.pi + 2 * up) * up, (np.pi - 2 * up) / (np.pi + 2 * up)) if up > 1 else (0.0, 0.0)


def _settings(method: str, to: float, rate: float, spec_rate: float) -> list[float]:
    up, down = _ratio(method, to, rate, spec_rate).as_integer_ratio()
    return [up, down, method == "mean", *_one_pole(up)]


def _only_thins(method: str, to: float, rate: float, spec_rate: float) -> bool:
    return method not in ("hold", "spline") or _ratio(method, to, rate, spec_rate) == 1


@harplug.transform(
    description=lambda method, to: (
        "{signal} at "
        + ("the recording's rate again" if not to else f"{'about ' * (method == 'keep')}{to:g} Hz")
    ),
    formula=lambda method: _METHODS[method],
    domain="time",
    check=_check,
    new_rate=lambda method, to, rate, spec_rate: float(rate * _ratio(method, to, rate, spec_rate)),
    c=Kernel("transform_thin", settings=_settings, state=3, applies=_only_thins),
)
def resample(
    x: Array, method: str, rate: float, spec_rate: float, state: Any, last: bool, to: float = 0.0
) -> tuple[Array, Any]:
    """Without `to`, it goes back to the spec's own rate."""
    up, down = _ratio(method, to, rate, spec_rate).as_integer_ratio()
    if state is None or up == down:
        return x, ()
    if method == "hold":
        return np.repeat(x, up, axis=-1), ()
    if method == "spline":
        return _along_spline(x, up, down, state, last)
    return _averaged(x, down, state) if method == "mean" else _thinned(x, up, down, state)


def _averaged(x: Array, size: int, state: tuple[Array, ...]) -> tuple[Array, tuple[Array]]:
    x = np.concatenate([*state, x], axis=-1)
    whole = x.shape[-1] // size * size
    return sum((x[..., at:whole:size] for at in range(1, size)), x[..., :whole:size]) / size, (
        x[..., whole:].copy(),
    )


def _thinned(x: Array, up: int, down: int, state: Any) -> tuple[Array, Any]:
    seen, carried = state or (0, np.zeros((*x.shape[:-1], 1)))
    if up > 1 and x.size:
        from scipy.signal import lfilter

        gain, pole = _one_pole(up)
        spread = np.zeros((*x.shape[:-1], x.shape[-1] * up))
        spread[..., ::up] = x
        x, carried = lfilter([gain, gain], [1, pole], spread, zi=carried)
    return x[..., -seen % down :: down], (seen + x.shape[-1], carried)


def _along_spline(x: Array, up: int, down: int, state: Any, last: bool) -> tuple[Array, Any]:
    """A natural spline has no bend at its ends, which is what mirroring the signal through each end gives."""
    held, first, made = state or (x[..., :0], 0, 0)  # `first` is the place of the first sample that is held
    held, reach = np.concatenate([held, x], axis=-1), SPLINE_REACH
    if not made and not (held.shape[-1] > reach + 1 or (last and held.size)):
        return held[..., :0], (held, 0, 0)
    samples, ends = first + held.shape[-1], (0 if made else reach, reach * last)
    held = np.pad(held, [*[(0, 0)] * (held.ndim - 1), ends], "reflect", reflect_type="odd")
    first = first - ends[0]
    stop = max(made, -((reach * (not last) - samples) * up // down))
    result = np.empty((*held.shape[:-1], stop - made))
    for at in range(made, min(made + up, stop)):
        (place, phase), out = divmod(at * down, up), result[..., at - made :: up]
        around = sliding_window_view(held, 2 * reach, -1)[..., place - reach + 1 - first :: down, :][
            ..., : out.shape[-1], :
        ]
        out[:] = (
            np.einsum("...k,k->...", around, _spline_weights(up)[phase]) if phase else around[..., reach - 1]
        )
    keep = min(stop * down // up - reach, samples - reach - 1)
    return result, (held[..., keep - first :].copy(), keep, stop)


@cache
def _spline_weights(up: int) -> Array:
    """The weights of the neighbours, for each of `up` evenly spaced places between two samples."""
    from scipy.interpolate import CubicSpline

    places = np.arange(-3 * SPLINE_REACH, 3 * SPLINE_REACH + 1)
    impulse = CubicSpline(places, places == 0, bc_type="natural")
    return np.asarray(impulse(np.arange(up)[:, None] / up - np.arange(1 - SPLINE_REACH, SPLINE_REACH + 1)))

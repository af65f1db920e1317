"""NumPy's functions, written for the stand-in array. Each has NumPy's name and its usual arguments."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.lib.stride_tricks import sliding_window_view

from harplug.tracing import arrays as stand_ins
from harplug.tracing import nodes
from harplug.tracing.arrays import (
    FUNCTIONS,
    TracedComplex,
    elementwise,
    holds_stand_in,
    where,
)
from harplug.tracing.nodes import Node, Untraceable

AxisArgument = int | Sequence[int] | None
# NumPy's annotations know nothing of stand-ins, though its functions take them.
Traced: Any = stand_ins.Traced
traced: Any = stand_ins.traced


def _called(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        FUNCTIONS.update(dict.fromkeys(names, function))
        return function

    return register


# Reductions


def _axes(a: Any, axis: AxisArgument) -> tuple[int, ...]:
    return tuple(sorted(normalize_axis_tuple(range(a.ndim) if axis is None else axis, a.ndim)))


def _count(a: Any, axis: AxisArgument) -> int:
    return math.prod(a.shape[at] for at in _axes(a, axis))


def _reduced(
    name: str, a: Any, axis: AxisArgument = None, dtype: Any = None, *, keepdims: bool = False, **more: Any
) -> Any:
    a = traced(a)
    if "where" in more and name == "add":
        a = where(more.pop("where"), a, 0)
    if unknown := [key for key, value in more.items() if value is not None]:
        raise Untraceable(f"a reduction with {unknown[0]}=")
    axes, result = _axes(a, axis), a
    if name.startswith("arg") and len(axes) > 1:
        return _reduced(name, a.ravel(), keepdims=keepdims)
    for at in reversed(axes):
        node = np.moveaxis(result, at, -1).node
        counts = name.startswith("arg") or (node.kind == "b" and name in ("add", "multiply"))
        result = Traced(Node("reduce", node.shape[:-1], "i" if counts else node.kind, (node,), name))
    result = np.expand_dims(result, axes) if keepdims else result
    return result if dtype is None else as_type(result, dtype)


_sum = partial(_reduced, "add")
for _name, _others in {
    "add": ["sum"],
    "multiply": ["prod"],
    "maximum": ["max", "amax"],
    "minimum": ["min", "amin"],
}.items():
    FUNCTIONS.update(dict.fromkeys([f"{_name}.reduce", *_others], partial(_reduced, _name)))


@_called("mean")
def _mean(a: Any, axis: AxisArgument = None, dtype: Any = None, **named: Any) -> Any:
    chosen = np.broadcast_to(named["where"], a.shape) if "where" in named else None
    count = _count(a, axis) if chosen is None else _sum(chosen, axis, keepdims=named.get("keepdims", False))
    return _sum(a, axis, **named) / count


@_called("var")
def _var(
    a: Any, axis: AxisArgument = None, dtype: Any = None, *, ddof: float = 0, keepdims: bool = False
) -> Any:
    return _sum((a - _mean(a, axis, keepdims=True)) ** 2, axis, keepdims=keepdims) / (_count(a, axis) - ddof)


@_called("average")
def _average(a: Any, axis: AxisArgument = None, weights: Any = None, *, keepdims: bool = False) -> Any:
    a = traced(a)
    weights = traced(1.0 if weights is None else weights)
    if weights.ndim == 1 and isinstance(axis, int):  # they run along that axis, wherever it is
        weights = weights[(..., *[None] * (a.ndim - 1 - axis % a.ndim))]
    weights = np.broadcast_to(weights, a.shape)
    return _sum(a * weights, axis, keepdims=keepdims) / _sum(weights, axis, keepdims=keepdims)


@_called("norm")
def _norm(x: Any, ord: float | None = None, axis: AxisArgument = None, keepdims: bool = False) -> Any:
    if ord is not None and len(_axes(x, axis)) > 1:
        raise Untraceable("this norm of a matrix")
    if ord in (np.inf, -np.inf):
        return _reduced("maximum" if ord == np.inf else "minimum", abs(x), axis, keepdims=keepdims)
    if ord == 0:
        return _sum(x != 0, axis, keepdims=keepdims) * 1.0
    return _sum(abs(x) ** (ord or 2), axis, keepdims=keepdims) ** (1 / (ord or 2))


def _along(operation: str, name: str | None, a: Any, axis: int | None) -> Any:
    a, axis = (a.ravel(), -1) if axis is None else (a, axis)
    node = np.moveaxis(a, axis, -1).node
    kind = "i" if node.kind == "b" and name in ("add", "multiply") else node.kind
    return np.moveaxis(Traced(Node(operation, node.shape, kind, (node,), name)), -1, axis)


@_called("percentile")
def _percentile(
    a: Any, q: Any, axis: AxisArgument = None, *, method: Any = "linear", keepdims: bool = False
) -> Any:
    if holds_stand_in(q):
        raise Untraceable("a percentile that depends on the data")
    axes = _axes(a, axis)
    rows = np.moveaxis(a, axes, range(-len(axes), 0))
    rows = np.sort(rows.reshape(*rows.shape[: -len(axes)], -1))

    def at(position: float) -> Any:
        low, share = rows[..., int(position)], position % 1
        value = low + (rows[..., int(position) + 1] - low) * share if share else low
        value = where(np.isnan(rows[..., -1]), np.nan, value)
        return np.expand_dims(value, axes) if keepdims else value

    positions = np.percentile(np.arange(float(rows.shape[-1])), q, method=method).round(11)
    return _stack(list(map(at, positions))) if np.ndim(q) else at(float(positions))


# Joining, differences and products


@_called("concatenate", "concat")
def _concatenate(arrays: Sequence[Any], axis: int | None = 0) -> Any:
    parts = [traced(a).ravel() if axis is None else traced(a) for a in arrays]
    return Traced(nodes.joined([part.node for part in parts], axis or 0))


@_called("stack")
def _stack(arrays: Sequence[Any], axis: int = 0) -> Any:
    return _concatenate([np.expand_dims(traced(a), axis) for a in arrays], axis)


@_called("pad")
def _pad(array: Any, pad_width: Any, mode: Any = "constant", constant_values: float = 0) -> Any:
    if mode in ("edge", "reflect", "symmetric", "wrap"):
        return array.moved(lambda a: np.pad(a, pad_width, mode))
    if mode != "constant":
        raise Untraceable(f"np.pad with mode {mode!r}")
    return where(
        np.pad(np.ones(array.shape, bool), pad_width), _pad(array, pad_width, "edge"), constant_values
    )


@_called("diff")
def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    end = list(a.shape)
    end[axis] = 1
    parts = [traced(part) for part in (prepend, a, append) if part is not None]
    a = np.moveaxis(_concatenate([p if p.ndim else np.broadcast_to(p, end) for p in parts], axis), axis, -1)
    for _ in range(n):
        a = a[..., 1:] != a[..., :-1] if a.dtype == bool else a[..., 1:] - a[..., :-1]
    return np.moveaxis(a, -1, axis)


@_called("gradient")
def _gradient(f: Any, spacing: Any = 1.0, *, axis: int = -1) -> Any:
    """Each inner slope is a mean of the two beside it, in which the nearer neighbour weighs more."""
    a = np.moveaxis(f, axis, -1)
    steps = np.diff(spacing) if np.ndim(spacing) else np.full(a.shape[-1] - 1, spacing)
    slopes, share = np.diff(a) / steps, steps[1:] / (steps[:-1] + steps[1:])
    inner = slopes[..., :-1] * share + slopes[..., 1:] * (1 - share)
    return np.moveaxis(_concatenate([slopes[..., :1], inner, slopes[..., -1:]], -1), -1, axis)


@_called("trapezoid")
def _trapezoid(y: Any, x: Any = None, dx: float = 1.0, axis: int = -1) -> Any:
    y = np.moveaxis(y, axis, -1)
    return _sum((y[..., 1:] + y[..., :-1]) * (dx if x is None else np.diff(x)) / 2, -1)


@_called("dot", "matmul")
def _dot(a: Any, b: Any) -> Any:
    a, b = traced(a), traced(b)
    if a.ndim < 2 or b.ndim < 2:
        return (
            a * b if not (a.ndim and b.ndim) else _sum(a * b, -1) if b.ndim == 1 else _sum(a[:, None] * b, -2)
        )
    return _sum(a[..., None] * b[..., None, :, :], -2)


@_called("einsum")
def _einsum(subscripts: str, *arrays: Any, optimize: Any = False) -> Any:
    given, arrow, kept = subscripts.replace(" ", "").replace("...", "").partition("->")
    if not arrow:
        raise Untraceable("np.einsum without ->")
    letters, factors = [*kept, *sorted(set(given) - {",", *kept})], []
    for own, a in zip(given.split(","), map(traced, arrays), strict=True):
        a = a[(..., *[None] * (len(letters) - len(own)))]
        order = [*own, *(letter for letter in letters if letter not in own)]
        factors.append(
            np.moveaxis(a, [order.index(letter) - len(order) for letter in letters], range(-len(order), 0))
        )
    return _sum(reduce(np.multiply, factors), range(len(kept) - len(letters), 0))


@_called("correlate")
def _correlate(a: Any, v: Any, mode: str = "valid") -> Any:
    a, v = traced(a), traced(v)
    if len(v) > len(a):
        return _correlate(v, a, mode)[::-1]
    ends = {"valid": (0, 0), "same": (len(v) // 2, (len(v) - 1) // 2), "full": (len(v) - 1, len(v) - 1)}[mode]
    return _sum(sliding_window_view(_pad(a, ends) if any(ends) else a, len(v)) * v, -1)


@_called("convolve")
def _convolve(a: Any, v: Any, mode: str = "full") -> Any:
    longer, shorter = sorted([traced(a), traced(v)], key=len, reverse=True)
    return _correlate(longer, shorter[::-1], mode)


@_called("corrcoef")
def _corrcoef(x: Any, y: Any = None) -> Any:
    rows = traced(x if y is None else [x, y])
    rows = rows - _mean(rows, -1, keepdims=True)
    sizes = np.sqrt(_sum(rows**2, -1))
    return np.clip(_sum(rows[:, None] * rows, -1) / sizes[:, None] / sizes, -1, 1)


@_called("rfft")
def _rfft(a: Any, n: int | None = None, axis: int = -1, norm: str | None = None) -> TracedComplex:
    a = np.moveaxis(a, axis, -1)[..., :n]
    if n and n > a.shape[-1]:
        a = _concatenate([a, np.zeros((*a.shape[:-1], n - a.shape[-1]))], -1)
    parts = Traced(Node("fourier", (*a.shape[:-1], 2, a.shape[-1] // 2 + 1), "f", (a.node,)))
    parts = (
        parts / a.shape[-1] ** {"ortho": 0.5, "forward": 1}[norm] if norm in ("ortho", "forward") else parts
    )
    return TracedComplex(*(np.moveaxis(parts[..., part, :], -1, axis) for part in (0, 1)))


@_called("fft")
def _fft(a: Any, n: int | None = None, axis: int = -1, norm: str | None = None) -> TracedComplex:
    """Builds the whole transform from `rfft`, for the upper half of a real signal's mirrors the lower."""
    half = _rfft(np.moveaxis(a, axis, -1), n, -1, norm)
    bins = np.arange(n or a.shape[axis])
    half = half[..., np.minimum(bins, len(bins) - bins)]
    parts = half.real, half.imag * np.where(2 * bins > len(bins), -1, 1)
    return TracedComplex(*(np.moveaxis(part, -1, axis) for part in parts))


# Picking and converting


@_called("take_along_axis")
def _take_along_axis(arr: Any, indices: Any, axis: int = -1) -> Any:
    """Picks elements by a sum in which all terms but one are zero.

    So no index into memory depends on the data.
    """
    values, wanted = (np.moveaxis(traced(a), axis, -1) for a in (arr, indices))
    length = values.shape[-1]
    wanted = where(wanted < 0, wanted + length, wanted)
    picked = _sum(where(wanted[..., None] == np.arange(length), values[..., None, :], 0), -1)
    return np.moveaxis(picked, -1, axis)


@_called("take")
def _take(a: Any, indices: Any, axis: int | None = None) -> Any:
    if not holds_stand_in(indices):
        return a.moved(lambda grid: np.take(grid, indices, axis))
    return _take_along_axis(traced(a).ravel(), indices[..., None])[..., 0]


@_called("astype")
def as_type(a: Any, dtype: Any, copy: bool = True) -> Any:
    wanted = np.dtype(dtype)
    if wanted.kind not in "bif" or (wanted.kind == "f" and wanted != np.float64 and a.node.kind == "f"):
        raise Untraceable(f"a conversion to {wanted}")
    if wanted.kind == a.node.kind:
        return Traced(a.node)
    if wanted.kind == "b":
        return a != 0
    return Traced(nodes.mapped("trunc" if a.node.kind == "f" else "positive", wanted.kind, a.node))


@_called("clip")
def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = (first if second is None else second for first, second in ((a_min, min), (a_max, max)))
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


@_called("power", "float_power")
def _power(base: Any, exponent: Any) -> Any:
    """Products and roots are much faster than `pow`."""
    known = nodes.scalar_of(traced(exponent).node) if np.ndim(exponent) == 0 else None
    base = traced(base)
    if known == 0.5:
        return np.sqrt(base)
    if known == 1:
        return base * 1
    if known == 3:
        return base * base * base
    if known in (2, 4):
        return np.square(base if known == 2 else np.square(base))
    return elementwise("power", base, exponent)


@_called("nan_to_num")
def _nan_to_num(x: Any, copy: bool = True, nan: float = 0.0, posinf: Any = None, neginf: Any = None) -> Any:
    most = float(np.finfo(float).max)
    x = where(x == np.inf, most if posinf is None else posinf, where(np.isnan(x), nan, x))
    return where(x == -np.inf, -most if neginf is None else neginf, x)


def _filled(a: Any, fill_value: Any, dtype: Any = None) -> Any:
    return as_type(np.broadcast_to(traced(fill_value), a.shape), dtype or a.dtype)


def _skipping_nan(name: str, stand_in: float, a: Any, axis: AxisArgument = None, **named: Any) -> Any:
    result = _reduced(name, where(np.isnan(a), stand_in, a), axis, **named)
    return result if name == "add" else where(np.isnan(a).all(axis, **named), np.nan, result)


FUNCTIONS |= {
    "argmax": partial(_reduced, "argmax"),
    "argmin": partial(_reduced, "argmin"),
    "std": lambda *given, **named: np.sqrt(_var(*given, **named)),
    "ptp": lambda a, axis=None, **named: a.max(axis, **named) - a.min(axis, **named),
    "count_nonzero": lambda a, axis=None, **named: _sum(a.astype(bool), axis, **named),
    "any": lambda a, axis=None, **named: _sum(a.astype(bool), axis, **named) > 0,
    "all": lambda a, axis=None, **named: _sum(~a.astype(bool), axis, **named) == 0,
    "nansum": partial(_skipping_nan, "add", 0),
    "nanmax": partial(_skipping_nan, "maximum", -np.inf),
    "nanmin": partial(_skipping_nan, "minimum", np.inf),
    "nanmean": lambda a, axis=None, **named: _mean(a, axis, where=~np.isnan(a), **named),
    "sort": lambda a, axis=-1, kind=None: _along("sort", None, a, axis),
    "median": lambda a, axis=None, **named: _percentile(a, 50, axis, **named),
    "quantile": lambda a, q, *given, **named: _percentile(a, np.multiply(q, 100), *given, **named),
    "cumsum": lambda a, axis=None: _along("accumulate", "add", a, axis),
    "cumprod": lambda a, axis=None: _along("accumulate", "multiply", a, axis),
    **{f"{name}.accumulate": partial(_along, "accumulate", name) for name in ("add", "maximum", "minimum")},
    "hstack": lambda arrays: _concatenate(
        ones := [np.atleast_1d(a) for a in arrays], min(1, ones[0].ndim - 1)
    ),
    "append": lambda arr, values, axis=None: _concatenate([arr, values], axis),
    "vecdot": lambda a, b, axis=-1: _sum(a * b, axis),
    "inner": lambda a, b: _sum(traced(a)[(..., *[None] * (np.ndim(b) - 1), slice(None))] * b, -1),
    "outer": lambda a, b: traced(a).ravel()[:, None] * traced(b).ravel(),
    "polyfit": lambda x, y, deg: _dot(np.linalg.pinv(np.vander(x, deg + 1)), y),
    "where": where,
    "fabs": abs,
    "reciprocal": lambda a: 1 / a,
    "floor_divide": lambda a, b: np.rint((a - np.remainder(a, b)) / b),
    "fmax": lambda a, b: where(np.isnan(b), a, where(a >= b, a, b)),
    "fmin": lambda a, b: where(np.isnan(b), a, where(a <= b, a, b)),
    "heaviside": lambda a, at_zero: where(a == 0, at_zero, np.maximum(np.sign(a), 0)),
    "isclose": lambda a, b, rtol=1e-5, atol=1e-8: (abs(a - b) <= atol + rtol * abs(b)) | (a == b),
    **dict.fromkeys(["round", "around"], lambda a, decimals=0: np.rint(a * 10.0**decimals) / 10.0**decimals),
    **dict.fromkeys(["degrees", "rad2deg"], lambda a: a * (180 / np.pi)),
    **dict.fromkeys(["radians", "deg2rad"], lambda a: a * (np.pi / 180)),
    **dict.fromkeys(["copy", "item"], lambda a: Traced(a.node)),
    **dict.fromkeys(["zeros_like", "empty_like"], lambda a, dtype=None: _filled(a, 0, dtype)),
    "ones_like": lambda a, dtype=None: _filled(a, 1, dtype),
    "full_like": _filled,
}

"""The stand-in array. It holds no values, and answers NumPy's operations with a record of them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from harplug.tracing import nodes
from harplug.tracing.nodes import Node, Shape, Untraceable
from harplug.tracing.operations import OF_NUMBERS, OF_TRUTHS, ON_TRUTHS

# `functions` fills this in: what stands for each of NumPy's functions and methods, by name.
FUNCTIONS: dict[str, Callable[..., Any]] = {}
# Those that only move elements about.
MOVES = {
    *("broadcast_to", "diagonal", "expand_dims", "flatten", "flip", "moveaxis", "ravel", "repeat", "reshape"),
    *("roll", "sliding_window_view", "squeeze", "swapaxes", "tile", "transpose", "delete", "atleast_1d"),
}
AS_NUMBER = "a conversion to a Python number"


class StandIn(NDArrayOperatorsMixin):
    """What real and complex stand-ins share: NumPy hands its calls to them."""

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        raise Untraceable("a call that needs the values themselves, as SciPy's functions do")

    def __bool__(self) -> bool:
        raise Untraceable("a branch on the data; np.where can stand for one")

    def __float__(self) -> float:
        raise Untraceable(AS_NUMBER)

    def __index__(self) -> int:
        raise Untraceable(AS_NUMBER)


class Traced(StandIn):
    def __init__(self, node: Node) -> None:
        self.node = node

    @property
    def shape(self) -> Shape:
        return self.node.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return self.node.size

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(nodes.DTYPES[self.node.kind])

    @property
    def T(self) -> "Traced":
        return self.moved(np.transpose)

    def __len__(self) -> int:
        return len(np.broadcast_to(0, self.shape))

    def __iter__(self) -> Iterator["Traced"]:
        return (self[at] for at in range(len(self)))

    def __getattr__(self, name: str) -> Any:
        if name in MOVES:
            return lambda *given, **named: self.moved(lambda a: getattr(a, name)(*given, **named))
        if name in FUNCTIONS:
            return partial(FUNCTIONS[name], self)
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        raise Untraceable(f"the method {name}")

    def sort(self, axis: int = -1) -> None:
        self.node = FUNCTIONS["sort"](self, axis).node

    def moved(self, rearrange: Callable[[np.ndarray], Any]) -> "Traced":
        return Traced(nodes.view(self.node, rearrange))

    def __getitem__(self, key: Any) -> "Traced":
        if isinstance(key, Traced) and key.node.kind == "i" and self.ndim == 1:
            return traced(FUNCTIONS["take"](self, key))
        if any(isinstance(part, Traced) for part in (key if isinstance(key, tuple) else [key])):
            raise Untraceable(
                "picking elements by the data; np.where and np.take_along_axis can stand for that"
            )
        return self.moved(lambda a: a[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, Traced):
            chosen = key[(..., *[None] * (self.ndim - key.ndim))]
            self.node = where(chosen, traced(value).astype(self.dtype), self).node
            return
        new, places = traced(value).astype(self.dtype), np.full(self.shape, -1)
        places[key] = np.arange(new.size).reshape(new.shape)
        self.node = where(places >= 0, new.moved(lambda a: a.ravel()[places.clip(0)]), self).node

    def __array_function__(self, function: Any, types: Any, given: Any, named: Any) -> Any:
        if (name := function.__name__) in MOVES:
            return given[0].moved(lambda a: function(a, *given[1:], **named))
        if name in ("shape", "ndim", "size") and len(given) == 1:
            return getattr(given[0], name)
        if name not in FUNCTIONS:
            raise Untraceable(f"np.{name}")
        return FUNCTIONS[name](*given, **named)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, **named: Any) -> Any:
        if any(isinstance(x, StandIn) and not isinstance(x, Traced) for x in given):
            return NotImplemented
        name, (out,) = ufunc.__name__, named.pop("out", [None])
        if method in ("reduce", "accumulate") and f"{name}.{method}" in FUNCTIONS:
            result = FUNCTIONS[f"{name}.{method}"](*given, **{"axis": 0, **named})
        elif method == "outer":
            result = ufunc(traced(given[0])[(..., *[None] * np.ndim(given[1]))], given[1])
        elif method != "__call__":
            raise Untraceable(f"np.{name}.{method}")
        else:
            chosen = named.pop("where", None)
            result = FUNCTIONS[name](*given, **named) if name in FUNCTIONS else elementwise(name, *given)
            result = result if chosen is None else where(chosen, result, 0.0 if out is None else out)
        if isinstance(out, Traced):
            out.node = result.node
        return out if isinstance(out, Traced) else result


class ConstantArray(np.ndarray):
    """An array of constants, such as a spectrum's frequencies, from which the data may pick."""

    def __getitem__(self, key: Any) -> Any:
        return traced(self)[key] if isinstance(key, Traced) else super().__getitem__(key)


def traced(value: Any) -> Traced:
    if isinstance(value, Traced):
        return value
    if isinstance(value, StandIn):
        raise Untraceable("this use of complex numbers; take their size first")
    if holds_stand_in(value):
        return traced(FUNCTIONS["stack"](value))
    return Traced(nodes.constant(value))


def holds_stand_in(value: Any) -> bool:
    return isinstance(value, StandIn) or (isinstance(value, list | tuple) and any(map(holds_stand_in, value)))


def elementwise(name: str, *given: Any) -> Traced:
    inputs = [traced(x).node for x in given]
    with np.errstate(all="ignore"):  # NumPy itself says what kind of value comes out, or that none can
        kind = getattr(np, name)(*(np.ones(1, nodes.DTYPES[node.kind]) for node in inputs)).dtype.kind
    name = ON_TRUTHS.get(name, name) if kind == "b" else name
    if name not in OF_NUMBERS and name not in OF_TRUTHS:
        raise Untraceable(f"np.{name}")
    return Traced(nodes.mapped(name, kind, *inputs))


def where(condition: Any, *choices: Any) -> Traced:
    if len(choices) != 2:
        raise Untraceable("np.where with one argument, whose length depends on the data")
    yes, no = (traced(choice).node for choice in choices)
    return Traced(
        nodes.mapped("where", max(yes.kind, no.kind, key="bif".index), traced(condition).node, yes, no)
    )


class TracedComplex(StandIn):
    """What `rfft` gives. It can be sliced and multiplied, and its size and parts can be taken."""

    def __init__(self, real: Traced, imag: Traced) -> None:
        self.real, self.imag, self.shape, self.ndim = real, imag, real.shape, real.ndim

    def __getitem__(self, key: Any) -> "TracedComplex":
        return TracedComplex(self.real[key], self.imag[key])

    def __len__(self) -> int:
        return len(self.real)

    def conj(self) -> "TracedComplex":
        return TracedComplex(self.real, -self.imag)

    conjugate = conj

    def __array_function__(self, function: Any, types: Any, given: Any, named: Any) -> Any:
        if function.__name__ not in ("real", "imag", "angle") or named:
            raise Untraceable(f"np.{function.__name__} of complex numbers; take their size first")
        return np.arctan2(self.imag, self.real) if function is np.angle else getattr(self, function.__name__)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, **named: Any) -> Any:
        other = given[-1] if given[0] is self else given[0]
        if ufunc is np.absolute:
            return np.sqrt(self.real**2 + self.imag**2)
        if ufunc is np.conjugate:
            return self.conj()
        if ufunc is np.multiply and isinstance(other, TracedComplex):
            a, b, c, d = self.real, self.imag, other.real, other.imag
            return TracedComplex(a * c - b * d, a * d + b * c)
        if ufunc is np.multiply or (ufunc is np.divide and given[0] is self):
            return TracedComplex(*(traced(ufunc(part, traced(other))) for part in (self.real, self.imag)))
        raise Untraceable(f"np.{ufunc.__name__} of complex numbers; take their size first")

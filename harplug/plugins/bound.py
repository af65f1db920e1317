"""Calling a plugin's function and holding it to its contract."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Generic, TypeVar

import numpy as np

from harplug.aliases import Array
from harplug.errors import PluginError
from harplug.plugins.declarations import Estimator, Kernel, Step, Transform, resolve
from harplug.plugins.memo import Memo, read_only

R = TypeVar("R", bound=Step, covariant=True)


@dataclass(frozen=True)
class Recorded:
    """Stands for a declaration of a plugin that is absent, and gives the answers that it once gave."""

    answer: Callable[["Bound[Any]", str], Any]  # of the bound record and an output


@dataclass(frozen=True, eq=False)
class Bound(Generic[R]):
    """A record with its parameters set, for one signal."""

    record: R
    plugin: str
    parameters: Mapping[str, Any]
    signal: Mapping[str, Any]  # rate, samples, frequencies, axes, other_axes, unit and made_by
    spec_rate: float = 0.0

    def __str__(self) -> str:
        return f"{self.record.kind} {self.record.name!r} of plugin {self.plugin!r}"

    @cached_property
    def facts(self) -> dict[str, Any]:
        return {
            **self.signal,
            "spec_rate": self.spec_rate or self.signal["rate"],
            **self.record.defaults,
            **self.parameters,
        }

    @cached_property
    def keywords(self) -> dict[str, Any]:
        """What the function is called with, besides its signals and its state."""
        wanted = [name for name in ("rate", "axes", "spec_rate") if name in self.record.arguments]
        keywords = {**self.parameters, **{name: self.facts[name] for name in wanted}}
        if "frequencies" in self.record.arguments and self.signal["frequencies"] is not None:
            keywords["frequencies"] = read_only(np.array(self.signal["frequencies"], dtype=float))
        return keywords

    @cached_property
    def bins(self) -> tuple[float, ...] | None:
        """The frequencies of the result, for a transform that makes a spectrum."""
        declared = getattr(self.record, "frequencies", None)
        return declared and tuple(map(float, self.ask(declared)))

    @cached_property
    def axes(self) -> tuple[str, ...] | None:
        """The axes of a transform's result, if they are not those of its input."""
        declared = self.ask(getattr(self.record, "axes", None))
        return None if declared is None else tuple(declared)

    @cached_property
    def kernel(self) -> Kernel | None:
        """The hand-written C for these settings, if there is any."""
        declared = self.record.c
        kernels = (
            [declared]
            if isinstance(declared, Kernel)
            else ()
            if isinstance(declared, str | None)
            else declared
        )
        return next((kernel for kernel in kernels if self.ask(kernel.applies)), None)

    def ask(self, declared: Any, **more: Any) -> Any:
        """One of the record's declarations, which may be a function of the facts."""
        if isinstance(declared, Recorded):
            return self.guard(lambda: declared.answer(self, more.get("output", "")))
        return self.guard(lambda: resolve(declared, {**self.facts, **more}))

    def guard(self, work: Callable[[], Any]) -> Any:
        try:
            return work()
        except (Exception, SystemExit) as error:
            hint = (
                " (its input is shared: work on a copy)"
                if re.search("read-only|WRITEABLE", str(error))
                else ""
            )
            raise PluginError(f"{self} raised {type(error).__name__}: {error}{hint}") from error

    def call(self, *arrays: Array, **more: Any) -> Any:
        return self.guard(lambda: self.record.function(*arrays, **self.keywords, **more))

    def conform(self, result: Any, shape: tuple[int, ...], given: Array) -> Array:
        array = self.guard(lambda: np.stack(result, -1) if type(result) is tuple else np.asarray(result))
        if array.dtype.kind not in "fiub":
            raise PluginError(f"{self} returned {array.dtype} values, not real numbers")
        if array.shape != shape:
            raise PluginError(
                f"{self} returned shape {array.shape} for input of shape {given.shape}; it must be {shape}"
            )
        return np.asarray(array, dtype=np.float64)


def estimate(bound: Bound[Estimator], outputs: int, x: Array, other: Array | None, memo: Memo) -> Array:
    """From tracked (windows, axes, samples) arrays to (windows, values), axis by axis, then by output."""
    more = {} if other is None else {"other": other}
    tail = (outputs,) if outputs else ()
    windows, axes, _ = x.shape
    if not bound.record.batch:
        each_window = zip(x, [None] * windows if other is None else other, strict=True)
        return np.array([list(_estimates_of_one(bound, tail, *signals)) for signals in each_window]).reshape(
            windows, -1
        )
    if bound.record.axes == "pairs":
        each = [memo.axis(x, index) for index in range(axes)]
        pairs = combinations(each, 2)
        result = np.stack([bound.conform(bound.call(*p, **more), (windows, *tail), p[0]) for p in pairs], 1)
    else:
        lead = (windows, axes) if bound.record.axes == "each" else (windows,)
        result = bound.conform(bound.call(x, **more), (*lead, *tail), x)
    return result.reshape(windows, -1)


def _estimates_of_one(
    bound: Bound[Estimator], tail: tuple[int, ...], x: Array, other: Array | None
) -> Iterator[Array]:
    """For a function that takes one window: its samples, or with axes="all" its (axes, samples)."""
    way = bound.record.axes
    for at, signals in enumerate([(x,)] if way == "all" else combinations(x, bound.record.leading)):
        second = other if way != "each" or other is None else other[min(at, len(other) - 1)]
        result = bound.call(*signals, **({} if second is None else {"other": second}))
        yield bound.conform(result, tail, signals[0])


def apply(
    bound: Bound[Transform], inputs: list[Array], state: Any = None, last: bool = False
) -> tuple[Array, Any]:
    """From (..., axes, samples) arrays to another such, and the state for the next piece."""
    record, x = bound.record, inputs[0]
    more: dict[str, Any] = {"other": read_only(inputs[1])} if len(inputs) > 1 else {}
    if record.new_rate and "last" in record.arguments:
        more["last"] = last
    if record.stateful:
        result = bound.call(read_only(x), state=state, **more)
        if not isinstance(result, tuple) or len(result) != 2:
            raise PluginError(f"{bound} takes a state, so it must return (result, state)")
        result, state = result
    else:
        result = bound.call(read_only(x), **more)
    samples = len(bound.bins) if bound.bins else np.shape(result)[-1] if record.new_rate else x.shape[-1]
    if bound.axes is None:
        return bound.conform(result, (*x.shape[:-1], samples), x), state
    if not bound.axes:
        return bound.conform(result, (*x.shape[:-2], samples), x)[..., None, :], state
    return bound.conform(result, (*x.shape[:-2], len(bound.axes), samples), x), state

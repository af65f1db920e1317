"""Calling the kernels, if they were compiled when harplug was installed."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from harplug.aliases import Array
from harplug.engine.program import Estimate, make_program, samples_in, sorting_room
from harplug.errors import InputError
from harplug.plugins.bound import Bound
from harplug.plugins.declarations import Kernel, Step
from harplug.spec.records import Feature, Signal, lineage

# Longer windows, several at a time, no longer fit in the cache.
LONGEST_WINDOW = 4096
_LOAD, _TRANSFORM, _ESTIMATE = range(3)  # as in native/jobs.h


@dataclass(frozen=True)
class Kernels:
    module: ModuleType
    instruction_set: str
    set_number: int
    numbers: Mapping[str, int]  # of the C functions

    def __reduce__(self) -> tuple[object, ...]:
        """A running `Stream` may be copied or sent to another process, but a module cannot."""
        return _reload, (self.instruction_set,)


def kernels() -> Kernels | None:
    """HARPLUG_KERNELS=0 turns them off, and an instruction set's name holds them to that one."""
    return _load(os.environ.get("HARPLUG_KERNELS", "1").lower())


@cache
def _load(wish: str) -> Kernels | None:
    if wish == "0":
        return None
    try:
        module = import_module("harplug.engine._native")
    except ImportError:
        return None
    sets = module.SETS.split()
    usable = sets[module.FIRST_USABLE :]
    name = usable[0] if wish in ("", "1") else wish
    if name not in usable:
        raise InputError(f"HARPLUG_KERNELS is {wish!r}; on this machine it can be 0, 1, {', '.join(usable)}")
    return Kernels(module, name, sets.index(name), {f: at for at, f in enumerate(module.KERNELS.split())})


def _reload(instruction_set: str) -> Kernels:
    if using := _load(instruction_set):
        return using
    raise InputError("this was pickled where harplug has compiled kernels, and here it has none")


def covers(signal: Signal) -> bool:
    """Whether kernels do all of a signal's making. Only then are its samples sure to be finite."""
    return all(has_kernel(step.transform) for step in lineage([signal]) if step.transform)


def has_kernel(bound: Bound[Step]) -> bool:
    return isinstance(bound.record.c, Kernel) and bool(bound.ask(bound.record.c.is_fast))


def kernel_of(bound: Bound[Step]) -> tuple[Kernel, list[float]]:
    """With the numbers that it is called with."""
    kernel = bound.record.c
    assert isinstance(kernel, Kernel)
    return kernel, [float(value) for value in bound.ask(kernel.settings or ())]


class CompiledFeatures:
    """Computes some columns of a batch's result, in one call."""

    def __init__(
        self, using: Kernels, columns: Mapping[int, Feature], cut: Iterable[str], window: int
    ) -> None:
        self._using, cut = using, set(cut)
        self._keys: list[str] = []
        first: dict[str, int] = {}  # each signal's first series
        operations: list[list[int]] = []
        lengths: list[int] = []
        places: list[tuple[int, int]] = []
        settings: list[float] = []
        values = 0

        def add(kind: int, bound: Bound[Step], x: int, y: int, axes: int, other_axes: int, out: int) -> None:
            kernel, own = kernel_of(bound)
            operations.append(
                [kind, using.numbers[kernel.function], x, y, axes, other_axes, len(settings), out]
            )
            settings.extend(own)

        for step in make_program(columns, cut):
            if isinstance(step, Estimate):
                second, axis = step.second or (step.call.signal, 0)
                x, y = first[step.call.signal.key] + step.axis, first[second.key] + axis
                add(_ESTIMATE, step.call.estimator, x, y, step.axes, second.width, values)
                places += [(values + output, column) for output, column in step.columns]
                values += step.size
                continue
            out = first[step.key] = len(lengths)
            lengths += [samples_in(step, window)] * step.width
            if step.key in cut or not step.transform:
                operations.append([_LOAD, 0, len(self._keys), 0, step.width, 0, 0, out])
                self._keys.append(step.key)
            else:
                source, other = step.sources[0], step.sources[-1]
                add(
                    _TRANSFORM,
                    step.transform,
                    first[source.key],
                    first[other.key],
                    source.width,
                    other.width,
                    out,
                )
        places.sort(key=lambda place: place[1])
        tables = [np.array(table, np.int32).tobytes() for table in (operations, lengths, places)]
        self._arguments = (
            using.set_number,
            *tables,
            np.array(settings).tobytes(),
            values,
            sorting_room(window),
        )

    def __call__(self, batch: Mapping[str, Array], out: Array) -> None:
        self._using.module.run_windows(*self._arguments, [_in_rows(batch[key]) for key in self._keys], out)


class CompiledTransform:
    """Makes a running signal from (..., axes, samples) arrays, as `apply` does with NumPy."""

    def __init__(self, using: Kernels, signal: Signal) -> None:
        assert signal.transform
        kernel, settings = kernel_of(signal.transform)
        self._using, self._width = using, signal.width
        self._arguments = using.set_number, using.numbers[kernel.function], np.array(settings).tobytes()
        self._state_size = signal.transform.ask(kernel.state) * signal.sources[0].width

    def __call__(self, inputs: list[Array], state: Array | None = None) -> tuple[Array, Array]:
        x, fresh = inputs[0], state is None
        if state is None:
            state = np.empty((len(x) if x.ndim == 3 else 1, self._state_size))
        out = np.empty((*x.shape[:-2], self._width, x.shape[-1]))
        self._using.module.run_along(*self._arguments, _in_rows(x), _in_rows(inputs[-1]), out, state, fresh)
        return out, state


def _in_rows(x: Array) -> Array:
    return x if x.strides[-1] == x.itemsize and x.flags.aligned else np.array(x, order="C")

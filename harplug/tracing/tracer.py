"""Running a function on stand-in arrays for one window, and checking the record against the function."""

import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.errors import PluginError
from harplug.plugins.bound import Bound
from harplug.plugins.checks import Trial
from harplug.plugins.declarations import Estimator, Step
from harplug.tracing.arrays import AS_NUMBER, ConstantArray, StandIn, Traced, holds_stand_in, traced
from harplug.tracing.functions import as_type
from harplug.tracing.nodes import Node, Shape, Untraceable
from harplug.tracing.replaying import replay

# NumPy offers no hook for these, so they are wrapped while a trace is made.
_CONVERTERS = ("asarray", "array", "asanyarray", "ascontiguousarray")
_MAKERS = ((np, "arange"), (np, "linspace"), (np.fft, "rfftfreq"), (np.fft, "fftfreq"))
_turn = threading.RLock()


@dataclass(frozen=True)
class Trace:
    """What a function does with one window. Its inputs are (axes, samples), and its result is flat."""

    result: Node
    inputs: tuple[Shape, ...]


def trace(bound: Bound[Step], has_other: bool, samples: int | None = None) -> Trace:
    """Raises `Untraceable` with the line and the operation. `samples` is for a span other than a window."""
    if "state" in bound.record.arguments:
        raise Untraceable("it carries a state along the recording")
    if samples:
        bound = Bound(
            bound.record,
            bound.plugin,
            bound.parameters,
            {**bound.signal, "samples": samples},
            bound.spec_rate,
        )
    trial = Trial(bound, has_other)
    windows = trial.windows(2)
    try:
        expected = trial.run(windows).reshape(2, -1)
    except PluginError as error:
        raise Untraceable(str(error).removeprefix(f"{bound} ")) from error
    calls = [list(_calls(bound.record, [x[at] for x in windows])) for at in range(2)]
    found = _recorded(bound, tuple(x.shape for x in calls[0][0]))
    replayed = np.array([np.concatenate([replay(found.result, call) for call in window]) for window in calls])
    slack = 1e-9 * np.abs(expected[np.isfinite(expected)]).max(initial=1e-3)
    if replayed.shape != expected.shape or not np.allclose(replayed, expected, 1e-7, slack, equal_nan=True):
        raise Untraceable(
            "its record does not give its values, as when it mixes windows or axes, or writes into an array "
            "that it does not return"
        )
    return found


def _calls(record: Step, signals: list[Array]) -> Iterator[list[Array]]:
    """The arguments of each call that C makes on one window: for an axis, a pair, or the whole signal."""
    x, way = signals[0], record.axes if isinstance(record, Estimator) else "all"
    if way == "pairs":
        if signals[1:]:
            raise Untraceable("it takes both a pair of axes and a second signal")
        yield from ([x[[a]], x[[b]]] for a, b in combinations(range(len(x)), 2))
    elif way == "each":
        yield from ([signal[[min(axis, len(signal) - 1)]] for signal in signals] for axis in range(len(x)))
    else:
        yield signals


def _recorded(bound: Bound[Step], shapes: tuple[Shape, ...]) -> Trace:
    record, keywords = bound.record, dict(bound.keywords)
    if "frequencies" in keywords:
        keywords["frequencies"] = keywords["frequencies"].view(ConstantArray)

    def run(more_names: dict[str, Any]) -> Trace:
        arrays = [Traced(Node("input", shape, detail=at)) for at, shape in enumerate(shapes)]
        if isinstance(record, Estimator) and not record.batch:
            arrays = arrays if record.axes == "all" else [x[0] for x in arrays]
        elif getattr(record, "axes", None) != "pairs":
            arrays = [x[None] for x in arrays]
        other = {"other": arrays.pop()} if len(arrays) > record.leading else {}
        with _numpy_wrapped() as wrappers, np.errstate(all="ignore"):
            result = _with_names(record.function, wrappers, more_names)(*arrays, **keywords, **other)
            result = np.stack([traced(x) for x in result], -1) if type(result) is tuple else traced(result)
        return Trace(result.ravel().node, shapes)  # type: ignore[union-attr]

    try:
        try:
            return run({})
        except Untraceable as error:
            if str(error) != AS_NUMBER:
                raise
            return run({"float": _Number(float), "int": _Number(int)})
    except Exception as error:
        raise Untraceable(_blame(error)) from error


class _Number:
    """Stands for `float` or `int` in a function that wraps its result in one."""

    def __init__(self, kind: type) -> None:
        self._kind, self.dtype = kind, np.dtype(kind)

    def __call__(self, value: Any) -> Any:
        return value.astype(self._kind) if isinstance(value, Traced) else self._kind(value)


def _with_names(function: Any, wrappers: dict[int, Any], more: dict[str, Any]) -> Any:
    """A copy of a function that finds the wrappers under names that it imported from NumPy."""
    if not isinstance(function, FunctionType):
        return function
    names = {name: wrappers.get(id(value), value) for name, value in function.__globals__.items()}
    copy = FunctionType(function.__code__, more | names, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


@contextmanager
def _numpy_wrapped() -> Iterator[dict[int, Any]]:
    """The wrappers change nothing for other threads or for libraries. Gives each by its original's id."""
    thread, wrappers = threading.get_ident(), dict[int, Any]()

    def wrapped(original: Callable[..., Any], converts: bool) -> Callable[..., Any]:
        def wrapper(*given: Any, **named: Any) -> Any:
            caller = sys._getframe(1).f_globals.get("__name__", "")
            if threading.get_ident() != thread or caller.startswith(("numpy", "scipy", __package__)):
                return original(*given, **named)
            if not converts:
                return original(*given, **named).view(ConstantArray)
            if not (given and holds_stand_in(given[0])):
                return original(*given, **named)
            array = given[0] if isinstance(given[0], StandIn) else traced(given[0])
            dtype = given[1] if given[1:] else named.get("dtype")
            return as_type(array, dtype or array.dtype) if isinstance(array, Traced) else array

        return wrapper

    with _turn, ExitStack() as stack:
        for module, name in (*((np, name) for name in _CONVERTERS), *_MAKERS):
            original = getattr(module, name)
            stack.callback(setattr, module, name, original)
            setattr(module, name, wrappers.setdefault(id(original), wrapped(original, name in _CONVERTERS)))
        yield wrappers


def _blame(error: BaseException) -> str:
    """The last line of the plugin's own that ran, and what it did there."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, Untraceable):
        cause = cause.__cause__ or cause.__context__
    what = str(cause) if cause else f"something that a trace cannot follow ({type(error).__name__}: {error})"
    frames = list(traceback.walk_tb(error.__traceback__))
    homes = [str(frame.f_globals.get("__name__")) for frame, _ in frames]
    own = [
        at
        for at, home in enumerate(homes)
        if not home.startswith(("numpy", "scipy", "harplug.tr", "harplug.pl"))
    ]
    if not own:
        return f"it does {what}"
    (frame, line), after = frames[own[-1]], own[-1] + 1
    if homes[after:] and homes[after].startswith("scipy"):
        what = f"a call of SciPy's {frames[after][0].f_code.co_name}"
    text = traceback.FrameSummary(frame.f_code.co_filename, line, "").line
    return f"{Path(frame.f_code.co_filename).name}, line {line}{f' (`{text}`)' if text else ''} has {what}"

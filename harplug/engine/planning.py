"""What has to be computed for some features, each thing once, and computing it for a batch of windows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import TypeAlias

import numpy as np

from harplug.aliases import Array
from harplug.plugins.bound import apply, estimate
from harplug.plugins.memo import Memo, sharing
from harplug.spec.records import Call, Feature, Signal, Spec, lineage, signals_of

# A signal's key to its windows, (windows, axes, samples).
Batch: TypeAlias = Mapping[str, Array]

# Samples of one axis in a batch. Fewer make Python's overhead count, and more fall out of the cache.
BATCH_SAMPLES = 98_304


@dataclass(frozen=True)
class Plan:
    window: int
    step: int
    leaves: tuple[Signal, ...]  # what must be supplied
    running: tuple[Signal, ...]  # made along the recording, each after its sources
    cut: tuple[str, ...]  # keys of the signals that are cut into windows
    calls: tuple[tuple[Call, ...], ...]  # grouped by signal, so that they find it in the cache
    # For each call's key: which of its values go to which features.
    places: Mapping[str, list[tuple[slice, slice]]]
    width: int  # how many features

    @property
    def batch_size(self) -> int:
        return max(1, BATCH_SAMPLES // self.window)


def batch_length(batch: Batch) -> int:
    return len(next(iter(batch.values())))


def make_plan(spec: Spec, features: Sequence[Feature], given: Iterable[str] = ()) -> Plan:
    """`given` holds the keys of signals that are supplied ready-made, besides the inputs."""
    ready, read = set(given), signals_of(features)
    needed = {signal.key: signal for signal in lineage(read, ready)}
    leaves = [signal for key, signal in needed.items() if key in ready or not signal.sources]
    derived = [signal for signal in needed.values() if signal not in leaves]
    windowed = [signal for signal in derived if signal.windowed]
    wanted = [*read, *(source for signal in windowed for source in signal.sources)]

    groups: dict[str, dict[str, Call]] = {key: {} for key in _by_origin(needed)}
    for feature in features:
        groups[feature.call.signal.key].setdefault(feature.call.key, feature.call)
    calls = tuple(tuple(group.values()) for group in groups.values() if group)
    return Plan(
        window=spec.window,
        step=spec.step,
        leaves=tuple(leaves),
        running=tuple(signal for signal in derived if not signal.windowed),
        cut=tuple(dict.fromkeys(s.key for s in wanted if not s.windowed or s.key in ready)),
        calls=calls,
        places=_places(features),
        width=len(features),
    )


def _by_origin(signals: Mapping[str, Signal]) -> list[str]:
    """Keys in an order that puts a spectrum straight after the signal that it is made from."""
    order = {key: index for index, key in enumerate(signals)}

    def origin(signal: Signal) -> int:
        made = signal.windowed and signal.sources[0].key in order
        return origin(signal.sources[0]) if made else order[signal.key]

    return sorted(signals, key=lambda key: origin(signals[key]))


def _places(features: Sequence[Feature]) -> dict[str, list[tuple[slice, slice]]]:
    """Runs of features that lie side by side both in their call's result and in the table."""
    places: dict[str, list[tuple[slice, slice]]] = {}
    for (key, _), run in groupby(
        enumerate(features), lambda pair: (pair[1].call.key, pair[1].column - pair[0])
    ):
        (at, first), *rest = run
        size = 1 + len(rest)
        places.setdefault(key, []).append((slice(first.column, first.column + size), slice(at, at + size)))
    return places


@cache
def _keep_freed_memory() -> None:
    """Have the allocator reuse a batch's temporaries, where it would return them to the system each time.

    glibc keeps up to twice the largest block that it has seen freed, up to 32 MiB. This one is never touched.
    """
    np.empty(31 << 20, dtype=np.uint8)


def compute(plan: Plan, batch: Batch, out: Array | None = None) -> Array:
    """The features of a batch, (windows, features). What is undefined is NaN."""
    _keep_freed_memory()
    # Filled feature by feature, so that each estimator's values are written side by side.
    values = np.empty((plan.width, batch_length(batch)))
    with sharing() as memo, np.errstate(all="ignore"):
        windows = _Windows(batch, memo)
        for group in plan.calls:
            x = windows[group[0].signal]
            for call in group:
                other = windows[call.other] if call.other else None
                result = estimate(call.estimator, len(call.outputs), x, other, memo).T
                for source, target in plan.places[call.key]:
                    values[target] = result[source]
            memo.forget(x)
    values[np.isinf(values)] = np.nan
    if out is not None:
        out[:] = values.T
    return values.T if out is None else out


class _Windows:
    """Each signal's windows, made when first asked for."""

    def __init__(self, batch: Batch, memo: Memo) -> None:
        self._batch, self._memo = batch, memo
        self._made: dict[str, Array] = {}

    def __getitem__(self, signal: Signal) -> Array:
        if signal.key not in self._made:
            if signal.key in self._batch or signal.transform is None:
                array = np.ascontiguousarray(self._batch[signal.key])
            else:
                array, _ = apply(signal.transform, [self[source] for source in signal.sources])
            self._made[signal.key] = self._memo.track(array)
        return self._made[signal.key]

"""A plan's features for a batch of windows."""

from functools import cache

import numpy as np

from harplug.aliases import Array
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.plugins.bound import apply, estimate
from harplug.plugins.memo import Memo, sharing
from harplug.plugins.memory import SMALL_BATCH, most_windows
from harplug.spec.records import Call, Signal


def compute(plan: Plan, batch: Batch, out: Array | None = None) -> Array:
    """The features of a batch, (windows, features). What is undefined is NaN."""
    _keep_freed_memory()
    values = np.empty((batch_length(batch), plan.width)) if out is None else out
    if not (plan.calls or plan.unsure):
        assert plan.compiled
        plan.compiled(batch, values)
        return values
    with sharing() as memo, np.errstate(all="ignore"):
        windows = _SignalCache(batch, memo)
        made = {signal.key: windows[signal] for signal in plan.unsure}
        if plan.compiled:
            plan.compiled({**batch, **made}, values)
        _with_numpy(plan, windows, memo, values)
        spoiled = np.flatnonzero(
            ~np.isfinite(sum((x.sum(axis=(1, 2)) for x in made.values()), np.zeros(len(values))))
        )
    if plan.plain and len(spoiled):
        values[spoiled] = compute(plan.plain, {key: x[spoiled] for key, x in batch.items()})
    return values


def _with_numpy(plan: Plan, windows: "_SignalCache", memo: Memo, values: Array) -> None:
    for group in plan.calls:
        x = windows[group[0].signal]
        for call in group:
            result = _estimated(call, x, windows[call.other] if call.other else None, memo)
            for source, target in plan.places[call.key]:
                values[:, target] = result[:, source]
        memo.forget(x)
    values[np.isinf(values)] = np.nan


def _estimated(call: Call, x: Array, other: Array | None, memo: Memo) -> Array:
    def some(first: int, size: int) -> Array:
        with sharing() as own:
            signals = [None if y is None else own.track(y[first : first + size]) for y in (x, other)]
            return estimate(call.estimator, len(call.outputs), signals[0], signals[1], own)  # type: ignore[arg-type]

    size = len(x) if len(x) <= SMALL_BATCH else most_windows(call.estimator, lambda: some(0, 1))
    if size >= len(x):
        return estimate(call.estimator, len(call.outputs), x, other, memo)
    return np.concatenate([some(first, size) for first in range(0, len(x), size)])


@cache
def _keep_freed_memory() -> None:
    """Have the allocator reuse a batch's temporaries, where it would return them to the system each time.

    glibc keeps up to twice the largest block that it has seen freed, up to 32 MiB. This one is never touched.
    """
    np.empty(31 << 20, dtype=np.uint8)


class _SignalCache:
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

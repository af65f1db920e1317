"""A plan's features for a batch of windows."""

from functools import cache

import numpy as np

from harplug.aliases import Array
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.plugins.bound import apply, estimate
from harplug.plugins.memo import Memo, sharing
from harplug.spec.records import Signal


def compute(plan: Plan, batch: Batch, out: Array | None = None) -> Array:
    """The features of a batch, (windows, features). What is undefined is NaN."""
    _keep_freed_memory()
    values = np.empty((batch_length(batch), plan.width)) if out is None else out
    if plan.compiled:
        plan.compiled(batch, values)
    if plan.calls:
        _with_numpy(plan, batch, values)
    return values


def _with_numpy(plan: Plan, batch: Batch, values: Array) -> None:
    with sharing() as memo, np.errstate(all="ignore"):
        windows = _Windows(batch, memo)
        for group in plan.calls:
            x = windows[group[0].signal]
            for call in group:
                other = windows[call.other] if call.other else None
                result = estimate(call.estimator, len(call.outputs), x, other, memo)
                for source, target in plan.places[call.key]:
                    values[:, target] = result[:, source]
            memo.forget(x)
    values[np.isinf(values)] = np.nan


@cache
def _keep_freed_memory() -> None:
    """Have the allocator reuse a batch's temporaries, where it would return them to the system each time.

    glibc keeps up to twice the largest block that it has seen freed, up to 32 MiB. This one is never touched.
    """
    np.empty(31 << 20, dtype=np.uint8)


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

"""Features from windows that are already cut."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.extraction.arrays import as_numbers, doubt_units, unit_divisor
from harplug.extraction.in_memory import fill, finished
from harplug.extraction.request import Request, make_request
from harplug.choosing import Plugins, Select, choose
from harplug.tables.table import Table
from harplug.datasets import inertial
from harplug.datasets.layout import published_spec
from harplug.engine.planning import make_plan
from harplug.engine.threads import job_count
from harplug.engine.windows import filter_windows, window_starts
from harplug.errors import InputError, suggest
from harplug.spec.records import Signal, Spec


def extract_windows(
    windows: ArrayLike,
    *,
    channels: Sequence[str] | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    scale: PathLike | None = None,
    spec: PathLike | Spec = "uci-har",
    select: Select = None,
    style: str = "snake",
    plugins: Plugins = (),
    jobs: int | None = None,
) -> Table:
    """Compute the features of (windows, samples, channels) at the spec's rate, each window by itself.

    `channels` names the signals along the last axis, a name for all of a signal's axes: the spec's inputs by
    default, or any of its signals. The published files' `total_acc`, `body_acc` and `body_gyro` are known.
    Slow filters cannot settle within one window, so whole recordings give truer values. The table's `starts`
    take the windows to be consecutive. The other arguments are those of `extract`.
    """
    request = make_request(choose(spec, plugins, select, style), "settled", scale)
    values = window_values(request, windows, channels, {"acc": acc_unit, "gyro": gyro_unit}, job_count(jobs))
    return finished(
        request, Table(values, request.choice.names, window_starts(request.choice.spec, 0, len(values)))
    )


def window_values(
    request: Request,
    windows: ArrayLike,
    channels: Sequence[str] | None,
    units: dict[str, str | None],
    jobs: int,
) -> Array:
    spec, array = request.choice.spec, as_numbers(windows, "windows")
    signals = channel_signals(request, array.shape, channels)
    given, first = {}, 0
    for signal in signals:
        stop = first + signal.width
        samples, first = array[:, :, first:stop] / unit_divisor(signal, units), stop
        doubt_units(signal, samples[:: max(1, len(samples) // 32)].reshape(-1, samples.shape[-1]), spec.rate)
        given[signal.key] = np.ascontiguousarray(samples.swapaxes(1, 2))
    given = inertial.with_gravity(given)
    plan = make_plan(spec, request.choice.features, given)
    if absent := [leaf.name for leaf in plan.leaves if leaf.key not in given]:
        raise InputError(
            f"the features need {absent[0]}, which is not among the channels"
            + request.way_without(absent[0], "select={!r}")
        )
    batches = (
        filter_windows(
            plan, {key: x[first : first + plan.batch_size] for key, x in given.items()}, settled=True
        )
        for first in range(0, len(array), plan.batch_size)
    )
    return fill(request, plan, batches, len(array), jobs)


def channel_signals(request: Request, shape: tuple[int, ...], channels: Sequence[str] | None) -> list[Signal]:
    """The signals along the last axis, once the shape is known to fit them."""
    spec = request.choice.spec
    known = {name: published_spec().signals[signal] for name, signal in inertial.SIGNALS.items()}
    known |= {name: signal for name, signal in spec.signals.items() if not signal.windowed}
    names = [channels] if isinstance(channels, str) else list(channels or ())
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"unknown channel {unknown[0]!r}{suggest(unknown[0], known)}")
    inputs = list(spec.inputs.values())
    needed = [signal for signal in inputs if signal in request.plan.leaves]
    readings = [[known[name] for name in names]] if names else [inputs, needed, inputs[:1]]
    widths = [sum(signal.width for signal in signals) for signals in readings]
    if len(shape) != 3 or not shape[0] or shape[1] != spec.window or shape[2] not in widths:
        raise InputError(
            f"the windows have shape {shape}, but must be (windows, {spec.window}, {widths[0]}) for "
            f"{', '.join(names or spec.inputs)}; name others with channels="
        )
    return readings[widths.index(shape[2])]

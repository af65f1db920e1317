"""Features from windows that are already cut."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.datasets import inertial
from harplug.datasets.folders import published_spec
from harplug.engine.planning import make_plan
from harplug.engine.threads import job_count
from harplug.engine.windows import filter_windows, window_starts
from harplug.errors import InputError, suggest
from harplug.extraction.arrays import Conversion, as_numbers, doubt_values
from harplug.extraction.in_memory import fill, finished
from harplug.extraction.like import Like
from harplug.extraction.request import Request, make_request
from harplug.parameters import documented
from harplug.recordings.options import Options, make_options
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.records import Signal, Spec
from harplug.tables.table import Table

EACH_WINDOW = "each window"  # in a recipe, as the filter start


@documented
def extract_windows(
    windows: ArrayLike,
    *,
    channels: Sequence[str] | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    scale: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    style: str | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    like: Like = None,
    order: str | None = None,
    axes: str | Sequence[str] = (),
    channels_first: bool = False,
    window: int | str | None = None,
) -> Table:
    """Compute the features of windows that are already cut, each by itself.

    Slow filters cannot settle within one window, so whole recordings give truer values.

    Args:
        windows: An array of (windows, samples, channels), at the spec's rate.
        channels: The names of the signals along the last axis, each standing for all its axes. They are the
            spec's inputs by default, and may be any of its signals, or the published files' `total_acc`,
            `body_acc` and `body_gyro`.
        channels_first: The array is (windows, channels, samples).

    Returns:
        A `Table`, whose `starts` take the windows to be consecutive.

    Raises:
        InputError: The array has the wrong shape, or a value that is not finite.

    Example:
        >>> windows = np.random.default_rng(0).normal([1, 0, 0], 0.1, (5, 128, 3))
        >>> harplug.extract_windows(windows, spec="ecdf").shape
        (5, 48)
    """
    request = make_request(FeatureOptions(spec, plugins, select, style, order, window), like, scale, None)
    options = make_options((), axes=axes, acc_unit=acc_unit, gyro_unit=gyro_unit)
    values = window_values(request, as_windows(windows, channels_first), channels, options, job_count(jobs))
    table = Table(values, list(request.choice.names), window_starts(request.choice.spec, 0, len(values)))
    return finished(request, table, filter_start=EACH_WINDOW, reading=options.given())


def as_windows(windows: ArrayLike, channels_first: bool) -> Array:
    """Checks the windows, and returns them as (windows, samples, channels)."""
    array = as_numbers(windows, "windows")
    return array.swapaxes(1, 2) if channels_first and array.ndim == 3 else array


def window_values(
    request: Request, array: Array, channels: Sequence[str] | None, options: Options, jobs: int
) -> Array:
    request = for_windows(request, array.shape)
    spec = request.choice.spec
    signals = channel_signals(request, array.shape, channels)
    given, first = {}, 0
    for signal in signals:
        stop = first + signal.width
        samples = Conversion(signal, options)(array[:, :, first:stop].swapaxes(1, 2))
        first = stop
        some = samples[:: max(1, len(samples) // 32)].swapaxes(1, 2).reshape(-1, signal.width)
        doubt_values(signal, some, spec.rate, request, options)
        given[signal.key] = np.ascontiguousarray(samples)
    given = inertial.with_gravity(given)
    plan = make_plan(spec, request.choice.features, given)
    if absent := [leaf.name for leaf in plan.leaves if leaf.key not in given]:
        raise InputError(
            f"the features need {absent[0]}, which is not among the channels"
            + request.advice_without(absent[0])
        )
    batches = (
        filter_windows(
            plan,
            {key: x[first : first + plan.batch_size] for key, x in given.items()},
            settled=request.settled,
        )
        for first in range(0, len(array), plan.batch_size)
    )
    return fill(request, plan, batches, len(array), jobs)


def for_windows(request: Request, shape: tuple[int, ...]) -> Request:
    """Sets the rate of a spec with `rate: native` from the length of the windows."""
    spec = request.choice.spec
    return request.at_rate(shape[1] * spec.rate / spec.window) if len(shape) == 3 and shape[1] else request


def channel_signals(request: Request, shape: tuple[int, ...], channels: Sequence[str] | None) -> list[Signal]:
    """The signals along the last axis, once the shape is known to fit them."""
    spec = request.choice.spec
    names = [channels] if isinstance(channels, str) else list(channels or ())
    named = _signals_named(names, spec)
    inputs = list(spec.inputs.values())
    needed = [signal for signal in inputs if signal in request.plan.leaves]
    readings = [named] if names else [inputs, needed, inputs[:1]]
    widths = [sum(signal.width for signal in signals) for signals in readings]
    if len(shape) != 3 or not shape[0] or shape[1] != spec.window or shape[2] not in widths:
        swapped = len(shape) == 3 and shape[2] == spec.window and shape[1] in widths
        advice = (
            "if the channels come before the samples, say so with channels_first="
            if swapped
            else "name others with channels="
        )
        raise InputError(
            f"the windows have shape {shape}, but must be (windows, {spec.window}, {widths[0]}) for "
            f"{', '.join(names or spec.inputs)}; {advice}"
        )
    return readings[widths.index(shape[2])]


def _signals_named(names: Sequence[str], spec: Spec) -> list[Signal]:
    known = {name: published_spec().signals[signal] for name, signal in inertial.SIGNALS.items()}
    known |= {name: signal for name, signal in spec.signals.items() if not signal.windowed}
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"unknown channel {unknown[0]!r}{suggest(unknown[0], known)}")
    return [known[name] for name in names]

"""Features from arrays, data frames and files, in memory."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.engine.threads import for_each, job_count
from harplug.engine.windows import window_starts
from harplug.errors import InputError, count
from harplug.extraction.arrays import Intake, as_numbers, axis_order
from harplug.extraction.like import Like
from harplug.extraction.request import Request, make_request, warn_undefined
from harplug.parameters import ReadOptions, documented
from harplug.recordings.options import Options, make_options
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables.scaling import fit_ranges
from harplug.tables.table import Table


@documented
def extract(
    acc: ArrayLike | PathLike | Sequence[PathLike] | None = None,
    gyro: ArrayLike | PathLike | None = None,
    *,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    style: str | None = None,
    plugins: Plugins = (),
    window: int | str | None = None,
    step: int | str | None = None,
    like: Like = None,
    scale: PathLike | None = None,
    filter_start: str | None = None,
    jobs: int | None = None,
    inputs: Mapping[str, ArrayLike] | None = None,
    labels: PathLike | None = None,
    clock: bool = False,
    **reading: Any,
) -> Table:
    """Compute the features of each window of one or more recordings.

    Arrays must be evenly sampled and complete, and are taken to be in the spec's units unless you say
    otherwise. Files and data frames are read as `harplug extract` reads them.

    Args:
        acc: Acceleration with gravity, as (samples, 3). Or whole recordings: a data frame with named columns,
            the path of a file, a folder or a zip, or a list of such paths.
        gyro: Angular velocity as (samples, 3), or the gyroscope's own data frame or file.
        scale: The ranges that map each feature to [−1, 1]: "none", "published", "fit" for the table's own, or
            the path of a ranges file.
        inputs: Arrays for those of a spec's inputs that are neither `acc` nor `gyro`, by name.
        clock: Add each window's date and time to the labels.

    Returns:
        A `Table` with a row for each window.

    Raises:
        InputError: The data or an argument cannot be used. The message names the cause.
        SpecError: The spec, the selection or the style is wrong.
        PluginError: A plugin failed to load, or broke its contract.

    Example:
        >>> table = harplug.extract("walk.csv", select="mean-std")
        >>> table.shape
        (45, 66)
    """
    request = make_request(
        FeatureOptions(spec, plugins, select, style, order, window, step), like, scale, filter_start, clock
    )
    options = make_options(request.choice.spec.plugins, **reading)
    if paths_in(acc) or _is_recording(acc, with_arrays=bool(inputs)):
        if inputs:
            raise InputError("inputs= goes with arrays; a file or a data frame holds all of its own")
        return _from_recordings(
            request, acc, gyro, options, Path(labels) if labels else None, job_count(jobs)
        )
    of_files = {f.name: reading.get(f.name) for f in fields(ReadOptions) if not f.metadata["of_arrays"]}
    if unused := [name for name, value in {**of_files, "labels": labels, "clock": clock}.items() if value]:
        raise InputError(f"{unused[0]}= applies to files and to data frames with named columns")
    return _from_arrays(request, {"acc": acc, "gyro": gyro, **(inputs or {})}, options, job_count(jobs))


def paths_in(given: object) -> list[Path]:
    """One path or a list of them. Empty for anything else."""
    items: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    return (
        [Path(item) for item in items] if all(isinstance(item, str | os.PathLike) for item in items) else []
    )


def _is_recording(given: Any, with_arrays: bool) -> bool:
    """A data frame is read like a file, unless it is three columns whose names do not tell their axes."""
    if not (hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns")):
        return False
    timed = hasattr(given, "index") and given.index.dtype.kind in "mM"
    return timed or len(given.columns) != 3 or (bool(axis_order(given)) and not with_arrays)


def _from_arrays(request: Request, given: Mapping[str, Any], options: Options, threads: int) -> Table:
    intake, rate = Intake(request, options), options.rate or 1
    request = request.at_rate(rate)
    spec = request.choice.spec
    arrays = intake.check(given)
    samples = len(next(iter(arrays.values())))
    most = int(samples * spec.rate / rate) // spec.step + 1
    values = fill(request, request.plan, intake.batches(arrays, last=True, jobs=threads), most, threads)
    if not len(values):
        raise InputError(
            f"too short: {count(samples, 'sample')} at {rate:g} Hz, and one window takes "
            f"{spec.window} at {spec.rate:g} Hz ({spec.window / spec.rate:.3g} s)"
        )
    table = Table(values, list(request.choice.names), window_starts(spec, 0, len(values)))
    return finished(request, table, reading=options.given())


def _from_recordings(
    request: Request, acc: Any, gyro: Any, options: Options, labels: Path | None, threads: int
) -> Table:
    from harplug.extraction.collecting import collect
    from harplug.extraction.finding import find_inputs, frames_as_input
    from harplug.extraction.pipeline import recipe_facts

    if paths := paths_in(acc):
        if gyro is not None and not isinstance(gyro, str | os.PathLike):
            raise InputError("acc is a path, so gyro must be one too")
        inputs = find_inputs(paths, None if gyro is None else Path(gyro), options, labels)
    elif gyro is None:
        inputs = frames_as_input({"acc": acc}, options, labels)
    else:
        if not _is_recording(gyro, with_arrays=False):  # an array, which is in the spec's unit
            gyro = dict(zip(("gyro_x", "gyro_y", "gyro_z"), as_numbers(gyro, "gyro").T, strict=False))
            stated = options.gyro_unit or options.counts_per_dps or "gyro" not in request.choice.spec.inputs
            options = (
                options if stated else replace(options, gyro_unit=request.choice.spec.inputs["gyro"].unit)
            )
        inputs = frames_as_input({"acc": acc, "gyro": gyro}, options, labels)
    table, facts = collect(inputs, request, threads)
    return finished(request, table, **recipe_facts(inputs), **({"table": facts} if facts else {}))


def fill(request: Request, plan: Plan, batches: Iterable[Batch], most: int, jobs: int) -> Array:
    """The features of at most `most` windows, in one array."""
    values, done = np.empty((most, len(request.choice.features))), 0

    def placed() -> Iterator[tuple[int, Batch]]:
        nonlocal done
        for batch in batches:
            yield done, batch
            done += batch_length(batch)

    def work(item: tuple[int, Batch]) -> None:
        first, batch = item
        request.values(plan, batch, out=values[first : first + batch_length(batch)])

    for_each(work, placed(), jobs)
    return values[:done]


def finished(request: Request, table: Table, /, **facts: Any) -> Table:
    """Fit the scale if that was asked for, warn once about all undefined values, and attach the recipe."""
    if request.fit and len(table):
        request = request.fitted(ranges := fit_ranges([table.values]))
        table.values[:] = ranges.scale(table.values)
    warn_undefined(table.names, table.values)
    return replace(table, _recipe=partial(request.recipe, **facts))

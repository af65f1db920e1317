"""Features from arrays, data frames and files, in memory."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.choosing import Select, Wishes
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.engine.threads import for_each, job_count
from harplug.engine.windows import window_starts
from harplug.errors import InputError, count
from harplug.extraction.arrays import Intake, as_numbers, axis_order
from harplug.extraction.like import Like
from harplug.extraction.request import Request, make_request, warn_undefined
from harplug.recordings.options import Options, make_options
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables.scaling import fit_ranges
from harplug.tables.table import Table


def extract(
    acc: ArrayLike | PathLike | None = None,
    gyro: ArrayLike | PathLike | None = None,
    *,
    rate: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    filter_start: str | None = None,
    scale: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    style: str | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    inputs: Mapping[str, ArrayLike] | None = None,
    time_unit: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    axes: str | Sequence[str] = (),
    encoding: str | None = None,
    labels: PathLike | None = None,
    mixed: str = "majority",
    gravity_check: bool = True,
    like: Like = None,
    order: str | None = None,
    counts_per_g: float | None = None,
    counts_per_dps: float | None = None,
    clock: bool = False,
    sensor: str | None = None,
    dates: str | None = None,
    devices: PathLike | None = None,
    zone: str | None = None,
    start: datetime | float | str | None = None,
    end: datetime | float | str | None = None,
    wear: bool = False,
    calibrate: bool = False,
    window: int | str | None = None,
    step: int | str | None = None,
) -> Table:
    """Compute the features of each window of a recording.

    Args:
        acc: (samples, 3) acceleration with gravity. Or a whole recording, read as `harplug extract` reads
            it: a data frame with named columns, or the path of a file, a folder or a zip.
        gyro: (samples, 3) angular velocity, or the gyroscope's own data frame or file.
        rate: In Hz. Needed unless there are times.
        acc_unit, gyro_unit: Arrays are otherwise taken to be in the spec's units, g and rad/s.
        filter_start: "settled" (the default), as if the first window's mean had always been there, or
            "zero", as published.
        scale: "none", "published", "fit" or the path of a ranges file.
        spec, style: "uci-har" and "snake", unless `like` says otherwise.
        like: A `Table`, a recipe, the path of either, or "published". The result has exactly its columns.
        order: "spec", or "given" for the order of `select`.
        axes: Which of the device's axes become X, Y and Z, such as "y,-x,z".
        start, end: As `--from` and `--to`: a date and time, or a time from the first sample such as "2h".
        jobs: How many threads. The values do not depend on it.
        inputs: Arrays for those of a spec's inputs that are neither `acc` nor `gyro`.

    The others are as the flags of the same names. Those about columns, times and labels need files or frames.
    """
    request = make_request(
        Wishes(spec, plugins, select, style, order, window, step), like, scale, filter_start, clock
    )
    of_files: dict[str, Any] = {
        "time_unit": time_unit,
        "columns": columns,
        "encoding": encoding,
        "sensor": sensor,
        "dates": dates,
        "devices": devices,
        "zone": zone,
        "start": start,
        "end": end,
        "wear": wear,
        "calibrate": calibrate,
    }
    of_values: dict[str, Any] = {
        "acc_unit": acc_unit,
        "gyro_unit": gyro_unit,
        "counts_per_g": counts_per_g,
        "counts_per_dps": counts_per_dps,
    }
    options = make_options(
        request.choice.spec.plugins,
        axes=axes,
        rate=rate,
        mixed=mixed,
        gravity_check=gravity_check,
        **of_files,
        **of_values,
    )
    if isinstance(acc, str | os.PathLike) or _is_recording(acc, with_arrays=bool(inputs)):
        if inputs:
            raise InputError("inputs= goes with arrays; a file or a data frame holds all of its own")
        return _from_recordings(
            request, acc, gyro, options, Path(labels) if labels else None, job_count(jobs)
        )
    if unused := [name for name, value in {**of_files, "labels": labels, "clock": clock}.items() if value]:
        raise InputError(f"{unused[0]}= applies to files and to data frames with named columns")
    return _from_arrays(request, {"acc": acc, "gyro": gyro, **(inputs or {})}, options, job_count(jobs))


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

    if isinstance(acc, str | os.PathLike):
        if gyro is not None and not isinstance(gyro, str | os.PathLike):
            raise InputError("acc is a path, so gyro must be one too")
        inputs = find_inputs([Path(acc)], None if gyro is None else Path(gyro), options, labels)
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
    calibrations = {
        account["name"]: account["calibrations"] for account in table.accounts if account["calibrations"]
    }
    facts = {"table": {"calibrations": calibrations}} if calibrations else {}
    return finished(request, table, **recipe_facts(inputs), **facts)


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


def finished(request: Request, table: Table, **facts: Any) -> Table:
    """Fit the scale if that was asked for, warn once about all undefined values, and attach the recipe."""
    if request.fit and len(table):
        request = request.fitted(ranges := fit_ranges([table.values]))
        table.values[:] = ranges.scale(table.values)
    warn_undefined(table.names, table.values)
    return replace(table, _recipe=partial(request.recipe, **facts))

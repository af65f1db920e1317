"""Features from arrays, data frames and files, in memory."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.extraction.arrays import Intake
from harplug.extraction.request import Request, make_request, warn_undefined
from harplug.choosing import Plugins, Select, choose
from harplug.tables.table import Table
from harplug.engine.planning import Batch, Plan, batch_length
from harplug.tables.scaling import fit_ranges
from harplug.engine.threads import for_each, job_count
from harplug.engine.windows import window_starts
from harplug.errors import InputError, count
from harplug.spec.records import Spec


def extract(
    acc: ArrayLike | PathLike | None = None,
    gyro: ArrayLike | PathLike | None = None,
    *,
    rate: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    filter_start: str = "settled",
    scale: PathLike | None = None,
    spec: PathLike | Spec = "uci-har",
    select: Select = None,
    style: str = "snake",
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
) -> Table:
    """Compute the features of each window of a recording.

    Args:
        acc: (samples, 3) acceleration with gravity. Or a whole recording, read as `harplug extract` reads
            it: a data frame with named columns, or the path of a file, a folder or a zip.
        gyro: (samples, 3) angular velocity, or the gyroscope's own data frame or file.
        rate: In Hz. Needed unless there are times.
        acc_unit, gyro_unit: Arrays are otherwise taken to be in the spec's units, g and rad/s.
        filter_start: "settled", as if the first window's mean had always been there, or "zero", as published.
        scale: "none", "published", "fit" or the path of a ranges file.
        jobs: How many threads. The values do not depend on it.
        inputs: Arrays for those of a spec's inputs that are neither `acc` nor `gyro`.

    The arguments from `time_unit` on apply to files and data frames, like the flags of the same names.
    """
    request = make_request(choose(spec, plugins, select, style), filter_start, scale)
    reading = {
        "time_unit": time_unit,
        "columns": columns,
        "axes": axes,
        "encoding": encoding,
        "labels": labels,
    }
    if _is_recording(acc):
        from harplug.extraction.finding import make_options, origins_of
        from harplug.extraction.pipeline import collect

        if inputs:
            raise InputError("inputs= goes with arrays; a file or a data frame holds all of its own")
        units: dict[str, Any] = {"acc_unit": acc_unit, "gyro_unit": gyro_unit, "time_unit": time_unit}
        options = make_options(
            columns, axes, rate=rate, encoding=encoding, mixed=mixed, gravity_check=gravity_check, **units
        )
        origins = origins_of(acc, gyro, options, Path(labels) if labels else None)
        return finished(request, collect(origins, request, job_count(jobs)))
    if unused := [name for name, value in reading.items() if value]:
        raise InputError(f"{unused[0]}= applies to files and to data frames with more than three columns")
    intake = Intake(request, rate, {"acc": acc_unit, "gyro": gyro_unit})
    arrays = intake.check({"acc": acc, "gyro": gyro, **(inputs or {})})  # type: ignore[dict-item]
    samples, chosen = len(next(iter(arrays.values()))), request.choice.spec
    most = int(samples * chosen.rate / (rate or 1)) // chosen.step + 1
    jobs = job_count(jobs)
    values = fill(request, request.plan, intake.batches(arrays, last=True, jobs=jobs), most, jobs)
    if not len(values):
        raise InputError(
            f"too short: {count(samples, 'sample')} at {rate:g} Hz, and one window takes "
            f"{chosen.window} at {chosen.rate:g} Hz ({chosen.window / chosen.rate:.3g} s)"
        )
    return finished(request, Table(values, request.choice.names, window_starts(chosen, 0, len(values))))


def _is_recording(given: Any) -> bool:
    """A data frame of three columns and no times is one sensor's array. Any other is read like a file."""
    if not (hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns")):
        return isinstance(given, str | os.PathLike)
    timed = hasattr(given, "index") and given.index.dtype.kind in "mM"
    return timed or len(given.columns) != 3


def fill(request: Request, plan: Plan, batches: Iterable[Batch], most: int, jobs: int) -> Array:
    """The features of at most `most` windows, in one array."""
    values, done = np.empty((most, len(request.choice.features))), 0

    def placed() -> Iterator[tuple[int, Batch]]:
        nonlocal done
        for batch in batches:
            yield done, batch
            done += batch_length(batch)

    def work(item: tuple[int, Batch]) -> None:
        block = request.values(plan, item[1])
        values[item[0] : item[0] + len(block)] = block

    for_each(work, placed(), jobs)
    return values[:done]


def finished(request: Request, table: Table) -> Table:
    """Fit the scale if that was asked for, and warn once about all undefined values."""
    if request.fit and len(table):
        table.values[:] = fit_ranges([table.values]).scale(table.values)
    warn_undefined(table.names, table.values)
    return table

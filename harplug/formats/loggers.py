"""The raw files of ActiGraph, Axivity and GENEActiv loggers, through actfast. It reads a file whole."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from harplug.files.sources import Source, check_size, is_zip

BLOCK_ROWS = 1 << 16

# actfast's names for the sensors, and the columns that they become.
_SENSORS = {"acceleration": "acc_{} (g)", "gyroscope": "gyro_{} (deg/s)", "magnetometer": "mag_{}"}


def logger_blocks(source: Source, actfast: ModuleType) -> Iterator[Any]:
    with source.open() as file, tempfile.TemporaryDirectory() as scratch:
        if is_zip(source):
            check_size(source, sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()))
        path = source.path
        if source.members or source.name != path.name:  # it takes only a plain file's path
            for _ in source.chunks(1 << 24):  # holds it to the limit on size
                pass
            file.seek(0)
            with (path := Path(scratch, f"copy{source.suffix}")).open("wb") as copy:
                shutil.copyfileobj(file, copy)
        result = actfast.read(path)
    yield from (f"warning: {warning}" for warning in result.get("warnings", ()))
    groups = list(result["timeseries"].values())
    series = next((group for group in groups if "acceleration" in group), None)
    if series is None:
        raise ValueError("it holds no acceleration")
    kept = {"datetime", *_SENSORS}
    yield from (f"unused: {name}" for group in groups for name in group if name not in kept)
    for first in range(0, len(series["datetime"]), BLOCK_ROWS):
        rows = slice(first, first + BLOCK_ROWS)
        block = {"time": series["datetime"][rows].astype("datetime64[ns]")}
        for name in (name for name in _SENSORS if name in series):
            block |= dict(zip(map(_SENSORS[name].format, "xyz"), series[name][rows].T, strict=True))
        yield block

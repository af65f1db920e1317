"""A folder with a table for each recording, read as one table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from harplug.errors import InputError, some, warn
from harplug.tables.columns import Labels, Values
from harplug.tables.layouts import Contents
from harplug.tables.sidecars import tables_in
from harplug.tables.writers import FORMATS


def read_folder(folder: Path, read: Callable[[Path], Contents]) -> Contents:
    """A label column that only some of the tables have is blank in the others' rows."""
    first, *rest = _tables(folder)
    whole = read(first)
    values, labels = Values(whole.values.width), dict[str, Labels]()
    for table in (first, *rest):
        part = whole if table is first else read(table)
        if part.features != whole.features:
            raise InputError(f"{table}: it no longer has the columns of {first.name}")
        own = {column.name: column for column in part.others}
        for name in (name for name in own if name not in labels):
            labels[name] = Labels.of(name, [""] * len(values))
        for name, column in labels.items():
            column.extend(own[name].texts if name in own else [""] * len(part.values))
        for block in part.values.blocks():
            values.append(block)
    header = [*((name, None) for name in labels), *(entry for entry in whole.header if entry[1])]
    return replace(whole, values=values, others=list(labels.values()), header=header, sheet=None)


def _tables(folder: Path) -> list[Path]:
    if not (tables := tables_in(folder)):
        raise InputError(f"{folder}: none of its tables is left")
    if len({table.stem for table in tables}) < len(tables):
        raise InputError(f"{folder}: it has some recordings in two formats; keep only one of them")
    ours = set(tables)
    if others := [p.name for p in sorted(folder.iterdir()) if p.suffix[1:] in FORMATS and p not in ours]:
        warn(f"{folder}: left out {some(others)}, which `extract` did not write there")
    return tables

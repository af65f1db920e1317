"""A folder of tables, read as one table."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from harplug.errors import InputError, some, warn
from harplug.tables.columns import Labels, Values
from harplug.tables.layouts import Contents
from harplug.tables.sidecars import RECEIPTS, tables_in
from harplug.tables.writers import FORMATS


def table_files(folder: Path) -> list[Path]:
    """The visible files of a folder that end as tables do."""
    files = (path for path in sorted(folder.iterdir()) if path.is_file() and not path.name.startswith("."))
    return [path for path in files if path.suffix.lower()[1:] in FORMATS]


def tables_of(folder: Path, quiet: bool = False) -> list[Path]:
    """The tables that `extract` wrote there, if it wrote the folder, and otherwise all of them."""
    present = table_files(folder)
    if not (tables := tables_in(folder) if (folder / RECEIPTS).is_dir() else present):
        raise InputError(f"{folder}: none of the tables that `extract` wrote there is left")
    if len({table.stem for table in tables}) < len(tables):
        raise InputError(f"{folder}: it has some recordings in two formats; keep only one of them")
    if not quiet and (others := [path.name for path in sorted(set(present) - set(tables))]):
        warn(f"{folder}: left out {some(others)}, which `extract` did not write there")
    return tables


def join_contents(parts: Iterable[Contents]) -> Contents:
    """The rows of tables that have the same features. A label that a table lacks is blank in its rows."""
    values, labels = None, dict[str, Labels]()
    for part in parts:
        values = Values(part.values.width) if values is None else values
        own = {column.name: column for column in part.others}
        for name in (name for name in own if name not in labels):
            labels[name] = Labels.of(name, [""] * len(values))
        for name, column in labels.items():
            column.extend(own[name].texts if name in own else [""] * len(part.values))
        for block in part.values.blocks():
            values.append(block)
    assert values is not None
    header = [*((name, None) for name in labels), *(entry for entry in part.header if entry[1])]
    return replace(part, values=values, others=list(labels.values()), header=header, sheet=None)

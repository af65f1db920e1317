"""Writing a `Table` that is in memory to a file, with its recipe."""

from itertools import groupby
from pathlib import Path

from harplug.errors import InputError
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.restoring import described_by
from harplug.tables.sidecars import owned_by, saving
from harplug.tables.table import Table
from harplug.tables.writers import Block, format_of, named_for, table_writer

BLOCK_ROWS = 4096


def save_table(table: Table, path: Path) -> None:
    kind, recipe = format_of(path), table.recipe
    if recipe is None or table.names != [entry["name"] for entry in recipe["features"]]:
        raise InputError("this table has no recipe that fits its names; save its data frame instead")
    if kind in ("dta", "sav"):
        choice = named_for(kind, described_by(recipe, "the table"), style_was_asked=False)
        features = [
            entry | {"name": name} for entry, name in zip(recipe["features"], choice.names, strict=True)
        ]
        recipe = recipe | {"style": choice.style, "features": features}
    fingerprint = Fingerprint(len(table.names))
    fingerprint.add(table.values)
    recipe = owned_by(path, recipe, **fingerprint.as_data())
    with saving(path) as draft:
        with table_writer(draft.file, kind, list(table.labels), recipe, timed=table.has_starts) as writer:
            for (name, _), group in groupby(
                range(len(table)),
                lambda row: (table.recordings[row] if table.recordings else "", row // BLOCK_ROWS),
            ):
                part = table[list(group)]
                writer.write(writer.encode(Block(name, part.starts, part.labels, part.values)))
        draft.recipe = None if kind == "parquet" else recipe

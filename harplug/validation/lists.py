"""Validating and renaming people's lists of features."""

import gzip
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from itertools import cycle
from pathlib import Path
from typing import IO, cast

from harplug.aliases import PathLike
from harplug.choosing import Choice, Plugins, Select, choose, read_entries
from harplug.errors import InputError, count, some
from harplug.lists.scanning import Mention, rewrite_names, scan_names
from harplug.files.output import atomic, protect
from harplug.files.sources import Source, is_parquet
from harplug.files.text import Text
from harplug.naming.resolution import Entry, resolve
from harplug.naming.styles import names_of
from harplug.validation.verdict import Verdict, judge
from harplug.spec.records import Spec


def validate(
    names: PathLike | Iterable[str],
    *,
    subset: bool = False,
    strict: bool = False,
    spec: PathLike | Spec = "uci-har",
    select: Select = None,
    style: str = "original",
    plugins: Plugins = (),
) -> Verdict:
    """Check a file of feature names, or the names themselves, against a spec.

    A valid list has every selected feature once and in order, however it is spelled. With `subset` it may
    have any of them in any order. With `strict` the spelling must be exactly that of `style`.
    """
    choice = choose(spec, plugins, select, style)
    if isinstance(names, str | os.PathLike):
        entries = read_entries(Path(names), choice.lookup)
    elif not (entries := [Entry(str(name), 1, column) for column, name in enumerate(names, 1)]):
        raise InputError("there are no names to validate")
    return judge(entries, choice.lookup, choice.features, subset=subset, strict=strict, style=style)


def rename(path: Path, output: Path, choice: Choice) -> int:
    """Copy a list or a table with its features named in the chosen style. Returns how many there are."""
    protect([output], [path, *choice.files])
    lookup, source = choice.lookup, Source(path)
    resolved, _ = resolve(read_entries(path, lookup), lookup)
    if lost := [item for item in resolved if not item.feature]:
        shown = some((f"{item.entry.name!r} ({item.entry.place})" for item in lost), 20)
        raise InputError(
            f"{path}: nothing was renamed, for {count(len(lost), 'name')} cannot be identified: {shown}"
        )
    if not resolved:
        raise InputError(f"{path}: it names no feature")
    features = list(dict.fromkeys(item.feature for item in resolved if item.feature))
    names = dict(zip(features, names_of(choice.spec, features, choice.style), strict=True))
    new: dict[str, list[str]] = {}
    for item in resolved:
        new.setdefault(item.entry.name, []).extend([names[item.feature]] if item.feature else [])
    # A name that stands for several features takes them in turn, as often as a long table goes round.
    turns = {old: cycle(replacements) for old, replacements in new.items()}
    with atomic(output) as file:
        if is_parquet(source):
            _rename_parquet(source, file, lambda name: next(turns[name]) if name in turns else name)
            return len(resolved)
        text = Text(source)
        mentions: Iterable[Mention] = scan_names(text.lines(), lookup.readings, str(source))[0]
        zipped = output.suffix.lower() == ".gz"
        with gzip.GzipFile("", "wb", fileobj=file, mtime=0) if zipped else nullcontext(file) as target:
            edits = ((mention, next(turns[mention.name])) for mention in mentions if mention.name in turns)
            rewrite_names(text, edits, cast(IO[bytes], target))
    return len(resolved)


def _rename_parquet(source: Source, file: IO[bytes], renamed: Callable[[str], str]) -> None:
    import pyarrow.parquet

    from harplug.tables.writers import check_parquet_names

    with source.open() as data:
        table = pyarrow.parquet.ParquetFile(data)
        names: Sequence[str] = [renamed(name) for name in table.schema_arrow.names]
        check_parquet_names(names)
        schema = table.schema_arrow.empty_table().rename_columns(names).schema.remove_metadata()
        with pyarrow.parquet.ParquetWriter(file, schema) as writer:
            for batch in table.iter_batches(4096):
                writer.write_batch(batch.rename_columns(names))

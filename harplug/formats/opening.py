"""Picking the reader for a file, and opening it as a sheet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

from harplug import formats
from harplug.files.sources import Source, is_zip
from harplug.plugins.declarations import Reader

if TYPE_CHECKING:
    from harplug.formats.sheet import Sheet


def reader_for(source: Source, readers: Sequence[Reader] = ()) -> Reader | None:
    """Picks a file's reader, trying the user's `readers` first.

    It is None if none claims the file, which may still be text.
    """
    everyone = [*readers, *formats.READERS]
    marked = [reader for reader in everyone if reader.marks and source.opening.startswith(reader.marks)]
    named = [r for r in everyone if source.suffix in r.endings and (r in marked or not r.marks)]
    # A mark counts for more than an ending, but many formats begin as a zip does.
    sure = [reader for reader in marked if reader in named or not is_zip(source)]
    outside = [reader for reader in (*sure, *named) if reader in readers]
    return next(iter([*outside, *sure, *named]), None)


def sheets_in(source: Source, readers: Sequence[Reader] = ()) -> list[Source] | None:
    """The sheets of a workbook that has several. None for any other file."""
    if source.sheet or source.suffix not in formats.workbook.endings:
        return None
    if reader_for(source, readers) is not formats.workbook:
        return None
    from harplug.formats.workbooks import sheet_names

    names = sheet_names(source)
    return [replace(source, sheet=name) for name in names] if len(names) > 1 else None


def open_sheet(source: Source, encoding: str | None = None, readers: Sequence[Reader] = ()) -> "Sheet":
    from harplug.formats.blocks import BlockSheet

    reader = reader_for(source, readers) or formats.text
    offered = {"encoding": encoding, **({"source": source} if reader in formats.READERS else {})}

    def call(file: IO[bytes] | None) -> Any:
        result: Iterable[Any] = reader(file, **{k: v for k, v in offered.items() if k in reader.arguments})
        return result

    if reader in (formats.text, formats.parquet, formats.npy, formats.workbook):
        sheet: Sheet = call(None)  # these open the source themselves, as often as they are read
        return sheet
    return BlockSheet(source, reader, call)

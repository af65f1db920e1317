"""Excel and OpenDocument workbooks. A sheet is turned into CSV, so that it is read by the same rules."""

import csv
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import IO, Any

from harplug import limits
from harplug.errors import InputError, some
from harplug.files.sources import Source, is_zip


@dataclass(frozen=True)
class _Converted(Source):
    """Goes by the workbook's name, but holds text."""

    text: bytes = field(default=b"", repr=False)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        yield io.BytesIO(self.text)


@contextmanager
def _workbook(source: Source) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    from harplug.formats.blocks import blaming

    with blaming("workbook", source):
        data = io.BytesIO(source.contents())
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) if is_zip(source) else 0
        if unpacked > limits.WHOLE_FILE_BYTES:
            raise InputError(
                f"{source}: it unpacks to more than the limit of {limits.WHOLE_FILE_BYTES >> 30} GiB"
            )
        data.seek(0)
        yield CalamineWorkbook.from_filelike(data)


def sheet_names(source: Source) -> list[str]:
    with _workbook(source) as book:
        return list(book.sheet_names)


def as_text(source: Source) -> Source:
    """The source's sheet or, if it names none, the only one that is not empty."""
    with _workbook(source) as book:
        sheets = {
            name: book.get_sheet_by_name(name)
            for name in ([source.sheet] if source.sheet else book.sheet_names)
        }
        filled = [name for name, sheet in sheets.items() if sheet.height]
        if len(filled) > 1:
            raise InputError(
                f"{source}: it has several sheets ({some(filled)}); keep only the one that is meant"
            )
        text = io.StringIO()
        rows = sheets[filled[0]].to_python(skip_empty_area=False) if filled else []
        csv.writer(text, lineterminator="\n").writerows([_text(cell) for cell in row] for row in rows)
    return _Converted(source.path, source.members, source.sheet, text.getvalue().encode())


def _text(cell: object) -> str:
    """Workbooks keep every number as a float, but a whole one is shown whole."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e19 else repr(cell)
    if isinstance(cell, timedelta):
        return f"{cell.days} days {timedelta(seconds=cell.seconds, microseconds=cell.microseconds)}"
    return " ".join(str(cell).splitlines())

"""The table's file, as `datapackage.json` and `croissant.json` describe it."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from harplug.codebook.book import Book
from harplug.codebook.variables import Variable
from harplug.files.output import as_bytes, spreadsheet_cell
from harplug.spec.records import Feature

if TYPE_CHECKING:
    from harplug.tables.reading import StoredTable

COPY = "plain-copy.csv"


@dataclass(frozen=True)
class Column:
    name: str
    variable: Variable | None  # None for `recording`, `start` and labels
    numeric: bool
    description: str
    loaded_as: str  # what pandas calls it, and so Croissant's loader


@dataclass(frozen=True)
class Package:
    path: str
    format: str
    separator: str
    columns: Sequence[Column]
    header_fits: bool  # false if the table's names repeat or are blank, which a schema's cannot be
    lines_above: int = 1  # the rows, which are the header and any titles and units
    na_is_missing: bool = False  # in a column of text
    sha256: str = ""  # empty if there is no file yet
    media_type: str = "text/csv"  # empty if Croissant cannot read it
    location: str = "features.csv"  # from the documents' folder. Unlike `path`, it may lead out of that.


def expected_package(book: Book, names: Sequence[str], features: Sequence[Feature]) -> Package:
    """Describes the unlabelled table that `extract` would write."""
    columns, fits = _columns(book, [("recording", None), ("start", None), *zip(names, features, strict=True)])
    return Package("features.csv", "csv", ",", columns, fits)


def table_package(book: Book, table: "StoredTable", folder: Path | None) -> Package | None:
    """None for a file that a data package cannot describe, such as a workbook or a console's print."""
    from harplug.formats.arrow import ParquetSheet
    from harplug.formats.delimited import TextSheet

    if (sheet := table.contents.sheet) is None:
        return None
    path = table.files[0].resolve()
    inside = folder and path.is_relative_to(folder.resolve())
    location = path.relative_to(folder.resolve()).as_posix() if folder and inside else path.name
    columns, fits = _columns(book, table.contents.header, table.contents.value_column)
    with path.open("rb") as file:
        package = Package(
            location,
            "parquet",
            ",",
            columns,
            fits,
            sha256=hashlib.file_digest(file, "sha256").hexdigest(),
            location=_way_to(path, folder),
        )
    if isinstance(sheet, ParquetSheet):
        return replace(package, media_type="application/x-parquet")
    if not isinstance(sheet, TextSheet) or path.suffix.lower().startswith((".xls", ".ods")):
        return None
    dialect = sheet.dialect
    fits = (
        fits and dialect.first_line == 2 and dialect.cells(dialect.header_line) == [c.name for c in columns]
    )
    plain = (
        dialect.first_line == 2
        and len(dialect.cells(dialect.header_line)) == len(columns)
        and not dialect.decimal_comma
        and _is_utf8(path)
    )
    return replace(
        package,
        format="csv",
        separator=dialect.separator,
        header_fits=fits,
        lines_above=dialect.first_line - 1,
        na_is_missing=table.contents.na_is_missing,
        media_type={",": "text/csv", "\t": "text/tab-separated-values"}.get(dialect.separator, "")
        if plain
        else "",
    )


def _way_to(path: Path, folder: Path | None) -> str:
    if folder is None or folder.resolve().anchor != path.anchor:
        return path.name
    return Path(os.path.relpath(path, folder.resolve())).as_posix()


def _is_utf8(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8") as file:
            return all("\0" not in line for line in file)
    except UnicodeDecodeError:
        return False


def text_package(
    book: Book, name: str, text: str, header: Sequence[tuple[str, Feature | None]], values: str = ""
) -> Package:
    """Describes a CSV file that is written together with the documents."""
    sha256 = hashlib.sha256(as_bytes(text)).hexdigest()
    return Package(name, "csv", ",", *_columns(book, header, values), sha256=sha256, location=name)


def plain_copy(book: Book, table: "StoredTable") -> tuple[str, Package]:
    """The table as wide CSV in UTF-8, for a file that Croissant cannot read."""
    from harplug.tables.writers import number_rows

    contents = table.contents
    header = [
        *((c.name or "row", None) for c in contents.others),
        *zip(contents.names, contents.features, strict=True),
    ]
    lines = [",".join(spreadsheet_cell(name) for name, _ in header)]
    numbers = (row.decode() for block in table.values.blocks() for row in number_rows(block, ","))
    for row, *labels in zip(numbers, *(column.texts for column in contents.others), strict=True):
        lines.append(",".join([*map(spreadsheet_cell, labels), row]))
    text = "\n".join(lines) + "\n"
    return text, text_package(book, COPY, text, header)


def _columns(
    book: Book, header: Sequence[tuple[str, Feature | None]], values: str = ""
) -> tuple[list[Column], bool]:
    variables = {variable._feature: variable for variable in book.variables}
    others = {column.name: column.description for column in book.columns}
    taken, seen, columns = Counter(name for name, _ in header), Counter[str](), []
    for place, (name, feature) in enumerate(header, 1):
        variable = variables.get(feature) if feature else None
        distinct = name if name and taken[name] == 1 else f"{name} (column {place})".lstrip()
        loaded = f"{name}.{seen[name]}" if seen[name] else name or f"Unnamed: {place - 1}"
        seen[name] += 1
        numeric = bool(feature) or (bool(name) and name in ("start", values))
        columns.append(
            Column(
                distinct,
                variable,
                numeric,
                variable.entry if variable else others.get(name, ""),
                loaded,
            )
        )
    return columns, all(taken) and len(taken) == len(header)

"""The table that `datapackage.json` describes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from harplug.codebook.book import Book, Variable
from harplug.spec.records import Feature


@dataclass(frozen=True)
class Column:
    name: str
    variable: Variable | None  # None for `recording`, `start` and labels
    numeric: bool


@dataclass(frozen=True)
class Package:
    path: str
    format: str
    separator: str
    columns: Sequence[Column]
    header_fits: bool  # false if the table's names repeat or are blank, which a schema's cannot be


def table_package(
    book: Book, header: Sequence[tuple[str, Feature | None]], path: str, separator: str
) -> Package:
    variables = {variable._feature: variable for variable in book.variables}
    taken, columns = Counter(name for name, _ in header), []
    for place, (name, feature) in enumerate(header, 1):
        distinct = name if name and taken[name] == 1 else f"{name} (column {place})".lstrip()
        columns.append(
            Column(distinct, variables.get(feature) if feature else None, bool(feature) or name == "start")
        )
    kind = "parquet" if PurePosixPath(path).suffix.lower() == ".parquet" else "csv"
    return Package(path, kind, separator, columns, all(taken) and len(taken) == len(header))

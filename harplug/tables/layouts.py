"""From a table's file, however it is laid out, to its features' values and its other columns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pyarrow as pa

from harplug.errors import InputError, count, some, warn
from harplug.io.arrow import FrameSheet
from harplug.io.dialect import MISSING, dialect_of, is_number, split, whole_rows
from harplug.io.output import cell_text
from harplug.io.readers import format_of, open_sheet
from harplug.io.sheet import Sheet
from harplug.io.sources import Source
from harplug.io.text import Text
from harplug.io.text_sheet import TextSheet
from harplug.lists.listing import Listing, name_in
from harplug.lists.reader import as_text, numbered_lines
from harplug.naming.matches import Lookup
from harplug.naming.roles import is_label
from harplug.notes import Note
from harplug.resources import vocabulary
from harplug.spec.records import Feature
from harplug.tables.columns import Labels, Values
from harplug.words import split_words

SAMPLE_LINES = 20
SAMPLE_CELLS = 100_000  # of a very wide table, a few lines tell as much


@dataclass
class Contents:
    features: list[Feature]
    names: list[str]  # the table's own for them
    values: Values
    others: list[Labels]
    header: list[tuple[str, Feature | None]]  # every column of the file, in order
    sheet: Sheet | None = None
    units: list[str] = field(default_factory=list)  # of the features, if a row gives them
    value_column: str = ""  # of a long table
    name_columns: Sequence[str] = ()
    na_is_missing: bool = False  # among the labels
    file_rows: int = 0  # of a long table, which has more than `values`
    rows_each: Sequence[int] = ()  # how many of those each row of `values` stands for
    listed: Sequence[Feature] = ()  # all that a long table names

    @property
    def present(self) -> Sequence[Feature]:
        """All the features that the file has, of which `features` are those that were read."""
        return self.listed or [feature for _, feature in self.header if feature]


def sheet_of(
    source: Source, listing: Listing, lookup: Lookup, encoding: str | None
) -> tuple[Sheet, list[int]]:
    """The sheet, and for each cell of the header as it is written, the column that it stands over."""
    if not format_of(source).as_text:
        return open_sheet(source), list(range(len(listing.cells)))
    source = as_text(source, lookup)
    text = Text(source, encoding)
    if listing.layout == "console":
        return _unwrapped(text, listing), list(range(1, len(listing.cells) + 1))
    below = (line for line in numbered_lines(text) if line[0] > listing.header_line)
    enough = 3 + SAMPLE_CELLS // max(1, len(listing.cells))
    lines = list(islice(whole_rows(below), min(SAMPLE_LINES, enough)))
    if not lines:
        raise InputError(f"{source}: it has no rows")
    form = dialect_of([line for _, line in lines], listing.separator)
    rows = [form.cells(line) for _, line in lines]
    trailing = form.width > len(listing.cells) and form.last_is_empty
    names, places = _fitted(listing.cells, form.width - trailing, source)
    # Under the header there may be a row of units, or a rule: words where the rows below have numbers.
    numeric = [at for at, cell in enumerate(rows[-1]) if is_number(cell) and at < len(rows[0])]
    worded = sum(rows[0][at].lower() not in MISSING and not is_number(rows[0][at]) for at in numeric)
    if worded and not any(is_number(rows[0][at]) for at in numeric):
        units = rows[0]
    else:
        units = []
    header = dict(islice(numbered_lines(text), listing.header_line)).get(listing.header_line, "")
    first_line = lines[0][0] + bool(units)
    dialect = replace(form, names=tuple(names), units=tuple(units), first_line=first_line, header_line=header)
    return TextSheet(source, encoding, dialect), places


def _fitted(cells: Sequence[str], width: int, source: Source) -> tuple[list[str], list[int]]:
    """A header made as wide as the rows, and where each of its cells went."""
    if not cells:
        return [f"column {number}" for number in range(1, width + 1)], []
    names, places = [""] if len(cells) == width - 1 else [], []  # R gives its row names no heading
    spare = len(cells) - width
    beside = vocabulary("roles")["beside"]
    for cell in cells:
        # Where spaces part the columns, `Activity Name` without quotes is two cells.
        if spare > 0 and names and is_label(names[-1]) and cell.lower() in (*beside, "label"):
            names[-1], spare = f"{names[-1]} {cell}", spare - 1
        else:
            names.append(cell_text(cell))
        places.append(len(names) - 1)
    if len(names) != width:
        raise InputError(f"{source}: its header has {count(len(cells), 'cell')}, but its rows have {width:,}")
    return names, places


def _unwrapped(text: Text, listing: Listing) -> Sheet:
    """The blocks that a console printed, side by side again. Each row begins with its name."""
    headers = Counter(entry.line for entry in listing.entries)
    blocks: list[list[list[str]]] = []
    for number, line in numbered_lines(text):
        if number in headers:
            blocks.append([])
            width = headers[number] + 1
        elif blocks and not line.lstrip().startswith("["):  # such as [11 rows x 88 columns]
            blocks[-1].append(cells := split(line, " "))
            if len(cells) != width:
                raise InputError(
                    f"{text.source}, line {number}: the row has {len(cells)} cells, but its block has {width}"
                )
    if len({tuple(row[0] for row in block) for block in blocks}) > 1:
        raise InputError(f"{text.source}: its blocks of columns do not all have the same rows")
    columns = [
        list(column)
        for at, block in enumerate(blocks)
        for column in list(zip(*block, strict=True))[bool(at) :]
    ]
    sheet = FrameSheet(
        pa.Table.from_arrays([pa.array(column) for column in columns], ["", *listing.cells]), str(text.source)
    )
    sheet.source = text.source
    return sheet


def read_wide(sheet: Sheet, columns: Mapping[Feature, int], wanted: Sequence[Feature]) -> Contents:
    names = list(sheet.names or ())[: sheet.width]
    owners = {at: feature for feature, at in columns.items()}
    others = {at: Labels(name) for at, name in enumerate(names) if at not in owners}
    places = [columns[feature] for feature in wanted]
    values = Values(len(wanted))
    for rows in sheet.read([*places, *others], numeric=owners):
        values.append(rows.matrix(places))
        for at, labels in others.items():
            labels.extend(rows.texts(at))
    header = [(name, owners.get(at)) for at, name in enumerate(names)]
    if len(sheet.units) >= sheet.width:
        units = [sheet.units[at] for at in places]
    else:
        units = []
    return Contents(
        list(wanted), [names[at] for at in places], values, list(others.values()), header, sheet, units
    )


def read_long(
    sheet: Sheet,
    name_columns: Sequence[int],
    meanings: Mapping[str, Sequence[Feature]],
    wanted: Sequence[Feature],
) -> Contents:
    """Reads a table that has a row for each value.

    `meanings` has the features that each name stands for in turn.
    """
    names = list(sheet.names or ())[: sheet.width]
    headings = [names[at] for at in name_columns]
    measured = _value_column(sheet, names)
    keys = [i for i in range(sheet.width) if i not in (*name_columns, measured) and names[i]]
    places = {feature: place for place, feature in enumerate(wanted)}
    spelled: dict[Feature, str] = {}
    found: dict[tuple[object, ...], np.ndarray] = {}
    turns: Counter[tuple[object, ...]] = Counter()
    lengths: Counter[tuple[object, ...]] = Counter()
    for rows in sheet.read([*name_columns, measured, *keys]):
        in_rows = (name_in(cells, headings) for cells in zip(*map(rows.texts, name_columns), strict=True))
        for name, value, *key in zip(in_rows, rows.numbers(measured), *map(rows.texts, keys), strict=True):
            lengths[tuple(key)] += 1
            if features := meanings.get(cell_text(name)):
                # A name that comes again with the same labels is of another row, or is the next axis's.
                again, turn = divmod(turns[*key, name], len(features))
                turns[*key, name] += 1
                spelled[features[turn]] = cell_text(name)
                if features[turn] in places:
                    row = found.setdefault((*key, again), np.full(len(wanted), np.nan))
                    row[places[features[turn]]] = value
    if len(found) * len(meanings) > 2 * turns.total():
        warn(
            Note(
                "long-table-sparse",
                f"{sheet.source}: most combinations of {some(names[i] for i in keys)} have only "
                "some of the features",
            )
        )
    values = Values(len(wanted))
    values.append(np.array(list(found.values())))
    others = [Labels.of(names[i], (str(key[n]) for key in found)) for n, i in enumerate(keys)]
    header: list[tuple[str, Feature | None]] = [(name, None) for name in names]
    return Contents(
        list(wanted),
        [spelled[f] for f in wanted],
        values,
        others,
        header,
        sheet,
        [],
        names[measured],
        headings,
        file_rows=lengths.total(),
        rows_each=[0 if key[-1] else lengths[key[:-1]] for key in found],
    )


def _value_column(sheet: Sheet, names: Sequence[str]) -> int:
    """Finds the one column of a long table that holds its values."""
    measured = [
        i
        for i in range(sheet.width)
        if names[i] != "start" and any(re.fullmatch(r"-?\d*[.,]\d.*", t) for t in sheet.head.texts(i))
    ]
    words = {*vocabulary("names")["values"], *vocabulary("names")["averages"]}
    measured = [i for i in measured if words.intersection(split_words(names[i]))] or measured
    if len(measured) != 1:
        raise InputError(
            f"{sheet.source}: a long table needs one column of values, "
            f"but it has {some(names[i] for i in measured) or 'none'}"
        )
    return measured[0]

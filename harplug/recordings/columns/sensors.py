"""What one file has to offer: its sensors, its labels, and its columns by name."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harplug.errors import InputError
from harplug.formats.dialect import is_number
from harplug.formats.sheet import Sheet
from harplug.formats.opening import open_sheet
from harplug.recordings.columns.headings import (
    LABEL_ROLES,
    Heading,
    headings_of,
    is_second_choice,
    kind_of,
    label_role,
    triples,
)
from harplug.recordings.model import Options, Part
from harplug.resources import vocabulary
from harplug.words import split_words


@dataclass(eq=False)
class File:
    part: Part
    options: Options

    @cached_property
    def sheet(self) -> Sheet:
        return self.part.sheet or open_sheet(self.part.source, self.options.encoding)

    @cached_property
    def headings(self) -> list[Heading]:
        return headings_of(self.sheet)

    def find(self, term: str) -> Heading | None:
        """A column by its name, with or without its unit, or by its number from 1."""
        found = [heading for heading in self.headings if heading.name == term]
        found = found or [h for h in self.headings if h.words and list(h.words) == split_words(term)]
        if len(found) > 1:
            raise InputError(f"{self.part.source}: several columns are called {term!r}; give its number")
        if found:
            return found[0]
        numbered = term.isdecimal() and len(term) < 9 and 1 <= int(term) <= len(self.headings)
        return self.headings[int(term) - 1] if numbered else None

    def given(self, role: str) -> list[Heading] | None:
        """The columns of this file that the user named for a role. None if the role was not given."""
        if role not in self.options.columns:
            return None
        return [found for term in self.options.columns[role] if (found := self.find(term))]

    @cached_property
    def labels(self) -> dict[Heading, str]:
        """The columns that are carried to the windows, and their roles."""
        roles = {h: role for h in self.headings if (role := label_role(h)) and self.given(role) is None}
        roles |= {heading: role for role in LABEL_ROLES for heading in self.given(role) or ()}
        return dict(sorted(roles.items(), key=lambda item: (LABEL_ROLES.index(item[1]), item[0].words)))

    @cached_property
    def bare_time(self) -> Heading | None:
        """Without a header, a rising first column before one or two triples is the time."""
        if self.sheet.names or self.sheet.width not in (4, 7):
            return None
        cells = self.sheet.head([0]).texts(0)
        if not all(map(is_number, cells)):
            return None
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
        return self.headings[0] if len(steps) and np.mean(steps > 0) > 0.9 else None


@dataclass(frozen=True)
class Feed:
    """Columns that are read together as one sensor."""

    file: File
    kind: str
    headings: tuple[Heading, ...]
    signs: tuple[int, ...]
    second_choice: bool = False
    only: tuple[Heading, str] | None = None  # where sensors share columns: which rows are this one's

    def __str__(self) -> str:
        names = [h.name or str(h.index + 1) for h in self.headings]
        return (f"{self.only[1]}: " if self.only else "") + ",".join(
            ("-" if sign < 0 else "") + name for sign, name in zip(self.signs, names, strict=True)
        )

    def flag(self, role: str) -> str:
        names = [heading.name for heading in self.file.headings]
        plain = all(names.count(h.name) == 1 and "," not in h.name for h in self.headings)
        columns = str(self) if plain else ",".join(str(heading.index + 1) for heading in self.headings)
        return f"--columns {shlex.quote(f'{role}={columns}')}"


def feeds_of(file: File) -> Iterator[Feed]:
    hint = file.part.kind
    if file.sheet.names:
        for triple in triples(file.headings):
            if triple.kind is None and (shared := list(_feeds_by_row(file, triple.headings))):
                yield from shared
                continue
            # A plain `acc_x` in LinearAcceleration.csv lacks gravity too.
            refined = (
                triple.kind == "acc" and hint in ("total", "linear", "gravity") and len(file.headings) < 6
            )
            kind = hint if refined or triple.kind is None else triple.kind
            yield Feed(file, kind or "acc", triple.headings, (1, 1, 1), triple.second_choice)
        return
    headings = file.headings[1:] if file.bare_time else file.headings
    kinds = {3: [hint or "acc"], 6: [] if hint else ["acc", "gyro"]}.get(len(headings), [])
    for at, kind in enumerate(kinds):
        yield Feed(file, kind, tuple(headings[3 * at : 3 * at + 3]), (1, 1, 1))


def _feeds_by_row(file: File, headings: tuple[Heading, ...]) -> Iterator[Feed]:
    """Some loggers give each sensor's reading a row of its own, and name the sensor in a column."""
    known = vocabulary("columns")["sensor_column"]
    for column in (heading for heading in file.headings if "".join(heading.words) in known):
        for text in dict.fromkeys(file.sheet.head([column.index]).texts(column.index)):
            if kind := kind_of(words := split_words(text)):
                yield Feed(file, kind, headings, (1, 1, 1), is_second_choice(words), (column, text))

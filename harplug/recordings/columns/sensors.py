"""The sensors that one file has to offer, and the words that say where each is worn."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.recordings.columns.clocks import unnamed_clock
from harplug.recordings.columns.headings import (
    Heading,
    Triple,
    is_second_choice,
    kind_of,
    site_words,
    triples,
)
from harplug.recordings.columns.scanning import scan_columns
from harplug.recordings.physics import steady_size, units_of_gravity
from harplug.recordings.recording import Part
from harplug.resources import vocabulary
from harplug.words import split_words


@dataclass(frozen=True)
class Sensor:
    """Columns that are read together."""

    part: Part
    kind: str
    headings: tuple[Heading, ...]
    signs: tuple[int, ...] = (1, 1, 1)
    second_choice: bool = False
    site: tuple[str, ...] = ()
    # Where sensors share columns: the columns and the texts in them that mark this one's rows.
    rows: tuple[tuple[Heading, str], ...] = ()

    def __str__(self) -> str:
        names = [heading.name or str(heading.index + 1) for heading in self.headings]
        signed = (("-" if sign < 0 else "") + name for sign, name in zip(self.signs, names, strict=True))
        return "".join(f"{text}: " for _, text in self.rows) + ",".join(signed)

    def flag(self, role: str) -> str:
        return "--columns " + shlex.quote(f"{role}={','.join(map(self.part.term, self.headings))}")

    def first_values(self) -> Array:
        """Its complete rows in the file's head, as (rows, axes)."""
        head = self.part.sheet.head
        columns = [head.maybe_numbers(heading.index) for heading in self.headings]
        values = np.column_stack([np.full(len(head), np.nan) if x is None else x for x in columns])
        kept = ~np.isnan(values).any(axis=1)
        for heading, text in self.rows:
            kept &= head.texts(heading.index) == text
        return np.asarray(values[kept])


def sensors_of(part: Part) -> Iterator[Sensor]:
    if not part.sheet.names:
        yield from _by_position(part)
    for triple in triples(part.headings):
        if triple.kind is None and (by_row := list(_by_row(part, triple))):
            yield from by_row
            continue
        # A plain `acc_x` in LinearAcceleration.csv lacks gravity too.
        refined = (
            triple.kind == "acc" and part.kind in ("total", "linear", "gravity") and len(part.headings) < 6
        )
        kind = part.kind if refined or triple.kind is None else triple.kind
        yield Sensor(
            part, kind or "acc", triple.headings, second_choice=triple.second_choice, site=triple.site
        )


def _by_position(part: Part) -> list[Sensor]:
    """Without a header, three columns are one sensor and six are two, each perhaps after a time."""
    headings = part.headings[1:] if part.sheet.width in (4, 7) and unnamed_clock(part) else part.headings
    kinds = {3: [part.kind or "acc"], 6: [] if part.kind else ["acc", "gyro"]}.get(len(headings), [])
    found = [Sensor(part, kind, tuple(headings[3 * at : 3 * at + 3])) for at, kind in enumerate(kinds)]
    if len(found) == 2:  # the values must bear out the order, and that the last three are one sensor
        acc, gyro = (sensor.first_values() for sensor in found)
        swapped = len(acc) and len(gyro) and not _has_gravity(acc) and _has_gravity(gyro)
        levels = [len(np.unique(column)) for column in gyro.T]
        if swapped or min(levels) <= 3 < max(levels):
            return []
    return found


def _has_gravity(values: Array) -> bool:
    return bool(units_of_gravity(steady_size([values], rate=50)))


def _by_row(part: Part, triple: Triple) -> Iterator[Sensor]:
    """Some loggers give each sensor's reading a row of its own, and name the sensor in a column."""
    known = vocabulary("columns")["sensor_column"]
    columns = [heading for heading in part.headings if "".join(heading.words) in known]
    for column, seen in scan_columns(part, columns).items():
        for text in seen.values:
            if kind := kind_of(words := split_words(text)):
                second, site = is_second_choice(words), site_words(words)
                yield Sensor(part, kind, triple.headings, (1, 1, 1), second, site, ((column, text),))

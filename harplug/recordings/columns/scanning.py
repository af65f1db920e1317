"""Going through a whole file for a few columns of text, where its head cannot tell enough."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from harplug.formats.cells import Rows
from harplug.recordings.columns.headings import Heading
from harplug.recordings.recording import Part

MOST_VALUES = 64  # that are remembered of one column


@dataclass
class Seen:
    """What one column holds."""

    values: dict[str, None] = field(default_factory=dict)  # the first few, in order
    rows: int = 0
    runs: int = 0  # of equal cells
    last: str | None = None


def run_starts(rows: Rows, columns: Sequence[int]) -> NDArray[np.intp]:
    """The rows at which any of some columns changes, with the first."""
    changes = np.zeros(len(rows), dtype=bool)
    changes[0] = True
    for column in columns:
        codes = rows.strings(column).dictionary_encode(null_encoding="encode").indices
        changes[1:] |= np.diff(np.frombuffer(codes.buffers()[1], np.int32, len(codes))) != 0
    return np.flatnonzero(changes)


def scan_columns(part: Part, headings: Sequence[Heading]) -> dict[Heading, Seen]:
    found = {heading: Seen() for heading in headings}
    for rows in part.sheet.read([heading.index for heading in headings]) if headings else ():
        for heading, seen in found.items():
            texts = rows.texts_at(heading.index, run_starts(rows, [heading.index]))
            seen.rows += len(rows)
            seen.runs += len(texts) - (texts[0] == seen.last)
            seen.last = texts[-1]
            if len(seen.values) < MOST_VALUES:
                seen.values |= dict.fromkeys(filter(None, texts))
    return found

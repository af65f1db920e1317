"""Parsing each file once, into one spooled track for each sensor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from harplug import limits
from harplug.aliases import Array
from harplug.errors import InputError
from harplug.formats.cells import Rows
from harplug.files.spool import Spool
from harplug.recordings.columns.sensors import Feed, File
from harplug.recordings.time.clocks import Stamps

# The columns of a track's spool.
TIME, LABEL, VALUES = 0, 1, slice(2, None)

SURVEY_BLOCKS, SURVEY_ROWS = 16, 4096


@dataclass
class LabelTable:
    """Every combination of a file's label cells. A row of a track holds its place in here."""

    file: File
    codes: dict[tuple[str, ...], int] = field(default_factory=dict)

    def encode(self, rows: Rows) -> Array:
        columns = [heading.index for heading in self.file.labels]
        cells = [rows.strings(column).fill_null("") for column in columns]
        changes = np.zeros(len(rows), dtype=bool)
        changes[0] = True
        for texts in cells:
            changes[1:] |= pc.not_equal(texts[1:], texts[:-1]).to_numpy(zero_copy_only=False)
        firsts = np.flatnonzero(changes)
        picked = [[text.strip() for text in texts.take(firsts).to_pylist()] for texts in cells]
        combinations = zip(*picked, strict=True) if picked else [()]
        codes = [self.codes.setdefault(combination, len(self.codes)) for combination in combinations]
        if len(self.codes) > limits.STRETCHES:
            raise InputError(
                f"{rows.file}: its label columns have over {limits.STRETCHES:,} different values; "
                "leave them out with --columns label=none, subject=none or session=none"
            )
        return np.repeat(np.array(codes, dtype=float), np.diff([*firsts, len(rows)]))

    def groups(self) -> list[tuple[str, ...]]:
        """For each code, its subject and session."""
        roles = list(self.file.labels.values())
        return [
            tuple(t for t, role in zip(texts, roles, strict=True) if role != "label") for texts in self.codes
        ]


@dataclass(eq=False)
class Track:
    """One sensor's complete rows, in the file's order and units."""

    feed: Feed
    labels: LabelTable
    spool: Spool
    rows: int = 0  # in the file, with those that lack a value

    def survey(self) -> list[Array]:
        """Blocks of rows from all along the track: all of them, unless it is long."""
        total = len(self.spool)
        stride = max(SURVEY_ROWS, total // SURVEY_BLOCKS)
        return [self.spool.read(first, min(first + SURVEY_ROWS, total)) for first in range(0, total, stride)]


def read_tracks(
    file: File, feeds: Sequence[Feed], stamps: Stamps | None, tick: Callable[[int], object]
) -> list[Track]:
    """Without stamps, a row's time is its place in the file."""
    labels = LabelTable(file)
    tracks = [Track(feed, labels, Spool(2 + len(feed.headings))) for feed in feeds]
    wanted = [
        *(h for feed in feeds for h in feed.headings),
        *file.labels,
        *([stamps.heading] if stamps else []),
    ]
    wanted += [feed.only[0] for feed in feeds if feed.only]
    if not stamps and any(feed.only for feed in feeds):
        raise InputError(f"{file.part.source}: its sensors take turns by row, so it needs a column of times")
    # Loggers write zeros until the sensor has started. No real reading of gravity is exactly 0.
    skips_zeros = file.options.gravity_check and "gravity" not in file.options.columns
    seen = 0
    numeric = {h.index for feed in feeds for h in feed.headings if wanted.count(h) == 1}
    for rows in file.sheet.read([heading.index for heading in wanted], numeric=numeric):
        times = stamps.read(rows) if stamps else np.arange(seen, seen + len(rows), dtype=float)
        codes, seen = labels.encode(rows), seen + len(rows)
        for track in tracks:
            values = [
                rows.numbers(h.index) * s for h, s in zip(track.feed.headings, track.feed.signs, strict=True)
            ]
            lacking = np.isnan(sum(values, times))
            if skips_zeros and track.feed.kind in ("acc", "total", "gravity"):
                lacking |= np.logical_and.reduce([axis == 0 for axis in values])
            block = np.stack([times, codes, *values], axis=1)
            own = (
                rows.texts(only[0].index) == only[1]
                if (only := track.feed.only)
                else np.ones(len(rows), bool)
            )
            kept = own & ~lacking
            track.spool.append(block if kept.all() else block[kept])
            track.rows += int(own.sum())
        tick(len(rows))
    for track in tracks:
        if len(track.spool) < 2:
            cause = (
                "too few rows for one window"
                if seen < 2
                else f"no values in {track.feed} but blanks or zeros"
            )
            raise InputError(f"{file.part.source}: it has {cause}")
    return tracks

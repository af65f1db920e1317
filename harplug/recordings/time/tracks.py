"""Parsing each file once, into one spooled track for each sensor."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from harplug import limits
from harplug.aliases import Array
from harplug.errors import InputError
from harplug.files.spool import Spool
from harplug.formats.cells import Rows
from harplug.motion.extremes import RawExtremes, impossible_rows
from harplug.recordings.account import Account
from harplug.recordings.headings import Heading
from harplug.recordings.interpret.clocks import Clock
from harplug.recordings.interpret.layout import Layout
from harplug.recordings.interpret.sensors import Sensor
from harplug.recordings.recording import Part

# The columns of a track's spool.
LINE, TIME, LABEL, VALUES = 0, 1, 2, slice(3, None)

SURVEY_BLOCKS, SURVEY_ROWS = 16, 4096
NAMED_LINES = 6  # of each kind of repair


@dataclass
class LabelTable:
    """Every combination of a file's label cells. A row of a track holds its place in here."""

    roles: Mapping[Heading, str]
    codes: dict[tuple[str, ...], int] = field(default_factory=dict)

    def encode(self, rows: Rows) -> Array:
        firsts = rows.run_starts([heading.index for heading in self.roles])
        picked = [rows.texts_at(heading.index, firsts) for heading in self.roles]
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
        roles = list(self.roles.values())
        return [
            tuple(t for t, role in zip(texts, roles, strict=True) if role != "label") for texts in self.codes
        ]

    def describe(self, group: tuple[str, ...]) -> str:
        headings = [heading for heading, role in self.roles.items() if role != "label"]
        return ", ".join(f"{heading} {text!r}" for heading, text in zip(headings, group, strict=True))


@dataclass(frozen=True)
class Run:
    """Rows with no gap among them. Times are in seconds on the recording's common clock."""

    first: int
    stop: int
    begin: float
    end: float
    step: float | None  # of the even grid that the stamps lie on, if they do
    group: tuple[str, ...]  # subject and session
    segment: int  # rises at each clock reset and change of group

    @property
    def rate(self) -> float:
        return (self.stop - self.first - 1) / (self.end - self.begin)


@dataclass
class Repair:
    rows: int = 0
    lines: list[int] = field(default_factory=list)  # of the first few

    def add(self, lines: Array) -> None:
        self.rows += len(lines)
        self.lines = sorted([*self.lines, *map(int, lines[:NAMED_LINES])])[:NAMED_LINES]


@dataclass(eq=False)
class Track:
    """One sensor's complete rows, in the file's units. `mending` puts them in order and fills in the runs."""

    sensor: Sensor
    labels: LabelTable
    spool: Spool
    extremes: RawExtremes
    ticks: float  # that make one second
    offset: float  # where its first stamp is on the common clock
    usual: float  # the length of its values in the file's head
    rows: int = 0  # in the file, with those that lack a value
    counted_in: str = "line"
    repairs: dict[str, Repair] = field(default_factory=dict)
    group_rows: Counter[tuple[str, ...]] = field(default_factory=Counter)
    runs: list[Run] = field(default_factory=list)

    @property
    def rate(self) -> float:
        return sum(r.stop - r.first - 1 for r in self.runs) / sum(r.end - r.begin for r in self.runs)

    def repair(self, kind: str, lines: Array) -> None:
        if len(lines):
            self.repairs.setdefault(kind, Repair()).add(lines)

    def seconds(self, rows: Array) -> Array:
        """The times of some of its rows on the common clock."""
        return np.asarray(rows[..., TIME] / self.ticks + self.offset)

    def time_of(self, row: int) -> float:
        return float(self.seconds(self.spool.read(row, row + 1))[0])

    def survey(self) -> list[Array]:
        """Blocks of rows from all along the track: all of them, unless it is long."""
        total = len(self.spool)
        stride = max(SURVEY_ROWS, total // SURVEY_BLOCKS)
        return [self.spool.read(first, min(first + SURVEY_ROWS, total)) for first in range(0, total, stride)]


def read_tracks(
    layout: Layout, part: Part, account: Account, tick: Callable[[int], object], threads: int
) -> list[Track]:
    """A track for each of a file's sensors. With no clock, a row's time is its place."""
    labels = LabelTable(layout.labels[part])
    clock = layout.clocks[part]
    wanted = layout.used_columns(part)
    sensors = layout.sensors_in(part)
    offset = layout.offsets[part]
    span = layout.span
    tracks = [
        Track(
            s,
            labels,
            Spool(VALUES.start + len(s.headings)),
            RawExtremes(len(s.headings)),
            clock.ticks,
            offset,
            _usual_length(s),
        )
        for s in sensors
    ]
    if not clock.headings and len({sensor.rows for sensor in sensors}) > 1:
        raise InputError(f"{part.source}: its sensors take turns by row, so it needs a column of times")
    numeric = _numeric_columns(sensors, clock, wanted)
    first, last = ((seconds - offset - 1e-6) * clock.ticks for seconds in span)
    latest, outside = 0.0, 0
    for rows in part.sheet.read([heading.index for heading in wanted], numeric, threads):
        stamps, latest = _unwrapped(clock.read(rows), clock.period, latest) if clock.headings else (None, 0.0)
        codes, owners = labels.encode(rows), dict(_owners(rows, sensors))
        for track in tracks:
            own = owners.get(track.sensor, np.ones(len(rows), bool))
            times = stamps if stamps is not None else track.rows + np.cumsum(own, dtype=float) - 1
            inside = own & ~((times < first) | (times >= last))
            outside += int(own.sum() - inside.sum()) if track is tracks[0] else 0
            track.rows, track.counted_in = track.rows + int(own.sum()), rows.counted_in
            _append(track, rows, times, codes, inside)
        account.skip(
            "of other sensors", int((~np.logical_or.reduce(list(owners.values()))).sum()) if owners else 0
        )
        tick(len(rows))
        # With one subject and a calendar, what follows a block that is past the span is later still.
        if clock.epoch and not (labels.roles or owners) and stamps is not None and (stamps >= last).all():
            account.note("span", f"{part.source.name} was read up to {rows.counted_in} {rows.lines[-1]:,}")
            break
    account.skip("outside --from and --to", outside)
    _require_rows(part, tracks, outside)
    return tracks


def _numeric_columns(sensors: Sequence[Sensor], clock: Clock, wanted: Sequence[Heading]) -> set[int]:
    """The columns that are needed only as numbers, and so are parsed as such at once."""
    numeric = {h.index for sensor in sensors for h in sensor.headings if wanted.count(h) == 1}
    numeric |= {clock.headings[0].index} if isinstance(clock.first_tick, float) else set()
    return numeric


def _require_rows(part: Part, tracks: list[Track], outside: int) -> None:
    for track in (track for track in tracks if len(track.spool) < 2):
        cause = (
            "too few rows for one window"
            if track.rows < 2
            else f"no values in {track.sensor} but blanks or zeros"
        )
        raise InputError(f"{part.source}: it has {'no rows between --from and --to' if outside else cause}")


def _usual_length(sensor: Sensor) -> float:
    lengths = np.sort(np.linalg.norm(sensor.values_in(sensor.part.sheet.head), axis=1))
    return float(lengths[len(lengths) // 2]) if len(lengths) else 0.0


def _unwrapped(ticks: Array, period: float, latest: float) -> tuple[Array, float]:
    """Times of day go on past midnight. Also gives the latest of them, for the next block to go on from."""
    if period and (known := ~np.isnan(ticks)).any():
        # A step back by nearly a whole period is a small step on. A shorter one is a reset of the clock.
        turns = np.cumsum(np.floor(0.25 - np.diff(ticks[known], prepend=latest) / period).clip(0))
        ticks[known] += period * turns
        latest = float(ticks[known][-1])
    return ticks, latest


def _owners(rows: Rows, sensors: list[Sensor]) -> Iterator[tuple[Sensor, np.ndarray]]:
    """Which rows are whose, for the sensors that do not have them all."""
    texts = {h: rows.texts(h.index) for h in {heading for sensor in sensors for heading, _ in sensor.rows}}
    for sensor in (sensor for sensor in sensors if sensor.rows):
        yield sensor, np.logical_and.reduce([texts[heading] == text for heading, text in sensor.rows])


def _append(track: Track, rows: Rows, times: Array, codes: Array, kept: np.ndarray) -> None:
    if not kept.any():
        return
    if not kept.all():
        rows, codes, times = rows.only(kept), codes[kept], times[kept]
    sensor, options = track.sensor, track.sensor.part.options
    axes = [rows.numbers(heading.index) for heading in sensor.headings]
    axes = [values if sign > 0 else -values for values, sign in zip(axes, sensor.signs, strict=True)]
    lacking = np.isnan(sum(axes, times))
    feels_gravity = (
        options.gravity_check
        and "gravity" not in options.columns
        and sensor.kind in ("acc", "total", "gravity")
    )
    if feels_gravity:  # loggers write zeros until the sensor has started, and no reading of gravity is 0
        lacking |= np.logical_and.reduce([values == 0 for values in axes])
    impossible = impossible_rows(axes, track.usual, feels_gravity) & ~lacking
    columns = [rows.lines.astype(float), times, codes, *axes]
    if (lost := lacking | impossible).any():
        track.repair("lacking", columns[LINE][lacking])
        track.repair("impossible", columns[LINE][impossible])
        columns = [column[~lost] for column in columns]
    if len(columns[LINE]):
        track.extremes.add(columns[VALUES], columns[LINE])
        track.spool.append(np.stack(columns, axis=1))

"""Cutting a track into runs of unbroken, strictly rising time, and mending what is slightly off."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from harplug import limits
from harplug.aliases import Array
from harplug.errors import InputError
from harplug.files.spool import Spool
from harplug.recordings.time.tracks import LABEL, TIME, Track

# A hole up to this many seconds, or three usual steps, is bridged.
LONGEST_BRIDGE = 0.2
# Stamps count as even if their distances from an even grid span no more than this much of a step.
EVEN_WITHIN = 0.45
STRAY_ROWS = 2


@dataclass(frozen=True)
class Pace:
    """How a clock usually moves, in its own ticks."""

    step: float  # from row to row
    resolution: float  # from one distinct stamp to the next
    has_copies: bool  # repeated stamps are mostly repeated rows, not a coarse clock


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


@dataclass(frozen=True, eq=False)
class Timeline:
    track: Track
    spool: Spool
    runs: list[Run]
    repairs: Counter[str]

    @property
    def rate(self) -> float:
        return sum(r.stop - r.first - 1 for r in self.runs) / sum(r.end - r.begin for r in self.runs)


@dataclass
class _Span:
    """A run before it is mended."""

    ranges: list[tuple[int, int]]
    begin: float
    end: float
    group: tuple[str, ...]


def _clock_error(track: Track, fault: str) -> InputError:
    return InputError(
        f"{track.feed.file.part.source}: its times {fault}; "
        "sort the rows by time, or do without with --columns time=none --rate HZ"
    )


def pace_of(track: Track) -> Pace:
    blocks = track.survey()
    steps = np.concatenate([np.diff(block[:, TIME]) for block in blocks])
    copies = np.concatenate([(block[1:] == block[:-1]).all(axis=1) for block in blocks])
    has_copies = copies.sum() * 2 > (steps == 0).sum()
    steps = steps[~copies] if has_copies else steps
    rising = steps[steps > 0]
    if 2 < len(rising) < len(steps) / 2 and (steps >= 0).all():
        # A coarse clock's first and last ticks were seen only in part.
        steps = steps[np.flatnonzero(steps)[0] + 1 : np.flatnonzero(steps)[-1] + 1]
    usual = (
        steps[np.abs(steps) <= 10 * np.quantile(rising, 0.9, method="lower")] if len(rising) else steps[:0]
    )
    if (steps < 0).sum() > len(rising) or usual.sum() <= 0:
        raise _clock_error(track, "run backwards" if (steps < 0).any() else "stand still")
    return Pace(float(usual.mean()), float(np.median(rising)), bool(has_copies))


def build_timeline(track: Track, pace: Pace, ticks: float, offset: float, target: float) -> Timeline:
    """`ticks` make one second, and `offset` is where the track's first stamp is on the common clock."""
    limit = max(LONGEST_BRIDGE * ticks, 3.01 * pace.step, 1.5 * pace.resolution)
    repairs: Counter[str] = Counter()
    spool, runs = Spool(track.spool.width), list[Run]()
    for span in _without_strays(list(_spans(track, limit)), limit, repairs):
        first, end = len(spool), -np.inf
        for rows in _mended(track, span, pace, limit, repairs):
            rows[:, TIME] = rows[:, TIME] / ticks + offset
            rising = np.diff(rows[:, TIME], prepend=end) > 0  # false only where a float cannot tell two apart
            repairs["stray"] += len(rows) - int(rising.sum())
            spool.append(rows if rising.all() else rows[rising])
            end = float(rows[-1, TIME])
        if len(spool) - first > 1:
            begin = float(spool.read(first, first + 1)[0, TIME])
            afresh = bool(runs) and (span.group != runs[-1].group or begin <= runs[-1].end)
            run = Run(
                first, len(spool), begin, end, None, span.group, runs[-1].segment + afresh if runs else 0
            )
            runs.append(replace(run, step=_even_step(spool, run, target)))
    if not runs:
        raise InputError(
            f"{track.feed.file.part.source}: its subject, session or clock changes from row to row; "
            "sort the rows by subject and then by time"
        )
    repairs["lacking"] = track.rows - len(track.spool)
    own_grids = [(run, run.step) for run in runs if run.step and run.step > 0.75 * pace.step / ticks]
    empty = sum(round((run.end - run.begin) / step) + 1 - (run.stop - run.first) for run, step in own_grids)
    repairs["absent"] = max(0, empty - repairs["lacking"] - repairs["stray"])
    return Timeline(track, spool, runs, repairs)


def _spans(track: Track, limit: float) -> Iterator[_Span]:
    groups = track.labels.groups()
    numbers: dict[tuple[str, ...], int] = {}
    number_of = np.array([numbers.setdefault(group, len(numbers)) for group in groups])
    cuts, at, last = [0], 0, track.spool.read(0, 1)[:, :2]
    for piece in track.spool.pieces():
        rows = np.concatenate([last, piece[:, :2]])
        broken = np.abs(np.diff(rows[:, TIME])) > limit
        if len(numbers) > 1:
            broken |= np.diff(number_of[rows[:, LABEL].astype(int)]) != 0
        cuts += (at + np.flatnonzero(broken)).tolist()
        at, last = at + len(piece), rows[-1:]
        if len(cuts) > limits.STRETCHES:
            raise InputError(
                f"{track.feed.file.part.source}: it has over {limits.STRETCHES:,} gaps, clock resets or "
                "changes of subject; sort the rows by subject and then by time"
            )
    for first, stop in pairwise([*cuts, at]):
        head, tail = track.spool.read(first, first + 1)[0], track.spool.read(stop - 1, stop)[0]
        yield _Span([(first, stop)], head[TIME], tail[TIME], groups[int(head[LABEL])])


def _without_strays(spans: list[_Span], limit: float, repairs: Counter[str]) -> list[_Span]:
    """Drop a row or two with a wild stamp, where the rows around them join up."""
    kept: list[_Span] = []
    for span in spans:
        rows = sum(stop - first for first, stop in kept[-1].ranges[: STRAY_ROWS + 1]) if kept else 0
        if 0 < rows <= STRAY_ROWS and kept[-1].group == span.group:
            if len(kept) > 1 and kept[-2].group == span.group and abs(span.begin - kept[-2].end) <= limit:
                kept.pop()
                repairs["stray"] += rows
                kept[-1].ranges += span.ranges
                kept[-1].end = span.end
                continue
            if len(kept) == 1 and abs(span.begin - kept[0].end) > 1000 * limit:
                kept.pop()
                repairs["stray"] += rows
        kept.append(span)
    return kept


def _mended(track: Track, span: _Span, pace: Pace, limit: float, repairs: Counter[str]) -> Iterator[Array]:
    """A span's rows in order, with copies dropped and repeated stamps spread out."""
    pieces = chain.from_iterable(track.spool.pieces(*rows) for rows in span.ranges)
    held, floor = track.spool.read(0, 0), -np.inf
    for piece in chain(pieces, [None]):
        rows = held.copy() if piece is None else np.concatenate([held, piece])
        if backward := int((np.diff(rows[:, TIME]) < 0).sum()):
            if (np.maximum.accumulate(rows[:, TIME]) - rows[:, TIME]).max() > 4 * limit:
                raise _clock_error(track, "run backwards for many rows")
            repairs["disordered"] += backward
            rows = rows[np.argsort(rows[:, TIME], kind="stable")]
            repairs["stray"] += int((rows[:, TIME] <= floor).sum())
            rows = rows[rows[:, TIME] > floor]
        if repeated := not np.diff(rows[:, TIME]).all():
            if pace.has_copies:
                fresh = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
                repairs["copied"] += len(rows) - int(fresh.sum())
                rows = rows[fresh]
            if np.unique(rows[:, TIME], return_counts=True)[1].max() * pace.step > 4 * limit:
                raise _clock_error(track, "stand still for many rows")
        # Rows near the end wait for the next piece, which may hold earlier stamps or more of the same.
        done = len(rows) if piece is None else np.searchsorted(rows[:, TIME], rows[-1, TIME] - 4 * limit)
        ready, held = rows[:done], rows[done:]
        if len(ready):
            if repeated:
                following = held[0, TIME] if len(held) else None
                repairs["repeated"] += _spread(ready[:, TIME], following, pace.step, floor == -np.inf)
            floor = ready[-1, TIME]
            yield ready


def _spread(times: Array, following: float | None, step: float, opening: bool) -> int:
    """Share the time up to the next stamp among the rows that have one stamp. Returns how many moved."""
    stamps, firsts, counts = np.unique(times, return_index=True, return_counts=True)
    lengths = np.diff(stamps, append=stamps[-1] + counts[-1] * step if following is None else following)
    if opening and counts[0] > 1 and counts[0] * step < lengths[0]:
        # A coarse clock was already some way into its first tick.
        stamps[0], lengths[0] = stamps[0] + lengths[0] - counts[0] * step, counts[0] * step
    places = np.arange(len(times)) - np.repeat(firsts, counts)
    times[:] = np.repeat(stamps, counts) + places * np.repeat(lengths / counts, counts)
    return len(times) - len(stamps)


def _even_step(spool: Spool, run: Run, target: float) -> float | None:
    """The step of an even grid that the stamps are only rounded from. Some of its slots may be empty."""
    opening = np.diff(spool.read(run.first, min(run.stop, run.first + 4096))[:, TIME])
    usual = float(opening[opening < 1.5 * np.median(opening)].mean())

    def steps() -> Iterator[float]:
        yield 1 / target
        yield 1 / max(1, round(1 / usual))
        slots, last = 0.0, run.begin
        for piece in spool.pieces(run.first, run.stop):
            slots, last = (
                slots + np.rint(np.diff(piece[:, TIME], prepend=last) / usual).sum(),
                piece[-1, TIME],
            )
        yield (run.end - run.begin) / max(1.0, slots)

    return next((step for step in steps() if _fits(spool, run, step)), None)


def _fits(spool: Spool, run: Run, step: float) -> bool:
    low = high = 0.0
    last = -1.0
    for piece in spool.pieces(run.first, run.stop):
        exact = (piece[:, TIME] - run.begin) / step
        slots = np.rint(exact)
        low, high = min(low, (exact - slots).min()), max(high, (exact - slots).max())
        if high - low > EVEN_WITHIN or not np.diff(slots, prepend=last).all():
            return False
        last = slots[-1]
    return True

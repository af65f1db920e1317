"""Carrying labels from samples and intervals to windows."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from harplug.errors import InputError, count, some, warn
from harplug.formats.opening import open_sheet
from harplug.files.sources import Source
from harplug.recordings.columns.headings import Heading, headings_of
from harplug.recordings.model import Account, Interval, Recording
from harplug.resources import vocabulary
from harplug.units import UNITS


@dataclass(frozen=True)
class Steps:
    """A label along a stretch: `texts[i]` holds from sample `edges[i]` to the next edge."""

    edges: Sequence[float]
    texts: Sequence[str]

    def over(self, first: int, size: int) -> tuple[str, bool]:
        """The label of more than half of a window, or nothing; and whether the window is mixed."""
        low = max(0, bisect_right(self.edges, first) - 1)
        high = max(low + 1, bisect_left(self.edges, first + size))
        if high - low == 1:
            return self.texts[low], False
        shares: dict[str, float] = defaultdict(float)
        bounds = pairwise([first, *self.edges[low + 1 : high], first + size])
        for text, (begin, end) in zip(self.texts[low:high], bounds, strict=True):
            if end > begin:
                shares[text] += end - begin
        return next((text for text, share in shares.items() if share * 2 > size), ""), len(shares) > 1


class Labeller:
    """Applies the rule for mixed windows along one recording, and keeps count."""

    def __init__(self, recording: Recording) -> None:
        self._rule, self._mixed, self._unused = recording.options.mixed, 0, list(recording.intervals)

    def label(
        self, columns: Mapping[str, Steps], firsts: Sequence[int], size: int
    ) -> tuple[list[int], dict[str, list[str]]]:
        """Which of the windows are kept, and their labels."""
        found = {name: [steps.over(first, size) for first in firsts] for name, steps in columns.items()}
        mixed = {at for pairs in found.values() for at, (_, is_mixed) in enumerate(pairs) if is_mixed}
        kept = [at for at in range(len(firsts)) if self._rule != "drop" or at not in mixed]
        self._mixed += len(mixed)
        self._unused = [name for name in self._unused if not any(text for text, _ in found[name])]
        blank = self._rule == "blank"
        return kept, {
            name: ["" if blank and pairs[at][1] else pairs[at][0] for at in kept]
            for name, pairs in found.items()
        }

    def report(self, account: Account) -> None:
        if self._mixed:
            fate = {"majority": "labelled by majority", "blank": "left unlabelled", "drop": "dropped"}
            account.note(
                "mixed", f"{count(self._mixed, 'window')} over a change of label, {fate[self._rule]}"
            )
        for name in self._unused:
            account.warn(
                f"no window got a {name!r}: intervals count seconds from the recording's first sample"
            )


def steps_of(intervals: Iterable[Interval], start: float, rate: float) -> Steps:
    """Sorted intervals as seen from a stretch that begins at `start`."""
    edges, texts = [-math.inf], [""]
    for begin, end, text in intervals:
        edges += [t if math.isinf(t) else math.ceil((t - start) * rate - 1e-6) for t in (begin, end)]
        texts += [text, ""]
    return Steps(edges, texts)


def column_name(heading: Heading, role: str, taken: Iterable[str]) -> str:
    name, used = "_".join(heading.words) or role, {"recording", "start", *taken}
    while name in used:
        name = f"source_{name}"
    return name


def with_labels(recordings: list[Recording], path: Path, encoding: str | None) -> list[Recording]:
    """The recordings with the intervals of a file of `start`, `end`, a label and perhaps `recording`."""
    sheet = open_sheet(Source(path), encoding)
    headings, known = headings_of(sheet), vocabulary("columns")["intervals"]
    roles = {role: next((h for h in headings if set(h.words) & set(known[role])), None) for role in known}
    start, end, owner = roles["start"], roles["end"], roles["recording"]
    if not sheet.names and sheet.width == 3:
        start, end = headings[:2]
    labels = [heading for heading in headings if heading not in (start, end, owner)]
    if not (start and end and labels):
        raise InputError(f"{path}: a file of labels needs the columns start, end (in seconds) and label")
    if not owner and len(recordings) > 1:
        raise InputError(f"{path}: with several recordings, it needs a `recording` column")
    found: dict[str, list[tuple[float, float, int, list[str]]]] = {r.name: [] for r in recordings}
    strangers = set()
    for rows in sheet.read(range(sheet.width)):
        times = [rows.numbers(h.index) / UNITS["time"][h.unit("time") or "s"] for h in (start, end)]
        owners = rows.texts(owner.index) if owner else [recordings[0].name] * len(rows)
        texts = [rows.texts(heading.index) for heading in labels]
        for row, (name, begin, stop) in enumerate(zip(owners, *times, strict=True)):
            if math.isnan(begin):
                raise rows.error(row, start.index, "is no time")
            if not begin < stop:
                raise rows.error(row, end.index, "does not come after the start")
            name = name if name in found else Path(name).stem
            strangers |= {name} - found.keys()
            found.get(name, []).append((begin, stop, rows.lines[row], [column[row] for column in texts]))
    if not any(found.values()):
        raise InputError(f"{path}: it labels {some(sorted(strangers))}, but the recordings are {some(found)}")
    for entries in found.values():
        entries.sort()
        for earlier, later in pairwise(entries):
            if later[0] < earlier[1] - 1e-9:
                raise InputError(f"{path}, line {later[2]}: this interval overlaps that of line {earlier[2]}")
    texts_read = (text for entries in found.values() for entry in entries for text in entry[3])
    for warning in filter(None, [*sheet.warnings, sheet.doubt_about(texts_read)]):
        warn(warning)
    names = [column_name(heading, "label", ()) for heading in labels]

    def intervals(recording: Recording) -> dict[str, Sequence[Interval]]:
        own = found[recording.name]
        columns = {name: [(a, b, cells[i]) for a, b, _, cells in own] for i, name in enumerate(names)}
        return {**recording.intervals, **columns}

    return [replace(recording, intervals=intervals(recording)) for recording in recordings]

"""What a table holds: each variable's spread, its other columns, and what deserves a look."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from harplug.aliases import Array
from harplug.codebook.source import clock_meaning
from harplug.codebook.study import Study
from harplug.errors import count, some
from harplug.io.table_format import type_of
from harplug.naming.roles import role_of
from harplug.spec.prose import copies
from harplug.tables.columns import Labels
from harplug.tables.store import LABEL, LEAD

if TYPE_CHECKING:
    from harplug.tables.read import StoredTable

HISTOGRAM_BINS = 24
HISTOGRAM_HEIGHT = 20
MOST_LEVELS = 40  # that are listed for one column
MOST_ACTIVITIES = 12  # that get a box each
FAR_OUTSIDE = 3  # on a scale from −1 to 1


@dataclass(frozen=True)
class Summary:
    count: int
    missing: int
    quartiles: Sequence[float]  # the minimum, the three quartiles and the maximum; empty with no values
    histogram: Sequence[int]  # heights, up to HISTOGRAM_HEIGHT
    by_activity: Mapping[str, Sequence[int]]  # the same five, in hundredths of the whole range
    fingerprint: str = ""  # equal for equal columns
    mean: float | None = None
    sd: float | None = None  # the standard deviation over the rows, with n − 1


@dataclass(frozen=True)
class OtherColumn:
    """A column that is not a variable."""

    name: str
    description: str
    # How many rows have each. None without a table, and empty if they are too many.
    levels: Mapping[str, int] | None = None
    distinct: int = 0
    missing: int = 0
    span: tuple[float, float] | None = None  # of numbers that are too many to list
    place: int = 0  # among the table's columns, from 1
    type: str = "text"  # or integer, number or date
    unit: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)  # of the levels that are codes
    mean: float | None = None
    sd: float | None = None


def summaries(table: "StoredTable") -> list[Summary]:
    activity = table.activity_names()
    if activity:
        levels = [text for text in activity.levels if text]
    else:
        levels = []
    if activity and len(levels) <= MOST_ACTIVITIES:
        groups = {text: activity.codes == activity.levels[text] for text in levels}
    else:
        groups = {}
    return [_summary(table.values.column(at), groups) for at in range(table.values.width)]


def _summary(column: Array, groups: Mapping[str, np.ndarray]) -> Summary:
    present = ~np.isnan(column)
    if not len(known := column[present]):
        return Summary(0, len(column), [], [], {})
    shares = [0, 0.25, 0.5, 0.75, 1]
    quartiles = np.quantile(known, shares)
    places = (column - quartiles[0]) / (quartiles[-1] - quartiles[0] or 1)
    counts = np.bincount(
        (places[present] * HISTOGRAM_BINS).astype(int).clip(0, HISTOGRAM_BINS - 1), minlength=HISTOGRAM_BINS
    )
    heights = np.ceil(counts / counts.max() * HISTOGRAM_HEIGHT).astype(int).tolist()
    owns = {name: places[rows & present] for name, rows in groups.items()}
    boxes = {
        name: np.rint(np.quantile(own, shares) * 100).astype(int).tolist()
        for name, own in owns.items()
        if len(own)
    }
    fingerprint = hashlib.sha256(column.astype(np.float32).tobytes()).hexdigest()
    moments = float(known.mean()), float(known.std(ddof=1)) if len(known) > 1 else None
    return Summary(
        len(known), int((~present).sum()), quartiles.tolist(), heights, boxes, fingerprint, *moments
    )


def other_columns(table: "StoredTable | None", about: Study) -> list[OtherColumn]:
    """The columns that are no variables, in the table's order."""
    if table is None:
        columns = [
            OtherColumn("recording", LEAD["recording"]),
            OtherColumn("start", LEAD["start"], type="number"),
        ]
        headings = []
    else:
        contents = table.contents
        headings = [name for name, _ in contents.header]
        columns = [_other_column(labels, table) for labels in contents.others]
        if contents.name_columns:
            meaning = "The variable that the row is about, as named below."
            if len(contents.name_columns) > 1:
                meaning = "A part of the name of the variable that the row is about."
            columns += [OtherColumn(name, meaning) for name in contents.name_columns]
            columns.append(OtherColumn(contents.value_column, "That variable's value.", type="number"))
    placed = []
    for at, column in enumerate(columns):
        if column.name in headings:
            at = headings.index(column.name)
            headings[at] += " (taken)"  # a heading may come twice
        unit = ""
        if column.description == LEAD["start"]:
            unit = "s"
        unit = unit or about.units.get(column.name, "")
        description = about.columns.get(column.name) or column.description
        placed.append(replace(column, place=at + 1, unit=unit, description=description))
    return sorted(placed, key=lambda column: column.place)


def has_coded_activities(table: "StoredTable") -> bool:
    if table.activity:
        levels = set(table.activity.levels) - {""}
    else:
        levels = set()
    return bool(levels) and not table.recipe and levels <= set(table.choice.spec.activities)


def _description(labels: Labels, table: "StoredTable") -> str:
    is_extracted = [name for name, _ in table.contents.header[:2]] == ["recording", "start"]
    role = role_of(labels.name, loosely=True)
    if labels is table.subject:
        return "Who wore the device."
    if labels is table.activity:
        return "What the subject was doing."
    if is_extracted and labels.name == "start":
        return table.provenance.meaning_of_start or LEAD["start"]
    if is_extracted and labels.name == "clock":
        return clock_meaning(labels, table.provenance.reading.get("zone"))
    if is_extracted:
        return LEAD.get(labels.name, LABEL)
    if role in ("subject", "activity"):
        return f"By its heading, this gives the {role} too."
    if table.published:
        return "The part of the data set that the row is from."
    if not labels.name:
        return "The rows' names, which have no heading."
    return "Not a feature. The table does not say what it is."


def _other_column(labels: Labels, table: "StoredTable") -> OtherColumn:
    column = counted_column(labels, _description(labels, table), table.contents.rows_each)
    if labels is table.activity and has_coded_activities(table):
        return replace(column, meanings=table.choice.spec.activities)
    return column


def counted_column(labels: Labels, description: str, rows_each: Sequence[int] = ()) -> OtherColumn:
    """A column as its values show it. `rows_each` is how many rows of the file each cell stands for."""
    counts = labels.counts(rows_each)
    missing = counts.pop("", 0)
    kind = type_of(counts)
    if labels.name == "start" and kind == "integer":  # whole seconds are still a measure
        kind = "number"
    column = OtherColumn(labels.name, description, counts, len(counts), missing, type=kind)
    if kind != "text":
        counts = {text: counts[text] for text in sorted(counts, key=float)}
        numbers = np.repeat(np.array(list(counts), float), list(counts.values()))
        column = replace(column, levels=counts, mean=float(numbers.mean()))
        if len(numbers) > 1:
            column = replace(column, sd=float(numbers.std(ddof=1)))
    has_fractions = kind == "number" and any(float(text) % 1 for text in counts)
    if len(counts) > MOST_LEVELS or has_fractions or labels.name in ("start", "clock", ""):
        column = replace(column, levels={})
        if kind != "text":
            column = replace(column, span=(min(map(float, counts)), max(map(float, counts))))
    return column


def worth_a_look(table: "StoredTable", names: Sequence[str], found: Sequence[Summary]) -> Iterator[str]:
    from harplug.tables.infer import unequal_copies

    for role, labels in (("subject", table.subject), ("activity", table.activity)):
        if labels is None and table.rows != "window":
            yield f"No column gives the {role}."
        elif labels and set(labels.levels) == {""}:
            yield f"The {role} is missing in every row."
    if pair := unequal_copies(table.contents):
        yield (
            f"The feature set {table.choice.spec.name} computes {pair[0]} and {pair[1]} alike, but here "
            "they differ, so it was not made that way."
        )
    yield from _odd_variables(table, names, found)


def _odd_variables(table: "StoredTable", names: Sequence[str], found: Sequence[Summary]) -> Iterator[str]:
    known_copies = copies(table.choice.features)
    constant, missing, copied, equal, far = [], [], [], [], []
    firsts: dict[str, str] = {}
    for feature, name, summary in zip(table.choice.features, names, found, strict=True):
        if summary.missing > summary.count:
            missing.append(name)
        if summary.count < 2:
            continue
        low, high = summary.quartiles[0], summary.quartiles[-1]
        if low == high:
            constant.append(name)
            continue
        first = firsts.setdefault(summary.fingerprint, name)
        if first != name and feature in known_copies:
            copied.append(name)
        elif first != name:
            equal.append(f"{name} of {first}")
        if table.scale.ranges and max(-low, high) > FAR_OUTSIDE:
            far.append(name)
    yield from _listed("Constant", constant)
    yield from _listed("Mostly missing", missing)
    yield from _listed("Duplicates by their definitions", copied)
    yield from _listed("Duplicates although they are defined differently", equal)
    yield from _listed(f"Beyond ±{FAR_OUTSIDE} and so far outside the scale", far)


def _listed(what: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"{what} ({count(len(names), 'variable')}): {some(names, 12)}."

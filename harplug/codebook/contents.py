"""What a table holds: each variable's spread, its other columns, and what deserves a look."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from harplug.aliases import Array
from harplug.errors import count, some
from harplug.naming.labels import role_of
from harplug.spec.prose import copies
from harplug.tables.columns import Labels
from harplug.tables.recipe import source_facts
from harplug.tables.writers import LABEL, LEAD

if TYPE_CHECKING:
    from harplug.tables.reading import StoredTable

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
    type: str = "text"  # or integer, or number
    unit: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)  # of the levels that are codes


def summaries(table: "StoredTable") -> list[Summary]:
    activity = table.activity_names()
    levels = [text for text in activity.levels if text] if activity else []
    groups = (
        {text: activity.codes == activity.levels[text] for text in levels}
        if activity and len(levels) <= MOST_ACTIVITIES
        else {}
    )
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


def other_columns(table: "StoredTable | None", described: Mapping[str, str]) -> list[OtherColumn]:
    """The columns that are no variables, in the table's order. `described` has the user's words for some."""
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
        if contents.name_column:
            columns.append(
                OtherColumn(contents.name_column, "The variable that the row is about, as named below.")
            )
            columns.append(OtherColumn(contents.value_column, "That variable's value.", type="number"))
    placed = []
    for at, column in enumerate(columns):
        if column.name in headings:
            at = headings.index(column.name)
            headings[at] += " (taken)"  # a heading may come twice
        unit = "s" if column.description == LEAD["start"] else ""
        description = described.get(column.name) or column.description
        placed.append(replace(column, place=at + 1, unit=unit, description=description))
    return sorted(placed, key=lambda column: column.place)


def has_coded_activities(table: "StoredTable") -> bool:
    levels = set(table.activity.levels) - {""} if table.activity else set()
    return bool(levels) and not table.recipe and levels <= set(table.choice.spec.activities)


def _description(labels: Labels, table: "StoredTable") -> str:
    names = [name for name, _ in table.contents.header[:2]]
    extracted = names == ["recording", "start"]
    if labels is table.subject:
        return "Who wore the device."
    if labels is table.activity:
        return "What the subject was doing."
    if (role := role_of(labels.name)) and not extracted:
        return f"By its heading, this gives the {role} too."
    if extracted and labels.name == "start" and (start := source_facts(table.recipe).get("start")):
        return str(start)
    if extracted:
        return LEAD.get(labels.name, LABEL)
    if table.published:
        return "The part of the data set that the row is from."
    return (
        "The rows' names, which have no heading."
        if not labels.name
        else "Not a feature. The table does not say what it is."
    )


def _other_column(labels: Labels, table: "StoredTable") -> OtherColumn:
    counts = labels.counts(table.contents.rows_each)
    missing, span = counts.pop("", 0), None
    try:
        numbers = {text: float(text) for text in counts}
    except ValueError:
        numbers = {}
    if numbers:
        counts = dict(sorted(counts.items(), key=lambda item: numbers[item[0]]))
        span = min(numbers.values()), max(numbers.values())
    listed = len(counts) <= MOST_LEVELS and labels.name not in ("start", "clock", "")
    whole = all(text.removeprefix("-").isdecimal() for text in numbers)
    return OtherColumn(
        labels.name,
        _description(labels, table),
        counts if listed else {},
        len(counts),
        missing,
        None if listed else span,
        type="text" if not numbers else "integer" if whole else "number",
        meanings=table.choice.spec.activities
        if labels is table.activity and has_coded_activities(table)
        else {},
    )


def worth_a_look(table: "StoredTable", names: Sequence[str], found: Sequence[Summary]) -> Iterator[str]:
    from harplug.tables.evidence import unequal_copies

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
    lists = _odd_variables(table, names, found)
    yield from (
        f"{what} ({count(len(names), 'variable')}): {some(names, 12)}."
        for what, names in lists.items()
        if names
    )


def _odd_variables(
    table: "StoredTable", names: Sequence[str], found: Sequence[Summary]
) -> dict[str, list[str]]:
    """The variables' names, by what is odd about them."""
    named = list(zip(names, found, strict=True))
    varied = [(name, s) for name, s in named if s.count and s.quartiles[0] < s.quartiles[-1]]
    firsts: dict[str, str] = {}
    known = {names[table.choice.features.index(feature)] for feature in copies(table.choice.features)}
    equal = {name: first for name, s in varied if (first := firsts.setdefault(s.fingerprint, name)) != name}
    return {
        "Constant": [name for name, s in named if s.count > 1 and s.quartiles[0] == s.quartiles[-1]],
        "Mostly missing": [name for name, s in named if s.missing > s.count],
        "Duplicates by their definitions": [name for name in equal if name in known],
        "Duplicates although they are defined differently": [
            f"{name} of {first}" for name, first in equal.items() if name not in known
        ],
        f"Beyond ±{FAR_OUTSIDE} and so far outside the scale": [
            name
            for name, s in varied
            if table.scale.ranges and max(-s.quartiles[0], s.quartiles[-1]) > FAR_OUTSIDE
        ],
    }

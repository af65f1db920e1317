"""Pairing a table's rows with a reference's: by their labels, and by their values where those disagree."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harplug.aliases import Array
from harplug.errors import count, some
from harplug.tables.fingerprint import printed_precision
from harplug.tables.infer import label_key
from harplug.tables.read import StoredTable
from harplug.tables.summary import average
from harplug.validation.verdict import Finding

RowNumbers = NDArray[np.intp]

UNPAIRED = -1
PROBES = 24  # columns by which a row is looked for
SAMPLES = 200  # rows by which those columns are chosen


@dataclass(frozen=True, eq=False)
class Numbers:
    """A table as it is compared."""

    values: Array
    precision: Array  # of each value: half of its last printed digit
    labels: Mapping[str, Sequence[str]]  # `subject` and `activity`, where it has them
    windows: Sequence[tuple[str, str]] = ()  # each row's recording and start, if it has them


def numbers_of(table: StoredTable, averaged: bool) -> Numbers:
    values, activity = table.values.matrix(), table.activity_names()
    precision = printed_precision(values, values)
    if averaged and table.subject and activity:
        means = average(table.values, table.subject, activity, list(table.choice.spec.activities.values()))
        if means.groups:
            subjects, activities = zip(*means.groups, strict=True)
        else:
            subjects, activities = ((), ())
        worst = np.broadcast_to(np.nan_to_num(precision).max(axis=0), means.values.shape)
        return Numbers(means.values, worst, {"subject": subjects, "activity": activities})
    labels = {
        role: list(found.texts)
        for role, found in (("subject", table.subject), ("activity", activity))
        if found
    }
    columns = {labels.name: labels.texts for labels in table.contents.others}
    if "start" not in columns:
        return Numbers(values, precision, labels)
    starts = [
        f"{float(text):.3f}" if text.replace(".", "", 1).isdecimal() else text for text in columns["start"]
    ]
    recordings = columns.get("recording", [""] * len(values))
    one = len(set(recordings)) == 1  # its name may well differ between the two tables
    return Numbers(
        values, precision, labels, [("" if one else r, s) for r, s in zip(recordings, starts, strict=True)]
    )


def shortened_activities(ours: Numbers, theirs: Numbers) -> dict[str, str]:
    """Our labels that only leave letters out of the reference's, as `WalkUp` does, with their full forms."""
    from rapidfuzz.distance import LCSseq

    full = {label_key("activity", text): text for text in set(theirs.labels.get("activity", ()))}
    found = {}
    for text in dict.fromkeys(ours.labels.get("activity", ())):
        key = label_key("activity", text)
        if key in full or not key.isalpha():
            continue
        longer = sorted((own for own in full if LCSseq.similarity(key, own) == len(key)), key=len)
        # `Walk` is short for WALKING, which the other two begin with, but `Stairs` is short for neither.
        if longer and all(own.startswith(longer[0]) for own in longer):
            found[text] = full[longer[0]]
    return found


def agree(a: Array, b: Array, tolerance: Array) -> NDArray[np.bool_]:
    return np.asarray((np.abs(a - b) <= tolerance) | (np.isnan(a) & np.isnan(b)))


def pair_rows(ours: Numbers, theirs: Numbers) -> RowNumbers:
    """Finds the reference's row for each of our rows. Both tables must have the same columns."""
    paired = _by_labels(ours, theirs)
    shares = np.where(paired == UNPAIRED, 0, _share(ours, theirs, np.arange(len(paired)), paired))
    if len(doubtful := np.flatnonzero(shares < 1)):
        found = _by_values(ours, theirs, doubtful)
        better = _share(ours, theirs, doubtful, found) > np.maximum(shares[doubtful], 0.3) + 0.1
        paired[doubtful[better]] = found[better]
        # A row that only its label ties to a reference's row gives way to one whose values do.
        if not _labels_tell_rows(theirs):
            paired[doubtful[~better & np.isin(paired[doubtful], found[better])]] = UNPAIRED
    return paired


def _labels_tell_rows(side: Numbers) -> bool:
    """Whether no two rows have the same labels, as in a table of averages."""
    return len(set(zip(*side.labels.values(), strict=True))) == len(side.values)


def _share(ours: Numbers, theirs: Numbers, rows: RowNumbers, others: RowNumbers) -> Array:
    tolerance = ours.precision[rows] + theirs.precision[others]
    return np.asarray(agree(ours.values[rows], theirs.values[others], tolerance).mean(axis=1))


def _by_labels(ours: Numbers, theirs: Numbers) -> RowNumbers:
    """Rows with the same labels are taken in order. Without labels, all are."""
    roles = [role for role in ours.labels if role in theirs.labels and any(ours.labels[role])]

    def keys(side: Numbers) -> Iterator[tuple[object, ...]]:
        columns = [[label_key(role, text) for text in side.labels[role]] for role in roles]
        seen: Counter[object] = Counter()
        rows: Iterable[object] = zip(*columns, [0] * len(side.values), strict=True)
        if ours.windows and theirs.windows:
            rows = side.windows
        for key in rows:
            seen[key] += 1
            yield key, seen[key]

    places = {key: row for row, key in enumerate(keys(theirs))}
    return np.array([places.get(key, UNPAIRED) for key in keys(ours)], dtype=np.intp)


def _by_values(ours: Numbers, theirs: Numbers, rows: RowNumbers) -> RowNumbers:
    """The nearest row, by the columns that most look like the reference's."""
    from scipy.spatial import KDTree

    mine, known = np.nan_to_num(ours.values[rows]), np.nan_to_num(theirs.values)
    spread = np.where(known.std(axis=0) > 0, known.std(axis=0), np.inf)
    misses = []
    for column, reference in zip(mine[:SAMPLES].T, np.sort(known, axis=0).T, strict=True):
        at = np.searchsorted(reference, column).clip(1, len(reference) - 1)
        misses.append(np.minimum(np.abs(column - reference[at]), np.abs(column - reference[at - 1])).mean())
    ranked = np.argsort(np.where(np.isinf(spread), np.inf, misses / spread))
    probes = ranked[: min(PROBES, -(-len(spread) // 2))]
    return np.asarray(
        KDTree(known[:, probes] / spread[probes]).query(mine[:, probes] / spread[probes], p=1)[1]
    )


def label_findings(ours: Numbers, theirs: Numbers, paired: RowNumbers) -> Iterator[Finding]:
    rows = np.flatnonzero(paired != UNPAIRED)
    for role in ours.labels:
        if role not in theirs.labels:
            continue
        pairs = Counter((ours.labels[role][row], theirs.labels[role][paired[row]]) for row in rows.tolist())
        wrong = {
            pair: times
            for pair, times in pairs.items()
            if label_key(role, pair[0]) != label_key(role, pair[1])
        }
        if blank := {true: times for (said, true), times in wrong.items() if not said}:
            message = (
                f"the {role} is missing in {count(sum(blank.values()), 'row')}, "
                f"whose values are those of {some(blank, 8)}"
            )
            yield Finding("mislabelled", message, 0)
        if mistakes := list(_mislabellings(role, {pair: times for pair, times in wrong.items() if pair[0]})):
            yield Finding("mislabelled", some(mistakes, 12).replace(", ", "; "), 0)
    yield from _unpaired(ours, theirs, paired)


def _unpaired(ours: Numbers, theirs: Numbers, paired: RowNumbers) -> Iterator[Finding]:
    """The rows that only one side has."""
    rows = np.flatnonzero(paired != UNPAIRED)
    if extra := np.flatnonzero(paired == UNPAIRED).tolist():
        message = (
            f"the reference lacks {count(len(extra), 'row')} of the table: "
            f"{some(_called(ours, row) for row in extra)}"
        )
        yield Finding("extra-rows", message, 0)
    # A row that has another's values is mislabelled. It is no extra row, and its own is not missing.
    present = set(paired[rows].tolist())
    if _labels_tell_rows(theirs) and _labels_tell_rows(ours):
        named = _by_labels(ours, theirs)
        present |= set(named[named != UNPAIRED].tolist())
    elif twice := len(rows) - len(present):
        yield Finding("extra-rows", f"the table repeats another row's values in {count(twice, 'row')}", 0)
    yield from _missing(theirs, present)


def _mislabellings(role: str, wrong: dict[tuple[str, str], int]) -> Iterator[str]:
    plain = {(label_key(role, said), label_key(role, true)) for said, true in wrong}
    for (said, true), times in wrong.items():
        if (label_key(role, true), label_key(role, said)) not in plain:
            yield f"{role} {said} has the values of {true} in {count(times, 'row')}"
        elif label_key(role, said) < label_key(role, true):
            yield f"{role} {said} and {true} are swapped"


def _missing(theirs: Numbers, present: set[int]) -> Iterator[Finding]:
    absent = set(range(len(theirs.values))) - present
    for role, texts in theirs.labels.items():
        found = {texts[row] for row in present}
        if gone := [text for text in dict.fromkeys(texts) if text and text not in found]:
            yield Finding("missing-rows", f"no row is of {role} {some(gone, 12)}", 0)
            absent -= {row for row, text in enumerate(texts) if text in gone}
    if absent:
        shown = some(dict.fromkeys(_called(theirs, row) for row in sorted(absent)))
        yield Finding(
            "missing-rows", f"the table lacks {count(len(absent), 'row')} of the reference: {shown}", 0
        )


def _called(side: Numbers, row: int) -> str:
    return " ".join(texts[row] for texts in side.labels.values()).strip() or f"row {row + 1}"

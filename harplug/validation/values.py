"""Comparing a table's numbers with a reference's, and saying how they differ: by finding, and not by cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError, count, some
from harplug.notes import Note
from harplug.spec.records import Feature
from harplug.spec.styles import name_of
from harplug.tables.read import StoredTable
from harplug.validation.rows import (
    UNPAIRED,
    Numbers,
    agree,
    label_findings,
    numbers_of,
    pair_rows,
    shortened_activities,
)
from harplug.validation.verdict import Finding

# Arithmetic in another order moves a value by this much of its column's size, however it is printed.
ROUNDING = 1e-8
LEAST_SHIFT = 3  # columns that are off alike
MOST_GROUPS = 8  # of columns that differ, before they are one finding


def compare_values(table: StoredTable, reference: StoredTable) -> tuple[list[Finding], list[Note]]:
    """The findings, and notes on what was compared."""
    places = {feature.identity: at for at, feature in enumerate(reference.choice.features)}
    shared = [at for at, feature in enumerate(table.choice.features) if feature.identity in places]
    if not shared:
        raise InputError(f"{reference.origin}: it has none of the features of {table.origin}")
    twins = [places[table.choice.features[at].identity] for at in shared]
    readings = [_ValueComparison(table, reference, shared, twins, *ways) for ways in _ways(table, reference)]
    reading = max(readings, key=lambda one: one.agreement)
    if reading.averaged:
        what = "means by subject and activity"
    else:
        what = "rows"
    notes = [
        Note(
            "compared",
            f"compared {count(len(shared), 'column')} in {len(reading.rows):,} {what} with "
            f"{reference.origin}",
        )
    ]
    if absent := [name for at, name in enumerate(table.choice.names) if at not in shared]:
        notes.append(Note("not-in-reference", f"not in the reference, and so not compared: {some(absent)}"))
    if unlabelled := [role for role in reading.theirs.labels if role not in reading.ours.labels]:
        notes.append(
            Note(
                "paired-by-values",
                f"no column gives the {' or the '.join(unlabelled)}, so the rows were paired by their values",
            )
        )
    if reading.shortened:
        pairs = (f"{short} as {full}" for short, full in reading.shortened.items())
        notes.append(Note("labels-shortened", f"read the activity {some(pairs, 12)}"))
    notes += [
        Note("column-empty", f"column {o.name!r} is empty")
        for o in table.contents.others
        if o.name and set(o.levels) <= {"", "NA"}
    ]
    findings = [*reading.column_findings(), *label_findings(reading.ours, reading.theirs, reading.paired)]
    return [*findings, *(Finding("mislabelled", conflict, 0) for conflict in table.label_conflicts())], notes


def _ways(table: StoredTable, reference: StoredTable) -> list[tuple[bool, bool]]:
    """Whether to average the table, and whether the reference. What is not known is tried both ways."""
    if table.rows == "unknown" and reference.rows == "window":
        return [(False, False), (False, True)]
    return [
        (
            table.rows == "window" and reference.rows == "mean",
            table.rows == "mean" and reference.rows != "mean",
        )
    ]


@dataclass
class _ValueComparison:
    table: StoredTable
    reference: StoredTable
    shared: Sequence[int]  # the table's columns that the reference has too
    twins: Sequence[int]  # and where it has them
    average_ours: bool
    average_theirs: bool

    def __post_init__(self) -> None:
        ours = numbers_of(self.table, self.average_ours)
        whole = numbers_of(self.reference, self.average_theirs)
        self.shortened = shortened_activities(ours, whole)
        if self.shortened:
            activities = [self.shortened.get(text, text) for text in ours.labels["activity"]]
            ours = replace(ours, labels={**ours.labels, "activity": activities})
        self.ours = replace(
            ours, values=ours.values[:, self.shared], precision=ours.precision[:, self.shared]
        )
        self.whole = self._on_our_scale(whole)
        self.theirs = replace(
            whole, values=self.whole.values[:, self.twins], precision=self.whole.precision[:, self.twins]
        )
        self.averaged = self.average_ours or self.average_theirs or self.table.rows == "mean"
        self.paired = pair_rows(self.ours, self.theirs)
        self.rows = np.flatnonzero(self.paired != UNPAIRED)
        self.others = self.paired[self.rows]
        tolerance = self.ours.precision[self.rows] + self.theirs.precision[self.others]
        self.agrees = agree(self.ours.values[self.rows], self.theirs.values[self.others], tolerance)
        self.agreement = self.agrees.sum() / max(1, self.ours.values.size)

    def _on_our_scale(self, whole: Numbers) -> Numbers:
        """If both scales are known, a difference between them is no finding."""
        values, precision = whole.values.copy(), whole.precision.copy()
        ours = self.table.scale.of(self.shared)
        theirs = self.reference.scale
        if ours.leads_to_real_units and theirs.ranges:
            values = theirs.ranges.unscale(values)
            precision = precision * (theirs.ranges.high - theirs.ranges.low) / 2
        if ours.ranges and theirs.leads_to_real_units:
            if theirs.ranges and ours.agrees_with(theirs.of(self.twins)):
                values, precision = whole.values, whole.precision
            else:
                values[:, self.twins] = ours.ranges.scale(values[:, self.twins])
                precision[:, self.twins] *= 2 / np.maximum(ours.ranges.high - ours.ranges.low, 1e-300)
        floor = ROUNDING * np.abs(np.nan_to_num(values)).max(axis=0, initial=0)
        return replace(whole, values=values, precision=precision + floor)

    def column_findings(self) -> Iterator[Finding]:
        held: dict[int, list[Feature]] = {}
        labels: dict[int, str] = {}
        scaled: dict[int, tuple[float, float]] = {}
        different = []
        for at in np.flatnonzero(~self.agrees.all(axis=0)).tolist():
            mostly_right = self.agrees[:, at].mean() > 0.5
            if not mostly_right and (features := self._holds(at)):
                held[at] = features
            elif not mostly_right and (role := self._holds_label(at)):
                labels[at] = role
            elif not mostly_right and (line := self._line(at)):
                scaled[at] = line
            else:
                different.append(at)
        yield from self._moved(held, labels)
        yield from self._rescaled(scaled)
        yield from self._different(different)

    def _column(self, at: int) -> tuple[Array, Array]:
        return self.ours.values[self.rows, at], self.ours.precision[self.rows, at]

    def _holds(self, at: int) -> list[Feature]:
        """The reference's features whose values this column has. There are several if those are copies."""
        (values, precision) = self._column(at)
        whole = self.whole
        few = self.others[:8]
        at_first = agree(values[:8, None], whole.values[few], precision[:8, None] + whole.precision[few])
        likely = at_first.mean(axis=0) > 0.7
        return [
            self.reference.choice.features[other]
            for other in np.flatnonzero(likely).tolist()
            if agree(
                values, whole.values[self.others, other], precision + whole.precision[self.others, other]
            ).mean()
            > 0.95
        ]

    def _holds_label(self, at: int) -> str:
        values = self._column(at)[0]
        for role, texts in self.theirs.labels.items():
            pairs = set(zip(values.tolist(), (texts[row] for row in self.others), strict=True))
            if (
                1 < len(pairs) == len(set(values.tolist())) == len({text for _, text in pairs}) < len(values)
                and not (values % 1).any()
            ):
                return role
        return ""

    def _line(self, at: int) -> tuple[float, float] | None:
        """The factor and the offset that turn the reference's values into these, if any do."""
        (y, precision) = self._column(at)
        x = self.theirs.values[self.others, at]
        known = np.isfinite(x) & np.isfinite(y)
        if len(np.unique(x[known])) < 4 or not np.ptp(y[known]):
            return None
        factor, offset = np.polyfit(x[known], y[known], 1)
        slack = 2 * (
            precision[known].max() + abs(factor) * self.theirs.precision[self.others, at][known].max()
        )
        if not agree(y, factor * x + offset, slack).all() or np.ptp(y[known]) < 10 * slack:
            return None
        return float(factor), 0.0 if abs(offset) <= slack else float(offset)

    def _finding(
        self, kind: str, message: str, columns: Sequence[int], meant: Sequence[Feature] = ()
    ) -> Finding:
        feature = self._feature(columns[0])
        header = [f for _, f in self.table.contents.header]
        if feature in header:
            column = header.index(feature) + 1
        else:
            column = None
        return Finding(
            kind, message, 1 if column else 0, column, self._names(columns)[0], tuple(map(self._name, meant))
        )

    def _feature(self, at: int) -> Feature:
        return self.table.choice.features[self.shared[at]]

    def _names(self, columns: Sequence[int]) -> list[str]:
        return [self.table.choice.names[self.shared[at]] for at in columns]

    def _name(self, feature: Feature) -> str:
        return name_of(feature, self.reference.choice.spec.styles["original"])

    def _moved(self, held: dict[int, list[Feature]], labels: dict[int, str]) -> Iterator[Finding]:
        """A shift may be along the table's own columns, or along those that they were picked from."""
        own = {self._feature(at).identity: self.shared[at] for at in range(len(self.shared))}
        shifts = {
            at: {("in the spec's order", self._feature(at).number - f.number): f for f in features}
            | {("in the table", self.shared[at] - own[f.identity]): f for f in features if f.identity in own}
            for at, features in held.items()
        }
        while True:
            votes = Counter(shift for found in shifts.values() for shift in found)
            if max(votes.values(), default=0) < LEAST_SHIFT:
                break
            shift = where, distance = max(votes, key=lambda shift: (votes[shift], shift[0] == "in the table"))
            moved = {at: shifts.pop(at)[shift] for at in list(shifts) if shift in shifts[at]}
            first = next(iter(moved))
            message = (
                f"in {count(len(moved), 'column')} the values lie {count(abs(distance), 'column')} to the "
                f"{'right' if distance > 0 else 'left'} of their names {where}: "
                f"{self._names([first])[0]!r} holds {self._name(moved[first])}, and so on"
            )
            message += "".join(f"; {self._names([at])[0]!r} holds the {role}" for at, role in labels.items())
            yield self._finding("shifted", message, sorted([*moved, *labels]), list(moved.values()))
            labels = {}
        for at in shifts:
            message = (
                f"{self._names([at])[0]!r} holds the values of {self._name(held[at][0])} (feature "
                f"{held[at][0].number})"
            )
            yield self._finding("misplaced", message, [at], held[at][:1])
        for at, role in labels.items():
            yield self._finding("misplaced", f"{self._names([at])[0]!r} holds the {role}", [at])

    def _rescaled(self, lines: dict[int, tuple[float, float]]) -> Iterator[Finding]:
        groups: dict[str, list[int]] = {}
        for at, (factor, offset) in lines.items():
            how = f"times {factor:.4g}" + (f" plus {offset:.3g}" if offset else "")
            groups.setdefault(how, []).append(at)
        if len(groups) > MOST_GROUPS:
            how = f"times a factor plus an offset of each one's own (the first, {next(iter(groups))})"
            groups = {how: list(lines)}
        for how, columns in groups.items():
            message = (
                f"{count(len(columns), 'column')} with the reference's values {how}: "
                f"{some(self._names(columns), 3)}"
            )
            yield self._finding("rescaled", message, columns)

    def _different(self, columns: list[int]) -> Iterator[Finding]:
        groups: dict[str, list[int]] = {}
        for at in columns:
            groups.setdefault(self._feature(at).estimator, []).append(at)
        same_rows = (
            len({self.agrees[:, at].tobytes() for at in columns}) == 1 and self.agrees[:, columns].any()
        )
        if len(groups) > MOST_GROUPS or same_rows:
            groups = {"all": columns}
        for group in groups.values():
            gaps = np.abs(self.ours.values[self.rows][:, group] - self.theirs.values[self.others][:, group])
            wrong = self.rows[~self.agrees[:, group].all(axis=1)]
            sizes = np.where(self.agrees[:, group], 0, np.nan_to_num(gaps)).max(axis=0)
            if sizes.max():
                amount = f"by up to {sizes.max():.3g}"
            else:
                amount = "in which values are undefined"
            message = (
                f"{count(len(group), 'column')} in {count(len(wrong), 'row')}, "
                f"from row {wrong[0] + 1}, {amount}: "
                f"{some(self._names([group[at] for at in np.argsort(-sizes, kind='stable')]), 3)}"
            )
            yield self._finding("different", message, group)

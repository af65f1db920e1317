"""Judging a list of names against a spec."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from harplug.errors import count, some
from harplug.naming.matching import Lookup
from harplug.naming.resolution import Entry, Resolved, resolve
from harplug.naming.styles import find_style, name_of
from harplug.spec.records import Feature, Style


@dataclass(frozen=True)
class Finding:
    """One thing wrong with a list.

    `kind` is unknown, junk, ambiguous, repeated, unexpected, missing, out-of-order, misnumbered or
    misspelled. `name` is as it stands in the list, and `expected` holds the names that were meant or missed.
    """

    kind: str
    message: str
    line: int
    column: int | None = None
    name: str = ""
    expected: tuple[str, ...] = ()

    def __str__(self) -> str:
        place = f"line {self.line}" if self.column is None else f"column {self.column}"
        return f"{place}: {self.kind}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """What `validate` found. It is true if the list is valid."""

    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    numbers: tuple[int, ...]  # of the features recognised, in the list's order
    expected: int
    style: str | None  # the style that spells every name exactly so
    set_aside: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.valid


def judge(
    entries: Sequence[Entry],
    lookup: Lookup,
    wanted: Sequence[Feature],
    *,
    subset: bool,
    strict: bool,
    style: str,
) -> Verdict:
    resolved, aside = resolve(entries, lookup)
    report = _Report(lookup, find_style(lookup.spec, style))
    firsts: dict[Feature, Entry] = {}
    allowed = set(wanted)
    for item in resolved:
        if item.feature in firsts:
            report.add(
                "repeated", item.entry, f"{item.entry.name!r} is already in {firsts[item.feature].place}"
            )
        elif item.feature in allowed:
            firsts[item.feature] = item.entry
        elif item.feature:
            report.add("unexpected", item.entry, f"{item.entry.name!r} is not in the selection")

    absent = report.unrecognised(resolved, allowed - firsts.keys())
    if not subset or not resolved:
        report.missing(wanted, absent, firsts, entries[0])
    if not subset:
        report.disorder(firsts)
    report.numbering(resolved, entries, subset)
    if strict:
        report.spelling(firsts)

    exact = next((s for s in lookup.spec.styles if _spells(lookup, s, firsts)), None)
    return Verdict(
        findings=tuple(sorted(report.findings, key=lambda f: (f.line, f.column or 0))),
        notes=tuple(_notes(lookup, firsts, aside, whole=subset or len(firsts) == len(wanted))),
        numbers=tuple(feature.number for feature in firsts),
        expected=len(wanted),
        style=exact,
        set_aside=tuple(entry.name for entry in aside),
    )


class _Report:
    def __init__(self, lookup: Lookup, style: Style) -> None:
        self.lookup, self.style = lookup, style
        self.findings: list[Finding] = []

    def add(self, kind: str, entry: Entry, message: str, meant: Sequence[Feature] = ()) -> None:
        name = "" if kind == "missing" else entry.name
        expected = tuple(name_of(feature, self.style) for feature in meant)
        self.findings.append(Finding(kind, message, entry.line, entry.column, name, expected))

    def named(self, feature: Feature) -> str:
        return f"{name_of(feature, self.style)} (feature {feature.number})"

    def unrecognised(self, resolved: list[Resolved], absent: set[Feature]) -> set[Feature]:
        """Report names tied to no feature. Returns the absent features that none of them was meant for."""
        before = 0
        for item in resolved:
            entry = item.entry
            if item.feature:
                before = item.feature.number
            elif item.candidates:
                numbers = some(feature.number for feature in item.candidates)
                message = f"{entry.name!r} could be feature {numbers}: nothing in the list tells which"
                self.add("ambiguous", entry, message, item.candidates)
                absent -= {next((f for f in item.candidates if f in absent), None)}
            elif near := self.lookup.nearest(entry.name):
                # A typo is likeliest to be of the name that belongs in its place.
                due = {f for f in absent if f.number in (entry.number, before + 1)}
                meant = (self.lookup.nearest(entry.name, due) or [f for f in near if f in absent] or near)[0]
                self.add("unknown", entry, f"{entry.name!r}; nearest is {self.named(meant)}", [meant])
                before = meant.number if meant in due else before
                absent -= {meant}
            elif self.lookup.resembles_feature(entry.name) or " " not in entry.name:
                self.add("unknown", entry, f"{entry.name!r}; no name is near it")
            else:
                self.add("junk", entry, f"{entry.name[:80]!r} is nothing like a feature's name")
        return absent

    def missing(
        self, wanted: Sequence[Feature], absent: set[Feature], firsts: dict[Feature, Entry], anchor: Entry
    ) -> None:
        """One finding for each run of missing features, at the entry that it should follow."""
        side = "before"
        for is_absent, group in groupby(wanted, absent.__contains__):
            run = list(group)
            if is_absent:
                more = f" to {self.named(run[-1])}, {len(run)} features," if len(run) > 1 else ""
                self.add("missing", anchor, f"{self.named(run[0])}{more} should come {side} this", run)
            elif present := [firsts[feature] for feature in run if feature in firsts]:
                anchor, side = present[-1], "after"

    def disorder(self, firsts: dict[Feature, Entry]) -> None:
        in_place = _longest_rising([feature.number for feature in firsts])
        for feature, entry in firsts.items():
            if feature.number not in in_place:
                self.add("out-of-order", entry, f"{entry.name!r} is feature {feature.number}", [feature])

    def numbering(self, resolved: list[Resolved], entries: Sequence[Entry], subset: bool) -> None:
        """A number is the feature's own or follows the one before, so that one slip is one finding."""
        numbered = [(i.entry, i.feature) for i in resolved if i.feature and i.entry.number is not None]
        pairs = zip(entries[1:], entries, strict=False)
        counted = {e: e.number == (before.number or 0) + 1 for e, before in pairs}
        counted[entries[0]] = entries[0].number in (0, 1)
        own = sum(e.number == f.number for e, f in numbered)
        keeps_own_numbers = subset and own > sum(counted[e] for e, _ in numbered)
        places = {entry: place for place, entry in enumerate(entries, 1)}
        for entry, feature in numbered:
            in_sequence = counted[entry] or entry.number == places[entry]
            if entry.number != feature.number and (keeps_own_numbers or not in_sequence):
                message = f"{entry.name!r} is numbered {entry.number}, but is feature {feature.number}"
                self.add("misnumbered", entry, message, [feature])

    def spelling(self, firsts: dict[Feature, Entry]) -> None:
        for feature, entry in firsts.items():
            if entry.name != (right := name_of(feature, self.style)):
                message = f"{entry.name!r} is {right!r} in style {self.style.name}"
                self.add("misspelled", entry, message, [feature])


def _spells(lookup: Lookup, style: str, firsts: dict[Feature, Entry]) -> bool:
    chosen = lookup.spec.styles[style]
    return bool(firsts) and all(entry.name == name_of(f, chosen) for f, entry in firsts.items())


def _notes(lookup: Lookup, firsts: dict[Feature, Entry], aside: list[Entry], whole: bool) -> Iterator[str]:
    if aside:
        yield f"set aside as labels: {some((repr(entry.name) for entry in aside), 12)}"
    if shared := sum(times > 1 for times in Counter(entry.name for entry in firsts.values()).values()):
        yield f"{count(shared, 'name')} repeat, as they leave out the axis; their order tells them apart"
    for name, selection in lookup.spec.selections.items():
        if firsts and firsts.keys() == set(filter(selection.matches, lookup.spec.features)):
            yield f"these are the {len(firsts)} of selection {name}" + ("" if whole else "; try --subset")


def _longest_rising(numbers: list[int]) -> set[int]:
    """The most numbers that are already in order. Moving the others is the least that mends the list."""
    tails: list[int] = []
    before: dict[int, int] = {}
    for number in numbers:
        at = bisect_left(tails, number)
        before[number] = tails[at - 1] if at else 0
        tails[at : at + 1] = [number]
    kept, number = set(), tails[-1] if tails else 0
    while number:
        kept.add(number)
        number = before[number]
    return kept

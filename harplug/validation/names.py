"""Judging a list of names against a spec."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from harplug.errors import count, some
from harplug.front_doors import in_command, option
from harplug.lists.listing import Listing, Mention
from harplug.naming.matches import Lookup
from harplug.naming.resolution import Entry, Resolved, longest_rising
from harplug.naming.roles import is_label
from harplug.notes import Note
from harplug.selection import Choice
from harplug.spec.records import Feature, Style
from harplug.spec.styles import find_style, name_of
from harplug.validation.claims import doubts_about
from harplug.validation.verdict import Finding, Verdict

# Lines of names that are at most so far apart count as one range.
NEAR_LINES = 6
MOST_SUGGESTIONS = 1000  # each takes a search, and nobody reads more
FEW_OUTSIDE = 5  # names that may always stand outside the list


def judge_names(listing: Listing, choice: Choice, *, subset: bool, strict: bool, in_file: bool) -> Verdict:
    lookup, wanted, style, entries = choice.lookup, choice.features, choice.style, listing.entries
    resolved, aside = choice.resolve(entries)
    is_unknown = in_file and not any(item.candidates for item in resolved)
    if not resolved or (is_unknown and not all(lookup.nearest(item.entry.name) for item in resolved[:20])):
        return _no_names(resolved, listing, lookup, len(wanted))
    report = _Findings(lookup, find_style(lookup.spec, style))
    allowed = set(wanted)
    firsts = _first_mentions(resolved, allowed, report)
    absent = report.unrecognised(resolved, wanted, allowed - firsts.keys(), listing.echoes)
    report.echoes(listing)
    outside = _outside(listing, firsts, lookup)
    report.too_many_outside(outside, len(firsts))
    if not subset:
        report.missing(wanted, absent, firsts, entries[0])
        report.disorder(firsts, wanted)
    report.numbering(resolved, listing, subset)
    if strict:
        report.spelling(firsts, dict(zip(wanted, choice.spelled or (), strict=False)))
    said = doubts_about({feature: entry.description for feature, entry in firsts.items()}, lookup)
    doubts = [
        Finding("doubt", f"{entry.name!r} {said[feature]}", entry.line, entry.column, entry.name)
        for feature, entry in firsts.items()
        if feature in said
    ]
    repeats = _shared_names(firsts)
    notes = _notes(lookup, firsts, aside, len(repeats), whole=subset or len(firsts) == len(wanted))

    exact = next((s for s in lookup.spec.styles if _spells(lookup, s, firsts)), None)
    return Verdict(
        findings=tuple(
            sorted(report.findings + (doubts if strict else []), key=lambda f: (f.line, f.column or 0))
        ),
        notes=(
            *listing.notes,
            *_passed_over(listing, outside),
            *_two_lists(report.findings, listing),
            *notes,
        ),
        numbers=tuple(feature.number for feature in firsts),
        expected=len(wanted),
        style=exact,
        set_aside=tuple(entry.name for entry in aside),
        doubts=tuple(doubts),
        lines=_ranges([entry.line for entry in entries]) if in_file else (),
        repeats=repeats,
    )


def _shared_names(firsts: dict[Feature, Entry]) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """The names that stand for several features, with their places."""
    places: dict[str, list[int]] = {}
    for entry in firsts.values():
        places.setdefault(entry.name, []).append(entry.column or entry.line)
    return tuple((name, tuple(found)) for name, found in places.items() if found[1:])


def _first_mentions(
    resolved: Sequence[Resolved], allowed: set[Feature], report: "_Findings"
) -> dict[Feature, Entry]:
    """Where each feature is first named. Repeats and features outside the selection are reported."""
    firsts: dict[Feature, Entry] = {}
    for item in resolved:
        if item.feature in firsts:
            report.add(
                "repeated", item.entry, f"{item.entry.name!r} is already in {firsts[item.feature].place}"
            )
        elif item.feature in allowed:
            firsts[item.feature] = item.entry
        elif item.feature:
            report.add("unexpected", item.entry, f"{item.entry.name!r} is not in the selection")
    return firsts


def _outside(listing: Listing, listed: Iterable[Feature], lookup: Lookup) -> list[Mention]:
    """The names in a document of features that its list does not have."""
    known = {(), *((feature,) for feature in listed)}
    matches = (
        (echo, lookup.match(echo.name).features)
        for echo in listing.echoes
        if not (echo.spells or echo.is_of_other_list)
    )
    return [echo for echo, features in matches if len(features) < 2 and features not in known]


def _passed_over(listing: Listing, outside: Sequence[Mention]) -> Iterator[Note]:
    """Tells of the names in a document that are not in its list."""
    for mentions, what in (
        (outside, "outside the list"),
        (listing.look_alikes, "in sentences, and not known"),
    ):
        if places := {mention.name: mention.place for mention in reversed(mentions)}:
            shown = some(f"{name!r} ({place})" for name, place in reversed(places.items()))
            yield Note("passed-over", f"passed over {count(len(places), 'name')} {what}: {shown}")


def _two_lists(findings: Sequence[Finding], listing: Listing) -> Iterator[Note]:
    """Many repeats may be a second list, which only the user can tell."""
    lines = [finding.line for finding in findings if finding.kind == "repeated"]
    if len(lines) > FEW_OUTSIDE and listing.layout == "list" and len(set(lines)) > 1:
        text = f"names repeat from line {min(lines)} on"
        yield Note("two-lists", f"{text}; if there are two lists, {option('lines')} says which to read")


def _no_names(resolved: Sequence[Resolved], listing: Listing, lookup: Lookup, expected: int) -> Verdict:
    """One line, however many texts there are that are no names."""
    message = "no feature's name was found"
    outside = next(_passed_over(listing, _outside(listing, (), lookup)), "")
    signals = [text for text in listing.openings if lookup.has_signal(text) and lookup.is_signal(text)]
    if len(signals) > 2:
        message = f"no list of features was found; it lists {count(len(signals), 'signal')}"
    elif outside and listing.echoes:
        message = f"no list was found; it {outside}; if there is one, {option('lines')} says where"
    elif numbered_prefix(listing) is not None:
        message += (
            f"; if its headings are features' numbers, {option('against')} can confirm that by their values"
        )
    elif alike := [item.entry for item in resolved[:1000] if lookup.resembles_feature(item.entry.name)]:
        message += f"; {alike[0].name!r} in {alike[0].place} only looks like one{lookup.hint(alike[0].name)}"
    return Verdict((Finding("no-names", message, 0),), (), (), expected, None, ())


def numbered_prefix(listing: Listing) -> str | None:
    """What stands before the number in a table whose headings only count, as R's V41 and X41 do."""
    found = [
        re.fullmatch(r"([A-Za-z]{1,9}[-_. ]?)\d{1,6}", cell) for cell in listing.cells if not is_label(cell)
    ]
    prefixes = {match[1] if match else None for match in found}
    if len(prefixes) == 1:
        return prefixes.pop()
    return None


def _ranges(lines: Sequence[int]) -> tuple[tuple[int, int], ...]:
    ranges: list[tuple[int, int]] = []
    for line in sorted(lines):
        near = ranges and line - ranges[-1][1] <= NEAR_LINES
        ranges.append((ranges.pop()[0] if near else line, line))
    return tuple(ranges)


class _Findings:
    def __init__(self, lookup: Lookup, style: Style) -> None:
        self.lookup, self.style = lookup, style
        self.findings: list[Finding] = []

    def add(self, kind: str, entry: Entry, message: str, meant: Sequence[Feature] = ()) -> None:
        if kind == "missing":
            name = ""
        else:
            name = entry.name
        expected = tuple(name_of(feature, self.style) for feature in meant)
        self.findings.append(Finding(kind, message, entry.line, entry.column, name, expected))

    def named(self, feature: Feature) -> str:
        return f"{name_of(feature, self.style)} (feature {feature.number})"

    def unrecognised(
        self,
        resolved: list[Resolved],
        wanted: Sequence[Feature],
        absent: set[Feature],
        echoes: Sequence[Mention],
    ) -> set[Feature]:
        """Report names tied to no feature. Returns the absent features that none of them was meant for."""
        following = dict(zip([None, *wanted], wanted, strict=False))
        by_number = {feature.number: feature for feature in absent}
        beside: dict[Entry | None, Sequence[Feature]] = {
            echo.spells: self.lookup.match(echo.name).features for echo in echoes
        }
        before: Feature | None = None
        for item in resolved:
            entry = item.entry
            # A wrong name is likeliest to stand for the one that belongs in its place.
            due = absent.intersection([by_number.get(entry.number or 0), following.get(before)])
            if item.feature:
                before = item.feature
            elif item.candidates:
                numbers = some(feature.number for feature in item.candidates)
                message = f"{entry.name!r} could be feature {numbers}: nothing in the list tells which"
                self.add("ambiguous", entry, message, item.candidates)
                absent -= {next((f for f in item.candidates if f in absent), None)}
            elif len(self.findings) >= MOST_SUGGESTIONS:
                self.add("unknown", entry, repr(entry.name[:80]))
            elif near := beside.get(entry) or self.lookup.nearest(entry.name, due):
                meant = min(near, key=lambda feature: (feature not in due, feature not in absent))
                self.add("unknown", entry, f"{entry.name!r}; nearest is {self.named(meant)}", [meant])
                if meant in due:
                    before = meant
                absent -= {meant}
            elif self.lookup.resembles_feature(entry.name) or " " not in entry.name:
                self.add("unknown", entry, f"{entry.name!r}; no name is near it")
                before = min(due, key=lambda feature: feature.number, default=before)
                absent -= {before}
            else:
                self.add("junk", entry, f"{entry.name[:80]!r} is nothing like a feature's name")
        return absent

    def echoes(self, listing: Listing) -> None:
        """A name's other spellings must be known too, and be of the same feature."""
        for echo in listing.echoes:
            if is_label(echo.name) or (echo.is_of_other_list and not self.lookup.has_signal(echo.name)):
                continue
            features = self.lookup.match(echo.name).features
            if echo.spells:
                first = self.lookup.match(echo.spells.name).features
            else:
                first = ()
            if not features:
                meant = (first or self.lookup.nearest(echo.name))[:1]
                if meant:
                    near = f"nearest is {self.named(meant[0])}"
                else:
                    near = "no name is near it"
                self.add("unknown", echo, f"{echo.name!r}; {near}", meant)
            elif echo.spells and first and set(first).isdisjoint(features):
                message = (
                    f"{echo.name!r} is {self.named(features[0])}, but stands beside {echo.spells.name!r}"
                )
                self.add("mismatched", echo, message, first[:1])

    def too_many_outside(self, outside: Sequence[Mention], listed: int) -> None:
        """A few names in sentences are usual. With many, the list was probably not read whole."""
        if (others := len({mention.name for mention in outside})) > max(FEW_OUTSIDE, listed / 2):
            message = (
                f"{others:,} names stand outside the list of {listed:,}, so it may not have been read whole"
            )
            self.add(
                "passed-over",
                outside[0],
                f"{message}; {option('lines')} or {option('column')} says where it is",
            )

    def missing(
        self, wanted: Sequence[Feature], absent: set[Feature], firsts: dict[Feature, Entry], anchor: Entry
    ) -> None:
        """One finding for each run of missing features, at the entry that it should follow."""
        side = "before"
        for is_absent, group in groupby(wanted, absent.__contains__):
            run = list(group)
            if is_absent:
                more = ""
                if len(run) > 1:
                    more = f" to {self.named(run[-1])}, {len(run)} features,"
                self.add("missing", anchor, f"{self.named(run[0])}{more} should come {side} this", run)
            elif present := [firsts[feature] for feature in run if feature in firsts]:
                anchor, side = present[-1], "after"

    def disorder(self, firsts: dict[Feature, Entry], wanted: Sequence[Feature]) -> None:
        ranks = {feature: rank for rank, feature in enumerate(wanted, 1)}
        in_place = longest_rising([ranks[feature] for feature in firsts])
        for feature, entry in firsts.items():
            if ranks[feature] not in in_place:
                self.add("out-of-order", entry, f"{entry.name!r} is feature {feature.number}", [feature])

    def numbering(self, resolved: list[Resolved], listing: Listing, subset: bool) -> None:
        """A number is the feature's own or follows the one before, so that one slip is one finding."""
        entries: Sequence[Entry] = listing.entries
        numbered = [(i.entry, i.feature) for i in resolved if i.feature and i.entry.number is not None]
        counted = _in_sequence(entries, resolved[0].entry, listing.label_numbers)
        own = sum(e.number == f.number for e, f in numbered)
        keeps_own_numbers = subset and own > sum(counted[e] for e, _ in numbered)
        places = {entry: place for place, entry in enumerate(entries, 1)}
        for entry, feature in numbered:
            in_sequence = counted[entry] or entry.number == places[entry]
            if entry.number != feature.number and (keeps_own_numbers or not in_sequence):
                message = f"{entry.name!r} is numbered {entry.number}, but is feature {feature.number}"
                if places[entry] > 1:
                    before = entries[places[entry] - 2].number
                else:
                    before = None
                if not keeps_own_numbers and before and entry.number and entry.number - before in (0, 2):
                    if entry.number == before:
                        slip = f"{before} is used twice"
                    else:
                        slip = f"{before + 1} is skipped"
                    message = f"{entry.name!r} is numbered {entry.number}, so the number {slip}"
                self.add("misnumbered", entry, message, [feature])

    def spelling(self, firsts: dict[Feature, Entry], by_recipe: dict[Feature, str]) -> None:
        for feature, entry in firsts.items():
            if entry.name != (right := by_recipe.get(feature) or name_of(feature, self.style)):
                message = f"{entry.name!r} is {right!r} in style {self.style.name}"
                self.add("misspelled", entry, message, [feature])


def _in_sequence(entries: Sequence[Entry], first_name: Entry, taken: set[int]) -> dict[Entry, bool]:
    """Whether each entry's number follows the one before. Labels may stand before the first name."""
    counted = {entry: _follows(entry.number, before.number, taken) for before, entry in pairwise(entries)}
    # A list may begin at any number that it goes on from, as when it counts a table's columns.
    for entry, after in zip(entries, [*entries[1:], None], strict=True):
        if entry in (entries[0], first_name) or entry.opens_list:
            counted[entry] = counted.get(entry) or entry.number in (0, 1) or bool(after and counted[after])
    return counted


def _follows(number: int | None, before: int | None, taken: set[int]) -> bool:
    if before is None:
        return True
    return number is not None and number > before and taken.issuperset(range(before + 1, number))


def _spells(lookup: Lookup, style: str, firsts: dict[Feature, Entry]) -> bool:
    return bool(firsts) and all(f in lookup.names(style).get(entry.name, ()) for f, entry in firsts.items())


def _notes(
    lookup: Lookup, firsts: dict[Feature, Entry], aside: list[Entry], shared: int, whole: bool
) -> Iterator[Note]:
    if aside:
        yield Note("labels", f"set aside as labels: {some((repr(entry.name) for entry in aside), 12)}")
    incomplete = {f: entry for f, entry in firsts.items() if lookup.match(entry.name).is_incomplete}
    if incomplete:
        feature, entry = next(iter(incomplete.items()))
        text = f"{count(len(incomplete), 'name')} leave out a word: {entry.name!r} was read as {feature.name}"
        yield Note("incomplete", text)
    if shared:
        yield (
            Note(
                "repeats",
                f"{count(shared, 'name')} repeat, as they leave out the axis; "
                f"their order tells them apart ({'--repeats' if in_command() else 'Verdict.repeats'} "
                "lists them)",
            )
        )
    for name, selection in lookup.spec.selections.items():
        if firsts and firsts.keys() == set(filter(selection.matches, lookup.spec.features)):
            text = f"these are the {len(firsts)} of selection {name}"
            if not whole:
                text += f"; try {option(subset=True)}"
            yield Note("selection", text)

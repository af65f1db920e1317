"""Tying each entry of a list to one feature, using the list itself where a name fits several."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from harplug.naming.keys import name_key
from harplug.naming.matches import Lookup, Match
from harplug.naming.roles import is_label
from harplug.spec.records import Feature


@dataclass(frozen=True, eq=False)
class Entry:
    """A name as it stands in a list."""

    name: str
    line: int
    column: int | None = None  # set if the list is a table's header
    number: int | None = None  # as written beside it
    opens_list: bool = False  # its number may start afresh
    description: str = ""  # what the document says of it

    @property
    def place(self) -> str:
        if self.column is None:
            return f"line {self.line}"
        return f"column {self.column}"


@dataclass(frozen=True)
class Resolved:
    entry: Entry
    candidates: tuple[Feature, ...]
    feature: Feature | None


def resolve(entries: Sequence[Entry], lookup: Lookup) -> tuple[list[Resolved], list[Entry]]:
    """The entries that are, or try to be, feature names; and those that are set aside as labels."""
    matches = _without_slips([lookup.match(entry.name) for entry in entries])
    seen: set[tuple[Feature, ...]] = set()
    for index, entry in enumerate(entries):
        # pandas reads a second `name` as `name.1`. That is a repeat, not an unknown name.
        if not matches[index].features and (base := lookup.without_suffix(entry.name)) in seen:
            matches[index] = Match(base)
        seen.add(matches[index].features)

    known = [index for index, match in enumerate(matches) if match.features]
    activities = {name_key(name) for name in lookup.spec.activities.values()}

    flanks = _flanks(entries, known)

    def labels_rows(index: int, entry: Entry) -> bool:
        is_one_label_word = entry.name.isalpha() and entry.name.islower() and is_label(entry.name)
        if matches[index].features or (not is_one_label_word and lookup.resembles_feature(entry.name)):
            return False
        return index in flanks or is_label(entry.name) or name_key(entry.name) in activities

    aside = {index for index, entry in enumerate(entries) if labels_rows(index, entry)}
    kept = [pair for index, pair in enumerate(zip(entries, matches, strict=True)) if index not in aside]
    tied = _tie([entry for entry, _ in kept], [match for _, match in kept])
    resolved = [Resolved(e, m.features, feature) for (e, m), feature in zip(kept, tied, strict=True)]
    return resolved, [entries[index] for index in sorted(aside)]


def _without_slips(matches: Sequence[Match]) -> list[Match]:
    """A list may leave a word out of a signal's name if it always does so. Otherwise that is a slip."""
    of_one_signal = [match for match in matches if match.features and not match.features[0].other]
    times = Counter((match.features[0].signal, match.is_incomplete) for match in of_one_signal)
    kept = []
    for match in matches:
        if match.is_incomplete:
            signal = match.features[0].signal
            if times[signal, False] or times[signal, True] < 2:
                match = Match()
        kept.append(match)
    return kept


def _flanks(entries: Sequence[Entry], known: Sequence[int]) -> set[int]:
    """The places before and after the names, where labels stand: in a table always, in a list if one does."""
    flanks: set[int] = set()
    if known:
        for side in (range(known[0]), range(known[-1] + 1, len(entries))):
            if any(entries[at].column is not None or is_label(entries[at].name) for at in side):
                flanks.update(side)
    return flanks


def _tie(entries: list[Entry], matches: list[Match]) -> list[Feature | None]:
    tied = [match.features[0] if len(match.features) == 1 else None for match in matches]
    groups: dict[tuple[Feature, ...], list[int]] = {}
    for index, match in enumerate(matches):
        if len(match.features) > 1:
            groups.setdefault(match.features, []).append(index)
    numbers_are_original = _keeps_numbers(entries, tied)
    dotted = any(match.dotted for match in matches)

    for candidates, indexes in groups.items():
        by_number = {feature.number: feature for feature in candidates if numbers_are_original}
        written = [by_number.get(entries[index].number or 0) for index in indexes]
        suffixes = [matches[index].suffix or 0 for index in indexes]
        chosen = _among_namesakes(candidates, written, suffixes, dotted)
        for index, feature in zip(indexes, chosen, strict=True):
            tied[index] = feature

    while _tie_by_neighbours(matches, tied):
        pass
    for candidates, indexes in groups.items():
        if len(indexes) > len(candidates):
            _fill_up(tied, candidates, indexes)
    return tied


def _keeps_numbers(entries: Sequence[Entry], tied: Sequence[Feature | None]) -> bool:
    """Whether most of the written numbers are the features' own."""
    agree = [e.number == f.number for e, f in zip(entries, tied, strict=True) if f and e.number is not None]
    return sum(agree) * 2 >= len(agree)


def _fill_up(tied: list[Feature | None], candidates: Sequence[Feature], indexes: Sequence[int]) -> None:
    """Where a name comes too often, its untied uses take the features that are free, and then repeat."""
    for index in indexes:
        if tied[index] is not None:
            continue
        taken = {tied[other] for other in indexes}
        tied[index] = next((f for f in candidates if f not in taken), candidates[-1])


def _among_namesakes(
    candidates: Sequence[Feature], written: Sequence[Feature | None], suffixes: Sequence[int], dotted: bool
) -> Sequence[Feature | None]:
    """Which feature each use of a shared name is: by its written number, its order, or its suffix."""
    chosen: Sequence[Feature | None] = written
    if len(written) == len(candidates) and len(set(written) - {None}) < len(candidates):
        ranks = sorted(range(len(written)), key=suffixes.__getitem__)
        chosen = [candidates[ranks.index(at)] for at in range(len(written))]
    elif not any(written) and dotted and max(suffixes) < len(candidates):
        chosen = [candidates[suffix] for suffix in suffixes]
    return chosen


def _tie_by_neighbours(matches: list[Match], tied: list[Feature | None]) -> bool:
    """Tie each name of which only one reading lies between its tied neighbours."""
    following = []
    ahead = float("inf")
    for feature in reversed(tied):
        following.append(ahead)
        if feature:
            ahead = feature.number
    progress, behind = False, 0
    for index, ahead in enumerate(reversed(following)):
        if tied[index] is None:
            between = [f for f in matches[index].features if behind <= f.number <= ahead]
            if len(between) == 1:
                tied[index], progress = between[0], True
        if feature := tied[index]:
            behind = feature.number
    return progress


def longest_rising(numbers: list[int]) -> set[int]:
    """The most numbers that are already in order. Moving the others is the least that mends the list."""
    tails: list[int] = []
    before: dict[int, int] = {}
    for number in numbers:
        at = bisect_left(tails, number)
        if at:
            before[number] = tails[at - 1]
        else:
            before[number] = 0
        tails[at : at + 1] = [number]
    kept = set()
    if tails:
        number = tails[-1]
    else:
        number = 0
    while number:
        kept.add(number)
        number = before[number]
    return kept

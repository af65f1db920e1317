"""Deciding which runs of a document are its list of names.

The longest run is the list. Another is part of it if it names other features, and says it again if it names
the same. Every name ends up in the listing: as an entry, an echo or a look-alike.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from harplug.errors import count
from harplug.lists.fields import Field, fields_of
from harplug.lists.listing import PADDING, Listing, Mention, NameMatcher
from harplug.lists.markup import Row
from harplug.lists.runs import MOST_EXAMPLES, Run, Tally, runs_of
from harplug.lists.shapes import Group, groups_by_shape
from harplug.naming.roles import is_label
from harplug.notes import Note
from harplug.words import only_if

DESCRIBING_ROWS = 4  # below a name
SECOND_LIST = 0.8  # of the list's length. A shorter run that repeats it is a fault
MOST_ROWS_FOR_A_NAME = 10  # in a longer document, a few names outside any list or table are examples

_AROUND_DESCRIPTION = PADDING + "-–—:=,;"


class _Chosen:
    """The runs that are the list so far."""

    def __init__(self, matcher: NameMatcher) -> None:
        self.matcher = matcher
        self.tally = Tally()
        self.size = len(matcher.lookup.spec.features)
        self.runs: list[Run] = []
        self.rows: set[int] = set()
        self.blocks: set[int] = set()

    def add(self, run: Run) -> None:
        self.runs.append(run)
        for group in run.groups:
            self.tally.add(group)
            self.rows.add(group.index)
            self.blocks.add(group.row.block)


def pick_names(rows: Sequence[Row], matcher: NameMatcher) -> Listing:
    shapes = groups_by_shape(rows, matcher)
    chosen = _Chosen(matcher)
    others: list[Run] = []
    for run in sorted(runs_of(shapes, rows, matcher), key=_precedence):
        if _heads_the_list(run, chosen):
            continue
        if _is_part(run, chosen, others):
            chosen.add(run)
        else:
            others.append(run)
    if _are_in_passing(chosen.runs, rows):
        chosen, others = _Chosen(matcher), []

    entries = _entries(chosen, rows, matcher)
    listing = Listing([mention for own in entries.values() for mention in own])
    _follow_the_numbers(listing.entries)
    listing.label_numbers = _numbers_of_labels([row for row in rows if row.block not in chosen.blocks])
    placed = {field for group in entries for field in group.fields}
    firsts = {group.index: own for group, own in reversed(entries.items())}
    for run in others:
        if _add_second_list(listing, run, firsts, chosen, matcher):
            placed.update(field for group in run.groups for field in group.fields)
    groups = sorted((group for own in shapes.values() for group in own), key=_order)
    _add_names_in_passing(listing, groups, placed, matcher)
    if not listing.entries:
        cells = (cell[:200] for row in rows for cell in row.cells)
        listing.openings = [field.text for cell in cells for field in fields_of(cell, matcher)[:1]]
    return listing


def _order(group: Group) -> tuple[int, int, int]:
    return group.index, group.column, group.fields[0].start


def _size(run: Run) -> int:
    return sum(len(field.names) or field.is_look_alike for group in run.groups for field in group.fields)


def _coverage(run: Run) -> int:
    """How many features it names, however often, with one for each name that is not known."""
    known = {feature for group in run.groups for own in group.meanings for feature in own}
    return len(known) + sum(field.is_look_alike for group in run.groups for field in group.fields)


def _is_beside(run: Run) -> bool:
    return 2 * sum(group.follows_name for group in run.groups) > len(run.groups)


def _precedence(run: Run) -> tuple[object, ...]:
    return run.shape.is_in_prose, _is_beside(run), -_coverage(run), _order(run.groups[0])


def _repeats(run: Run, tally: Tally) -> tuple[int, int]:
    """How many of its known names are in the list already, and how many are not."""
    had = [tally.has(features) for group in run.groups for features in group.meanings]
    return sum(had), len(had) - sum(had)


def _heads_the_list(run: Run, chosen: _Chosen) -> bool:
    """Whether it only captions the list's names, as `tBodyAcc-mean()` does its three axes."""
    if not chosen.tally.times or any(group.meanings for group in run.groups):
        return False
    texts = [field.text for group in run.groups for field in group.fields]
    members = (own for text in texts for own in chosen.matcher.with_each_axis(text))
    return run.groups[0].row.is_heading or all(own and chosen.tally.has(own) for own in members)


def _is_part(run: Run, chosen: _Chosen, others: Sequence[Run]) -> bool:
    old, new = _repeats(run, chosen.tally)
    blocks = {group.row.block for group in run.groups}
    if run.shape.is_in_prose:
        if old or not new:
            return False
        opens_the_list = run.shape.position == "sentence" and blocks <= chosen.blocks
        return opens_the_list or (new > MOST_EXAMPLES and _is_list_in_prose(run, new, chosen))
    if _is_beside(run):  # columns go on with the list only if none of them repeats it
        repeating = any(_is_beside(other) and other.groups[0].row.block in blocks for other in others)
        return new > 0 and not old and not repeating
    if new >= old:
        return True
    if not any(own.shape == run.shape for own in chosen.runs):
        return False
    if not new and run.groups[0].row.kind == "code" and blocks.isdisjoint(chosen.blocks):
        return False  # an excerpt, such as the output of `head`
    listed = chosen.tally.times.total()
    is_second_list = old > 1 and (_size(run) >= SECOND_LIST * listed or listed >= chosen.size)
    return not is_second_list


def _is_list_in_prose(run: Run, names: int, chosen: _Chosen) -> bool:
    """Sentences are a list if they enumerate names, or if all are worded alike and there is no other."""
    if names > 2 * len(run.groups):
        return True
    if chosen.runs:
        return run.shape.position == "describing" and bool(chosen.tally.times)
    return bool(run.shape.frame or not run.groups[0].before)


def _are_in_passing(runs: Sequence[Run], rows: Sequence[Row]) -> bool:
    size = sum(map(_size, runs))
    is_laid_out = any(run.groups[0].row.kind not in ("line", "code") for run in runs)
    return size <= MOST_EXAMPLES and not is_laid_out and len(rows) > MOST_ROWS_FOR_A_NAME * size


def _entries(chosen: _Chosen, rows: Sequence[Row], matcher: NameMatcher) -> dict[Group, list[Mention]]:
    strides = {group: run.stride for run in chosen.runs for group in run.groups}
    entries = {}
    block = None
    for group in sorted(strides, key=_order):
        own = _mentions(group, matcher)
        if len(own) == 1:
            texts = _beside(group) + _below(group, strides[group], rows, chosen.rows)
            said = [text.strip(_AROUND_DESCRIPTION) for text in texts if not matcher.features(text)]
            own[0] = replace(own[0], description="\t".join(filter(None, said)))
        if group.row.block != block:
            own[0] = replace(own[0], opens_list=True)
        block = group.row.block
        entries[group] = own
    return entries


def _mentions(group: Group, matcher: NameMatcher) -> list[Mention]:
    mentions = []
    for field, number in zip(group.fields, group.numbers, strict=True):
        if len(field.names) > 1 or None in group.numbers:
            number = _number_after(group)
        mentions += [replace(mention, number=number) for mention in _unfolded(field, group, matcher)]
    return mentions


def _unfolded(field: Field, group: Group, matcher: NameMatcher) -> Iterator[Mention]:
    written = only_if(len(field.names) > 1, matcher.core(field.text))
    separator = group.row.separator or only_if(len(group.fields) > 1, group.fields[-1].mark[:1])
    for name in field.names or [field.text]:
        yield Mention(
            matcher.core(name), group.row.line_of(group.column), written=written, separator=separator
        )


def _number_after(group: Group) -> int | None:
    """A number after a name may be a rank, so it counts only if it tells which feature is meant."""
    after = re.match(r"\W*(\d{1,6})\b", group.rest)
    features = group.fields[-1].features
    if after and len(features) > 1 and any(feature.number == int(after[1]) for feature in features):
        return int(after[1])
    return None


def _follow_the_numbers(entries: list[Mention]) -> None:
    """Numbered names that are set in several columns are read down each column."""
    numbers = {entry.number for entry in entries} - {None}
    if len({entry.line for entry in entries}) < len(entries) == len(numbers):
        entries.sort(key=lambda entry: entry.number or 0)


def _numbers_of_labels(rows: Sequence[Row]) -> set[int]:
    """A table of labels may number them as columns, and so leave gaps in the numbers of the names."""
    numbered = [row for row in rows if len(row.cells) > 1 and re.fullmatch(r"\d{1,6}", row.cells[0])]
    blocks = {row.block for row in numbered if is_label(row.cells[1])}
    return {int(row.cells[0]) for row in numbered if row.block in blocks}


def _beside(group: Group) -> list[str]:
    """What else a name's row says."""
    cells = group.row.cells
    return [*cells[: group.column], cells[group.column][: group.fields[0].start], *group.rest.split("\t")]


def _below(group: Group, stride: int, rows: Sequence[Row], listed: set[int]) -> list[str]:
    """What the rows below a name say, as far as they belong to it."""
    own = group.row
    texts: list[str] = []
    for index in range(group.index + 1, min(group.index + 1 + DESCRIBING_ROWS, len(rows))):
        row = rows[index]
        is_within = row.depth > own.depth or (row.kind == "line" and row.depth == own.depth > 0)
        if not (is_within or index < group.index + stride):
            break
        if index in listed or row.is_heading or row.cells[-1].endswith(":"):
            break
        texts += row.cells
    return texts


def _add_second_list(
    listing: Listing, run: Run, firsts: dict[int, list[Mention]], chosen: _Chosen, matcher: NameMatcher
) -> bool:
    """Adds a run that spells the list otherwise, or gives it again. Its names must be known too."""
    if run.shape.is_in_prose:
        return False
    mentions = {group: _mentions(group, matcher) for group in run.groups}
    names = [mention for own in mentions.values() for mention in own]
    if not _is_beside(run):
        unknown = {entry.name for entry in listing.entries if not matcher.features(entry.name)}
        listing.echoes += [mention for mention in names if mention.name not in unknown]
        if len(names) > MOST_EXAMPLES:
            text = f"lines {names[0].line} to {names[-1].line} give {count(len(names), 'name')} again"
            listing.notes.append(Note("names-again", text))
        return True
    pairs = [
        (mention, firsts[group.index][min(at, len(firsts[group.index]) - 1)])
        for group, own in mentions.items()
        for at, mention in enumerate(own)
        if group.index in firsts
    ]
    if 2 * len(run.groups) <= len(firsts) and not any(_agree(a, b, matcher) for a, b in pairs):
        return False  # a few remarks
    counts_afresh = any(mention.number is not None for mention in names)
    agreeing = [a for a, b in pairs if _agree(a, b, matcher) or not _are_known(a, b, matcher)]
    if not counts_afresh and 2 * len(agreeing) > len(names):
        listing.echoes += [replace(mention, spells=first) for mention, first in pairs]
        listing.echoes += [m for group, own in mentions.items() if group.index not in firsts for m in own]
        return True
    listing.echoes += [replace(mention, is_of_other_list=True) for mention in names]
    note = Note("second-list", "lists stand side by side, and only the first column of names was read")
    if note not in listing.notes:
        listing.notes.append(note)
    return True


def _are_known(one: Mention, other: Mention, matcher: NameMatcher) -> bool:
    return bool(matcher.features(one.name) and matcher.features(other.name))


def _agree(one: Mention, other: Mention, matcher: NameMatcher) -> bool:
    return not set(matcher.features(one.name)).isdisjoint(matcher.features(other.name))


def _add_names_in_passing(
    listing: Listing, groups: Sequence[Group], placed: set[Field], matcher: NameMatcher
) -> None:
    """They are no part of the list, but the verdict and `rename` must know of them."""
    for group in groups:
        for field in group.fields:
            if field in placed or not field.is_name:
                continue
            words = field.words
            if len(words) > 1 and not matcher.lookup.has_signal(words[0]):
                continue  # it is prose
            if field.names:
                listing.echoes += _unfolded(field, group, matcher)
            elif matcher.lookup.has_signal(field.text):
                listing.look_alikes += _unfolded(field, group, matcher)

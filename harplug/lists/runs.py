"""Finding the runs of a document: items of one shape, most of which are names.

A text that is no name is an item too if it stands among names of its shape, and is written as a name is.
Headings, captions, wrapped lines and examples are not.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median_low

from harplug.lists.fields import Field, is_identifier, phrase_at
from harplug.lists.listing import NameMatcher
from harplug.lists.markup import Row
from harplug.lists.shapes import Group, Shape
from harplug.naming.roles import is_label
from harplug.resources import vocabulary
from harplug.spec.records import Feature
from harplug.words import split_words

MOST_EXAMPLES = 5
MOST_BELOW = 5  # rows that describe the name above them
EXTRA_WORDS = 3  # that a misspelt name may have over the longest known one
MOST_REPEATS = 2  # of a text that is no name. What comes more often is a caption, such as `Range`

_CALLED_EXAMPLES = re.compile(r"(?i)\b(?:examples?|e\.?g|for instance|such as)\b(?:[^.]{0,60}:|[.,:]*)\W*$")
_AND_SO_ON = re.compile(r"[`*,\s]*(?:(?:\. ?){3}|…|etc\b)")


@dataclass(frozen=True, eq=False)
class Run:
    shape: Shape
    groups: Sequence[Group]
    stride: int  # the rows from one item to the next, as a rule


class Tally:
    """The features that have been named. A name that leaves out the axis can come once for each axis."""

    def __init__(self) -> None:
        self.times: Counter[tuple[Feature, ...]] = Counter()
        self._in_shared_names: set[Feature] = set()

    def add(self, group: Group) -> None:
        for features in group.meanings:
            self.times[features] += 1
            if 1 < len(features) <= self.times[features]:
                self._in_shared_names.update(features)

    def has(self, features: tuple[Feature, ...]) -> bool:
        each = (self.times[feature,] or feature in self._in_shared_names for feature in features)
        return all(each)


def runs_of(shapes: dict[Shape, list[Group]], rows: Sequence[Row], matcher: NameMatcher) -> Iterator[Run]:
    examples = _blocks_of_examples([group for own in shapes.values() for group in own], rows)
    for shape, groups in shapes.items():
        named = [group for group in groups if group.has_names]
        stride = median_low([max(1, b.index - a.index) for a, b in pairwise(named)] or [1])
        kept = [group for group in groups if group.row.block not in examples]
        kept = _with_misspelt_phrases(_without_descriptions(kept, stride), shape, matcher)
        items = [item for own in _stretches(kept, stride, matcher) for item in _items(own, shape, matcher)]
        for own in _cut_at_fresh_starts(items):
            yield Run(shape, own, stride)


def _blocks_of_examples(groups: Sequence[Group], rows: Sequence[Row]) -> set[int]:
    """The blocks with few names that the words before them call examples, or whose names trail off."""
    named = [group for group in groups if group.has_names]
    called = {b.block for a, b in pairwise(rows) if _CALLED_EXAMPLES.search(a.cells[-1][-200:])}
    called |= {row.block for row in rows if _AND_SO_ON.match(row.cells[0])}
    sizes: Counter[int] = Counter()
    for group in named:
        if not group.follows_name:
            sizes[group.row.block] += sum(field.is_name for field in group.fields)
        lead = group.row.cells[group.column][: group.fields[0].start]
        if _AND_SO_ON.match(group.rest) or (not group.follows_name and _CALLED_EXAMPLES.search(lead[-200:])):
            called.add(group.row.block)
    return {block for block in called if sizes[block] <= MOST_EXAMPLES}


def _without_descriptions(groups: Sequence[Group], stride: int) -> list[Group]:
    """Where each name has several rows, the words below a name describe it."""
    kept: list[Group] = []
    last_name = None
    for group in groups:
        if group.has_names:
            last_name = group
        is_below = last_name and 0 < (group.index - last_name.index) % stride < MOST_BELOW
        if not (is_below and " " in group.fields[0].text):
            kept.append(group)
    return kept


def _with_misspelt_phrases(groups: Sequence[Group], shape: Shape, matcher: NameMatcher) -> list[Group]:
    """Where names are written as words, one that is misspelt must not pass for prose."""
    names = [group.fields[0].words for group in groups if group.meanings]
    if shape.is_in_prose or not names or median_low(map(len, names)) == 1:
        return list(groups)
    known_words = {word.lower() for name in names for word in name if word.isalpha()}
    most_words = max(map(len, names)) + EXTRA_WORDS

    def is_worded_alike(text: str) -> bool:
        if not 1 < len(text.split()) <= most_words or matcher.lookup.is_signal(text):
            return False
        words = [word for word in text.lower().split() if word.isalpha()]
        has_their_words = 2 * sum(word in known_words for word in words) > len(words)
        return has_their_words or bool(matcher.lookup.nearest(text))

    def marked(group: Group) -> Group:
        if group.has_names or group.follows_name:
            return group
        start = group.fields[0].start
        text = phrase_at(group.row.cells[group.column], start)
        if not is_worded_alike(text):
            return group
        field = Field(text, start, is_look_alike=True)
        return replace(group, fields=(field,), numbers=group.numbers[:1])

    return [marked(group) for group in groups]


def _stretches(groups: Sequence[Group], stride: int, matcher: NameMatcher) -> list[list[Group]]:
    """The groups of one list, table or block of code; or else those that follow at the usual distance."""
    times = Counter(group.fields[0].text for group in groups)
    stretches: list[list[Group]] = []
    for group in groups:
        if not group.has_names and times[group.fields[0].text] > MOST_REPEATS:
            continue
        if stretches and _goes_on(stretches[-1][-1], group, stride):
            stretches[-1].append(group)
        else:
            stretches.append([group])
    return stretches


def _goes_on(last: Group, group: Group, stride: int) -> bool:
    if group.row.kind in ("item", "cell", "code"):
        return last.row.block == group.row.block
    return group.index - last.index < 2 * stride


def _items(stretch: Sequence[Group], shape: Shape, matcher: NameMatcher) -> list[Group]:
    stretch = _without_captions(stretch)
    named = [at for at, group in enumerate(stretch) if group.has_names]
    signals = [group for group in stretch if not group.has_names and _is_signal(group, matcher)]
    is_known = any(field.names for group in stretch for field in group.fields)
    if not named or (len(signals) > len(named) and not is_known):
        return []  # what looks like a name among signals is a misspelt signal
    if shape.is_in_prose:
        return [stretch[at] for at in named]
    headings = _signals_that_head(signals, stretch, matcher)
    others = {
        group
        for at, group in enumerate(stretch)
        if not (group.has_names or group in headings)
        and _is_item(group, stretch[named[0]], named[0] < at, at < named[-1])
    }
    if sum(not is_label(group.fields[0].text) for group in others) > len(named):
        others = set()
    return [group for group in stretch if group.has_names or group in others]


def _signals_that_head(
    signals: Sequence[Group], stretch: Sequence[Group], matcher: NameMatcher
) -> set[Group]:
    """Signals among names are headings, unless they are likelier names that lost an estimator or an axis."""
    if not signals:
        return set()
    listed_signals = {features[0].signal for group in stretch for features in group.meanings}
    are_few = len(signals) <= max(1, len(listed_signals) / 4)  # headings would stand above many signals
    beside_names = {own for pair in pairwise(stretch) if any(g.has_names for g in pair) for own in pair}

    def is_faulty_name(group: Group) -> bool:
        lacks_its_axis = all(matcher.with_each_axis(group.fields[0].text))
        return group in beside_names and (are_few or lacks_its_axis)

    return {group for group in signals if group.numbers[0] is None and not is_faulty_name(group)}


def _without_captions(stretch: Sequence[Group]) -> Sequence[Group]:
    """Among names without spaces, one in words is a caption or a description of them."""
    named = [group for group in stretch if group.has_names]
    worded = {group for group in named if len(group.fields[0].words) > 2}
    if 2 * len(worded) > len(named):
        return stretch
    plain = {features for group in named if group not in worded for features in group.meanings}
    captions = {g for g in worded if g.rest.rstrip(" *").endswith(":") or plain.issuperset(g.meanings)}
    return [group for group in stretch if group not in captions]


def _is_signal(group: Group, matcher: NameMatcher) -> bool:
    return not group.before and matcher.lookup.is_signal(group.fields[0].text)


def _is_item(group: Group, name: Group, after_names: bool, before_names: bool) -> bool:
    """Whether a text that is no name stands for one, or for a label. `name` is a name of its shape."""
    text = group.fields[0].text
    is_counted = group.numbers[0] is not None or (group.row.is_bulleted and name.numbers[0] is not None)
    if is_counted and after_names and before_names:
        return True
    if (
        not text[0].isalpha()
        or len(text.split()) > 1 + is_label(text)
        or set(split_words(text)) <= _headings()
    ):
        return False
    if _form(group) != _form(name) and not (after_names and before_names and is_identifier(text)):
        return False
    return is_label(text) or is_identifier(text) or is_counted or (after_names and not text.istitle())


def _form(group: Group) -> tuple[bool, str]:
    """Whether it is numbered, and how its description begins. Markdown numbers a list's items itself."""
    is_counted = group.numbers[0] is not None or group.row.kind == "item"
    described = re.match(r"""[\s"'`*]*(\W?)\W*\w""", group.rest)
    if not described:
        return is_counted, ""
    return is_counted, described[1] or " "


def _headings() -> set[str]:
    return {*vocabulary("names")["headings"], *vocabulary("roles")["beside"]}


def _cut_at_fresh_starts(items: Sequence[Group]) -> Iterator[list[Group]]:
    """A run ends where a new block begins with a name that it has had."""
    run: list[Group] = []
    tally = Tally()
    block = None
    for group in items:
        features = group.meanings
        if features and group.row.block != block and tally.has(features[0]):
            yield run
            run, tally = [], Tally()
        if features:
            block = group.row.block
        run.append(group)
        tally.add(group)
    if run:
        yield run

"""Sorting what a document says by its shape: how its row is laid out, and where in the row it stands."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from harplug.lists.fields import Field, fields_of, is_identifier
from harplug.lists.listing import NameMatcher
from harplug.lists.markup import Row
from harplug.spec.records import Feature

FEWEST_FRAMED = 6  # rows with the same words before their names. Fewer may be examples

_GOES_ON_IN_PROSE = re.compile(r"""["'”’]?,? [a-z]+ [a-z]""")
_LIST_MARK = re.compile(r"""[\s,;/&"'“”‘’`*\[\].)]*(?:(?:and|or)[\s"'`*]*)?""")

# Where names stand: at the start of a row or cell; straight after another name; behind a caption, as in
# `Name: ...`; at the end of an item; in what is said of another name; or in a sentence.
Position = Literal["opening", "paired", "captioned", "closing", "describing", "sentence"]


@dataclass(frozen=True)
class Shape:
    layout: tuple[object, ...]
    column: int
    position: Position
    frame: str = ""  # the words before it, if many rows have them

    @property
    def is_in_prose(self) -> bool:
        return self.position in ("describing", "sentence")


@dataclass(frozen=True, eq=False)
class Group:
    """A field, or several that are listed one after another."""

    row: Row
    index: int  # of the row
    column: int
    fields: tuple[Field, ...]
    numbers: tuple[int | None, ...]  # that stand before the fields
    before: tuple[Field, ...]  # the last fields of its cell before it, without the numbers
    follows_name: bool  # in its row

    @property
    def has_names(self) -> bool:
        return any(field.is_name for field in self.fields)

    @property
    def meanings(self) -> list[tuple[Feature, ...]]:
        """For each of its known names, the features that it could be."""
        return [features for field in self.fields for features in field.meanings]

    @property
    def rest(self) -> str:
        """What its row says after it."""
        cells = self.row.cells[self.column :]
        return "\t".join([cells[0][self.fields[-1].end :], *cells[1:]])

    @property
    def frame(self) -> str:
        return " ".join(re.sub(r"\d+", "", field.text) for field in self.before)


def groups_by_shape(rows: Sequence[Row], matcher: NameMatcher) -> dict[Shape, list[Group]]:
    """Only the shapes in which there are names."""
    groups = [group for index, row in enumerate(rows) for group in _groups_of(row, index, matcher)]
    named = [group for group in groups if group.has_names]
    frames = Counter(group.frame for group in named)
    opening_rows = {group.index for group in named if not group.before}
    listing_blocks = _blocks_that_close_with_names(named, rows)
    shapes: dict[Shape, list[Group]] = {}
    for group in groups:
        is_framed = frames[group.frame] >= FEWEST_FRAMED
        position = _position(group, is_framed, opening_rows, listing_blocks)
        shape = Shape(group.row.layout, group.column, position)
        if is_framed and position in ("captioned", "sentence"):
            shape = replace(shape, frame=group.frame)
        shapes.setdefault(shape, []).append(group)
    for shape, own in list(shapes.items()):
        if _are_pairs(own):
            shapes[shape] = [_part(group, slice(1)) for group in own]
            seconds = [_part(group, slice(1, None)) for group in own if len(group.fields) > 1]
            shapes[replace(shape, position="paired", frame=shape.position)] = seconds
    return {shape: own for shape, own in shapes.items() if any(group.has_names for group in own)}


def _position(group: Group, is_framed: bool, opening_rows: set[int], listing_blocks: set[int]) -> Position:
    row, mark = group.row, group.fields[0].mark
    if not group.before:
        is_item = row.kind != "line" or row.is_bulleted or row.number is not None
        has_neighbour = not opening_rows.isdisjoint((group.index - 1, group.index + 1))
        if _GOES_ON_IN_PROSE.match(group.rest) and not (is_item or has_neighbour):
            return "sentence"
        return "opening"
    if group.before[-1].is_name:
        return "paired"
    if group.follows_name:
        return "describing"
    if (is_framed and mark != " ") or (len(group.fields) > 1 and ":" in mark):
        return "captioned"
    if row.block in listing_blocks and _closes_row(group):
        return "closing"
    return "sentence"


def _closes_row(group: Group) -> bool:
    return len(re.findall(r"\w+", group.rest[:200])) <= 1


def _blocks_that_close_with_names(named: Sequence[Group], rows: Sequence[Row]) -> set[int]:
    """The lists and tables in which most rows give a description first and their names last."""
    sizes = Counter(row.block for row in rows)
    closing = Counter(
        group.row.block
        for group in named
        if _closes_row(group) and (group.row.is_bulleted or group.row.number or group.row.kind == "cell")
    )
    return {block for block, times in closing.items() if times > max(1, sizes[block] / 2)}


def _are_pairs(groups: Sequence[Group]) -> bool:
    """Whether most rows with several fields give one feature in several ways, as `old, new` does."""
    several = [group.fields for group in groups if len(group.fields) > 1 and group.has_names]
    pairs = [
        fields
        for fields in several
        if len({field.features for field in fields if field.features}) == 1
        and fields[0].text != fields[1].text
    ]
    return 2 * len(pairs) > max(2, len(several))


def _part(group: Group, which: slice) -> Group:
    follows_name = group.follows_name or bool(which.start and group.fields[0].is_name)
    return replace(group, fields=group.fields[which], numbers=group.numbers[which], follows_name=follows_name)


def _groups_of(row: Row, index: int, matcher: NameMatcher) -> Iterator[Group]:
    number = row.number
    follows_name = False
    for column, cell in enumerate(row.cells):
        fields: list[Field] = []
        numbers = []
        joining = ""
        for field in fields_of(cell, matcher):
            if field.number is not None:
                number = field.number
            elif field.text in ("and", "or") and fields:
                joining = ", "
            else:
                fields.append(replace(field, mark=joining or field.mark))
                numbers.append(number)
                number, joining = None, ""
        starts = [at for at in range(len(fields)) if not (at and _is_listed_after(fields, at))]
        for start, end in zip(starts, [*starts[1:], len(fields)], strict=False):
            before = tuple(fields[max(0, start - 2) : start])
            own = tuple(fields[start:end])
            group = Group(row, index, column, own, tuple(numbers[start:end]), before, follows_name)
            follows_name = follows_name or group.has_names
            yield group


def _is_listed_after(fields: Sequence[Field], at: int) -> bool:
    """Whether a field and the one before it are items of one list."""
    return bool(_LIST_MARK.fullmatch(fields[at].mark)) and _is_item(fields, at) and _is_item(fields, at - 1)


def _is_item(fields: Sequence[Field], at: int) -> bool:
    """An ordinary word is one only between two names, with more than a space on either side."""
    field = fields[at]
    if field.is_name or is_identifier(field.text):
        return True
    if not 0 < at < len(fields) - 1 or (" " in field.text and " " not in fields[at - 1].text):
        return False
    return fields[at - 1].is_name and fields[at + 1].is_name and " " not in (field.mark, fields[at + 1].mark)

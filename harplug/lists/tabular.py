"""Names in a table: across its header, in a console's wrapped blocks, or down a long table's column."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from harplug.io.dialect import MISSING, SEPARATORS, Line, find_separator, is_number
from harplug.lists.listing import Listing, Mention, NameMatcher, name_in, split_cells, trim
from harplug.lists.markup import Row
from harplug.naming.roles import is_label

HEAD_LINES = 30  # by which a file is told to be a table

_VALUE = re.compile(r"-?\d[\d.,eE+-]*|NA")
_MEASURED = re.compile(r"-?\d*[.,]\d[\deE+-]*")
_FIRST_COLUMNS = 50  # of a long table, in which its names are looked for
_CONSOLE_WIDTH = 1000
_SAMPLED_CELLS = 2000  # of a header, by which its separator is told


def wide_header(head: Sequence[Line], matcher: NameMatcher) -> Listing | None:
    """The first line that has several features' names, if the line after it has none."""
    for at, (number, line) in enumerate(head):
        separator, cells = _best_cells(line, matcher)
        features = {found for text, _ in cells[:_SAMPLED_CELLS] if (found := matcher.features(text))}
        # With one name only, it takes label columns or numbers below to tell a header from an item of a list.
        labelled = len(cells) > 1 and all(
            re.fullmatch(r"[A-Za-z][^ ]*|", text) or matcher.features(text) for text, _ in cells
        )
        over_numbers = at + 1 < len(head) and is_numbers(head[at + 1][1], least=1)
        if len(features) > 1 or (features and (over_numbers or (labelled and not at))):
            # Below a header with labels, a label may be any text, even a name.
            has_labels = sum(is_label(text) for text, _ in cells[:9]) > 1
            if not has_labels and at + 1 < len(head):
                _, below = _best_cells(head[at + 1][1], matcher)
                if any(matcher.features(text) for text, _ in below[:50]):
                    return None
            return header_listing(number, cells, separator, matcher)
        if features:
            return None
    return None


def foreign_header(head: Sequence[Line], matcher: NameMatcher) -> Listing | None:
    """The header of a table of numbers in which no name is known. It may have none."""
    if len(head) < 2 or not all(is_numbers(line) for _, line in head[1:]):
        return None
    number, line = head[0]
    separator = find_separator([row for _, row in head[1:]]) or " "
    return header_listing(
        number, [] if is_numbers(line) else split_cells(line, separator, matcher), separator, matcher
    )


def header_listing(
    number: int, cells: Sequence[tuple[str, int]], separator: str, matcher: NameMatcher
) -> Listing:
    cells = list(cells)
    while cells and not cells[-1][0]:
        cells.pop()
    mentions = [
        mention_of(text, start, number, separator, matcher, column)
        for column, (text, start) in enumerate(cells, 1)
    ]
    return Listing(
        mentions, layout="header", cells=[text for text, _ in cells], header_line=number, separator=separator
    )


def mention_of(
    text: str, start: int, line: int, separator: str, matcher: NameMatcher, column: int | None = None
) -> Mention:
    name = matcher.core(text)
    return Mention(name, line, column, start=start + text.find(name), separator=separator)


def may_wrap(listing: Listing, line: str) -> bool:
    """Whether a header looks printed by a console, which leaves room above the row numbers."""
    return listing.separator == " " and line.startswith(" ") and len(line) < _CONSOLE_WIDTH


def with_wrapped_blocks(first: Listing, later: Iterable[Line], matcher: NameMatcher) -> Listing:
    """A console prints a wide table as one block of columns after another."""
    for number, line in later:
        if line.startswith(" ") and not is_numbers(line, least=1) and not line.split()[0].isdecimal():
            for text, start in split_cells(line.rstrip("\\ "), " ", matcher):
                first.cells.append(text)
                first.entries.append(mention_of(text, start, number, " ", matcher, len(first.cells)))
            first.layout = "console"
    return first


def is_numbers(line: str, least: int = 3) -> bool:
    cells = re.split(r"[\s,;|]+", line[:1000].replace('"', "").strip())
    return len(cells) >= least and sum(bool(_VALUE.fullmatch(cell)) for cell in cells) > 0.7 * len(cells)


@lru_cache(maxsize=2)  # a table's header is asked for several times, and may have 50,000 names
def _best_cells(line: str, matcher: NameMatcher) -> tuple[str, Sequence[tuple[str, int]]]:
    """Split by the separator that gives the most names."""

    def names_between(text: str, separator: str) -> int:
        sample = separator.join(text.split(separator, _SAMPLED_CELLS)[:_SAMPLED_CELLS])
        cells = _texts_of(sample, separator, matcher)
        known = sum(bool(matcher.features(cell)) for cell in cells)
        prose = separator == " " and known * 2 < sum(not _VALUE.fullmatch(cell) for cell in cells) - 3
        if prose:
            return 0
        return known

    separator = find_separator([text := line.rstrip("\\ ")], names_between)
    if separator:
        return (separator, split_cells(text, separator, matcher))
    return (",", [trim(line)])


def long_table(head: Sequence[Line], matcher: NameMatcher) -> Listing | None:
    """A table with names down some columns and measured values down another. It has no entries yet."""
    return _with_column_of_names(head, matcher) or _with_spread_names(head, matcher)


def _texts_of(line: str, separator: str, matcher: NameMatcher) -> list[str]:
    return [text for text, _ in split_cells(line, separator, matcher)]


def _wide_rows(head: Sequence[Line], separator: str, matcher: NameMatcher) -> dict[int, list[str]]:
    """The cells of the lines that have three or more, by their numbers."""
    rows = {number: _texts_of(line, separator, matcher) for number, line in head}
    return {number: cells for number, cells in rows.items() if len(cells) > 2}


def _table_with(body: dict[int, list[str]], rows: dict[int, list[str]], separator: str) -> Listing:
    """Its header is a row of words above its body. Of several, it is the last with the most labels."""

    def count_labels(number: int) -> int:
        return sum(is_label(cell) for cell in rows[number] if cell.lower() not in MISSING)

    above = [n for n, cells in rows.items() if n < min(body) and not any(map(_VALUE.fullmatch, cells))]
    number = max(reversed(above), key=count_labels, default=0)
    return Listing([], layout="long", cells=rows.get(number, []), header_line=number, separator=separator)


def _with_column_of_names(head: Sequence[Line], matcher: NameMatcher) -> Listing | None:
    def named_columns(cells: Sequence[str]) -> list[int]:
        return [at for at, cell in enumerate(cells[:_FIRST_COLUMNS]) if matcher.features(cell)]

    def is_named_row(line: str, separator: str) -> bool:
        cells = _texts_of(line, separator, matcher)
        return len(cells) > 2 and bool(named_columns(cells))

    if not (separator := find_separator([line for _, line in head], is_named_row)):
        return None
    rows = _wide_rows(head, separator, matcher)
    body = {number: cells for number, cells in rows.items() if named_columns(cells)}
    columns = {at: "" for cells in body.values() for at in named_columns(cells)}
    if len(columns) > 1 or len(body) * 2 < len(head) or not _holds_values(list(body.values())):
        return None
    return replace(_table_with(body, rows, separator), name_columns=columns)


def _with_spread_names(head: Sequence[Line], matcher: NameMatcher) -> Listing | None:
    """Every column that holds neither labels nor numbers has a part of the name, so none is passed over."""
    if not (separator := find_separator([line for _, line in head])):
        return None
    rows = _wide_rows(head, separator, matcher)
    body = {number: cells for number, cells in rows.items() if any(map(is_number, cells))}
    widths = {len(cells) for cells in body.values()}
    if len(widths) != 1 or len(body) * 2 < len(head) or not _holds_values(list(body.values())):
        return None
    table = _table_with(body, rows, separator)
    first = widths.pop() - len(table.cells)  # R gives its row names no heading
    if first not in (0, 1):
        return None
    columns = {}
    for at, heading in enumerate(table.cells, first):
        # 0 and 1 may be a switch.
        has_numbers = any(is_number(cells[at]) and cells[at] not in ("0", "1") for cells in body.values())
        if not (is_label(heading) or has_numbers):
            columns[at] = heading
    names = [name_in([cells[at] for at in columns], columns.values()) for cells in body.values()]
    if 2 * sum(bool(matcher.features(name)) for name in names) < len(names):
        return None
    return replace(table, name_columns=columns)


def _holds_values(rows: Sequence[list[str]]) -> bool:
    """Whether most rows have a measured value, and none has a sentence."""
    measured = sum(any(map(_MEASURED.fullmatch, cells)) or not cells[-1] for cells in rows)
    wordy = any(len(text.split()) > 4 for cells in rows for text in cells)
    return measured >= len(rows) / 2 and not wordy


def down_the_column(table: Listing, lines: Iterable[Line], matcher: NameMatcher) -> Iterator[Mention]:
    for number, line in (pair for pair in lines if pair[0] > table.header_line):
        cells = split_cells(line, table.separator, matcher)
        own = [cells[at] for at in table.name_columns if at < len(cells)]
        if len(own) < len(table.name_columns):
            text, start = trim(line)
        else:
            text, start = name_in([text for text, _ in own], table.name_columns.values()), own[0][1]
        if text.strip("-: "):
            yield mention_of(text, start, number, table.separator, matcher)


def first_mentions(mentions: Iterable[Mention], matcher: NameMatcher) -> Iterator[Mention]:
    """A long table's names until they begin to repeat, and after that only new ones."""
    seen: Counter[str] = Counter()
    repeating = False
    for mention in mentions:
        seen[mention.name] += 1
        repeating = repeating or seen[mention.name] > max(1, len(matcher.features(mention.name)))
        if seen[mention.name] == 1 or not repeating:
            yield mention


def in_cells(rows: list[Row], matcher: NameMatcher) -> list[Row]:
    """The lines of a file such as CSV as the rows of a table, if they have several cells."""

    def cuts_in(line: str, separator: str) -> int:
        return len(split_cells(line, separator, matcher)) - 1

    separator = find_separator([row.cells[0] for row in rows[:HEAD_LINES]], cuts_in, SEPARATORS[:-1])
    if not separator:
        return rows
    table = []
    for row in rows:
        cells = _texts_of(row.cells[0], separator, matcher)
        table.append(Row(row.line, cells, "cell", block=row.block, separator=separator))
    return table

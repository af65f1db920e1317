"""Finding the feature names in a list, a table or a codebook, and rewriting them in place."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

from harplug import limits
from harplug.errors import InputError
from harplug.files.sources import Source, is_parquet
from harplug.files.text import Text

# How many features a name could stand for. 0 if it is unknown.
Recognise = Callable[[str], int]

_SEPARATORS = ("\t", ";", "|", ",", " ")
_PADDING = " \t\"'`*\u00a0\u200b\ufeff“”‘’"
_ITEM = re.compile(
    r"""\s*(?P<bullet>[-*+•|]\s)?[\s*"']*(?:\[?(?P<number>\d{1,6})(?:\.0+)?["'*]*(?:[\]:.)]\**\s*|[\s,;|]+))?"""
)
_DESCRIPTION = re.compile(r"\s+[-–—]\s|:\s|\s*\||\t|\s\s|[`\"]\s|;")
_NAME_LIKE = re.compile(r"[a-z][A-Z]\w*[-_.\\][\w{]|\w-\w+\(\)")
_VALUE = re.compile(r"-?\d[\d.,eE+-]*|NA")
_HEAD_LINES = 30


@dataclass(frozen=True)
class Mention:
    """A name, and where exactly it stands."""

    name: str
    line: int
    start: int
    column: int | None = None
    number: int | None = None
    separator: str = ""  # a new name that contains this needs quotes


def read_names(source: Source, recognise: Recognise) -> list[Mention]:
    """The names in file order. A long table's are given once each."""
    if is_parquet(source):
        from harplug.formats.opening import open_sheet

        return [Mention(name, 1, 0, column) for column, name in enumerate(open_sheet(source).names or (), 1)]
    mentions, long = scan_names(Text(source).lines(), recognise, str(source))
    found = list(_distinct(mentions, recognise) if long else mentions)
    if not found:
        raise InputError(f"{source}: there are no names in it")
    return found


def scan_names(lines: Iterator[str], recognise: Recognise, file: str) -> tuple[Iterable[Mention], bool]:
    """Every mention, and whether they are a long table's. Of a wide table only the header is read."""
    head: list[tuple[int, str]] = []
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip(_PADDING + ",;"))
    for number, line in islice(numbered, _HEAD_LINES):
        if header := _header(number, line, recognise, alone=not head):
            following = next(numbered, None)
            # A row with a name in each of several styles, as in renames.csv, is no header.
            if following is None or not _header(*following, recognise, alone=False):
                return header, False
            head += [(number, line), following]
            break
        head.append((number, line))
    rows = chain(head, numbered)
    if table := _name_column(head, recognise):
        separator, column, first, counter = table
        mentions = _column(((n, line) for n, line in rows if n >= first), separator, column, counter)
        return mentions, counter is None
    if len(head) > 1 and all(map(_is_numbers, (line for _, line in head[1:]))):
        return _foreign_header(*head[0]), False
    listed = list(islice(rows, limits.LIST_LINES + 1))
    if len(listed) > limits.LIST_LINES:
        raise InputError(f"{file}: it has no header of feature names, and is too long for a list of them")
    return _list(listed, recognise), False


def _cells(line: str, separator: str) -> list[tuple[str, int]]:
    """Each cell without its quotes and padding, and where that text starts."""
    token = r'"[^"]*"|\S+' if separator == " " else f'(?:^|(?<=[{separator}]))(?:"[^"]*"|[^{separator}])*'
    return [_trim(cell[0], cell.start()) for cell in re.finditer(token, line)]


def _trim(text: str, start: int, padding: str = _PADDING) -> tuple[str, int]:
    return text.strip(padding), start + len(text) - len(text.lstrip(padding))


def _header(number: int, line: str, recognise: Recognise, alone: bool) -> list[Mention]:
    """The line's cells, if it is a table's header."""
    best: list[tuple[str, int]] = []
    most, chosen = 0, ""
    for separator in (s for s in _SEPARATORS if s in line.strip()):
        cells = _cells(line, separator)
        known = sum(bool(recognise(name)) for name, _ in cells[:2000])
        prose = separator == " " and known * 2 < len(cells)
        if known > most and not prose:
            best, most, chosen = cells, known, separator
    # With one name only, it takes a row of label columns to tell a header from an item of a list.
    labelled = alone and len(best) > 1 and all(re.fullmatch(r"[A-Za-z][^ ]*", name) for name, _ in best)
    if most < 2 and not labelled:
        return []
    best = _rejoin(best, line, recognise) if chosen == "," else best
    while not best[-1][0]:
        best.pop()
    return [Mention(name, number, at, i, separator=chosen) for i, (name, at) in enumerate(best, 1)]


def _is_numbers(line: str) -> bool:
    cells = re.split(r"[\s,;|]+", line[:1000].strip())
    return len(cells) > 2 and sum(bool(_VALUE.fullmatch(cell)) for cell in cells) > 0.7 * len(cells)


def _foreign_header(number: int, line: str) -> list[Mention]:
    """The header of a table of numbers in which no name is known. There may be none."""
    separator = max(_SEPARATORS[:-1], key=line.count)
    separator = separator if separator in line else " "
    cells = [] if _is_numbers(line) else _cells(line, separator)
    return [Mention(name, number, at, i, separator=separator) for i, (name, at) in enumerate(cells, 1)]


def _rejoin(cells: list[tuple[str, int]], line: str, recognise: Recognise) -> list[tuple[str, int]]:
    """Put together again the names whose own commas were written without quotes."""
    joined: list[tuple[str, int]] = []
    for name, start in cells:
        if joined and name and not recognise(name):
            whole = line[joined[-1][1] : start + len(name)]
            if '"' not in whole and recognise(whole):
                joined[-1] = whole, joined[-1][1]
                continue
        joined.append((name, start))
    return joined


def _name_column(
    head: list[tuple[int, str]], recognise: Recognise
) -> tuple[str, int, int, int | None] | None:
    """For a table with the names down a column: separator, column, first line, and any column of numbers."""
    for separator in _SEPARATORS:
        rows = [(number, [name for name, _ in _cells(line, separator)]) for number, line in head]
        wide = [
            (number, cells)
            for number, cells in rows
            if (len(cells) > 2 and cells[0] not in "-*+•") or (separator != " " and len(cells) > 1)
        ]
        votes = Counter(i for _, cells in wide for i, name in enumerate(cells[:50]) if recognise(name))
        if not votes or (separator in "| " and head[0][1].lstrip().startswith("#")):
            continue
        column, known = votes.most_common(1)[0]
        body = [(n, cells) for n, cells in wide if column < len(cells) and recognise(cells[column])]
        width, even = Counter(len(cells) for _, cells in body).most_common(1)[0]
        with_values = sum(any(map(_VALUE.fullmatch, cells)) for _, cells in body)
        if known * 2 < len(rows) or min(even, with_values) < 0.9 * len(body) or width < 3:
            continue
        # The header is the first full row, unless that already has a name in it.
        full = [
            number for number, cells in wide if sum(map(bool, cells)) >= width - 1 and number < body[0][0]
        ]
        counters = {cells[0] for _, cells in body if cells[0].isdecimal()}
        numbered = column == 1 and len(counters) >= 0.9 * len(body)
        repeats = len({cells[column] for _, cells in body}) < len(body)
        return separator, column, full[0] + 1 if full else body[0][0], 0 if numbered and not repeats else None
    return None


def _column(
    rows: Iterable[tuple[int, str]], separator: str, column: int, counter: int | None
) -> Iterator[Mention]:
    for line, text in rows:
        cells = _cells(text, separator)
        name, start = cells[column] if column < len(cells) else _trim(text, 0)
        number = int(cells[counter][0][:9]) if counter is not None and cells[counter][0].isdecimal() else None
        if name.strip("-: "):
            yield Mention(name, line, start, number=number, separator=separator)


def _distinct(mentions: Iterable[Mention], recognise: Recognise) -> Iterator[Mention]:
    """A long table's names until they begin to repeat, and after that only new ones."""
    seen: Counter[str] = Counter()
    repeating = False
    for mention in mentions:
        seen[mention.name] += 1
        repeating = repeating or seen[mention.name] > max(1, recognise(mention.name))
        if seen[mention.name] == 1 or not repeating:
            yield mention


def _list(rows: list[tuple[int, str]], recognise: Recognise) -> list[Mention]:
    rows = [(number, line) for number, line in rows if not re.match(r"\s*(```|~~~|#|sep=|[-=|: ]+$)", line)]
    items = [_item(number, line, recognise) for number, line in rows]
    known = [index for index, (mention, _) in enumerate(items) if recognise(mention.name)]
    numbered = [index for index in known if items[index][0].number is not None]
    if not known:
        return [mention for mention, _ in items if mention.name]
    is_numbered = len(numbered) * 2 > len(known)
    known = numbered if is_numbered else known
    first, last = known[0], known[-1]
    has_prose = any(len(mention.name.split()) > 8 for mention, _ in items)

    def belongs(index: int) -> bool:
        """In a document, or above a list, there is more than the list."""
        mention, bulleted = items[index]
        if mention.number is not None:
            return True
        if first <= index <= last:
            return not has_prose or bulleted or " " not in mention.name
        return not (has_prose or is_numbered) and " " not in mention.name

    while first and items[first][0].number != 1 and belongs(first - 1):
        first -= 1
    while last + 1 < len(items) and belongs(last + 1):
        last += 1
    return [items[index][0] for index in range(first, last + 1) if belongs(index) and items[index][0].name]


def _item(line_number: int, line: str, recognise: Recognise) -> tuple[Mention, bool]:
    """The name on one line of a list, and whether it has a bullet."""
    prefix = _ITEM.match(line)
    assert prefix  # every part of the pattern is optional
    name, start = _trim(line[prefix.end() :], prefix.end(), _PADDING + ",;|")
    if not recognise(name):
        short = _DESCRIPTION.split(name, maxsplit=1)[0].rstrip(_PADDING)
        word = name.partition(" ")[0].rstrip(_PADDING)
        described = len(name.split()) > 3 and (
            recognise(word) or (_NAME_LIKE.search(word) and not recognise(short))
        )
        name = word if described else short if recognise(short) or " " not in short else name
    number = int(prefix["number"]) if prefix["number"] else None
    separator = "," if prefix[0].rstrip('" ').endswith(",") else ""
    return Mention(name, line_number, start, number=number, separator=separator), bool(prefix["bullet"])


def rewrite_names(text: Text, renamed: Iterable[tuple[Mention, str]], file: IO[bytes]) -> None:
    """Copy a file with some names replaced, and every other byte as it was."""
    pending = iter(renamed)
    upcoming = next(pending, None)
    file.write(text.mark)
    for number, (line, ending, codec) in enumerate(text.exact_lines(), 1):
        edits = []
        while upcoming and upcoming[0].line == number:
            edits.append(upcoming)
            upcoming = next(pending, None)
        for mention, name in reversed(edits):
            before, after = line[: mention.start], line[mention.start + len(mention.name) :]
            if mention.separator and mention.separator in name and not before.rstrip().endswith('"'):
                name = f'"{name}"'
            line = before + name + after
        file.write((line + ending).encode(codec))

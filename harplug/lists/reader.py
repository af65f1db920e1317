"""Finding the feature names in a file of any layout."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from harplug import limits
from harplug.errors import InputError, some
from harplug.front_doors import option
from harplug.io.dialect import Line
from harplug.io.formats.excel import workbook
from harplug.io.readers import format_of, open_sheet
from harplug.io.sources import Source
from harplug.io.text import Text
from harplug.lists import tabular
from harplug.lists.affixes import shared_affix
from harplug.lists.fields import fields_of
from harplug.lists.listing import PADDING, Listing, NameMatcher
from harplug.lists.markup import Row, html_rows, markdown_rows, plain_rows, tidied
from harplug.lists.picker import pick_names
from harplug.naming.matches import Lookup
from harplug.naming.roles import is_label
from harplug.notes import Note

_MARKDOWN = (".md", ".markdown", ".rmd", ".qmd", ".mdown")
_HTML = (".html", ".htm", ".xhtml")
_MARKUP = re.compile(r"#{1,6} |```|~~~|\s*\|?\s*:?---+:?\s*\||\s*[-*+] (\*\*|`)|.*</(pre|code|li|td|p)>")


@dataclass(frozen=True)
class Place:
    """Where the user says that the list is. Lines and columns count from 1."""

    lines: range = range(1, sys.maxsize)
    column: int | None = None

    @classmethod
    def of(cls, lines: str | None, column: int | None) -> "Place | None":
        if column is not None and column < 1:
            raise InputError(f"{option(column=column)} is no column, for they count from 1")
        if lines is None:
            if column is None:
                return None
            return cls(column=column)
        found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", lines)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
            raise InputError(f"{option(lines=lines)} is no range of lines, such as 12-80")
        return cls(range(int(found[1]), int(found[2] or found[1]) + 1), column)


def read_names_at(source: Source, lookup: Lookup, encoding: str | None, place: Place) -> Listing:
    """The names in only some lines of a document, or in one column of its tables."""
    if not format_of(source).as_text:
        raise InputError(f"{source}: {option('lines')} and {option('column')} are for text and workbooks")
    text = Text(as_text(source, lookup), encoding)
    lines = _whole(text)

    def scan(matcher: NameMatcher) -> Listing:
        rows = _rows(text.source, lines, matcher, in_columns=place.column is not None)
        rows = [row for row in rows if row.line in place.lines]
        if place.column:
            own = slice(place.column - 1, place.column)
            rows = [replace(row, cells=row.cells[own] or [""], lines=row.lines[own]) for row in rows]
        return pick_names(rows, matcher)

    return _with_best_affix(scan, lookup)


def read_names(
    source: Source, lookup: Lookup, encoding: str | None = None, most_lines: int | None = None
) -> Listing:
    """The names in file order. With `most_lines`, a list is looked for only in so many.

    A long table's are given once each, and of a wide table only the header is read.
    """
    table_format = format_of(source)
    if table_format.names and not table_format.as_text:
        names = list(open_sheet(source).names or ())
        cells = [(name, 0) for name in names]
        return _with_best_affix(lambda matcher: tabular.header_listing(1, cells, "", matcher), lookup)
    text = Text(as_text(source, lookup), encoding)
    listing = _with_best_affix(lambda matcher: _scan(text, matcher, most_lines), lookup)
    if listing.layout == "header" and not listing.entries:
        raise InputError(f"{source}: there are no names in it")
    return listing


def _known(listing: Listing, lookup: Lookup) -> int:
    return sum(bool(lookup.match(entry.name).features) for entry in [*listing.entries, *listing.echoes])


def as_text(source: Source, lookup: Lookup) -> Source:
    """A workbook's sheet of names as text. Any other file is itself."""
    convert = format_of(source).as_text
    if convert:
        sheets = convert(source)
    else:
        sheets = [source]
    if len(sheets) == 1:
        return sheets[0]
    named = [sheet for sheet in sheets if any(map(lookup.has_signal, islice(Text(sheet).lines(), 300)))]
    if len(named) > 1:
        raise InputError(
            f"{source}: several sheets have names ({some(s.sheet for s in named)}); keep only one of them"
        )
    return (named or sheets)[0]


def numbered_lines(text: Text) -> Iterator[Line]:
    return ((number, line) for number, line in enumerate(text.lines(), 1) if line.strip(PADDING + ",;"))


def _scan(text: Text, matcher: NameMatcher, most_lines: int | None) -> Listing:
    lines = numbered_lines(text)
    head = list(islice(lines, 2))
    if not head:
        raise InputError(f"{text.source}: there are no names in it")
    if text.source.suffix not in (*_MARKDOWN, *_HTML):
        if not (wide := tabular.wide_header(head, matcher)) or wide.header_line != head[0][0]:
            head += islice(lines, tabular.HEAD_LINES)
            if _has_markup(text.source, dict(head[1:]).values()):
                wide = None
            else:
                wide = tabular.wide_header(head, matcher)
        if wide and tabular.may_wrap(wide, dict(head)[wide.header_line]):
            later = (line for line in chain(head, lines) if line[0] > wide.header_line)
            return tabular.with_wrapped_blocks(wide, later, matcher)
        if wide and not _names_follow(wide, chain(head, lines), matcher):
            return wide
        if not wide and (long := tabular.long_table(head, matcher)):
            long.entries = list(
                tabular.first_mentions(tabular.down_the_column(long, chain(head, lines), matcher), matcher)
            )
            return long
        if foreign := tabular.foreign_header(head, matcher):
            return foreign
    return pick_names(_rows(text.source, _whole(text)[:most_lines], matcher), matcher)


def _whole(text: Text) -> list[str]:
    """Its size is looked at first, so that a large file that is no list is refused at once."""
    problem = f"{text.source}: it has no header of feature names, and is too long for a list of them"
    if (
        text.source.path.is_file()
        and not text.source.members
        and text.source.path.stat().st_size > limits.LIST_BYTES
    ):
        raise InputError(f"{problem}: the limit is {limits.LIST_BYTES >> 20} MiB")
    lines = list(islice(text.lines(), limits.LIST_LINES + 1))
    if len(lines) > limits.LIST_LINES:
        raise InputError(f"{problem}: the limit is {limits.LIST_LINES:,} lines")
    return lines


def _names_follow(header: Listing, lines: Iterable[Line], matcher: NameMatcher) -> bool:
    """Whether a line of names is only the first of several, with words and no numbers between them."""
    labelled = any(map(is_label, header.cells[:9]))
    for _, line in islice((pair for pair in lines if pair[0] > header.header_line), limits.LIST_LINES):
        if re.search(r"\d[.,]\d", line) and (
            labelled or line.count(header.separator) >= len(header.cells) - 1
        ):
            return False
        if any(field.names for field in fields_of(line, matcher)):
            return True
    return False


def _rows(source: Source, lines: Sequence[str], matcher: NameMatcher, in_columns: bool = False) -> list[Row]:
    if source.suffix in _HTML or re.match(r"\s*<(!doctype|html)", "\n".join(lines[:5]), re.IGNORECASE):
        rows = html_rows(lines)
    elif source.suffix in _MARKDOWN or _has_markup(source, lines):
        rows = list(markdown_rows(lines))
    else:
        rows = list(plain_rows(lines))
        if in_columns or source.suffix in (".csv", ".tsv", *workbook.endings):
            rows = tabular.in_cells(rows, matcher)
    return [tidied(row) for row in rows if row.cells]


def _has_markup(source: Source, lines: Iterable[str]) -> bool:
    """Whether some lines are Markdown or HTML. In a CSV file, what looks like a heading is a comment."""
    return source.suffix not in (".csv", ".tsv") and any(map(_MARKUP.match, lines))


def _with_best_affix(scan: Callable[[NameMatcher], Listing], lookup: Lookup) -> Listing:
    """If few of the names are known, they are read again without a prefix or a suffix that they share."""
    listing = scan(NameMatcher(lookup))
    names = listing.openings or [mention.name for mention in listing.entries]
    beside = [echo.name for echo in listing.echoes]
    if not (matcher := shared_affix(names, lookup) or shared_affix(beside, lookup)):
        return listing
    again = scan(matcher)
    if (_known(again, lookup), -len(again.entries)) <= (_known(listing, lookup), -len(listing.entries)):
        return listing
    again.affix = matcher.prefix, matcher.suffix
    verbs = zip(("begin with", "end in"), again.affix, strict=True)
    shared = " and ".join(f"{verb} {text!r}" for verb, text in verbs if text)
    again.notes.append(Note("affix", f"the names {shared}, which is set aside"))
    return again

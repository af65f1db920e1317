"""Finding the feature names in a file of any layout."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from harplug import formats, limits
from harplug.errors import InputError, some
from harplug.files.sources import Source
from harplug.files.text import Text
from harplug.formats.dialect import SEPARATORS, Line, find_separator
from harplug.formats.opening import open_sheet, reader_for, sheets_in
from harplug.lists import tabular
from harplug.lists.affixes import shared_affix
from harplug.lists.listing import PADDING, Listing, NameMatcher, split_cells
from harplug.lists.markup import Row, html_rows, markdown_rows, plain_rows
from harplug.lists.picking import pick_names
from harplug.lists.runs import find_runs
from harplug.naming.labels import is_label
from harplug.naming.matching import Lookup

HEAD_LINES = 30
_MARKDOWN = (".md", ".markdown", ".rmd", ".qmd", ".mdown")
_HTML = (".html", ".htm", ".xhtml")
_MARKUP = re.compile(r"#{1,6} |```|~~~|\s*\|?\s*:?---+:?\s*\||\s*[-*+] (\*\*|`)|.*</(pre|code|li|td|p)>")


def read_names(source: Source, lookup: Lookup, encoding: str | None = None) -> Listing:
    """The names in file order.

    A long table's are given once each, and of a wide table only the header is read.
    """
    if reader_for(source) in formats.NAMED_COLUMNS:
        names = list(open_sheet(source).names or ())
        matcher = _matcher_for(names, lookup) or NameMatcher(lookup)
        return _with_affix(tabular.header_listing(1, [(name, 0) for name in names], "", matcher), matcher)
    text = Text(as_text(source, lookup), encoding)
    listing = _scan(text, NameMatcher(lookup))
    few_known = known(listing, lookup) * 2 <= len(listing.entries)
    if few_known and (other := _matcher_for(_texts(text, listing, lookup), lookup)):
        again = _with_affix(_scan(text, other), other)
        listing = again if known(again, lookup) > known(listing, lookup) else listing
    if listing.layout == "header" and not listing.entries:
        raise InputError(f"{source}: there are no names in it")
    return listing


def known(listing: Listing, lookup: Lookup) -> int:
    return sum(bool(lookup.match(entry.name).features) for entry in listing.entries)


def as_text(source: Source, lookup: Lookup) -> Source:
    """A workbook's sheet of names as text. Any other file is itself."""
    if reader_for(source) is not formats.workbook:
        return source
    from harplug.formats import workbooks

    sheets = [workbooks.as_text(sheet) for sheet in sheets_in(source) or [source]]
    named = [
        s for s in sheets if len(sheets) > 1 and any(map(lookup.has_signal, islice(Text(s).lines(), 300)))
    ]
    if len(named) > 1:
        raise InputError(
            f"{source}: several sheets have names ({some(s.sheet for s in named)}); keep only one of them"
        )
    return (named or sheets)[0]


def numbered_lines(text: Text) -> Iterator[Line]:
    return ((number, line) for number, line in enumerate(text.lines(), 1) if line.strip(PADDING + ",;"))


def _scan(text: Text, matcher: NameMatcher) -> Listing:
    lines = numbered_lines(text)
    head = list(islice(lines, 2))
    if not head:
        raise InputError(f"{text.source}: there are no names in it")
    if text.source.suffix not in (*_MARKDOWN, *_HTML):
        if not (wide := tabular.wide_header(head, matcher)) or wide.header_line != head[0][0]:
            head += islice(lines, HEAD_LINES)
            wide = (
                None
                if _has_markup(text.source, dict(head[1:]).values())
                else tabular.wide_header(head, matcher)
            )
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
    whole = list(islice(text.lines(), limits.LIST_LINES + 1))
    if len(whole) > limits.LIST_LINES:
        raise InputError(
            f"{text.source}: it has no header of feature names, and is too long for a list of them"
        )
    return pick_names(_rows(text.source, whole), matcher)


def _names_follow(header: Listing, lines: Iterable[Line], matcher: NameMatcher) -> bool:
    """Whether a line of names is only the first of several, with words and no numbers between them."""
    labelled = any(map(is_label, header.cells[:9]))
    for _, line in islice((pair for pair in lines if pair[0] > header.header_line), limits.LIST_LINES):
        if re.search(r"\d[.,]\d", line) and (
            labelled or line.count(header.separator) >= len(header.cells) - 1
        ):
            return False
        if any(run.names for run in find_runs(line, matcher)):
            return True
    return False


def _rows(source: Source, lines: Sequence[str]) -> Sequence[Row]:
    if source.suffix in _HTML or re.match(r"\s*<(!doctype|html)", "\n".join(lines[:5]), re.IGNORECASE):
        return html_rows(lines)
    marked = source.suffix in _MARKDOWN or _has_markup(source, lines)
    return list(markdown_rows(lines) if marked else plain_rows(lines))


def _has_markup(source: Source, lines: Iterable[str]) -> bool:
    """Whether some lines are Markdown or HTML. In a CSV file, what looks like a heading is a comment."""
    return source.suffix not in (".csv", ".tsv") and any(map(_MARKUP.match, lines))


def _texts(text: Text, listing: Listing, lookup: Lookup) -> list[str]:
    """What may be names, for the search for an affix."""
    if listing.layout in ("header", "console"):
        return listing.cells
    found = []
    for row in _rows(text.source, [line[:2000] for line in islice(text.lines(), 2000)]):
        for cell in filter(lookup.has_signal, row.cells):
            cell = re.sub(r"^\s*(?:[-*+•]|\[?\d+[\].):]?)\s+", "", cell)
            separator = find_separator([cell], str.count, SEPARATORS[:3]) or (" " if '" ' in cell else ",")
            found += [part.split(": ")[0] for part, _ in split_cells(cell, separator, NameMatcher(lookup))]
    return found


def _matcher_for(texts: Sequence[str], lookup: Lookup) -> NameMatcher | None:
    named = [
        text
        for text in texts
        if lookup.has_signal(text) and not lookup.is_signal(text) and len(text.split()) < 9
    ]
    unknown = [text for text in named if not lookup.match(text).features]
    return shared_affix(unknown, lookup) if len(unknown) * 2 > len(named) else None


def _with_affix(listing: Listing, matcher: NameMatcher) -> Listing:
    listing.affix = matcher.prefix, matcher.suffix
    shared = [
        f"{verb} {text!r}" for verb, text in zip(("begin with", "end in"), listing.affix, strict=True) if text
    ]
    if shared:
        listing.notes.append(f"the names {' and '.join(shared)}, which is set aside")
    return listing

"""Cutting plain text, Markdown or HTML into rows of text without markup."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from html.parser import HTMLParser
from itertools import count
from typing import Any

from harplug.lists.folds import UNBROKEN

HANGING_INDENT = " " * 4  # by which the rest of a description is set in

_LEAD = re.compile(
    r"""
    (?P<bullet>(?:[^\w\s"'`,;:]{1,2}\s+){1,2}|[-+•](?=[A-Za-z]))?  # or R's ## and $
    (?:[\w.$()]+\s*(?:=|<-)\s*(?:c\(|\[)|\w+\(\[)?  # a list in Python or R begins
    [\s*"']*
    (?:
        (?i:(?:column|col|variable|var|feature|field|v)\.?\ ?\#?)?
        \[?(?P<number>\d{1,6})(?:\.0+)?["'*]*(?:[\]:.)=](?!\d)\**\s*|[\s,;|]+|(?<=\d")(?=[A-Za-z]))
    )?
    """,
    re.VERBOSE,
)
_CELL = re.compile(rf"(?:^|(?<=[\t|]))(?:{UNBROKEN}|[^\t|])*")
_LATEX = re.compile(
    r"\\(?:math|text|operator)\w*|\\(?:bf|it|rm|tt|left|right)\b ?|\\[,;! ]|(?<=\{)f |[${}\\]"
)
_BLOCKS = {
    "p",
    "div",
    "pre",
    "dt",
    "dd",
    "li",
    "summary",
    "article",
    "section",
    "blockquote",
    "caption",
    "title",
}
_UNREAD = {"script", "style", "svg", "select", "nav"}


@dataclass(frozen=True)
class Row:
    """A line, an item of a list, a heading or a table's row."""

    line: int
    cells: Sequence[str]
    kind: str = "line"  # or item, cell, code, or a heading's or another tag's name
    depth: int = 0  # in lists, or by its indent
    block: int = 0  # the same for the rows of one paragraph, list, table or block of code
    number: int | None = None  # that it begins with
    lines: Sequence[int] = ()  # of each cell, where a row takes several
    is_bulleted: bool = False
    header: Sequence[str] = ()  # of its table
    separator: str = ""  # of a file such as CSV

    @property
    def layout(self) -> tuple[object, ...]:
        return self.kind, self.depth, self.is_bulleted, *self.header

    @property
    def is_heading(self) -> bool:
        return bool(re.fullmatch(r"h\d", self.kind))

    def line_of(self, column: int) -> int:
        if column < len(self.lines):
            return self.lines[column]
        return self.line


def tidied(row: Row) -> Row:
    """A row without its indent, its bullet and its number. Tabs and bars part a line's cells."""
    cells = [_without_latex(cell).strip() for cell in row.cells]
    if row.kind == "cell":
        return replace(row, cells=cells)
    depth = row.depth + row.cells[0].expandtabs().startswith(HANGING_INDENT)
    lead = _LEAD.match(cells[0])
    assert lead  # every part of the pattern is optional
    number = row.number
    if lead["number"]:
        number = int(lead["number"])
    return replace(
        row,
        cells=[cell.strip() for cell in _CELL.findall(re.sub(r"\s*\t\s*", "\t", cells[0][lead.end() :]))],
        depth=depth,
        number=number,
        lines=(),
        is_bulleted=bool(lead["bullet"]) or row.kind == "item",
    )


def _without_latex(text: str) -> str:
    """Converters from PDF leave bold names as formulas."""
    if re.search(r"\$.*\{.*\$|\\[a-z]{2,}[{ ]", text):
        return _LATEX.sub("", text)
    return text


def plain_rows(lines: Sequence[str]) -> Iterator[Row]:
    block = 0
    for number, line in enumerate(lines, 1):
        if line.strip(' \t,;"') and not line.lower().lstrip('"').startswith("sep="):
            yield Row(number, [line], block=block)
        else:
            block += 1


def markdown_rows(lines: Sequence[str]) -> Iterator[Row]:
    from markdown_it import MarkdownIt

    tokens = MarkdownIt("commonmark").enable("table").parse("\n".join(lines))
    blocks = count(1)
    lists = list[int]()
    cells: list[str] | None = None
    header: list[str] = []
    row_line = 0
    number = None
    opened = False
    for at, token in enumerate(tokens):
        if token.map:
            line = token.map[0] + 1
        else:
            line = 0
        before = tokens[at - 1]
        if token.type in ("bullet_list_open", "ordered_list_open", "table_open"):
            lists.append(next(blocks))
        elif token.type in ("bullet_list_close", "ordered_list_close", "table_close"):
            lists.pop()
        elif token.type == "list_item_open":
            # Markdown counts for itself, so many write 1. before every item.
            if token.info not in ("", "1"):
                number = int(token.info)
            else:
                number = None
            opened = True
        elif token.type == "list_item_close":
            opened = False  # it may have been empty
        elif token.type == "tr_open":
            cells, row_line = [], line
            if before.type == "thead_open":
                header = cells
        elif token.type == "tr_close" and cells is not None:
            yield Row(row_line, cells, "cell", block=lists[-1], header=header)
            cells = None
        elif token.type == "inline" and cells is not None:
            cells.append("\t".join(text for _, text in _inline(token, 0)))
        elif token.type == "inline":
            if before.type == "heading_open":
                kind = before.tag
            else:
                kind = "line"
            if opened:
                item = (lists[-1], number)
            else:
                item = None
            found = _paragraph_rows(_inline(token, line), kind, len(lists), next(blocks), item)
            opened = opened and not found
            yield from found
        else:
            yield from _embedded_rows(token, line, blocks)


def _paragraph_rows(
    lines: Iterator[tuple[int, str]], kind: str, depth: int, block: int, item: tuple[int, int | None] | None
) -> list[Row]:
    """A row for each line. `item` is the list and the number of the item that the paragraph opens."""
    return [
        Row(line, [text], "item", depth, *item) if item and not at else Row(line, [text], kind, depth, block)
        for at, (line, text) in enumerate(lines)
    ]


def _embedded_rows(token: Any, line: int, blocks: Iterator[int]) -> Iterator[Row]:
    """The rows of a block of HTML or of code. A diagram has none."""
    lines = token.content.split("\n")
    if token.type == "html_block":
        yield from html_rows(lines, line, blocks)
    elif token.type in ("fence", "code_block") and token.info.strip() != "mermaid":
        first = line + (token.type == "fence")
        block = next(blocks)
        yield from (Row(at, [text], "code", 0, block) for at, text in enumerate(lines, first) if text.strip())


def _inline(token: Any, line: int) -> Iterator[tuple[int, str]]:
    """Yields the text of a paragraph or a cell, line by line."""
    text = ""
    for child in token.children:
        breaks = child.type in ("softbreak", "hardbreak")
        if breaks or (child.type == "html_inline" and re.match(r"(?i)<(br|/?li|/?p)\b", child.content)):
            if text.strip():
                yield line, text
            text = ""
            line = line + breaks
        elif child.type in ("text", "code_inline"):
            text += child.content
        elif child.type == "strong_close" and re.fullmatch(r"\S+( \S+){2,}", text):
            text += " "  # a name in words ends with its bold type, and not with the description after it
    if text.strip():
        yield line, text


def html_rows(lines: Sequence[str], first: int = 1, blocks: Iterator[int] | None = None) -> list[Row]:
    parser = _Html(first - 1, blocks or count(1))
    parser.feed("\n".join(lines))
    parser.close()
    parser.end_row()
    return parser.rows


class _Html(HTMLParser):
    def __init__(self, lines_before: int, blocks: Iterator[int]) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._before, self._blocks = lines_before, blocks
        self._cells: list[str] = []
        self._lines: list[int] = []
        self._lists: list[int] = []
        self._kind = "line"
        self._block = next(blocks)
        self._unread = 0

    def end_row(self) -> None:
        if any(cell.strip() for cell in self._cells):
            if self._lists and self._kind in ("item", "cell", "dt", "dd"):
                block = self._lists[-1]
            else:
                block = self._block
            if self._kind == "cell":
                depth = 0
            else:
                depth = len(self._lists)
            self.rows.append(Row(self._lines[0], self._cells, self._kind, depth, block, lines=self._lines))
        self._cells, self._lines = [], []

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._unread += tag in _UNREAD
        if tag in ("td", "th"):
            self._kind = "cell"
            self._cells.append("")
            self._lines.append(self.getpos()[0] + self._before)
        elif self._kind == "cell" and tag not in ("tr", "table"):
            if self._cells and (tag in _BLOCKS or tag == "br"):
                self._cells[-1] += "\t"
        elif tag == "br":
            self.end_row()
        elif tag in (*_BLOCKS, "tr", "ul", "ol", "dl", "table") or re.fullmatch(r"h\d", tag):
            in_empty_item = self._kind == "item" and not "".join(self._cells).strip()
            self.end_row()
            self._block = next(self._blocks)
            if tag in ("ul", "ol", "dl", "table"):
                self._lists.append(self._block)
            if not (in_empty_item and tag == "p"):
                self._kind = {"li": "item", "pre": "code", "p": "line", "div": "line"}.get(tag, tag)

    def handle_endtag(self, tag: str) -> None:
        self._unread -= tag in _UNREAD and self._unread > 0
        if self._kind == "cell":
            closes = tag in ("tr", "table")
        else:
            closes = tag in (*_BLOCKS, "ul", "ol", "dl", "table", self._kind)
        if closes:
            self.end_row()
            self._kind = "line"
            if tag in ("ul", "ol", "dl", "table"):
                self._lists = self._lists[:-1]

    def handle_data(self, data: str) -> None:
        for line, text in enumerate(
            [] if self._unread else data.split("\n"), self.getpos()[0] + self._before
        ):
            if self._kind != "cell" and self._cells and line != self._lines[-1] and self._cells[-1].strip():
                self.end_row()
            if not self._cells:
                self._cells, self._lines = [""], [line]
            if not self._cells[-1].strip():
                self._lines[-1] = line
            self._cells[-1] += text

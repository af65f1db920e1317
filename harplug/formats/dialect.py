"""Working out the form of a text table from its first lines."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from harplug.errors import InputError

MISSING = ("", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "?", "-")
COMMENTS = ("#", "//", "%", "```")

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_DAY = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T _]+|\d+ days? "
_ZONE = r"[A-Za-z]*([-+]\d\d?(:?\d\d)?)?(\[\S+\])?( [^\s,;|]+){0,2}"
_MOMENT = re.compile(rf"({_DAY})?\d\d?:\d\d:\d\d([.,:]\d+)?{_ZONE}|\d\d\d\d-\d\d-\d\d")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_UNIT = re.compile(
    r"[\[(].*[\])]|(m|rad|deg|°)\w* ?/.*|m?[gG]|[mnuμµ]?s|sec\w*|dps|[mμµu][TV]|Hz|k?Pa|°.?|deg|rad|no_units"
)


@dataclass(frozen=True)
class Dialect:
    separator: str  # " " stands for any run of spaces and tabs
    width: int
    names: tuple[str, ...] | None
    units: tuple[str, ...]
    preamble: tuple[str, ...]
    first_line: int  # of the data, from 1
    header_line: str
    decimal_comma: bool
    terminator: str  # a ";" that ends each row of a table that is separated otherwise
    last_is_empty: bool = True  # in every row that was looked at
    opens_with_text: bool = True  # the first column holds words, which may begin as a comment does

    def cells(self, line: str) -> list[str]:
        return split(line.rstrip(" ").removesuffix(self.terminator), self.separator)

    def is_comment(self, line: str) -> bool:
        return is_marked(line) and not _is_full_row(self.cells(line), self.width, self.opens_with_text)


def _is_full_row(cells: list[str], width: int, opens_with_text: bool) -> bool:
    """Whether a line that begins as a comment does is a row after all."""
    if len(cells) != width:
        return False
    return any(map(is_value, cells[1:])) if opens_with_text else is_value(cells[0].lstrip("#%/ "))


def is_marked(line: str) -> bool:
    """Whether a line begins as a comment does. A spreadsheet's #N/A or #DIV/0! begins a row."""
    return line.lstrip().startswith(COMMENTS) and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])", line)


def tidy_number(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell if cell.isascii() else tidy_number(cell)))


def is_value(cell: str) -> bool:
    """A number, a date or a time."""
    return is_number(cell) or bool(_MOMENT.fullmatch(cell))


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def sniff(lines: Sequence[str], file: str) -> Dialect:
    """The rows are told from titles, the header and a row of units by how many numbers they hold."""
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;|"\0\x1a')]
    # Marked lines are left out of the sample, unless the table ends in little else.
    ending = [line for _, line in filled[-40:]]
    plain = [line for _, line in filled if not is_marked(line)][-40:]
    sample = plain if len(plain) > 3 or len(ending) < 10 else ending
    if not sample:
        raise InputError(f"{file}: it is empty")
    declared = next(filter(None, (_DECLARATION.fullmatch(line) for _, line in filled[:3])), None)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _score(sample[-12:], s))
    terminator = ";" if separator != ";" and sample[-2:][0].rstrip().endswith(";") else ""

    def cells(line: str) -> list[str]:
        return split(line.rstrip().removesuffix(terminator), separator)

    rows = [cells(line) for line in sample]
    numbers_by_row = [list(filter(is_value, row)) for row in rows]
    typical = sorted(map(len, numbers_by_row))[len(rows) // 2]
    widths = Counter(
        len(row) for row, found in zip(rows, numbers_by_row, strict=True) if len(found) >= typical
    )
    width = widths.most_common(1)[0][0]
    if not typical:
        raise InputError(f"{file}: it has no rows of numbers")

    opens_with_text = sum(not is_value(row[0]) for row in rows) * 2 > len(rows)

    def is_data(line: str) -> bool:
        row = cells(line)
        full = _is_full_row(row, width, opens_with_text) if is_marked(line) else len(row) >= width - 1
        return full and sum(map(is_value, row)) > typical / 2

    first = next((index for index, (_, line) in enumerate(filled) if is_data(line)), 0)
    above = [(n, line, _name_cells(cells(line.lstrip("#/% ")), separator)) for n, line in filled[:first]]
    above = [entry for entry in above if _is_row_of_words(entry[2], typical, width)]
    start = above[-1][0] + 1 if above else filled[first][0]
    # Under a row of names, even a few known units mark a row of units.
    has_units = above and _share_of_units(above[-1][2]) > (0.3 if len(above) > 1 else 0.6)
    units = above.pop()[2] if has_units else []
    _, header, names = above[-1] if above else (0, "", None)
    if names and len(above) > 1 and above[-2][0] + 1 == above[-1][0]:
        names = _under_groups(names, above[-2][2])
    if names and len(names) == width - 1 and rows[-1][-1] and sample[-1].startswith('"'):
        names = ["", *names]  # R gives its row names no heading
    while width > 2 and start < filled[first][0] and len(cells(lines[start - 1])) < 2:
        start += 1  # more remarks, or a marker such as @DATA
    if names is None and cells(filled[first][1])[-width:] == [str(i) for i in range(width)]:
        start += 1  # pandas' stand-in for a header
    numbers = [cell for found in numbers_by_row for cell in found if is_number(cell)]
    return Dialect(
        separator=separator,
        width=width,
        names=None if names is None else tuple(names),
        units=tuple(units),
        preamble=tuple(line for number, line in filled if number < start and line != header),
        first_line=start,
        header_line=header,
        decimal_comma=sum("," in cell for cell in numbers) > sum("." in cell for cell in numbers),
        terminator=terminator,
        last_is_empty=not any(row[-1] for row in rows if len(row) == width),
        opens_with_text=opens_with_text,
    )


def _under_groups(names: list[str], groups: list[str]) -> list[str]:
    """Names that repeat are told apart by a row above them, in which a blank continues the cell before."""
    if len(groups) != len(names) or len(set(names)) == len(names):
        return names
    filled: Iterable[str] = accumulate(groups, lambda before, cell: cell or before)
    return [f"{group} {name}".strip() for group, name in zip(filled, names, strict=True)]


def _is_row_of_words(row: list[str], numbers: int, width: int) -> bool:
    words = sum(cell.lower() not in MISSING for cell in row)
    enough = words > numbers / 2 or (words > 0 and _share_of_units(row) == 1)
    return enough and not any(map(is_value, row)) and abs(len(row) - width) <= max(1, width / 3)


def _share_of_units(row: list[str]) -> float:
    words = [cell for cell in row if cell.lower() not in MISSING]
    return sum(bool(_UNIT.fullmatch(word)) for word in words) / len(words)


def _score(lines: list[str], separator: str) -> int:
    return sum(
        sum(map(is_value, _tried(line.rstrip("; "), separator))) for line in lines if separator in line
    )


def _tried(line: str, separator: str) -> list[str]:
    """Between tabs, a space parts only numbers. It does not part a date from its time, or `Set 1`."""
    if separator != " " or "\t" not in line:
        return split(line, separator)
    groups = [cell.split() if all(map(is_number, cell.split())) else [cell] for cell in split(line, "\t")]
    return [cell for group in groups for cell in group]


def _name_cells(cells: list[str], separator: str) -> list[str]:
    """Where spaces separate the columns, `time (s)` is still one name."""
    names: list[str] = []
    for cell in cells:
        if separator == " " and names and cell.startswith(("(", "[")) and names[-1][-1:] not in ")]":
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names

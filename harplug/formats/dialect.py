"""Working out the form of a text table from its first lines."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from harplug.errors import InputError

MISSING = ("", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "?", "-")
COMMENTS = ("#", "//", "%", "```")

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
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


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! begins a row, not a comment."""
    return line.lstrip().startswith(COMMENTS) and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])", line)


def tidy_number(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell if cell.isascii() else tidy_number(cell)))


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
    sample = [line for _, line in filled if not is_comment(line)][-40:]
    if not sample:
        raise InputError(f"{file}: it is empty")
    declared = next(filter(None, (_DECLARATION.fullmatch(line) for _, line in filled[:3])), None)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _score(sample[-12:], s))
    terminator = ";" if separator != ";" and sample[-2:][0].rstrip().endswith(";") else ""

    def cells(line: str) -> list[str]:
        return split(line.rstrip().removesuffix(terminator), separator)

    rows = [cells(line) for line in sample]
    numbers_by_row = [list(filter(is_number, row)) for row in rows]
    typical = sorted(map(len, numbers_by_row))[len(rows) // 2]
    widths = Counter(
        len(row) for row, found in zip(rows, numbers_by_row, strict=True) if len(found) >= typical
    )
    width = widths.most_common(1)[0][0]
    if not typical:
        raise InputError(f"{file}: it has no rows of numbers")

    def is_data(line: str) -> bool:
        row = cells(line)
        full = len(row) >= width - 1 and not is_comment(line)
        return full and sum(map(is_number, row)) > typical / 2

    first = next((index for index, (_, line) in enumerate(filled) if is_data(line)), 0)
    above = [(n, line, _name_cells(cells(line.lstrip("#/% ")), separator)) for n, line in filled[:first]]
    above = [entry for entry in above if _is_row_of_words(entry[2], typical, width)]
    start = above[-1][0] + 1 if above else filled[first][0]
    # Under a row of names, even a few known units mark a row of units.
    has_units = above and _share_of_units(above[-1][2]) > (0.3 if len(above) > 1 else 0.6)
    units = above.pop()[2] if has_units else []
    _, header, names = above[-1] if above else (0, "", None)
    if names is None and cells(filled[first][1])[-width:] == [str(i) for i in range(width)]:
        start += 1  # pandas' stand-in for a header
    numbers = [cell for found in numbers_by_row for cell in found]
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
    )


def _is_row_of_words(row: list[str], numbers: int, width: int) -> bool:
    words = sum(cell.lower() not in MISSING for cell in row)
    enough = words > numbers / 2 or (words > 0 and _share_of_units(row) == 1)
    return enough and not any(map(is_number, row)) and abs(len(row) - width) <= max(1, width / 3)


def _share_of_units(row: list[str]) -> float:
    words = [cell for cell in row if cell.lower() not in MISSING]
    return sum(bool(_UNIT.fullmatch(word)) for word in words) / len(words)


def _score(lines: list[str], separator: str) -> int:
    return sum(
        sum(map(is_number, split(line.rstrip("; "), separator))) for line in lines if separator in line
    )


def _name_cells(cells: list[str], separator: str) -> list[str]:
    """Where spaces separate the columns, `time (s)` is still one name."""
    names: list[str] = []
    for cell in cells:
        if separator == " " and names and cell.startswith(("(", "[")) and names[-1][-1:] not in ")]":
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names

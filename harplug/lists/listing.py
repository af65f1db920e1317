"""The names that were found in a file, and how they are told from other text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from harplug.io.dialect import MISSING
from harplug.naming.matches import Lookup
from harplug.naming.resolution import Entry
from harplug.notes import Note
from harplug.spec.records import Feature

PADDING = " \t\"'`*\u00a0\u200b\ufeff“”‘’"
_ON, _OFF = ("true", "yes", "1"), ("false", "no", "0")
_OPENS_LIST = re.compile(r"""\s*(?:[\w.$()]+\s*(?:=|<-)\s*)?(?:\w*\(\[?|\[)\s*(?=["'])""")
_CLOSES_LIST = re.compile(r"""(?<=["'])\s*[\])]+;?\s*$""")
_CODE_OR_FILE = re.compile(r"""<-|[=$"/\[]|\.(txt|csv|md|r|py|zip|png)$""", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Mention(Entry):
    """A name, and where exactly it stands. `name` is without any prefix or suffix that all share."""

    start: int | None = None  # in its line, if the line has no markup
    written: str = ""  # the text that it was unfolded from, such as tBodyAcc-mean()-XYZ
    separator: str = ""  # a new name that contains this needs quotes
    spells: "Mention | None" = None  # the name in its row that it is another spelling of
    is_of_other_list: bool = False  # which stands beside the one that was read


@dataclass
class Listing:
    entries: list[Mention]  # the list itself, in order
    echoes: list[Mention] = field(default_factory=list)  # other spellings, and names that are said again
    layout: str = "list"  # or header, console or long
    cells: list[str] = field(default_factory=list)  # a table's whole header, as it is written
    # A long table's, with their headings. It may part a name into signal, estimator and axis.
    name_columns: dict[int, str] = field(default_factory=dict)
    header_line: int = 0
    separator: str = ""
    notes: list[Note] = field(default_factory=list)
    affix: tuple[str, str] = ("", "")
    look_alikes: list[Mention] = field(default_factory=list)  # unknown names in sentences
    label_numbers: set[int] = field(default_factory=set)  # of the labels that are listed apart
    openings: list[str] = field(default_factory=list)  # of its rows and cells, if it has no list


@dataclass(frozen=True)
class NameMatcher:
    """Tells names from other text."""

    lookup: Lookup
    prefix: str = ""
    suffix: str = ""

    def core(self, text: str) -> str:
        """A name without what all the names share."""
        return text.removeprefix(self.prefix).removesuffix(self.suffix) or text

    def features(self, text: str) -> tuple[Feature, ...]:
        return self.lookup.match(self.core(text), in_prose=True).features

    def with_each_axis(self, text: str) -> list[tuple[Feature, ...]]:
        """What a text such as `tBodyAcc-mean` would name if it had an axis."""
        return [self.features(f"{self.core(text)}-{axis}") for axis in "XYZ"]

    def resembles(self, text: str) -> bool:
        """Whether an unknown text is meant for a feature's name, wherever it stands."""
        name = re.sub(r"\s*([-(),])\s*", r"\1", self.core(text))
        if not 6 < len(name) < 120 or re.search(r"\s", name) or _CODE_OR_FILE.search(name):
            return False
        return ("()" in name or not self.lookup.is_signal(name)) and self.lookup.resembles_feature(name)


def name_in(cells: Sequence[str], headings: Iterable[str]) -> str:
    """The name that some cells of a long table's row make together.

    A magnitude's has no axis. A column such as `jerk` may be a switch for the word that heads it.
    """
    if len(cells) == 1:
        return cells[0]
    parts = []
    for cell, heading in zip(cells, headings, strict=True):
        if cell.lower() in _ON:
            parts.append(heading)
        elif cell.lower() not in (*MISSING, *_OFF):
            parts.append(cell)
    return "-".join(parts)


def trim(text: str, start: int = 0) -> tuple[str, int]:
    """A text without its quotes and padding, and where that starts. A program's list loses its brackets."""
    opening = _OPENS_LIST.match(text)
    rest = _CLOSES_LIST.sub("", text[opening.end() if opening else 0 :])
    return rest.strip(PADDING), start + (opening.end() if opening else 0) + len(rest) - len(
        rest.lstrip(PADDING)
    )


def split_cells(line: str, separator: str, matcher: NameMatcher) -> list[tuple[str, int]]:
    """Each cell, and where it starts. Names whose own commas were written without quotes stay whole."""
    if separator == " ":
        token = r'"[^"]*"|\S+'
    else:
        token = f'(?:^|(?<=[{separator}]))(?:"[^"]*"|[^{separator}])*'
    cells: list[tuple[str, int]] = []
    for text, start in (trim(cell[0], cell.start()) for cell in re.finditer(token, line)):
        if (
            separator == ","
            and cells
            and cells[-1][0]
            and text
            and _continues(cells[-1], text, start, line, matcher)
        ):
            cells[-1] = line[cells[-1][1] : start + len(text)], cells[-1][1]
        else:
            cells.append((text, start))
    return cells


def _continues(before: tuple[str, int], text: str, start: int, line: str, matcher: NameMatcher) -> bool:
    whole = line[before[1] : start + len(text)]
    if '"' in whole or len(whole) > 200 or before[0][0].isdigit() or matcher.features(text):
        return False
    if features := matcher.features(whole):
        # A name's own comma comes before an axis, a number or a second signal, and not before its estimator.
        is_estimator = text.isalpha() and len(text) > 1 and not features[0].other
        return features != matcher.features(before[0]) and not is_estimator
    # A misspelt name is still one name, if its last part is as short as an axis or a band's edge.
    unfinished = before[0].count("(") > before[0].count(")") or before[0].count("{") > before[0].count("}")
    short = re.fullmatch(r"\d{1,3}(\.\d)?|[A-Z]", text) and re.search(r"[-)](\d+|[A-Z])$", before[0])
    return bool(unfinished or short) and not matcher.features(before[0])

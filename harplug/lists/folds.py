"""Several names folded into one, as in `tBodyAcc-[mean|std]-XYZ`: a name with choices in it."""

import re
from collections.abc import Iterator
from itertools import product

MOST_CHOICES = 3  # in one name: its domain, its estimator and its axis

_OPTION = r"[A-Za-z]+(?:\(\))?"
_OR = r"(?: ?[|/,] ?(?:or |and )?| (?:or|and|&) )"
# A long first word is a whole name, in a list that a program wrote.
_IN_BRACKETS = rf"[\[{{(] ?(?![A-Za-z]{{11}}){_OPTION}(?:{_OR}{_OPTION}){{1,20}} ?[\]}})]"
_MEAN_AND_STD = r"(?i:mean(?:\(\))?[,/|] ?std(?![a-z]{4})(?:\(\))?)"
_AXES = rf"(?i:(?:[\[{{(] ?)?x(?:axis)?\W{{0,2}}y(?:axis)?(?:\W{{0,2}}|{_OR})z(?:axis)?(?: ?[\]}})])?)"
_DOMAINS = r"\[(?:tf|ft)\]"
_CHOICE = re.compile(f"({_IN_BRACKETS}|{_DOMAINS}|{_MEAN_AND_STD}|{_AXES})")

# The choices within which a comma, a bar or a space does not end a word or a cell.
UNBROKEN = rf"{_IN_BRACKETS}|{_DOMAINS}|{_MEAN_AND_STD}|X\|Y\|Z"


def unfolded(text: str) -> Iterator[str]:
    """The names that a text stands for, with its last choice changing fastest. None if it has no choice."""
    pieces = _CHOICE.split(text)  # every second piece is a choice
    if 0 < len(pieces) // 2 <= MOST_CHOICES:
        options = [_options(piece) if at % 2 else [piece] for at, piece in enumerate(pieces)]
        yield from map("".join, product(*options))


def first_name(text: str) -> str:
    """The first name that a text stands for, which is the text itself if it is not folded."""
    return next(unfolded(text), text)


def _options(choice: str) -> list[str]:
    if re.fullmatch(f"{_DOMAINS}|{_AXES}", choice):
        return re.findall("(?i)([tfxyz])(?:axis)?", choice)
    return re.split(_OR, re.sub(r"^[\[{(] ?(.*?) ?[\]})]$", r"\1", choice))

"""Cutting a text into fields: the names in it, wherever they stand, and the pieces of text between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from harplug.lists.folds import UNBROKEN, first_name, unfolded
from harplug.lists.listing import NameMatcher
from harplug.naming.roles import LONGEST_NAME, is_label
from harplug.spec.records import Feature

MOST_WORDS = 12  # of one name that has spaces or commas in it
SHORTEST_IN_PROSE = 5  # letters. A shorter name counts only where it stands by itself

_WORD = re.compile(rf"""(?:(?:{UNBROKEN})(?=\w)|\w)(?:{UNBROKEN}|[^\s,;:|/&"“”`=<>\[\]→⇒⟶])*""")
_BREAK = re.compile(r'[\t"=>→⇒⟶]|:\s')  # which no name goes on past
_AXIS_OR_NUMBER = re.compile(r"and|or|[XYZ\d].{0,12}|[xyz]|\w+Mean\)?|gravity\)?")
# What follows a comma within a misspelt name: an axis, a band's edge, or the rest of a bracket.
_AFTER_COMMA = re.compile(r"(?<=[\dXYZ]),(?:\d{1,3}|[XYZ])\b|, ?\w+\)(?:[-_.]?\w)*")
_IDENTIFIER = re.compile(r"[A-Za-z]\S*?(?:[a-z][A-Z]|\d|[_.-]\w\w|\(\))\S*")
_NUMBER = re.compile(r"\d{1,6}\.?")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True, eq=False)
class Field:
    text: str
    start: int
    mark: str = ""  # what stands between it and the field before
    names: tuple[str, ...] = ()  # the known names that it stands for: several if it is folded
    meanings: tuple[tuple[Feature, ...], ...] = ()  # for each of them, the features that it could be
    is_look_alike: bool = False  # it is meant for a name, but is not known

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def words(self) -> list[str]:
        """The spaces within a choice, as in `[X, Y, Z]`, part no words."""
        return first_name(self.text).split()

    @property
    def features(self) -> tuple[Feature, ...]:
        """Those that its first name could be."""
        if self.meanings:
            return self.meanings[0]
        return ()

    @property
    def is_name(self) -> bool:
        """Whether it is a name, right or wrong."""
        return bool(self.names) or self.is_look_alike

    @property
    def number(self) -> int | None:
        if _NUMBER.fullmatch(self.text):
            return int(self.text.rstrip("."))
        return None


def is_identifier(text: str) -> bool:
    """Whether a text is written as a column's name is, and not as a word of a sentence."""
    return " " not in text and (bool(_IDENTIFIER.fullmatch(text)) or is_label(text))


def phrase_at(text: str, start: int) -> str:
    """The most of a text that could be one name, from some place on."""
    phrase = _BREAK.split(text[start : start + LONGEST_NAME])[0].split("  ")[0]
    return re.sub(r"[^\w)]+$", "", phrase)


def fields_of(text: str, matcher: NameMatcher) -> list[Field]:
    words = _words_of(text)
    pieces: list[list[Field]] = []  # each is one name, or the words of one phrase
    reached = 0
    for at, word in enumerate(words):
        if word.start < reached:
            continue
        found = _name_at(text, words, at, matcher) or _look_alike_at(text, words, at, matcher) or word
        if found.mark != (mark := text[reached : found.start]):
            found = replace(found, mark=mark)
        if pieces and found.mark == " " and not (found.is_name or pieces[-1][-1].is_name):
            pieces[-1].append(found)
        else:
            pieces.append([found])
        reached = found.end
    fields: list[Field] = []
    for piece in pieces:
        follows_item = fields and (fields[-1].is_name or fields[-1].number)
        if follows_item and all(is_identifier(word.text) or word.number for word in piece):
            fields += piece
        else:
            fields.append(replace(piece[0], text=text[piece[0].start : piece[-1].end]))
    return fields


def _words_of(text: str) -> list[Field]:
    words = []
    reached = 0
    for found in _WORD.finditer(text):
        word = Field(_without_punctuation(found[0]), found.start(), text[reached : found.start()])
        words.append(word)
        reached = word.end
    return words


def _without_punctuation(word: str) -> str:
    """R ends some names in dots, which therefore stay if the name has others."""
    while not re.search(r"\w$|\(\)$|\.\w*[^XYZ]\.$|\.\.$|\([^()]*\)$|\(\)\)$|\{[^{}]*\}$|\]$", word):
        word = word[:-1]
    return word


def _closed(text: str, start: int, end: int) -> str:
    """A span of a text, with the brackets that close those which it opens."""
    for opening, closing in _BRACKETS.items():
        is_open = text.count(opening, start, end) > text.count(closing, start, end)
        if text.startswith(closing, end) and (is_open or "Mean)," in text[start:end]):
            end += 1
    return text[start:end]


def _ends_phrase(words: Sequence[Field], at: int) -> bool:
    return at < 0 or at + 1 == len(words) or words[at + 1].mark != " "


def _name_at(text: str, words: Sequence[Field], first: int, matcher: NameMatcher) -> Field | None:
    """The known name that begins with a word.

    It goes on by axes and numbers. A name in other words, such as `Time Body Acc Mean X`, is a whole phrase.
    """
    start = words[first].start
    opens_phrase = _ends_phrase(words, first - 1)
    if words[first].number is not None or not (opens_phrase or len(words[first].text) >= SHORTEST_IN_PROSE):
        return None
    found = None
    by_axes = len(words[first].text) >= SHORTEST_IN_PROSE
    for last, word in enumerate(words[first : first + MOST_WORDS], first):
        if last > first:
            by_axes = by_axes and bool(_AXIS_OR_NUMBER.fullmatch(word.text))
            if _BREAK.search(word.mark) or not (by_axes or opens_phrase):
                break
        if not (by_axes or _ends_phrase(words, last)):
            continue
        written = _closed(text, start, word.end)
        is_exact = bool(found) and matcher.lookup.is_exact(matcher.core(written))
        if found and not (by_axes or is_exact):
            continue  # in `fBodyAccMag-mean() frequency`, the last word describes the name
        if not (names := _names_in(written, matcher)):
            continue
        longer = Field(written, start, names=names, meanings=tuple(map(matcher.features, names)))
        adds_nothing = found and (longer.features, len(names)) == (found.features, len(found.names))
        if not found or is_exact or not (adds_nothing or word.number == longer.features[0].number):
            found, by_axes = longer, True
    return found


def _names_in(text: str, matcher: NameMatcher) -> tuple[str, ...]:
    if matcher.features(text):
        return (text,)
    if len(text) > 200:
        return ()
    names = tuple(unfolded(matcher.core(text)))
    if all(map(matcher.features, names)):
        return names
    return ()


def _look_alike_at(text: str, words: Sequence[Field], at: int, matcher: NameMatcher) -> Field | None:
    word = words[at]
    stands_alone = _ends_phrase(words, at - 1) and _ends_phrase(words, at)
    written = word.text
    if (rest := _AFTER_COMMA.match(text, word.end)) and re.search(r"[-)](\d+|[XYZ])$|\(\w+\)?$", written):
        written += rest[0]
    first = first_name(written)
    may_be_name = stands_alone or is_identifier(first) or matcher.lookup.has_signal(written)
    if may_be_name and matcher.resembles(first):
        return Field(written, word.start, is_look_alike=True)
    return None

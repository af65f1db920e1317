"""Telling from a column's heading what it holds, by the words of registry/words/roles.yaml."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import permutations
from typing import Literal, TypeAlias

from harplug.resources import vocabulary
from harplug.words import split_words

Role: TypeAlias = Literal["subject", "session", "activity", "time"]

LABEL_ROLES: tuple[Role, ...] = ("subject", "activity", "session")
LONGEST_NAME = 500
MOST_WORDS = 3  # of a heading that has a role although some of its words are unknown


def role_of(heading: str | Sequence[str], loosely: bool = False) -> Role | None:
    """What a column holds, by its heading or by the words of that.

    Every word of a label's heading must be known, for `user_acc_x` is no subject. In a table whose features
    have been told already, one word is enough, and `loosely` says so.
    """
    words = _words_of(heading)
    beside = vocabulary("roles")["beside"]
    telling = [word for word in words if word not in beside]
    for role in LABEL_ROLES:
        known = _with_endings(*vocabulary("roles")[role])
        fits = [word in known for word in telling]
        if fits and all(fits):
            return role
        if loosely and any(fits) and len(words) <= MOST_WORDS:
            return role
    if _names_a_time(words):
        return "time"
    return None


@lru_cache(maxsize=1 << 16)
def is_label(heading: str) -> bool:
    """Whether a column of a table of features says something of its rows, and so is no feature."""
    words = _words_of(heading)
    if len(words) > 2 * MOST_WORDS:
        return False  # this saves time on long lists of names
    known = vocabulary("roles")
    role = role_of(words, loosely=True)
    # `timeBodyAcc` begins a feature's name, so a time counts only if the heading has nothing else in it.
    if role == "time" and all(_names_a_time([word]) for word in words):
        return True
    if role in LABEL_ROLES or " ".join(words) in known["other"]["whole"]:
        return True
    others = _with_endings(*known["other"]["words"])
    return len(words) <= MOST_WORDS and any(word in others or word in _paired_labels() for word in words)


def _words_of(heading: str | Sequence[str]) -> Sequence[str]:
    if isinstance(heading, str):
        return split_words(heading[:LONGEST_NAME])
    return heading


@cache
def _with_endings(*words: str) -> frozenset[str]:
    """Some words, alone and with an ending such as that of `userid` or `activitylabel`."""
    endings = ["", "label", *vocabulary("roles")["beside"]]
    return frozenset(word + ending for word in words for ending in endings)


@cache
def _paired_labels() -> frozenset[str]:
    """Two labels in one column, as in `subjectactivity`."""
    pairs = permutations([vocabulary("roles")[role] for role in LABEL_ROLES], 2)
    return frozenset(one + other for firsts, seconds in pairs for one in firsts for other in seconds)


def _names_a_time(words: Sequence[str]) -> bool:
    known = vocabulary("roles")["time"]
    if any(word in known["never"] for word in words):
        return False
    return "".join(words) in known["whole"] or any(word in known["words"] for word in words)

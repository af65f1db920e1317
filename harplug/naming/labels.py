"""Telling from its name that a table's column labels the rows."""

from harplug.resources import vocabulary
from harplug.words import split_words

LONGEST_NAME = 500


def is_label(name: str) -> bool:
    words = split_words(name[:LONGEST_NAME])
    known = vocabulary("names")
    if words == ["y"]:  # as the data set calls its activities
        return True
    return len(words) <= 3 and any(
        word in known[kind] for word in words or ["index"] for kind in ("labels", "subject", "activity")
    )


def role_of(name: str) -> str | None:
    """Whether a column gives the subject or the activity."""
    words, known = set(split_words(name[:LONGEST_NAME])), vocabulary("names")
    return next(
        (role for role in ("subject", "activity") if len(words) <= 3 and words & set(known[role])), None
    )

"""Splitting names into words."""

import re

HUMP = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def split_words(text: str) -> list[str]:
    """`userAcceleration.x` and `USER ACCELERATION X` both give user, acceleration, x."""
    return re.findall(r"[^\W\d_]+|\d+", HUMP.sub(" ", text).lower())

"""What a table with no recipe shows of itself.

Where it shows too little, the answer is that it is not known.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from harplug.aliases import Array
from harplug.naming.keys import name_key
from harplug.naming.roles import role_of
from harplug.resources import vocabulary
from harplug.spec import prose
from harplug.spec.loader import filter_of
from harplug.spec.records import Feature, Spec
from harplug.tables.columns import Labels
from harplug.tables.layouts import Contents
from harplug.tables.scale import REAL_UNITS, SCALED_SOMEHOW, UNKNOWN_SCALE, Scale
from harplug.words import split_words


def label_column(others: Sequence[Labels], role: str, spec: Spec) -> Labels | None:
    """The column that gives the subject or the activity. Of several, the one in words."""
    named = [labels for labels in others if role_of(labels.name, loosely=True) == role]
    activities = {name_key(name) for name in spec.activities.values()}
    by_values = [
        o for o in others if len(o.levels) < 99 and {name_key(text) for text in o.levels} <= activities
    ]
    if role == "activity" and not named:
        return next(iter(by_values), None)
    if role == "subject" and not named and by_values:  # R's aggregate calls both Group
        named = [o for o in others if re.fullmatch(r"Group\.\d", o.name) and len(o.levels) > len(activities)]

    def faults(labels: Labels) -> tuple[bool, ...]:
        coded = role == "activity" and all(text.isdecimal() for text in labels.levels)
        return set(labels.levels) == {""}, labels.name.lower() != role, coded

    return min(named, key=faults, default=None)


def label_key(role: str, text: str) -> str:
    """Equal for spellings of one label, such as `Subject 07`, `7` and `7.0`."""
    key = name_key(re.sub(r"(?<=\d)\.0+$", "", text.strip()))
    if role == "subject":
        return re.sub(r"(?<![\d.])0+(?=\d)", "", key.removeprefix("subject")) or key
    return key


def second_labels(
    others: Sequence[Labels], first: Labels, role: str, spec: Spec
) -> Iterator[tuple[Labels, int]]:
    """Finds further columns that give the subject or the activity, and counts the rows that differ."""

    def keys(labels: Labels) -> np.ndarray:
        if role == "activity":
            names = spec.activities
        else:
            names = {}
        return np.array([label_key(role, names.get(text, text)) for text in labels.levels])[labels.codes]

    for labels in others:
        if labels is first or role_of(labels.name, loosely=True) != role:
            continue
        own, theirs = keys(labels), keys(first)
        if set(own) <= {"", *theirs}:
            yield labels, int(((own != theirs) & (own != "") & (theirs != "")).sum())


def row_kind(contents: Contents, subject: Labels | None, activity: Labels | None, affix: str) -> str:
    """Tells whether a row is a "window" or a "mean", or says "unknown"."""
    names = {labels.name for labels in contents.others}
    if {"recording", "start"} <= names:
        return "window"
    if not (subject and activity) or "" in (*subject.levels, *activity.levels):
        return "unknown"
    rows = len(contents.values)
    pairs = subject.codes.astype(np.int64) * len(activity.levels) + activity.codes
    distinct = len(np.unique(pairs))
    if distinct == rows:
        words = split_words(f"{affix} {contents.value_column}")
        says_so = any(word in vocabulary("names")["averages"] for word in words)
        if says_so or (len(subject.levels) > 1 and len(activity.levels) > 1):
            return "mean"
        return "unknown"
    if rows - distinct <= distinct / 10:  # a few rows may stand twice by mistake
        return "unknown"
    # Rows that repeat a subject and an activity might still be averages, by session say.
    further = [o for o in contents.others if o not in (subject, activity) and 1 < len(o.levels) < rows]
    combined = {tuple(codes) for codes in zip(pairs, *(o.codes for o in further), strict=True)}
    if len(combined) < rows:
        return "window"
    return "unknown"


def has_impossible_values(contents: Contents) -> bool:
    """Whether something is negative that cannot be so in real units."""
    for at, feature in enumerate(contents.features):
        declared, transform = feature.call.estimator.record.nonnegative, feature.call.signal.transform
        if declared == "as signal":
            never = transform and transform.record.nonnegative
        else:
            never = declared
        if never and (contents.values.column(at) < -1e-9).any():
            return True
    return False


def _is_unit(stated: str, feature: Feature) -> bool:
    return stated.strip("[]() -").replace("^2", "²") == prose.unit(feature).strip("()")


def _holds_real_identities(contents: Contents, spec: Spec) -> bool:
    """Whether the table shows what its spec says holds only in real units."""
    if not (signs := spec.document.get("real_units")):
        return False
    places = {(f.signal, f.estimator, f.axes): at for at, f in enumerate(contents.features)}

    def columns(sign: str, estimator: str = "") -> list[Array | None]:
        found = (
            places.get((f.signal, estimator or f.estimator, f.axes))
            for f in spec.features
            if filter_of(signs[sign]).matches(f)
        )
        values = (None if at is None else contents.values.column(at) for at in found)
        return [None if x is None or np.isnan(x).all() else x for x in values]

    centred = [
        bool(abs(np.nanmedian(level)) < 0.1 * np.nanmean(spread) and np.nanmin(level) < 0)
        for level, spread in zip(columns("centred"), columns("centred", signs["spread"]), strict=True)
        if level is not None and spread is not None
    ]
    vector = [axis for axis in columns("length_one") if axis is not None]
    if len(centred) < 3 or len(vector) != 3:
        return False
    return sum(centred) >= 0.8 * len(centred) and bool(
        0.8 < np.nanmedian(np.linalg.norm(vector, axis=0)) < 1.3
    )


def label_copies(contents: Contents, subject: Labels | None) -> str:
    """The name of a feature's column that holds the subjects, as when all values are shifted. Or nothing."""
    if not subject or len(subject.levels) < 4 or not all(text.isdecimal() for text in subject.levels):
        return ""
    numbers, count = subject.texts.astype(float), len(contents.features)
    ends = sorted({*range(min(4, count)), *range(max(0, count - 4), count)})
    return next(
        (contents.names[at] for at in ends if np.array_equal(contents.values.column(at), numbers)), ""
    )


def unequal_copies(contents: Contents) -> tuple[str, str] | None:
    """Two columns that the spec computes alike, but that differ."""
    for copy, first in prose.copies(contents.features).items():
        a, b = (contents.features.index(feature) for feature in (first, copy))
        if not np.allclose(contents.values.column(a), contents.values.column(b), 1e-3, 1e-6, equal_nan=True):
            return contents.names[a], contents.names[b]
    return None


def apparent_scale(contents: Contents, spec: Spec) -> Scale:
    """Whether the values are scaled or in real units, as far as they show it."""
    if has_impossible_values(contents):
        return SCALED_SOMEHOW
    if contents.units:
        is_real = all(map(_is_unit, contents.units, contents.features))
    else:
        is_real = _holds_real_identities(contents, spec)
    if is_real:
        return REAL_UNITS
    return UNKNOWN_SCALE

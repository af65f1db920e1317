"""Each feature's mean by subject and activity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.tables.columns import Labels, Values


@dataclass(frozen=True, eq=False)
class Means:
    groups: Sequence[tuple[str, str]]  # subject and activity
    values: Array
    unlabelled: int  # rows that were left out


def average(values: Values, subject: Labels, activity: Labels, activity_order: Sequence[str]) -> Means:
    """Undefined values are left out of their mean."""
    subjects, activities = list(subject.levels), list(activity.levels)
    pairs, codes = np.unique(
        subject.codes.astype(np.int64) * len(activities) + activity.codes, return_inverse=True
    )
    groups = [
        (subjects[pair // len(activities)], activities[pair % len(activities)]) for pair in pairs.tolist()
    ]
    ranks = {name: rank for rank, name in enumerate(activity_order)}

    def order(at: int) -> tuple[object, ...]:
        who, what = groups[at]
        return len(who) if who.isdecimal() else np.inf, who, ranks.get(what, np.inf), what

    kept = sorted((at for at, group in enumerate(groups) if all(group)), key=order)
    means = np.empty((len(groups), values.width))
    for at in range(values.width):
        known = ~np.isnan(column := values.column(at))
        counts = np.bincount(codes[known], minlength=len(groups))
        sums = np.bincount(codes[known], column[known], len(groups))
        means[:, at] = sums / np.where(counts, counts, np.nan)
    return Means([groups[at] for at in kept], means[kept], len(codes) - int(np.isin(codes, kept).sum()))

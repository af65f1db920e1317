"""The tidy table: each feature's mean by subject and activity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from harplug.aliases import Array
from harplug.files.output import spreadsheet_cell
from harplug.tables.writers import number_rows


@dataclass(frozen=True, eq=False)
class Means:
    groups: Sequence[tuple[str, str]]  # subject and activity
    values: Array
    unlabelled: int  # rows that were left out


def average(
    values: Array, subjects: Sequence[str], activities: Sequence[str], names: Mapping[str, str]
) -> Means:
    """Undefined values are left out of their mean. `names` gives the activities' names by code, in order."""
    rows: dict[tuple[str, str], list[int]] = {}
    for row, (subject, activity) in enumerate(zip(subjects, activities, strict=True)):
        if subject and activity:
            rows.setdefault((subject, names.get(activity.removesuffix(".0"), activity)), []).append(row)
    ranks = {name: rank for rank, name in enumerate(names.values())}

    def order(group: tuple[str, str]) -> tuple[object, ...]:
        subject, activity = group
        return len(subject) if subject.isdecimal() else np.inf, subject, ranks.get(activity, np.inf), activity

    groups = sorted(rows, key=order)
    means = np.empty((len(groups), values.shape[1]))
    for mean, group in zip(means, groups, strict=True):
        known = (~np.isnan(block := values[rows[group]])).sum(axis=0)
        mean[:] = np.nansum(block, axis=0) / np.where(known, known, np.nan)
    return Means(groups, means, len(values) - sum(map(len, rows.values())))


def tidy_csv(means: Means, names: Sequence[str], long: bool) -> str:
    cells = [spreadsheet_cell(name) for name in names]
    lines = [",".join(["subject", "activity", *(["feature", "mean"] if long else cells)])]
    for group, row in zip(means.groups, number_rows(means.values, ","), strict=True):
        lead, numbers = ",".join(map(spreadsheet_cell, group)), row.decode()
        if long:
            lines += [
                f"{lead},{name},{number}" for name, number in zip(cells, numbers.split(","), strict=True)
            ]
        else:
            lines.append(f"{lead},{numbers}")
    return "\n".join(lines) + "\n"

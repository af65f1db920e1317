"""What is to be computed and how it is scaled, whatever it is computed from."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from harplug.aliases import Array, PathLike
from harplug.choosing import Choice
from harplug.engine.planning import Batch, Plan, compute, make_plan
from harplug.tables.scaling import Ranges
from harplug.engine.windows import is_settled
from harplug.errors import InputError, count, some, suggest, warn
from harplug.tables.ranges import PUBLISHED, read_ranges
from harplug.naming.selection import selections

SCALES = ("none", "published", "fit")


@dataclass(frozen=True, eq=False)
class Request:
    choice: Choice
    settled: bool
    ranges: Ranges | None
    fit: bool  # the ranges are to come from the values themselves

    @cached_property
    def plan(self) -> Plan:
        return make_plan(self.choice.spec, self.choice.features)

    def values(self, plan: Plan, batch: Batch) -> Array:
        values = compute(plan, batch)
        return self.ranges.scale(values) if self.ranges else values

    def way_without(self, sensor: str, flag: str) -> str:
        """The end of a message about a missing sensor: the selection that needs only another."""
        named = selections(self.choice.spec)
        others = [f"{name}-only" for name in self.choice.spec.inputs if name != sensor and name != "gyro"]
        if not others or not named[others[0]]:
            return ""
        left = count(len(named[others[0]]), "feature")
        return f"; without it, {flag.format(others[0])} gives the {left} that remain"


def make_request(choice: Choice, filter_start: str, scale: PathLike | None) -> Request:
    fit = scale == "fit"
    return Request(choice, is_settled(filter_start), None if fit else ranges_for(choice, scale), fit)


def ranges_path(scale: PathLike | None) -> Path | None:
    if scale is None or scale in ("none", "fit"):
        return None
    if scale == "published":
        return PUBLISHED
    if not Path(scale).is_file():
        raise InputError(f"scale {os.fspath(scale)!r} is not a file of ranges{suggest(scale, SCALES)}")
    return Path(scale)


def ranges_for(choice: Choice, scale: PathLike | None) -> Ranges | None:
    if scale == "fit":
        raise InputError("scale 'fit' needs all the windows at once; give the ranges file of an earlier fit")
    path = ranges_path(scale)
    return Ranges(*read_ranges(path, choice.features, choice.names)) if path else None


class Undefined:
    """Counts the values that are NaN, for one warning at the end."""

    def __init__(self, names: list[str]) -> None:
        self.names, self.columns, self.windows = names, np.zeros(len(names), dtype=int), 0

    def add(self, values: Array) -> None:
        if len(values) and np.isnan(values.min()):
            missing = np.isnan(values)
            self.columns += missing.sum(axis=0)
            self.windows += int(missing.any(axis=1).sum())

    def message(self) -> str:
        if not self.windows:
            return ""
        worst = [self.names[at] for at in np.argsort(-self.columns, kind="stable") if self.columns[at]]
        return (
            f"undefined and left NaN: {count(int(self.columns.sum()), 'value')} in "
            f"{count(self.windows, 'window')}, of {some(worst, 3)}; the codebook says why"
        )


def warn_undefined(names: list[str], values: Array) -> None:
    undefined = Undefined(names)
    undefined.add(values)
    if message := undefined.message():
        warn(message)

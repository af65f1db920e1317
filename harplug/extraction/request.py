"""What is to be computed and how it is scaled, whatever it is computed from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from harplug.aliases import Array, PathLike
from harplug.choosing import Choice, FeatureOptions, by_numbers
from harplug.engine.computing import compute
from harplug.engine.planning import Batch, Plan, make_plan
from harplug.engine.windows import is_settled
from harplug.errors import InputError, count, some, warn
from harplug.extraction.like import Like, follow
from harplug.naming.selection import selections
from harplug.spec.loading import at_rate
from harplug.spec.rates import native_rate
from harplug.tables.ranges import scale_for
from harplug.tables.recipe import Recipe, make_recipe
from harplug.tables.scaling import Ranges, Scale


@dataclass(frozen=True, eq=False)
class Request:
    choice: Choice
    scale: Scale
    filter_start: str = "settled"
    fit: bool = False  # the ranges are still to come from the values themselves
    clock: bool = False  # each window is to have its date and time

    def __reduce__(self) -> tuple[Any, ...]:
        return Request, (self.choice, self.scale, self.filter_start, self.fit, self.clock)  # without the plan

    @property
    def settled(self) -> bool:
        return self.filter_start == "settled"

    @cached_property
    def plan(self) -> Plan:
        return make_plan(self.choice.spec, self.choice.features)

    def at_rate(self, rate: float) -> "Request":
        """Returns the request for a recording at this rate.

        It changes only if the spec has `rate: native`.
        """
        choice = self.choice
        if (spec := at_rate(choice.spec, native_rate(choice.spec, rate))) is choice.spec:
            return self
        if spec.rate not in self._at_rates:
            if [f.identity for f in spec.features] != [f.identity for f in choice.spec.features]:
                raise InputError(
                    f"spec {spec.name} has other features at {spec.rate:g} Hz, so its rate cannot be native"
                )
            numbers = [feature.number for feature in choice.features]
            self._at_rates[spec.rate] = replace(
                self, choice=by_numbers(spec, numbers, choice.style, choice.names)
            )
        return self._at_rates[spec.rate]

    @cached_property
    def _at_rates(self) -> dict[float, "Request"]:
        return {}

    def values(self, plan: Plan, batch: Batch, out: Array | None = None) -> Array:
        values = compute(plan, batch, out)
        if self.scale.ranges:
            values[:] = self.scale.ranges.scale(values)
        return values

    @property
    def up(self) -> str:
        """The axis that must point up for the values to be on the study's own scale. Else nothing."""
        return str(self.choice.spec.document.get("up", "X")) if self.scale.name == "published" else ""

    def fitted(self, ranges: Ranges) -> "Request":
        return replace(self, scale=Scale("fitted", ranges), fit=False)

    def recipe(self, **facts: Any) -> Recipe:
        return make_recipe(self.choice, self.scale, **{"filter_start": self.filter_start, **facts})

    def way_without(self, sensor: str, flag: str = "--select {}") -> tuple[str, str]:
        """For a missing sensor: the selection that needs only another, and what it gives. Or nothing."""
        named = selections(self.choice.spec)
        others = [f"{name}-only" for name in self.choice.spec.inputs if name != sensor and name != "gyro"]
        if not others or not named[others[0]]:
            return "", ""
        return flag.format(others[0]), f"gives the {count(len(named[others[0]]), 'feature')} that remain"

    def advice_without(self, sensor: str) -> str:
        """Words `way_without` for a caller in Python, as the end of a message."""
        argument, result = self.way_without(sensor, "select={!r}")
        return argument and f"; without it, {argument} {result}"


def make_request(
    feature_options: FeatureOptions,
    like: Like,
    scale: PathLike | None,
    filter_start: str | None,
    clock: bool = False,
) -> Request:
    is_settled(filter_start or "settled")
    if like is not None:
        request = Request(*follow(like, feature_options, scale, filter_start), clock=clock)
    else:
        choice, fit = feature_options.choose("snake"), scale == "fit"
        request = Request(
            choice, Scale() if fit else scale_for(choice, scale), filter_start or "settled", fit, clock
        )
    if request.choice.reordered:
        warn(
            f"the features come in the {'spec' if like is None else 'table'}'s order, "
            "and not as they were listed; choose with --order given or --order spec (order= in Python)"
        )
    return request


class Undefined:
    """Counts the values that are NaN, for one warning at the end."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.columns = np.zeros(len(names), dtype=int)
        self.windows = 0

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


def warn_undefined(names: list[str], values: Array, advice: str = "") -> None:
    if len(values) and np.isnan(values.min()):
        undefined = Undefined(names)
        undefined.add(values)
        warn(undefined.message() + advice)

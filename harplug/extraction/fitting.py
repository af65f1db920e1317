"""What a transformer learns from its training windows: the ranges, and what to put for undefined values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from harplug.aliases import Array
from harplug.choosing import by_numbers
from harplug.errors import InputError
from harplug.extraction.request import Request, warn_undefined
from harplug.tables.scaling import Ranges, Scale, fit_ranges


@dataclass(frozen=True, eq=False)
class Fitted:
    request: Request
    fill: Array | None = None  # for each feature, on the request's scale

    def finish(self, values: Array, scaled: bool = True) -> Array:
        if ranges := self.request.scale.ranges:
            values = values if scaled else ranges.scale(values)
            values[:, ranges.low == ranges.high] = 0  # it has no scale, and taught a model nothing
        if self.fill is not None:
            return np.where(np.isnan(values), self.fill, values)
        warn_undefined(self.request.choice.names, values, advice=", and fill= replaces them")
        return values

    def as_data(self) -> dict[str, Any]:
        choice, scale = self.request.choice, self.request.scale
        return {
            "spec": choice.spec,
            "numbers": [feature.number for feature in choice.features],
            "style": choice.style,
            "names": choice.names,
            "scale": scale.name,
            "ranges": scale.ranges and [scale.ranges.low.tolist(), scale.ranges.high.tolist()],
            "filter_start": self.request.filter_start,
            "fill": None if self.fill is None else self.fill.tolist(),
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Fitted":
        choice = by_numbers(data["spec"], data["numbers"], data["style"], data["names"])
        scale = Scale(data["scale"], Ranges(*np.array(data["ranges"])) if data["ranges"] else None)
        return cls(
            Request(choice, scale, data["filter_start"]),
            None if data["fill"] is None else np.array(data["fill"]),
        )


def fit_to(request: Request, fill: object, compute: Callable[[], Array]) -> Fitted:
    """Learns the ranges and the fill. `compute` gives the training features, and is called only if needed."""
    if not (fill is None or fill == "mean" or isinstance(fill, Real)):
        raise InputError(f"fill is {fill!r}; give a number, or 'mean'")
    if request.fit or fill == "mean":
        values = compute()
    if request.fit:
        request = request.fitted(ranges := fit_ranges([values]))
        values = ranges.scale(values)
    if fill == "mean":
        return Fitted(request, np.nansum(values, axis=0) / np.maximum(1, (~np.isnan(values)).sum(axis=0)))
    return Fitted(request, None if fill is None else np.full(len(request.choice.features), fill, dtype=float))

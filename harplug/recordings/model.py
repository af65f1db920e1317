"""What is to be read, how, and what was found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from harplug.errors import InputError, count
from harplug.files.sources import Source
from harplug.units import known_unit

if TYPE_CHECKING:
    from harplug.formats.sheet import Sheet

MIXED_RULES = ("majority", "blank", "drop")

# From (inclusive), to (exclusive), both in seconds from the recording's first sample, and the label.
Interval: TypeAlias = tuple[float, float, str]


@dataclass(frozen=True)
class Options:
    """What the user says about the files. It overrides what they say of themselves."""

    rate: float | None = None
    acc_unit: str | None = None
    gyro_unit: str | None = None
    time_unit: str | None = None
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    axes: Sequence[str] = ()
    encoding: str | None = None
    mixed: str = "majority"
    gravity_check: bool = True

    def __post_init__(self) -> None:
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise InputError(f"the rate is {self.rate:g}, but must be a positive number of samples a second")
        for quantity in ("acc", "gyro", "time"):
            self.unit(quantity)
        if self.mixed not in MIXED_RULES:
            raise InputError(f"mixed is {self.mixed!r}; choose from {', '.join(MIXED_RULES)}")
        if self.axes and sorted(axis.lower().lstrip("+-") for axis in self.axes) != ["x", "y", "z"]:
            raise InputError(f"--axes {','.join(self.axes)}: name x, y and z once each, as in y,-x,z")

    def unit(self, quantity: str) -> str | None:
        given = {"acc": self.acc_unit, "gyro": self.gyro_unit, "time": self.time_unit}.get(quantity)
        return None if given is None else known_unit(given, quantity)


@dataclass(frozen=True)
class Part:
    """One file of a recording. `kind` is the sensor that its name or a flag says it holds."""

    source: Source
    kind: str | None = None
    sheet: "Sheet | None" = None  # given for a data frame, which has no file to open


@dataclass(frozen=True)
class Recording:
    name: str
    parts: tuple[Part, ...]
    options: Options
    intervals: Mapping[str, Sequence[Interval]] = field(default_factory=dict)  # by label column

    def __str__(self) -> str:
        first, *others = (part.source for part in self.parts)
        return " + ".join([str(first), *(source.name for source in others)])

    @property
    def sources(self) -> list[Source]:
        return [part.source for part in self.parts]


@dataclass
class Account:
    """What was understood of one recording. It is filled in as the work goes on."""

    name: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    windows: int = 0
    failure: str = ""
    up_to_date: bool = False

    def note(self, topic: str, fact: str) -> None:
        if (topic, fact) not in self.facts:
            self.facts.append((topic, fact))

    def warn(self, message: str) -> None:
        if message and message not in self.warnings:
            self.warnings.append(message)

    def summary(self) -> str:
        lines = [f"  {topic:<8} {fact}" for topic, fact in self.facts]
        return "\n".join([f"{self.name}: {count(self.windows, 'window')}", *lines])

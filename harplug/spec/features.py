"""Expanding blocks of signals × estimators × axes into features."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, combinations, islice, zip_longest
from typing import Any

from harplug import limits
from harplug.errors import PluginError, suggest
from harplug.plugins.loading import Catalogue
from harplug.plugins.declarations import Estimator
from harplug.spec.binding import bind, find
from harplug.spec.document import Map, Place, Seq
from harplug.spec.records import Call, Feature, Signal, digest, settings_of


@dataclass(frozen=True)
class _Slot:
    """A feature that has no number yet."""

    name: str
    call: Call
    axes: tuple[str, ...]
    output: str
    column: int
    place: Place


@dataclass(frozen=True)
class Expansion:
    document: Map
    signals: Mapping[str, Signal]
    catalogue: Catalogue
    rate: float
    window: int

    def features(self) -> tuple[Feature, ...]:
        features: list[Feature] = []
        seen: dict[tuple[object, ...], Place] = {}
        positions: Counter[tuple[str, str]] = Counter()
        for slot in chain.from_iterable(map(self._block, self.document["blocks"].values())):
            signal, other = slot.call.signal.name, slot.call.other.name if slot.call.other else ""
            identity = (signal, slot.name, slot.axes, slot.output, other)
            if first := seen.get(identity):
                raise slot.place.error(
                    f"{slot.name} of {' '.join([signal, *slot.axes])} is already a feature ({first.file}, "
                    f"line {first.line}); to have it with other settings, name it: "
                    f"`{slot.name}2: {{use: {slot.call.estimator.record.name}, ...}}`"
                )
            if len(features) == limits.FEATURES:
                raise slot.place.error(f"a spec may have at most {limits.FEATURES:,} features")
            seen[identity] = slot.place
            positions[signal, slot.name] += 1
            position = positions[signal, slot.name]
            features.append(Feature(len(features) + 1, *identity, position, slot.call, slot.column))
        if not features:
            raise self.document.place.error("the spec has no features: give it `blocks` or `add`")
        self._check_unused_settings({feature.estimator for feature in features})
        return tuple(features)

    def _check_unused_settings(self, used: set[str]) -> None:
        """Settings under a misspelt name would otherwise be ignored in silence."""
        section = self.document["estimators"]
        for name, settings in section.items():
            if name not in used:
                find(self.catalogue, Estimator, settings.get("use", name), section.at(name))

    def _signal(self, name: str, place: Place) -> Signal:
        if name not in self.signals:
            raise place.error(f"unknown signal {name!r}{suggest(name, self.signals)}")
        return self.signals[name]

    def _block(self, block: Map) -> Iterator[_Slot]:
        for key in ("signals", "estimators"):
            if key not in block:
                raise block.place.error(f"the block lacks {key!r}")
        for name, at in block["signals"].placed():
            signal = self._signal(name, at)
            for axis, place in block.get("axes", Seq()).placed():
                if signal.axes and axis not in signal.axes:
                    raise place.error(f"{name} has no axis {axis!r}{suggest(axis, signal.axes)}")
            allowed = set(block.get("axes", signal.axes))
            for entry, place in block["estimators"].placed():
                turns = entry.placed() if isinstance(entry, Seq) else [(entry, place)]
                for on_one_axis in zip_longest(*(self._slots(signal, *turn) for turn in turns), fillvalue=()):
                    yield from (slot for slot in chain(*on_one_axis) if allowed.issuperset(slot.axes))

    def _slots(self, signal: Signal, entry: Any, place: Place) -> Iterator[list[_Slot]]:
        """One estimator's features on one signal, a list for each axis or group of axes."""
        name, inline = (entry, Map(place)) if isinstance(entry, str) else next(iter(entry.items()))
        standing = self.document["estimators"].child(name)
        call = self._call(name, inline if "use" in inline else standing.overlaid(inline), signal, place)
        record, outputs = call.estimator.record, call.outputs or ("",)
        if record.axes == "pairs" and len(signal.axes) < 2:
            raise place.error(f"estimator {record.name!r} needs two axes, but {signal.name} has not")
        groups = combinations(signal.axes, record.leading) if signal.axes and record.axes != "all" else [()]
        for group, axes in enumerate(groups):
            first = group * len(outputs)
            yield [_Slot(name, call, axes, output, first + i, place) for i, output in enumerate(outputs)]

    def _call(self, name: str, settings: Map, signal: Signal, place: Place) -> Call:
        at = settings.at("use") if "use" in settings else place
        found = find(self.catalogue, Estimator, settings.get("use", name), at)
        other = self._signal(settings["other"], settings.at("other")) if "other" in settings else None
        signals = [signal, other] if other else [signal]
        bound = bind(found, settings, signals, self.rate, self.window, place)
        declared = bound.ask(bound.record.outputs)
        outputs = bound.guard(lambda: tuple(map(str, islice(declared, limits.FEATURES + 1))))
        if isinstance(declared, str) or not all(outputs):
            raise PluginError(f"the outputs of {bound} must be a list of names")
        key = digest(settings_of(bound), [s.key for s in signals], self.window)
        return Call(bound, signal, other, outputs, key)

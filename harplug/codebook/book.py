"""All that the templates are given. Users' templates rely on these fields: add to them, but change none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from harplug.aliases import Array
from harplug.codebook.diagram import Diagram, draw
from harplug.codebook.prose import copies, quirks_of, sentence
from harplug.tables.scaling import Ranges
from harplug.naming.styles import name_of, names_of
from harplug.spec.binding import text_of, unit_of
from harplug.spec.records import Feature, Signal, Spec, lineage, signals_of
from harplug.version import __version__

FORMAT = 1
HISTOGRAM_BINS = 24
HISTOGRAM_HEIGHT = 20


@dataclass(frozen=True)
class Scaling:
    ranges: Ranges | None  # None if the values are scaled, but it is not known how
    published: bool


@dataclass(frozen=True)
class Summary:
    count: int
    missing: int
    quartiles: Sequence[float]  # the minimum, the three quartiles and the maximum; empty with no values
    histogram: Sequence[int]  # heights, up to HISTOGRAM_HEIGHT


@dataclass(frozen=True)
class Variable:
    number: int
    name: str
    names: Mapping[str, str]  # by style
    signal: str
    estimator: str
    description: str
    formula: str
    unit: str  # empty if it has none, as when it is scaled
    real_unit: str
    range: tuple[float, float] | None  # in the real unit, of the values scaled to −1 and 1
    undefined: str
    plugin: str
    notes: Sequence[str]
    summary: Summary | None
    _feature: Feature = field(repr=False)


@dataclass(frozen=True)
class SignalEntry:
    name: str
    label: str
    method: str  # empty for an input
    formula: str
    unit: str
    axes: Sequence[str]
    sources: Sequence[str]
    note: str


@dataclass(frozen=True)
class Book:
    format: int
    version: str
    spec: str
    spec_hash: str
    title: str
    description: str
    citation: str
    rate: float
    window: int
    step: int
    window_seconds: float
    step_seconds: float
    scale: str  # none, published, fitted or unknown
    style: str
    styles: Mapping[str, str]  # each one's description
    activities: Mapping[str, str]  # names by code
    signals: Sequence[SignalEntry]
    diagram: Diagram
    variables: Sequence[Variable]
    rows: int | None  # of the table described, if there is one
    tidy: str  # wide or long for a tidy table, else empty
    subjects: int


def describe(
    spec: Spec,
    features: Sequence[Feature],
    style: str,
    scaling: Scaling | None = None,
    values: Array | None = None,
    groups: Sequence[tuple[str, str]] = (),
    long: bool = False,
) -> Book:
    """`values` are summarised. `groups` are the subjects and activities of a tidy table."""
    names = {name: names_of(spec, features, name) for name in spec.styles}
    originals, variables = copies(spec.features), []
    for at, feature in enumerate(features):
        bound, notes = feature.call.estimator, quirks_of(spec, feature)
        if first := originals.get(feature):
            notes.append(f"An exact copy of feature {first.number}, {name_of(first, spec.styles[style])}.")
        unit, ranges = unit_of(bound, output=feature.output), scaling.ranges if scaling else None
        variable = Variable(
            number=feature.number,
            name=names[style][at],
            names={name: spelled[at] for name, spelled in names.items()},
            signal=feature.signal,
            estimator=feature.estimator,
            description=sentence(feature, averaged=bool(groups)),
            formula=text_of(bound, bound.record.formula, output=feature.output),
            unit="" if scaling else unit,
            real_unit=unit,
            range=(float(ranges.low[at]), float(ranges.high[at])) if ranges else None,
            undefined=text_of(bound, bound.record.undefined, output=feature.output),
            plugin=bound.plugin,
            notes=notes,
            summary=None if values is None else _summary(values[:, at]),
            _feature=feature,
        )
        variables.append(variable)

    used = set(lineage(signals_of(features)))
    signals = [signal for signal in spec.signals.values() if signal in used]
    codes = {name: code for code, name in spec.activities.items()}
    present = list(dict.fromkeys(activity for _, activity in groups))
    return Book(
        format=FORMAT,
        version=__version__,
        spec=spec.name,
        spec_hash=spec.hash,
        title=spec.title,
        description=spec.description,
        citation=spec.citation,
        rate=spec.rate,
        window=spec.window,
        step=spec.step,
        window_seconds=spec.window / spec.rate,
        step_seconds=spec.step / spec.rate,
        scale=_scale_name(scaling),
        style=style,
        styles={name: entry.description for name, entry in spec.styles.items()},
        activities={codes.get(name, name): name for name in present} if groups else spec.activities,
        signals=[_signal_entry(signal) for signal in signals],
        diagram=draw(signals, set(signals_of(features))),
        variables=variables,
        rows=len(groups) * (len(features) if long else 1) or (None if values is None else len(values)),
        tidy="" if not groups else "long" if long else "wide",
        subjects=len({subject for subject, _ in groups}),
    )


def _scale_name(scaling: Scaling | None) -> str:
    if scaling is None:
        return "none"
    return "published" if scaling.published else "fitted" if scaling.ranges else "unknown"


def _signal_entry(signal: Signal) -> SignalEntry:
    formula = text_of(signal.transform, signal.transform.record.formula) if signal.transform else ""
    sources = [source.name for source in signal.sources]
    return SignalEntry(
        signal.name, signal.label, signal.method, formula, signal.unit, signal.axes, sources, signal.quirk
    )


def _summary(column: Array) -> Summary:
    known = column[~np.isnan(column)]
    if not len(known):
        return Summary(0, len(column), [], [])
    quartiles = np.quantile(known, [0, 0.25, 0.5, 0.75, 1])
    bins = (known - quartiles[0]) / (quartiles[-1] - quartiles[0] or 1) * HISTOGRAM_BINS
    counts = np.bincount(bins.astype(int).clip(0, HISTOGRAM_BINS - 1), minlength=HISTOGRAM_BINS)
    heights = np.ceil(counts / counts.max() * HISTOGRAM_HEIGHT).astype(int)
    return Summary(len(known), len(column) - len(known), quartiles.tolist(), heights.tolist())

"""All that the templates are given. Users' templates rely on these fields: add to them, but change none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from harplug.choosing import Choice
from harplug.codebook import contents, narrative
from harplug.codebook.contents import OtherColumn
from harplug.codebook.diagram import Diagram, draw
from harplug.codebook.variables import Group, Term, Variable, glossary_of, groups_of, variables_of
from harplug.spec.binding import text_of
from harplug.spec.records import Signal, lineage, signals_of
from harplug.tables.scaling import Scale
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.tables.reading import StoredTable

FORMAT = 1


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
class TableFacts:
    """What is known of the table that is described."""

    row: str  # window, mean or unknown
    long: bool
    has_recipe: bool
    spec_known: bool  # else only its names fit the spec
    source: str  # uci-har, hapt, uci-har windows, hapt recordings, recordings, or empty if it is not known
    filter_start: str
    reading: Mapping[str, Any]  # the options that its recordings were read with
    steps: Mapping[str, Any]  # that `tidy` took
    within_one: bool  # no value lies outside −1 to 1
    activities_coded: bool  # as the spec's codes
    calibrations: Mapping[str, Any]  # the gain, the offset and the errors, by recording and input


@dataclass(frozen=True)
class Book:
    format: int
    version: str
    spec: str
    spec_hash: str
    title: str
    description: str
    citation: str
    study: str
    rate: float
    window: int
    step: int
    window_seconds: float
    step_seconds: float
    scale: str  # none, published, fitted or unknown
    scaled: bool | None  # None if not even that is known
    style: str
    styles: Mapping[str, str]  # each one's description
    activities: Mapping[str, str]  # names by code
    processing: Sequence[str]
    departures: Sequence[str]
    key: Mapping[str, str]
    signals: Sequence[SignalEntry]
    diagram: Diagram
    glossary: Sequence[Term]
    variables: Sequence[Variable]
    groups: Sequence[Group]
    columns: Sequence[OtherColumn]
    looks: Sequence[str]
    table: TableFacts | None
    rows: int | None  # of the table described, if there is one
    tidy: str  # wide or long for a table of averages, else empty
    subjects: int


def describe(
    choice: Choice, scale: Scale, table: "StoredTable | None" = None, style: str | None = None
) -> Book:
    """`style` is that of the variables' names, if it is not the choice's."""
    spec, features, style = choice.spec, choice.features, style or choice.style
    summaries = contents.summaries(table) if table else []
    facts = _facts(table, summaries) if table else None
    averaged = bool(facts and facts.row == "mean")
    variables = variables_of(choice, style, scale, averaged, summaries)
    used = set(lineage(signals_of(features)))
    signals = [signal for signal in spec.signals.values() if signal in used]
    named = table.activity_names() if table and averaged else None
    codes = {name: code for code, name in spec.activities.items()}
    return Book(
        format=FORMAT,
        version=__version__,
        spec=spec.name,
        spec_hash=spec.hash,
        title=spec.title,
        description=spec.description,
        citation=spec.citation,
        study=spec.document.get("study", ""),
        rate=spec.rate,
        window=spec.window,
        step=spec.step,
        window_seconds=spec.window / spec.rate,
        step_seconds=spec.step / spec.rate,
        scale="unknown" if scale.name == "scaled" else scale.name,
        scaled=None if scale.name == "unknown" else scale.name != "none",
        style=style,
        styles={name: entry.description for name, entry in spec.styles.items()},
        activities={codes.get(name, name): name for name in named.levels if name}
        if named
        else spec.activities,
        processing=narrative.processing(spec, signals),
        departures=narrative.departures(spec, features, signals),
        key=narrative.key(spec, features, choice.style if choice.spelled else style),
        signals=[_signal_entry(signal) for signal in signals],
        diagram=draw(signals, set(signals_of(features))),
        glossary=glossary_of(variables),
        variables=variables,
        groups=groups_of(variables),
        columns=contents.other_columns(table),
        looks=list(contents.worth_a_look(table, [v.column for v in variables], summaries)) if table else [],
        table=facts,
        rows=(table.contents.file_rows or len(table.values)) if table else None,
        tidy="" if not (facts and averaged) else "long" if facts.long else "wide",
        subjects=len(set(table.subject.levels) - {""}) if table and table.subject else 0,
    )


def _facts(table: "StoredTable", summaries: Sequence[contents.Summary]) -> TableFacts:
    recipe, levels = table.recipe or {}, set(table.activity.levels) if table.activity else {""}
    return TableFacts(
        row=table.rows,
        long=bool(table.contents.name_column),
        has_recipe=bool(recipe),
        spec_known=table.spec_known,
        source=recipe.get("source", ""),
        filter_start=recipe.get("filter_start", ""),
        reading=recipe.get("reading", {}),
        calibrations=recipe.get("table", {}).get("calibrations", {}),
        steps=recipe.get("steps", {}),
        within_one=all(max(-s.quartiles[0], s.quartiles[-1]) <= 1 for s in summaries if s.count),
        activities_coded=not recipe and levels <= set(table.choice.spec.activities),
    )


def _signal_entry(signal: Signal) -> SignalEntry:
    formula = text_of(signal.transform, signal.transform.record.formula) if signal.transform else ""
    sources = [source.name for source in signal.sources]
    return SignalEntry(
        signal.name, signal.label, signal.method, formula, signal.unit, signal.axes, sources, signal.quirk
    )

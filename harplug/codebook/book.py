"""All that the templates are given. Users' templates rely on these fields: add to them, but change none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from harplug.choosing import Choice
from harplug.codebook import contents, narrative
from harplug.codebook.contents import OtherColumn
from harplug.codebook.diagram import Diagram, diagram_of
from harplug.codebook.dictionary import DictionaryRow, dictionary_of
from harplug.codebook.study import Study
from harplug.codebook.variables import (
    Group,
    Term,
    Variable,
    glossary_of,
    groups_of,
    sections_of,
    variables_of,
)
from harplug.spec.binding import text_of
from harplug.spec.records import Signal, Spec, lineage, signals_of
from harplug.tables.recipe import source_facts
from harplug.tables.scaling import Scale
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.codebook.origin import Origin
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
    filtered: bool = False  # by a filter whose start is the user's choice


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
    equals: str = ""  # what its values were compared with, and found equal to
    in_study: bool = False  # its rows are from the spec's study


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
    about: Study
    terms: str  # on which the spec's data set may be used
    differences: str  # from the publication that the spec follows
    native: bool  # each recording keeps its own rate
    sections: Sequence[Group]  # as `groups`, in the table's order
    dictionary: Sequence[DictionaryRow]


def describe(
    choice: Choice,
    scale: Scale,
    table: "StoredTable | None" = None,
    style: str | None = None,
    about: Study | None = None,
    origin: "Origin | None" = None,
) -> Book:
    """Gathers all that the templates are given. `style` names the variables, if the choice's does not."""
    spec, features, style = choice.spec, choice.features, style or choice.style
    summaries = contents.summaries(table) if table else []
    facts = _facts(table, summaries, origin) if table else None
    averaged = bool(facts and facts.row == "mean")
    about = about or Study()
    variables = _in_table(variables_of(choice, style, scale, averaged, summaries), table, about)
    columns = contents.other_columns(table, about.columns)
    looks = contents.worth_a_look(table, [v.column for v in variables], summaries) if table else ()
    used = set(lineage(signals_of(features)))
    signals = [signal for signal in spec.signals.values() if signal in used]
    listed = [*spec.listed_styles, style]
    return Book(
        format=FORMAT,
        version=__version__,
        spec=spec.name,
        spec_hash=spec.hash,
        title=about.title or spec.title,
        description=about.description or spec.description,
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
        styles={name: spec.styles[name].description for name in variables[0].names if name in listed},
        activities=_activities(spec, table if averaged else None),
        processing=narrative.processing(spec, signals),
        departures=narrative.departures(spec, features, signals),
        key=narrative.key(spec, features, [variable.column for variable in variables]),
        signals=[_signal_entry(signal) for signal in signals],
        diagram=diagram_of(signals, set(signals_of(features))),
        glossary=glossary_of(variables),
        variables=variables,
        groups=groups_of(variables),
        columns=columns,
        looks=[*(origin.differences if origin else ()), *looks],
        table=facts,
        **_sizes(table),
        about=about,
        terms=spec.document.get("terms", ""),
        differences=spec.document.get("differences", ""),
        native=spec.native,
        sections=sections_of(variables),
        dictionary=dictionary_of(columns, variables, scale),
    )


def _activities(spec: Spec, averages: "StoredTable | None") -> Mapping[str, str]:
    """Names by code: the spec's, or those that a table of averages has."""
    if not (named := averages.activity_names() if averages else None):
        return spec.activities
    codes = {name: code for code, name in spec.activities.items()}
    return {codes.get(name, name): name for name in named.levels if name}


def _sizes(table: "StoredTable | None") -> dict[str, Any]:
    if table is None:
        return {"rows": None, "tidy": "", "subjects": 0}
    return {
        "rows": table.contents.file_rows or len(table.values),
        "tidy": "" if table.rows != "mean" else "long" if table.contents.name_column else "wide",
        "subjects": len(set(table.subject.levels) - {""}) if table.subject else 0,
    }


def _in_table(variables: Sequence[Variable], table: "StoredTable | None", about: Study) -> list[Variable]:
    """Adds to each variable its column number and the user's own description."""
    places = {feature: at for at, (_, feature) in enumerate(table.contents.header if table else (), 1)}
    return [
        replace(
            v, place=places.get(v._feature, 0), entry=f"{v.entry} {about.columns.get(v.column, '')}".strip()
        )
        for v in variables
    ]


def _facts(
    table: "StoredTable", summaries: Sequence[contents.Summary], origin: "Origin | None"
) -> TableFacts:
    recipe = table.recipe or (origin.recipe if origin else None) or {}
    return TableFacts(
        row=table.rows,
        long=bool(table.contents.name_column),
        has_recipe=bool(table.recipe),
        spec_known=table.spec_known,
        source=recipe.get("source", ""),
        filter_start=recipe.get("filter_start", ""),
        reading=recipe.get("reading", {}),
        calibrations=recipe.get("table", {}).get("calibrations", {}),
        steps=(table.recipe or {}).get("steps", {}),
        within_one=all(max(-s.quartiles[0], s.quartiles[-1]) <= 1 for s in summaries if s.count),
        activities_coded=contents.has_coded_activities(table),
        equals=origin.equals if origin else "",
        in_study=bool(source_facts(recipe).get("study")),
    )


def _signal_entry(signal: Signal) -> SignalEntry:
    formula = text_of(signal.transform, signal.transform.record.formula) if signal.transform else ""
    sources = [source.name for source in signal.sources]
    bound = signal.transform
    filtered = bool(
        bound and bound.record.stateful and "start" not in bound.parameters and not signal.windowed
    )
    return SignalEntry(
        signal.name,
        signal.label,
        signal.method,
        formula,
        signal.unit,
        signal.axes,
        sources,
        signal.quirk,
        filtered,
    )

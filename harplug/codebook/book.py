"""All that the templates are given. Users' templates rely on these fields: add to them, but change none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from harplug.codebook import contents, narrative, source
from harplug.codebook.contents import OtherColumn
from harplug.codebook.diagram import Diagram, diagram_of
from harplug.codebook.dictionary import DictionaryRow, dictionary_of
from harplug.codebook.quality import quality_sentences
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
from harplug.selection import Choice
from harplug.spec.records import Signal, Spec, lineage, signals_of
from harplug.spec.settings import text_of
from harplug.tables.scale import Scale
from harplug.version import __version__

if TYPE_CHECKING:
    from harplug.codebook.origin import Origin
    from harplug.tables.read import StoredTable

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
    operation: str = ""  # the transform's name
    settings: str = ""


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
    terms: str  # on which the spec's data set may be used. It is empty for a table of other recordings
    differences: str  # from the publication that the spec follows
    native: bool  # each recording keeps its own rate
    sections: Sequence[Group]  # as `groups`, in the table's order
    dictionary: Sequence[DictionaryRow]
    wear_rule: str  # by which the column `worn` was made, if there is one
    file: str = ""  # a sentence on which file is described
    quality: Sequence[str] = ()  # of the table's recordings, with their dates
    used_symbols: Sequence[str] = ()  # that the variables' formulas use, each with its meaning
    # For a table that has no variables, but only columns: what one row is, and how it was made from windows.
    row_is: str = ""
    rules: Sequence[str] = ()


def bare_book(about: Study) -> Book:
    """For a table that is of no feature set."""
    empty: dict[str, Any] = {own.name: "" for own in fields(Book) if own.type is str}
    for name in ("processing", "departures", "signals", "glossary", "variables", "groups", "sections"):
        empty[name] = []
    empty |= {"version": __version__, "title": about.title or "Codebook", "description": about.description}
    return Book(
        **empty,
        format=FORMAT,
        rate=0,
        window=0,
        step=0,
        window_seconds=0,
        step_seconds=0,
        scaled=None,
        styles={},
        activities={},
        key={},
        diagram=Diagram([], [], 0, 0),
        columns=[],
        looks=[],
        table=None,
        rows=None,
        subjects=0,
        about=about,
        native=False,
        dictionary=[],
    )


def describe(
    choice: Choice,
    scale: Scale,
    table: "StoredTable | None" = None,
    style: str | None = None,
    about: Study | None = None,
    origin: "Origin | None" = None,
) -> Book:
    """Gathers all that the templates are given. `style` names the variables, if the choice's does not."""
    spec = choice.spec
    features = choice.features
    style = style or choice.style
    if table:
        summaries = contents.summaries(table)
    else:
        summaries = []
    if table:
        facts = _facts(table, summaries, origin)
    else:
        facts = None
    averaged = bool(facts and facts.row == "mean")
    about = about or Study()
    variables = _in_table(variables_of(choice, style, scale, averaged, summaries), table, about)
    columns = contents.other_columns(table, about)
    if table:
        looks = list(contents.worth_a_look(table, [v.column for v in variables], summaries))
    else:
        looks = []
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
        scale=scale.name if scale.leads_to_real_units else "unknown",
        scaled=None if scale.is_unknown else not scale.in_real_units,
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
        terms=_terms(spec, facts),
        differences=spec.document.get("differences", ""),
        native=spec.native,
        wear_rule=spec.reading.rule_for_wear,
        quality=_quality(table),
        used_symbols=narrative.symbols(variable.formula for variable in variables),
        sections=sections_of(variables),
        dictionary=dictionary_of(columns, variables, scale),
    )


def _quality(table: "StoredTable | None") -> list[str]:
    if table and table.recipe:
        return [*quality_sentences(table.recipe.table.quality), *source.of_dates(table.contents.others)]
    return []


def _activities(spec: Spec, averages: "StoredTable | None") -> Mapping[str, str]:
    """Names by code: the spec's, or those that a table of averages has."""
    if not (named := averages.activity_names() if averages else None):
        return spec.activities
    codes = {name: code for code, name in spec.activities.items()}
    return {codes.get(name, name): name for name in named.levels if name}


def _sizes(table: "StoredTable | None") -> dict[str, Any]:
    if table is None:
        return {"rows": None, "tidy": "", "subjects": 0}
    tidy = ""
    if table.rows == "mean" and table.subject and table.activity:
        if table.contents.name_columns:
            tidy = "long"
        else:
            tidy = "wide"
    if table.subject:
        subjects = set(table.subject.levels) - {""}
    else:
        subjects = set()
    return {"rows": table.contents.file_rows or len(table.values), "tidy": tidy, "subjects": len(subjects)}


def _terms(spec: Spec, facts: TableFacts | None) -> str:
    """A study's terms hold for its own data, and not for the same features of other recordings."""
    terms: str = spec.document.get("terms", "")
    if facts is None or facts.in_study or not terms:
        return terms
    if facts.source:
        return ""
    return f"These hold only if the rows are from the study that the features come from. {terms}"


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
    recipe = table.recipe or (origin and origin.recipe)
    if recipe:
        provenance = recipe.provenance
    else:
        provenance = table.provenance
    return TableFacts(
        row=table.rows,
        long=bool(table.contents.name_columns),
        has_recipe=bool(table.recipe),
        spec_known=table.spec_known,
        source=provenance.source,
        filter_start=provenance.filter_start,
        reading=provenance.reading,
        calibrations=recipe.table.calibrations if recipe else {},
        steps=table.provenance.steps,
        within_one=all(max(-s.quartiles[0], s.quartiles[-1]) <= 1 for s in summaries if s.count),
        activities_coded=contents.has_coded_activities(table),
        equals=origin.equals if origin else "",
        in_study=provenance.in_study,
    )


def _signal_entry(signal: Signal) -> SignalEntry:
    sources = [source.name for source in signal.sources]
    entry = SignalEntry(
        signal.name, signal.label, signal.method, "", signal.unit, signal.axes, sources, signal.quirk
    )
    bound = signal.transform
    if bound is None:
        return entry
    return replace(
        entry,
        formula=text_of(bound, bound.record.formula),
        filtered=bound.record.stateful and "start" not in bound.parameters and not signal.windowed,
        operation=bound.record.name,
        settings=", ".join(f"{name} = {_setting(value)}" for name, value in bound.parameters.items()),
    )


def _setting(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_setting, value))})"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)

"""Loading a spec: reading, inheriting, and expanding it into records."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

from harplug.aliases import PathLike
from harplug.errors import SpecError, suggest
from harplug.parameters import documented
from harplug.plugins.loading import Catalogue, load_catalogue
from harplug.resources import REGISTRY
from harplug.spec.binding import RefusedSettings
from harplug.spec.document import Map, Seq, document_of, plain, read_document
from harplug.spec.features import Expansion
from harplug.spec.inheritance import SECTIONS, flatten, pin_built_ins, resolved
from harplug.spec.records import Filter, Quirk, Rule, Spec, Style, digest
from harplug.spec.registry import locate
from harplug.spec.schema import check_shape
from harplug.spec.signals import build_signals
from harplug.spec.windows import timing_of

SpecLike: TypeAlias = PathLike | Mapping[str, Any] | Spec
Plugins: TypeAlias = Iterable[object]

DEFAULT = "uci-har"
PATTERN_FIELDS = ("signal", "estimator", "Estimator", "axis", "output", "other", "position", "number")


@documented
def load_spec(spec: SpecLike = DEFAULT, *, plugins: Plugins = ()) -> Spec:
    """Load a spec, and expand it into its features.

    Args:
        spec: A name from the registry, a YAML file, or a dict with the keys that such a file has.

    Returns:
        The `Spec`, which can be given wherever a spec is asked for.

    Raises:
        SpecError: The spec is wrong. The message gives the file and the line.
        PluginError: A plugin failed to load.

    Example:
        >>> harplug.load_spec("seglearn").features[0].description
        'Mean of the acceleration on the X axis.'
    """
    given = plugin_list(plugins)
    if not isinstance(spec, Spec):
        if not isinstance(spec, str | os.PathLike | Mapping):
            raise SpecError(f"a spec is a name, a path, a dict or a loaded Spec, not {type(spec).__name__}")
        catalogue = load_catalogue(given)
        is_shipped = isinstance(spec, str) and locate(spec, catalogue).parent == REGISTRY
        return _read_built_in(str(spec), catalogue) if is_shipped else read_spec(spec, catalogue)
    if given:
        raise SpecError("a loaded spec already has its plugins: pass them to load_spec")
    return spec


def plugin_list(plugins: Plugins) -> list[object]:
    """One plugin may be given without a list around it."""
    return list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]


def read_spec(spec: PathLike | Mapping[str, Any], catalogue: Catalogue) -> Spec:
    path = None if isinstance(spec, Mapping) else locate(os.fspath(spec), catalogue)
    own = read_document(path) if path else document_of(spec)  # type: ignore[arg-type]
    document, files = flatten(own, path, catalogue)
    _check_plugins(document, catalogue)
    pin_built_ins(document, catalogue)
    try:
        built = build_spec(path.stem if path else "custom", document, catalogue, files)
    except RefusedSettings as error:
        if error.place.built_in and not own.place.built_in:
            raise _blame_own_line(error, document, own) from error
        raise
    known = {
        "signals": list(built.signals),
        "estimators": list(dict.fromkeys(feature.estimator for feature in built.features)),
    }
    # Only its own filters are checked, for an inherited one may name what this spec has removed.
    for entry in (*own.child("selections").values(), *own.child("quirks").values()):
        _check_filter(entry, known)
    return built


# Their files never change, so only other plugins can make another spec of them.
_read_built_in = lru_cache(maxsize=16)(read_spec)


def _check_plugins(document: Map, catalogue: Catalogue) -> None:
    loaded = {plugin.name.replace("_", "-") for plugin in catalogue.plugins if not plugin.failure}
    for name, place in document.get("plugins", Seq()).placed():
        if name.replace("_", "-") not in loaded:
            raise place.error(f"this spec needs plugin {name!r}; install it, or load it with --plugin")


@lru_cache(maxsize=16)
def at_rate(spec: Spec, rate: float) -> Spec:
    """A spec with `rate: native`, for a recording at one of the rates that it takes."""
    if not spec.native or rate == spec.rate:
        return spec
    document = document_of(spec.document, f"spec {spec.name} at {rate:g} Hz")
    return build_spec(spec.name, document, Catalogue(spec.plugins), list(map(Path, spec.files)), rate)


def with_window(spec: Spec, size: int | str | None, step: int | str | None) -> Spec:
    """The same features on other windows. A new size alone keeps the share by which they overlap."""
    if size is None and step is None:
        return spec

    def length(given: int | str) -> int | str:
        text = str(given).strip()
        minutes = re.fullmatch(r"([\d.]+) ?min", text)
        return int(text) if text.isdecimal() else f"{float(minutes[1]) * 60:g} s" if minutes else text

    window: dict[str, Any] = {"size": spec.document["window"]["size"] if size is None else length(size)}
    if step is not None or spec.step != spec.window:
        window |= {"overlap": max(0, 1 - spec.step / spec.window)} if step is None else {"step": length(step)}
    document = document_of({**spec.document, "window": window}, "with that window, spec " + spec.name)
    check_shape(document)
    return build_spec(spec.name, document, Catalogue(spec.plugins), list(map(Path, spec.files)))


def build_spec(
    name: str,
    document: Map,
    catalogue: Catalogue,
    files: Sequence[Path] = (),
    native_rate: float | None = None,
) -> Spec:
    """Builds a spec from a document that has nothing left to inherit."""
    for section in SECTIONS:
        document[section] = document.child(section)
    if missing := [key for key in ("rate", "window", "inputs") if not document.get(key)]:
        raise document.place.error(f"the spec lacks {missing[0]!r}: give it, or add `extends: uci-har`")
    timing = timing_of(document, native_rate)
    signals = build_signals(document, catalogue, timing)
    styles = _styles(document)
    if (style := document.get("style", "original")) not in styles:
        raise document.at("style").error(f"unknown style {style!r}{suggest(style, styles)}")
    features = Expansion(document, signals, catalogue, timing, styles[style]).features()
    data = resolved(document)
    return Spec(
        name=name,
        rate=timing.rate,
        window=timing.window,
        step=timing.step,
        native=timing.native,
        features=features,
        signals=signals,
        title=document.get("title", f"The {name} features"),
        description=document.get("description", ""),
        citation=document.get("citation", ""),
        activities=dict(document.get("activities", {})),
        selections={name: filter_of(entry) for name, entry in document["selections"].items()},
        styles=styles,
        quirks=tuple(Quirk(filter_of(entry), entry["reason"]) for entry in document["quirks"].values()),
        hash=digest({**data, "blocks": list(data["blocks"].values())}),
        files=tuple(map(str, files)),
        document=data,
        plugins=catalogue.plugins,
    )


def _blame_own_line(error: RefusedSettings, document: Map, own: Map) -> SpecError:
    """A built-in spec works by itself. Point at the change that broke it, and say what else must change."""
    record, setting = error.record, f"{{{error.setting or 'SETTING'}: ...}}"
    if record.kind == "transform":
        names = [
            name
            for name, entry in document["signals"].items()
            if entry["transform"] == record.name and entry.get(error.setting) == error.value
        ]
        remedy = f"`signals: {{{', '.join(f'{name}: {setting}' for name in names)}}}`"
    else:
        remedy = f"`estimators: {{{record.name}: {setting}}}`, or `remove: {{estimators: [{record.name}]}}`"
    suspects = ("rate", "window") if record.kind == "transform" else ("window", "rate")
    cause = next((key for key in suspects if not document.at(key).built_in), None)
    place = document.at(cause) if cause else own.at("extends")
    return place.error(f"this {cause or 'spec'} does not suit the inherited {error.problem}; add {remedy}")


def filter_of(entry: Mapping[str, Any]) -> Filter:
    names = [tuple(entry.get(key, ())) for key in ("signals", "estimators")]
    return Filter(names[0], names[1], entry.get("other", ""), entry.get("axes"), entry.get("part", ""))


def _check_filter(entry: Map, known: Mapping[str, list[str]]) -> None:
    for key, names in known.items():
        for name, place in entry.get(key, Seq()).placed():
            if name not in names:
                raise place.error(f"unknown {key[:-1]} {name!r}{suggest(name, names)}")


def _styles(document: Map) -> dict[str, Style]:
    """Each style, with the spellings that the quirks ask for after its own rules."""
    styles = {name: _style(name, entry) for name, entry in document["styles"].items()}
    if "short" not in styles:  # the first recipes and pickles are older than this style
        styles["short"] = _style("short", read_document(REGISTRY / "styles.yaml")["styles"]["short"])
    for quirk in document["quirks"].values():
        for name, spelling in quirk.child("spell").items():
            if name not in styles:
                raise quirk["spell"].at(name).error(f"unknown style {name!r}{suggest(name, styles)}")
            styles[name] = _with_rule(styles[name], _rule(quirk, spelling))
    return styles


def _style(name: str, entry: Map) -> Style:
    _check_pattern(entry)
    settings: dict[str, Any] = plain(entry)
    settings["rules"] = tuple(_rule(rule, rule) for rule in entry.get("rules", ()))
    settings["parts"] = {part: _style(name, own) for part, own in entry.child("parts").items()}
    return Style(name, **settings)


def _with_rule(style: Style, rule: Rule) -> Style:
    parts = {name: _with_rule(part, rule) for name, part in (style.parts or {}).items()}
    return replace(style, rules=(*style.rules, rule), parts=parts)


def _rule(where: Map, spelling: Map) -> Rule:
    _check_pattern(spelling)
    return Rule(filter_of(where), spelling.get("pattern", ""), dict(spelling.get("words", {})))


def _check_pattern(entry: Map) -> None:
    for field in re.findall(r"\{([^{}]*)\}", entry.get("pattern", "")):
        if field not in PATTERN_FIELDS:
            raise entry.at("pattern").error(f"unknown field {field!r}{suggest(field, PATTERN_FIELDS)}")

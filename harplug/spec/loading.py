"""Loading a spec: reading, inheriting, and expanding it into records."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from harplug.errors import suggest
from harplug.plugins.loading import Catalogue
from harplug.spec.document import Map, Seq
from harplug.spec.features import Expansion
from harplug.spec.inheritance import flatten, locate
from harplug.spec.records import Filter, Quirk, Rule, Spec, Style, digest
from harplug.spec.signals import build_signals

PATTERN_FIELDS = ("signal", "estimator", "Estimator", "axis", "output", "other", "position", "number")


def read_spec(name: str, catalogue: Catalogue) -> Spec:
    path = locate(name)
    document, files = flatten(path)
    if missing := [key for key in ("rate", "window", "inputs") if not document.get(key)]:
        raise document.place.error(f"the spec lacks {missing[0]!r}: give it, or add `extends: uci-har`")
    if "size" not in document["window"]:
        raise document.at("window").error("the window lacks 'size'")
    rate, window = float(document["rate"]), int(document["window"]["size"])
    signals = build_signals(document, catalogue, rate, window)
    features = Expansion(document, signals, catalogue, rate, window).features()

    known = {"signals": list(signals), "estimators": list(dict.fromkeys(f.estimator for f in features))}
    for entry in (*document["selections"].values(), *document["quirks"].values()):
        # An inherited filter may name what this spec has removed.
        if Path(entry.place.file) == path:
            _check_filter(entry, known)
    return Spec(
        name=path.stem,
        rate=rate,
        window=window,
        step=int(document["window"].get("step", window)),
        features=features,
        signals=signals,
        title=document.get("title", f"The {path.stem} features"),
        description=document.get("description", ""),
        citation=document.get("citation", ""),
        activities=dict(document.get("activities", {})),
        selections={name: _filter(entry) for name, entry in document["selections"].items()},
        styles=_styles(document),
        quirks=tuple(Quirk(_filter(entry), entry["reason"]) for entry in document["quirks"].values()),
        hash=digest({**document, "blocks": list(document["blocks"].values())}),
        files=tuple(map(str, files)),
    )


def _filter(entry: Map) -> Filter:
    names = [tuple(entry.get(key, ())) for key in ("signals", "estimators")]
    return Filter(names[0], names[1], entry.get("other", ""), entry.get("axes"))


def _check_filter(entry: Map, known: Mapping[str, list[str]]) -> None:
    for key, names in known.items():
        for name, place in entry.get(key, Seq()).placed():
            if name not in names:
                raise place.error(f"unknown {key[:-1]} {name!r}{suggest(name, names)}")


def _styles(document: Map) -> dict[str, Style]:
    """Each style, with the spellings that the quirks ask for after its own rules."""
    styles = {}
    for name, entry in document["styles"].items():
        _check_pattern(entry)
        rules = tuple(_rule(rule, rule) for rule in entry.get("rules", ()))
        plain: dict[str, Any] = {
            key: dict(value) if isinstance(value, Map) else value for key, value in entry.items()
        }
        plain["rules"] = rules
        styles[name] = Style(name, **plain)
    for quirk in document["quirks"].values():
        for name, spelling in quirk.child("spell").items():
            if name not in styles:
                raise quirk["spell"].at(name).error(f"unknown style {name!r}{suggest(name, styles)}")
            styles[name] = replace(styles[name], rules=(*styles[name].rules, _rule(quirk, spelling)))
    return styles


def _rule(where: Map, spelling: Map) -> Rule:
    _check_pattern(spelling)
    return Rule(_filter(where), spelling.get("pattern", ""), dict(spelling.get("words", {})))


def _check_pattern(entry: Map) -> None:
    for field in re.findall(r"\{([^{}]*)\}", entry.get("pattern", "")):
        if field not in PATTERN_FIELDS:
            raise entry.at("pattern").error(f"unknown field {field!r}{suggest(field, PATTERN_FIELDS)}")

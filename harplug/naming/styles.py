"""Finding a style, and naming features in it."""

from collections.abc import Sequence

from harplug.errors import SpecError, suggest
from harplug.spec.records import Feature, Spec, Style
from harplug.spec.spelling import name_of


def find_style(spec: Spec, name: str) -> Style:
    if name not in spec.styles:
        raise SpecError(f"unknown style {name!r}{suggest(name, spec.styles)}")
    return spec.styles[name]


def names_of(spec: Spec, features: Sequence[Feature], style: str) -> list[str]:
    """The features' names. A style that promises unique names is held to it."""
    chosen = find_style(spec, style)
    names = [name_of(feature, chosen) for feature in features]
    owners: dict[str, Feature] = {}
    for name, feature in zip(names, features, strict=True):
        if chosen.unique and (first := owners.setdefault(name, feature)) is not feature:
            raise SpecError(
                f"style {style!r} calls both feature {first.number} and feature {feature.number} {name!r}: "
                "rename a signal, an estimator or an output"
            )
    return names

"""What is said of one feature. Every word of it comes from the spec and the plugins."""

from collections.abc import Sequence

from harplug.resources import vocabulary
from harplug.spec.binding import text_of
from harplug.spec.records import Feature, Spec, lineage

AVERAGED = "Mean, over a subject's windows of one activity, of"


def sentence(feature: Feature, averaged: bool) -> str:
    call, bound = feature.call, feature.call.estimator
    signal, other = f"the {call.signal.label}", f"the {call.other.label}" if call.other else ""
    if len(feature.axes) == 1:
        signal += f" on the {feature.axes[0]} axis"
    elif feature.axes:
        signal = f"the {' and '.join(feature.axes)} axes of {signal}"
    declared = bound.record.description or f"Estimator {feature.estimator}"
    texts = {text_of(bound, declared, output=output) for output in call.outputs[:2]}
    text = " ".join(text_of(bound, declared, output=feature.output).split()).removesuffix(".")
    if len(call.outputs) > 1 and len(texts) == 1:
        text += f" ({feature.output})"
    if "{signal}" not in text:
        text += " of {signal}"
    if other and "{other}" not in text:
        text += ", with {other}"
    text = text.replace("{signal}", signal).replace("{other}", other)
    return f"{AVERAGED} {_as_object(text)}." if averaged else f"{text[0].upper()}{text[1:]}."


def _as_object(text: str) -> str:
    """`Mean of ...` becomes `the mean of ...`, but names and initials keep their capitals."""
    first, _, rest = text.partition(" ")
    if first[1:].islower() and first.removesuffix("'s") not in vocabulary("names")["proper"]:
        text = text[0].lower() + text[1:]
    return text if first.lower() in ("the", "a", "an") or rest[:1].isdecimal() else f"the {text}"


def quirks_of(spec: Spec, feature: Feature) -> list[str]:
    signals = [signal.quirk for signal in lineage(feature.call.signals) if signal.quirk]
    return [*signals, *(quirk.reason for quirk in spec.quirks if quirk.where.matches(feature))]


def copies(features: Sequence[Feature]) -> dict[Feature, Feature]:
    """Each feature whose values are always those of an earlier one, and the first such."""
    firsts: dict[object, Feature] = {}
    found = {}
    for feature in features:
        call, record = feature.call, feature.call.estimator.record
        transform = call.signal.transform
        one_nonnegative_axis = transform and transform.record.nonnegative and not call.signal.axes
        plain = not (call.other or call.outputs or call.estimator.parameters)
        alike = (call.signal.key, record.same_if_nonnegative or record.name)
        first = firsts.setdefault(alike if one_nonnegative_axis and plain else feature.definition, feature)
        if first is not feature:
            found[feature] = first
    return found

"""The processing in plain sentences, and the key to the names. All of it comes from the signal graph."""

import re
from collections.abc import Iterator, Mapping, Sequence

from harplug.spec.binding import text_of
from harplug.spec.records import Feature, Signal, Spec, digest, settings_of


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def processing(spec: Spec, signals: Sequence[Signal]) -> list[str]:
    """A paragraph each on the inputs, on what is made along the recording, and on the windows."""
    inputs = [f"the {s.label}{f' in {s.unit}' if s.unit else ''}" for s in signals if not s.sources]
    opening = f"The {'inputs are' if inputs[1:] else 'input is'} {listed(inputs)}, at {spec.rate:g} Hz."
    explained: set[str] = set()
    running = list(_sentences([s for s in signals if s.sources and not s.windowed], explained))
    cutting = (
        f"The signals are then cut into windows of {spec.window} samples "
        f"({spec.window / spec.rate:.4g} s), and a "
        f"new one begins every {spec.step} samples ({spec.step / spec.rate:.4g} s)."
    )
    windowed = _sentences([signal for signal in signals if signal.windowed], explained)
    # The first few steps clean the inputs, and the rest derive signals from those.
    paragraphs = [
        [opening, *running[:4]],
        running[4:],
        [cutting, *windowed, "Each variable sums up one window of a signal."],
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _sentences(signals: Sequence[Signal], explained: set[str]) -> Iterator[str]:
    """Signals that are made alike share a sentence. A transform's formula is given once."""
    alike: dict[str, list[Signal]] = {}
    for signal in signals:
        assert signal.transform
        alike.setdefault(
            digest(settings_of(signal.transform), signal.name if signal.sources[1:] else ""), []
        ).append(signal)
    for first, *others in alike.values():
        assert first.transform
        record = first.transform.record
        formula = (
            "" if record.name in explained or first.sources[1:] else text_of(first.transform, record.formula)
        )
        explained.add(record.name)
        told = f" ({formula})" if formula else ""
        if first.label != first.method:
            yield f"The {first.label} is the {first.method}{told}."
        else:
            yield f"The {first.method} is taken{told}."
        sources = list(dict.fromkeys(s.sources[0] for s in others if s.sources[0] is not first.sources[0]))
        if len(others) == 1 and others[0].label != others[0].method and sources:
            yield f"The {others[0].label} is made likewise from the {sources[0].label}."
        elif sources:
            yield f"The same is done for {listed([f'the {source.label}' for source in sources])}."


def departures(spec: Spec, features: Sequence[Feature], signals: Sequence[Signal]) -> list[str]:
    """Those that bear on these features."""
    used = {"signals": {signal.name for signal in signals}, "estimators": {f.estimator for f in features}}
    return [
        entry["text"]
        for entry in spec.document.get("departures", ())
        if all(not entry.get(kind) or names.intersection(entry[kind]) for kind, names in used.items())
    ]


def key(spec: Spec, features: Sequence[Feature], style: str) -> Mapping[str, str]:
    """The meanings of the words that occur in these features' names, with how the style spells them."""
    words = {
        word for f in features for word in (*re.findall(r"[A-Z]?[a-z]+|[A-Z]", f.signal + f.other), *f.axes)
    }
    respelled = spec.styles[style].words
    return {respelled.get(word, word): text for word, text in spec.document["key"].items() if word in words}

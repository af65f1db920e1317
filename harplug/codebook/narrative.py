"""The processing in plain sentences, and the key to the names. All of it comes from the signal graph."""

import re
from collections.abc import Iterator, Mapping, Sequence

from harplug.spec import prose
from harplug.spec.binding import text_of
from harplug.spec.records import Feature, Signal, Spec, digest, settings_of

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def processing(spec: Spec, signals: Sequence[Signal]) -> list[str]:
    """The steps from the recording to the variables, in order."""
    inputs = [f"the {s.label}{f' in {s.unit}' if s.unit else ''}" for s in signals if not s.sources]
    rate = "each recording's own rate" if spec.native else f"{spec.rate:g} Hz"
    size, step = (
        f"{samples / spec.rate:.4g} s" + ("" if spec.native else f" ({samples} samples)")
        for samples in (spec.window, spec.step)
    )
    explained: set[str] = set()
    return [
        f"The {'inputs are' if inputs[1:] else 'input is'} {listed(inputs)}, at {rate}.",
        *_steps([signal for signal in signals if signal.sources and not signal.windowed], explained),
        f"The signals are cut into windows of {size}. A new window begins every {step}.",
        *_steps([signal for signal in signals if signal.windowed], explained),
        "Each variable is computed from one window of a signal.",
    ]


def _steps(signals: Sequence[Signal], explained: set[str]) -> Iterator[str]:
    """Signals that are made alike share a step, unless one is made from another. A formula is given once."""
    steps: list[list[Signal]] = []
    for signal in signals:
        needed = max((at for at, step in enumerate(steps) if set(step) & set(signal.sources)), default=-1)
        alike = [step for step in steps[needed + 1 :] if _kind(step[0]) == _kind(signal)]
        if alike:
            alike[0].append(signal)
        else:
            steps.append([signal])
    for step in steps:
        # A label that only rewords the method needs no sentence of its own.
        named = [s for s in step if not set(s.label.split()) <= set(s.method.split())]
        sentences = [f"The {s.label} is the {s.method}." for s in named]
        if unnamed := list(dict.fromkeys(f"the {s.method}" for s in step if s not in named)):
            sentences.insert(0, f"T{listed(unnamed)[1:]} {'are' if unnamed[1:] else 'is'} computed.")
        transform = step[0].transform
        assert transform
        formula = text_of(transform, transform.record.formula)
        if formula and formula not in explained and not step[0].sources[1:]:
            sentences.append(f"Method: {formula}.")
        explained.add(formula)
        yield " ".join(sentences)


def _kind(signal: Signal) -> str:
    assert signal.transform
    return digest(settings_of(signal.transform))


def departures(spec: Spec, features: Sequence[Feature], signals: Sequence[Signal]) -> list[str]:
    """The spec's departures from its publication that bear on these features."""
    used = {"signals": {signal.name for signal in signals}, "estimators": {f.estimator for f in features}}
    return [
        entry["text"]
        for entry in spec.document.get("departures", ())
        if all(not entry.get(kind) or names.intersection(entry[kind]) for kind, names in used.items())
    ]


def key(spec: Spec, features: Sequence[Feature], names: Sequence[str]) -> Mapping[str, str]:
    """The meanings of the words in a table's names, spelled as they are there."""
    meanings: Mapping[str, str] = spec.document["key"]
    found: dict[str, dict[str, str]] = {word: {} for word in meanings}
    estimators: dict[str, str] = {}
    for feature, name in zip(features, names, strict=True):
        rest = list(_WORD.finditer(name))
        parts = [*_WORD.findall(f"{feature.signal} {feature.other}"), *feature.axes, feature.estimator]
        for word in filter(meanings.__contains__, parts):
            if spelled := _spelling(word, rest, spec):
                found[word].setdefault(spelled[0].lower(), spelled[0])
                rest = [other for other in rest if other[0] != spelled[0]]
        # What is left of a name, once the key's words are taken out, stands for its estimator.
        if rest and set(parts[:-1]) <= meanings.keys() and not (feature.other or feature.output):
            spelled_so = name[rest[0].start() : rest[-1].end()]
            meaning = prose.meaning(feature)
            if len(rest) <= 3 and len(_WORD.findall(spelled_so)) == len(rest):
                estimators.setdefault(spelled_so, meaning.replace("{signal}", "the signal").rstrip(",") + ".")
    words = {spelled: meanings[word] for word in found for spelled in found[word].values()}
    return words | {spelled: text for spelled, text in estimators.items() if spelled not in words}


def _spelling(word: str, pieces: Sequence[re.Match[str]], spec: Spec) -> re.Match[str] | None:
    """The piece of a name that is this word, a style's word for it, or a longer one as Acceleration is."""
    known = {word.lower(), *(style.words.get(word, word).lower() for style in spec.styles.values())}
    same = (piece for piece in pieces if piece[0].lower() in known)
    longer = (piece for piece in pieces if piece[0].lower().startswith(word.lower()))
    return next(same, None) or next(longer, None)

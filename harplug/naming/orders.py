"""Matching a name by its words, whatever their order, as in `MeanBodyAccTimeX`."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from harplug.naming.keys import KeyTable, name_key
from harplug.resources import vocabulary
from harplug.spec.records import Feature, Spec
from harplug.words import split_words

# `BodyAccMeanFreq` is a mean frequency that lacks its domain, and no mean in the frequency domain.
_MEAN_FREQUENCY = re.compile(r"[^f]*(?:acc|gyro|jerk|mag)[xyz]?meanf[xyz]?")


class AnyOrder:
    """A spec's features by their sorted keys. Those of two signals are left out, for their order counts."""

    def __init__(self, spec: Spec) -> None:
        self._features = [feature for feature in spec.features if not feature.other]
        self._axes = {name_key(axis) for feature in self._features for axis in feature.axes}
        parts = {part for feature in self._features for part in _parts(feature)}
        words = {name_key(word) for part in parts for word in split_words(part) if word.isalpha()} - {""}
        longest_first = sorted(words, key=lambda word: (-len(word), word))
        self._word = re.compile("({})".format("|".join([r"[\d.]+", *map(re.escape, longest_first)])))

    def sorted_key(self, key: str) -> str:
        """A key with its words in the order of the alphabet. Axes and numbers keep their own order."""
        words = [word for word in self._word.split(key) if word]
        axes = [word for word in words if word in self._axes]
        numbers = [word for word in words if word[0].isdigit()]
        others = sorted(word for word in words if word not in axes and word not in numbers)
        return " ".join([*others, *axes, *numbers])

    def find(self, key: str, table: KeyTable) -> tuple[Feature, ...]:
        if _MEAN_FREQUENCY.fullmatch(key):
            return ()
        return table.get(self.sorted_key(key))

    def by_known_words(self, name: str) -> tuple[Feature, ...]:
        """What a name would mean without the words that the spec does not have."""
        keys = [name_key(word) for word in split_words(name)]
        return self.find("".join(key for key in keys if not self._word.sub("", key)), self.whole)

    @cached_property
    def whole(self) -> KeyTable:
        """By all the words of their names."""
        return self._table(pair for feature in self._features for pair in _whole_keys(feature))

    @cached_property
    def incomplete(self) -> KeyTable:
        """By the words of their names without one that people take for granted, such as `Body`."""
        return self._table(pair for feature in self._features for pair in _incomplete_keys(feature))

    def _table(self, keyed: Iterable[tuple[str, Feature]]) -> KeyTable:
        """Words that several features share tell none of them."""
        found: dict[str, set[Feature]] = {}
        for key, feature in keyed:
            found.setdefault(self.sorted_key(key), set()).add(feature)
        return KeyTable({key: features for key, features in found.items() if len(features) == 1})


def _parts(feature: Feature) -> list[str]:
    return [feature.signal, feature.estimator, *feature.axes, feature.output]


def _whole_keys(feature: Feature) -> Iterator[tuple[str, Feature]]:
    key = name_key(" ".join(_parts(feature)))
    yield key, feature
    if "." in key:  # 1,8 with its punctuation stripped
        yield key.replace(".", ""), feature
    for words, short in vocabulary("names")["shortenings"].items():
        if words in key:
            yield key.replace(words, short), feature


def _incomplete_keys(feature: Feature) -> Iterator[tuple[str, Feature]]:
    signal = split_words(feature.signal)
    for implied in vocabulary("names")["implied"]:
        if implied in signal and len(signal) > 2:
            rest = [word for word in signal if word != implied]
            yield name_key(" ".join([*rest, *_parts(feature)[1:]])), feature

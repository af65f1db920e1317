"""Matching a name by its words, whatever their order, as in `MeanBodyAccTimeX`."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from harplug.naming.keys import KeyTable, looser_keys, name_key
from harplug.resources import vocabulary
from harplug.spec.records import Feature, Spec
from harplug.spec.styles import name_of
from harplug.words import split_words

# `BodyAccMeanFreq` is a mean frequency that lacks its domain, and no mean in the frequency domain.
_MEAN_FREQUENCY = re.compile(r"[^f]*(?:acc|gyro|jerk|mag)[xyz]?meanf[xyz]?")


class AnyOrder:
    """A spec's features by their sorted keys. Those of two signals keep their order, for it counts."""

    def __init__(self, spec: Spec) -> None:
        self._features = [feature for feature in spec.features if not feature.other]
        self._of_two_signals = [feature for feature in spec.features if feature.other]
        self._style = spec.styles["original"]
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

    def find(self, key: str) -> tuple[Feature, ...]:
        return self._look_up(key, self.whole)

    def find_incomplete(self, key: str) -> tuple[Feature, ...]:
        """The feature whose name this is without a word that people take for granted, such as `Body`."""
        return self._look_up(key, self._incomplete) or self._incomplete_in_order.get(key)

    def by_known_words(self, name: str) -> tuple[Feature, ...]:
        """What a name would mean without the words that the spec does not have."""
        keys = [name_key(word) for word in split_words(name)]
        return self.find("".join(key for key in keys if not self._word.sub("", key)))

    @cached_property
    def whole(self) -> KeyTable:
        """By all the words of their names."""
        return self._table(pair for feature in self._features for pair in _whole_keys(feature))

    @cached_property
    def _incomplete(self) -> KeyTable:
        return self._table(pair for feature in self._features for pair in _incomplete_keys(feature))

    @cached_property
    def _incomplete_in_order(self) -> KeyTable:
        keyed = []
        for feature in self._of_two_signals:
            name = name_of(feature, self._style)
            for signal in _shorter_signals(feature):
                keyed.append((name_key(name.replace(feature.signal, signal)), feature))
        return _unshared(keyed)

    def _look_up(self, key: str, table: KeyTable) -> tuple[Feature, ...]:
        if _MEAN_FREQUENCY.fullmatch(key):
            return ()
        return table.get(self.sorted_key(key))

    def _table(self, keyed: Iterable[tuple[str, Feature]]) -> KeyTable:
        return _unshared((self.sorted_key(key), feature) for key, feature in keyed)


def _unshared(keyed: Iterable[tuple[str, Feature]]) -> KeyTable:
    """A key that several features share tells none of them."""
    found: dict[str, set[Feature]] = {}
    for key, feature in keyed:
        found.setdefault(key, set()).add(feature)
    return KeyTable({key: features for key, features in found.items() if len(features) == 1})


def _parts(feature: Feature) -> list[str]:
    return [feature.signal, feature.estimator, *feature.axes, feature.output]


def _whole_keys(feature: Feature) -> Iterator[tuple[str, Feature]]:
    key = name_key(" ".join(_parts(feature)))
    for own in (key, *looser_keys(key)):
        yield own, feature


def _incomplete_keys(feature: Feature) -> Iterator[tuple[str, Feature]]:
    for signal in _shorter_signals(feature):
        yield name_key(" ".join([signal, *_parts(feature)[1:]])), feature


def _shorter_signals(feature: Feature) -> Iterator[str]:
    """Its signal's name without each of the words that may be taken for granted."""
    words = split_words(feature.signal)
    for implied in vocabulary("names")["implied"]:
        if implied in words and len(words) > 2:
            yield " ".join(word for word in words if word != implied)

"""From a name, however it is spelled, back to its feature.

Keys must be equal to match, as they stand or with their words sorted. Similarity only ever makes suggestions,
so a near miss is never taken for a match.
"""

import re
from collections.abc import Callable, Set
from dataclasses import dataclass
from functools import cached_property, lru_cache

from harplug.errors import InputError
from harplug.naming.keys import KeyTable, guessed_key, keys_without_links, looser_keys, name_key
from harplug.naming.orders import AnyOrder
from harplug.naming.roles import LONGEST_NAME, is_label
from harplug.spec.records import Feature, Spec
from harplug.spec.styles import name_of

DUE_ADVANTAGE = 10  # in likeness, which is at most 100

_SUFFIX = re.compile(r"(.+?)([\W_]+|_duplicated_|[\W_]*(?i:id|ind|idx))(\d{1,6})\)?")
_REPEATED_SUFFIX = re.compile(r"(.+?)(([ ._]1)\3+)")  # name.1.1 is the third of its name
_PREFIX = re.compile(r"[XVF]?(\d{1,6})[\W_]*([A-Za-z].*)")


@dataclass(frozen=True)
class Match:
    """The features that a name could mean: several if it leaves out the axis, none if it is unknown."""

    features: tuple[Feature, ...] = ()
    suffix: int | None = None  # a de-duplicating .1 or _2
    dotted: bool = False  # the suffix is pandas' and R's, under which .1 is the second of its name
    is_incomplete: bool = False  # it leaves out a word such as `Body`, which only a whole list can do


class Lookup:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self._names: dict[str, dict[str, list[Feature]]] = {}
        self._remembered = lru_cache(maxsize=1 << 17)(self._match)
        self._plain = lru_cache(maxsize=1 << 17)(self._whole_name)

    def names(self, style: str) -> dict[str, list[Feature]]:
        if style not in self._names:
            table = self._names[style] = {}
            for feature in self.spec.features:
                table.setdefault(name_of(feature, self.spec.styles[style]), []).append(feature)
        return self._names[style]

    def match(self, name: str, in_prose: bool = False) -> Match:
        """In prose a text with spaces must have a name's words and no others, or a description would pass."""
        if len(name) <= LONGEST_NAME:
            return self._remembered(name, in_prose and " " in name)
        return Match()

    def _match(self, name: str, is_strict: bool) -> Match:
        if features := self._plain(name, is_strict):
            return Match(features)
        parts = _SUFFIX.fullmatch(name)
        # After a separator, the number is another cell and no part of the name.
        if parts and not re.search(r"[,;|\t]", parts[2]) and (features := self._plain(parts[1], is_strict)):
            suffix = int(parts[3])
            if numbered := tuple(feature for feature in features if feature.number == suffix):
                return Match(numbered)
            if len(features) > 1 and (suffix <= len(features) or parts[2].endswith("...")):
                return Match(features, suffix, parts[2] == ".")
        parts = _REPEATED_SUFFIX.fullmatch(name)
        if parts and len(features := self._plain(parts[1], is_strict)) > 2:
            return Match(features, parts[2].count("1"), "." in parts[2])
        if parts := _PREFIX.fullmatch(name):
            return Match(tuple(f for f in self._plain(parts[2], is_strict) if f.number == int(parts[1])))
        if not is_strict and not is_label(name):
            for key in [name_key(name), *keys_without_links(name)]:
                if features := self._any_order.find_incomplete(key):
                    return Match(features, is_incomplete=True)
        return Match()

    def is_exact(self, name: str) -> bool:
        """Whether some style spells a feature just so."""
        return any(name in self.names(style) for style in self.spec.styles)

    def readings(self, name: str) -> int:
        """How many features a name could stand for."""
        return len(self.match(name).features)

    def without_suffix(self, name: str) -> tuple[Feature, ...]:
        """What a name would mean if its last number only told it from an earlier copy."""
        parts = _SUFFIX.fullmatch(name[:LONGEST_NAME])
        if parts and parts[2][-1] in "._":
            return self._plain(parts[1])
        return ()

    def find(self, name: str) -> tuple[Feature, ...]:
        """The features that a name or a number, given by itself, stands for."""
        if name.isdecimal() and len(name) <= LONGEST_NAME:
            if not 1 <= int(name) <= len(self.spec.features):
                raise InputError(f"there is no feature {name}: they run from 1 to {len(self.spec.features)}")
            return (self.spec.features[int(name) - 1],)
        match = self.match(name)
        if match.is_incomplete:
            return ()
        if match.dotted and match.suffix is not None and match.suffix < len(match.features):
            return (match.features[match.suffix],)
        return match.features

    def nearest(self, name: str, due: Set[Feature] = frozenset()) -> list[Feature]:
        """The features whose names are most like this one, all equally so. Empty if none is like it.

        Those that are `due` in its place win if they are nearly as like it.
        """
        key = guessed_key(name)
        likeness, found = self._most_like(key, None)
        if due and likeness < 100:
            due_likeness, found_due = self._most_like(key, due)
            if found_due and due_likeness > likeness - DUE_ADVANTAGE:
                return found_due
        return found or list(self._any_order.by_known_words(name[:LONGEST_NAME]))

    def _most_like(self, key: str, among: Set[Feature] | None) -> tuple[float, list[Feature]]:
        as_written = self._keys.nearest(key, among)
        by_words = self._any_order.whole.nearest(self._any_order.sorted_key(key), among)
        return max(as_written, by_words, key=lambda result: result[0])

    def hint(self, name: str) -> str:
        names = [name_of(feature, self.spec.styles["original"]) for feature in self.nearest(name)[:1]]
        if names:
            return f"; did you mean {names[0]!r}?"
        return ""

    @cached_property
    def resembles_feature(self) -> Callable[[str], bool]:
        """Whether a text looks like a feature's name.

        Answers are kept, for a codebook repeats its phrases.
        """
        return lru_cache(maxsize=1 << 17)(self._resembles_feature)

    def _resembles_feature(self, name: str) -> bool:
        return self.has_signal(name) or self._original_keys.nearest(guessed_key(name))[0] > 0

    def has_signal(self, text: str) -> bool:
        """Whether a signal's name is somewhere in it."""
        key = name_key(text[:LONGEST_NAME])
        return any(stem in key for stem in self._stems)

    def is_signal(self, name: str) -> bool:
        """Whether it names a signal, its axes or its mean vector, as codebooks do beside the features."""
        key = name_key(name[:LONGEST_NAME])
        return re.sub("(xyz|[xyz]|(?<!mag)mean)$", "", key) in self._signals or key in self._signals

    def _whole_name(self, name: str, is_strict: bool = False) -> tuple[Feature, ...]:
        # The styles are tried in turn because most lists need only the first, and each takes time to build.
        for style in self.spec.styles:
            if name in self.names(style):
                return tuple(self.names(style)[name])
            if style == "snake" and is_label(name):
                return ()  # every table has some of these, and they are no respelled names
        keys = [name_key(name)]
        if not is_strict:
            keys += keys_without_links(name)
        for key in keys:
            if features := self._keys.get(key) or self._any_order.find(key):
                return features
        return ()

    @cached_property
    def _any_order(self) -> AnyOrder:
        return AnyOrder(self.spec)

    @cached_property
    def _original_keys(self) -> KeyTable:
        return KeyTable({name_key(name): features for name, features in self.names("original").items()})

    @cached_property
    def _stems(self) -> set[str]:
        keys = {name_key(signal)[1:] for signal in {feature.signal for feature in self.spec.features}}
        return {key for key in keys if len(key) > 4}

    @cached_property
    def _signals(self) -> set[str]:
        keys = {name_key(name) for name in self.spec.signals}
        keys |= {key[1:] for key in keys if key[1:]}
        return keys | {loose for key in keys for loose in looser_keys(key)}

    @cached_property
    def _keys(self) -> KeyTable:
        spelled = [(n, f) for style in self.spec.styles for n, fs in self.names(style).items() for f in fs]
        keys: dict[str, set[Feature]] = {}
        for name, feature in spelled:
            keys.setdefault(name_key(name), set()).add(feature)
        # Spellings that no style has come second, and never take a key from one that does.
        looser: dict[str, set[Feature]] = {}
        for key, features in keys.items():
            for loose in looser_keys(key):
                looser.setdefault(loose, set()).update(features)
        return KeyTable(looser | keys)

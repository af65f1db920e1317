"""Reducing a name to a key: no case, no punctuation, and each synonym replaced by its word."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache, cached_property, lru_cache

from harplug.naming.roles import LONGEST_NAME
from harplug.resources import vocabulary
from harplug.spec.records import Feature
from harplug.words import split_words

LEAST_LIKENESS = 75  # of 100, for a key to be suggested

_LATEX = re.compile(r"\\(?:math|text)\w{0,2}(?=\{)|\\bf\b")  # in codebooks converted from PDF


@lru_cache(maxsize=1 << 16)
def name_key(name: str) -> str:
    """`tBodyAcc-bandsEnergy()-1,8` and `TimeBodyAccelerometer.band.energy.1.8` have one key."""
    pattern, words = _synonyms()
    plain = _LATEX.sub("", unicodedata.normalize("NFKC", name)).lower()
    # What parts two numbers is kept, as a point. Meanwhile it is a letter that no name has.
    marked = re.sub(r"(?<=\d)(?:[\W_]*to[\W_]*|[\W_]+)(?=\d)", "ǀ", plain)
    letters = re.sub(r"[\W_]+", "", marked).replace("ǀ", ".")
    return pattern.sub(lambda word: words[word[0]], letters)


def keys_without_links(name: str) -> list[str]:
    """The keys of a name such as `TimeOfBodyAcc-Mean-OnXAxis`, without the words that only link its parts."""
    words = split_words(name)
    if set(words).isdisjoint(vocabulary("names")["links"]):
        return []
    # A table of averages may say so within its names, as in TimeBodyAcc.MeanOfStd.X.
    without_average = re.sub(rf"\b(?:{average_pattern()}) of\b", "", " ".join(words)).split()
    return [_key_without_links(words), _key_without_links(without_average)]


def average_pattern() -> str:
    """Matches any word for an average."""
    return "|".join(vocabulary("names")["averages"])


def looser_keys(key: str) -> list[str]:
    """What becomes of a key if `1,8` loses its punctuation, or if a word of it is left out."""
    keys = [key, key.replace(".", "")]
    for words, short in vocabulary("names")["shortenings"].items():
        keys += [own.replace(words, short) for own in keys]
    return [own for own in dict.fromkeys(keys) if own != key]


def guessed_key(name: str) -> str:
    """A key in which unsure words, such as `mu`, are replaced too. It serves only for suggestions."""
    hints = vocabulary("names")["hints"]
    return _key_without_links([hints.get(word, word) for word in split_words(name[:LONGEST_NAME])])


class KeyTable:
    """Features by their keys."""

    def __init__(self, features: Mapping[str, Iterable[Feature]]) -> None:
        self._features = {key: tuple(sorted(own, key=_number)) for key, own in features.items()}
        self._keys = list(features)

    def get(self, key: str) -> tuple[Feature, ...]:
        return self._features.get(key, ())

    def nearest(self, key: str, among: Set[Feature] | None = None) -> tuple[float, list[Feature]]:
        """The greatest likeness of a key to those of some features, and the features that have it."""
        from rapidfuzz import fuzz, process

        keys = self._keys
        if among is not None:
            keys = [own for feature in sorted(among, key=_number) for own in self._keys_of.get(feature, ())]
        scored = process.extract(key, keys, scorer=fuzz.ratio, score_cutoff=LEAST_LIKENESS, limit=12)
        best = max((score for _, score, _ in scored), default=0)
        found = [feature for own, score, _ in scored if score == best for feature in self._features[own]]
        return best, [feature for feature in dict.fromkeys(found) if among is None or feature in among]

    @cached_property
    def _keys_of(self) -> dict[Feature, list[str]]:
        found: dict[Feature, list[str]] = {}
        for key, features in self._features.items():
            for feature in features:
                found.setdefault(feature, []).append(key)
        return found


def _number(feature: Feature) -> int:
    return feature.number


def _key_without_links(words: Sequence[str]) -> str:
    links = vocabulary("names")["links"]
    return name_key(" ".join(word for word in words if word not in links))


@cache
def _synonyms() -> tuple[re.Pattern[str], dict[str, str]]:
    data = vocabulary("names")
    words = {spelling: word for word, others in data["synonyms"].items() for spelling in [word, *others]}
    words |= dict.fromkeys(data["fillers"], "")
    return re.compile("|".join(sorted(words, key=len, reverse=True))), words

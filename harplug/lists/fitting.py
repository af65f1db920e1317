"""Telling from the names themselves which spec they belong to."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from harplug.errors import InputError
from harplug.io.sources import Source
from harplug.lists.reader import read_names
from harplug.naming.matches import Lookup
from harplug.naming.resolution import Entry, Resolved, resolve

FITTED_LINES = 800  # of a file, by which its spec is told
FEWEST_NAMES = 3  # that tell which spec a list is of


class _Fit(NamedTuple):
    """How well a spec fits some names. Of two, the greater fits better."""

    has_most: bool  # of the names
    known: int  # how many, or 0 if they are too few to tell
    share: float  # of the spec's features that are named


def best_spec(
    source: Source | Sequence[str],
    encoding: str | None,
    usual: Lookup,
    others: Callable[[], Mapping[str, Lookup]],
) -> str | None:
    """The name of a spec that fits better than the usual one. `others` is called only if that fits badly."""
    listed = _listed(source, usual, encoding)
    usual_fit = _fit(listed, usual)
    if usual_fit.has_most:
        return None
    rivals = others()
    if _are_of_its_signals(listed, usual):  # then a few chance matches must not speak for an unrelated spec
        rivals = {name: lookup for name, lookup in rivals.items() if _are_of_its_signals(listed, lookup)}
    fits = {name: _fit(_listed(source, lookup, encoding), lookup) for name, lookup in rivals.items()}
    best = max(fits, key=fits.__getitem__)
    if fits[best].has_most and fits[best].known > usual_fit.known:
        return best
    return None


def _listed(source: Source | Sequence[str], lookup: Lookup, encoding: str | None) -> list[Resolved]:
    if not isinstance(source, Source):
        return resolve([Entry(text, 1) for text in source], lookup)[0]
    try:
        return resolve(read_names(source, lookup, encoding, FITTED_LINES).entries, lookup)[0]
    except InputError:
        return []


def _fit(listed: Sequence[Resolved], lookup: Lookup) -> _Fit:
    known = sum(bool(item.candidates) for item in listed)
    size = len(lookup.spec.features)
    if known < min(FEWEST_NAMES, size):
        return _Fit(known * 2 > len(listed), 0, known / size)
    return _Fit(known * 2 > len(listed), known, known / size)


def _are_of_its_signals(listed: Sequence[Resolved], lookup: Lookup) -> bool:
    named = sum(lookup.has_signal(item.entry.name) for item in listed)
    return named >= FEWEST_NAMES and named * 2 > len(listed)

"""Loading a spec, and choosing and naming its features."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeAlias

from harplug.aliases import PathLike
from harplug.errors import InputError, SpecError, some
from harplug.lists.scanning import read_names
from harplug.files.sources import Source
from harplug.naming import selection
from harplug.naming.matching import Lookup
from harplug.naming.resolution import Entry, resolve
from harplug.naming.styles import find_style, names_of
from harplug.plugins.loading import load_catalogue
from harplug.spec.inheritance import BUILT_IN
from harplug.spec.loading import read_spec
from harplug.spec.records import Feature, Spec

Select: TypeAlias = PathLike | Iterable[PathLike] | None
Plugins: TypeAlias = Iterable[object]

# Their files never change, so only other plugins can make another spec of them.
_built_in = lru_cache(maxsize=4)(read_spec)


def load_spec(spec: PathLike | Spec = "uci-har", *, plugins: Plugins = ()) -> Spec:
    """Load a built-in spec by name, or a YAML file.

    `plugins` are paths of Python files, modules or objects with hooks, or functions decorated with
    `estimator` or `transform`. Installed plugins need not be listed.
    """
    listed = isinstance(plugins, Iterable) and not isinstance(plugins, str)
    given = list(plugins) if listed else [plugins]
    if not isinstance(spec, Spec):
        if not isinstance(spec, str | os.PathLike):
            raise SpecError(f"a spec is a name, a path or a loaded Spec, not {type(spec).__name__}")
        return (_built_in if spec in BUILT_IN else read_spec)(os.fspath(spec), load_catalogue(given))
    if given:
        raise SpecError("a loaded spec already has its plugins: pass them to load_spec")
    return spec


def names(
    spec: PathLike | Spec = "uci-har",
    *,
    select: Select = None,
    style: str = "original",
    plugins: Plugins = (),
) -> list[str]:
    """The features' names, in order. `select` takes selections, globs, names and files of names."""
    return choose(spec, plugins, select, style).names


@dataclass(frozen=True, eq=False)
class Choice:
    """Some of a spec's features, and the style that they are named in."""

    lookup: Lookup
    features: list[Feature]
    style: str
    terms: list[str]  # what was selected; empty for everything

    @property
    def spec(self) -> Spec:
        return self.lookup.spec

    @cached_property
    def names(self) -> list[str]:
        return names_of(self.spec, self.features, self.style)

    @property
    def files(self) -> list[Path]:
        """What was read to make this choice, and so must not be overwritten."""
        calls = {feature.call.estimator.record for feature in self.features}
        code = {getattr(getattr(record.function, "__code__", None), "co_filename", "") for record in calls}
        return [Path(name) for name in (*self.spec.files, *self.terms, *code) if os.path.isfile(name)]  # noqa: PTH113


def choose(spec: PathLike | Spec, plugins: Plugins, select: Select, style: str) -> Choice:
    lookup = Lookup(load_spec(spec, plugins=plugins))
    several = select is not None and not isinstance(select, str | os.PathLike)
    terms = [str(term) for term in (select if several else [select]) if term is not None]  # type: ignore[union-attr]
    chosen = {feature for term in terms for feature in _selected(lookup, term)}
    features = [feature for feature in lookup.spec.features if feature in chosen or not terms]
    find_style(lookup.spec, style)  # an unknown style is refused before any work
    return Choice(lookup, features, style, terms)


def _selected(lookup: Lookup, term: str) -> list[Feature]:
    # Unlike Path.is_file, this does not raise for a term that is too long to be a path.
    if not os.path.isfile(term) or term in selection.selections(lookup.spec):  # noqa: PTH113
        return selection.select(lookup, term)
    resolved, _ = resolve(read_entries(Path(term), lookup), lookup)
    if unknown := [item.entry for item in resolved if not item.candidates]:
        shown = some((f"{entry.name!r} (line {entry.line})" for entry in unknown), 3)
        raise InputError(f"{term}: unknown names: {shown}{lookup.hint(unknown[0].name)}")
    if not resolved:
        raise InputError(f"{term}: it names no feature")
    return [feature for item in resolved for feature in ([item.feature] if item.feature else item.candidates)]


def read_entries(path: Path, lookup: Lookup) -> list[Entry]:
    return [Entry(m.name, m.line, m.column, m.number) for m in read_names(Source(path), lookup.readings)]

"""A spec, a selection and a style go in, and a `Choice` of features with their names comes out."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeAlias

from harplug.aliases import PathLike
from harplug.errors import InputError, SpecError, some, warn
from harplug.io.sources import Source
from harplug.naming.matches import Lookup
from harplug.naming.resolution import Entry, Resolved, resolve
from harplug.naming.terms import select, selections
from harplug.notes import Note
from harplug.parameters import documented
from harplug.plugins.additions import Add, On, listed, with_added
from harplug.plugins.catalogue import Catalogue, load_catalogue
from harplug.plugins.declarations import Reader
from harplug.spec.additions import as_yaml
from harplug.spec.entries import is_loadable
from harplug.spec.loader import DEFAULT, Plugins, SpecLike, load_spec, with_window
from harplug.spec.records import Feature, Spec, steps_of
from harplug.spec.registry import registered
from harplug.spec.styles import find_style, names_of

Select: TypeAlias = PathLike | Iterable[PathLike] | None

ORDERS = ("spec", "given")

# Its tables of names take time to build, and a spec never changes.
lookup_for = lru_cache(maxsize=16)(Lookup)


@documented
def names(
    spec: SpecLike = DEFAULT,
    *,
    select: Select = None,
    style: str | None = None,
    plugins: Plugins = (),
    add: Add = None,
    on: On = None,
    order: str | None = None,
    window: int | str | None = None,
    step: int | str | None = None,
    as_spec: bool = False,
) -> list[str]:
    """List the names of a spec's features.

    Args:
        spec: A name from the registry, a YAML file, a dict with the same keys, or a loaded `Spec`.
        as_spec: Give the lines of the spec that `add` stands for, in place of the names.

    Returns:
        The names, in the spec's own style unless another is asked for.

    Raises:
        SpecError: The spec, the selection or the style is wrong.

    Example:
        >>> harplug.names(select="mean-std", style="snake")[:2]
        ['t_body_acc_mean_x', 't_body_acc_mean_y']
    """
    choice = FeatureOptions(spec, with_added(plugins, add, on), select, style, order, window, step).choose()
    if as_spec:
        return as_yaml(
            str(spec) if isinstance(spec, str | os.PathLike) else choice.spec.name, choice.spec
        ).splitlines()
    return choice.names


@dataclass(frozen=True, eq=False)
class Choice:
    """Some of a spec's features, and the style that they are named in."""

    spec: Spec
    features: Sequence[Feature]
    style: str
    terms: Sequence[str] = ()  # what was selected; empty for everything
    spelled: Sequence[str] | None = None  # a table's own names for them, in place of the style's
    reordered: bool = False  # they were listed in another order, and no order was chosen

    def __reduce__(self) -> tuple[Any, ...]:
        return by_numbers, (
            self.spec,
            [feature.number for feature in self.features],
            self.style,
            self.spelled,
        )

    @property
    def lookup(self) -> Lookup:
        return lookup_for(self.spec)

    @cached_property
    def names(self) -> list[str]:
        return list(self.spelled or names_of(self.spec, self.features, self.style))

    @property
    def can_be_spelled(self) -> bool:
        """A style that promises unique names may fail to give them to a user's own features."""
        try:
            return bool(self.names)
        except SpecError:
            return False

    def resolve(self, entries: Sequence[Entry]) -> tuple[list[Resolved], list[Entry]]:
        """Ties names to features. The exact names of a recipe are its features, even if they repeat."""
        first = len(entries) - len(self.features)
        if not self.spelled or [entry.name for entry in entries[first:]] != self.names:
            return resolve(entries, self.lookup)
        tied = zip(entries[first:], self.features, strict=True)
        resolved, aside = resolve(entries, self.lookup)
        before = set(entries[:first])
        own = [Resolved(entry, (feature,), feature) for entry, feature in tied]
        return [item for item in resolved if item.entry in before] + own, [e for e in aside if e in before]

    @property
    def files(self) -> list[Path]:
        """What was read to make this choice, and so must not be overwritten."""
        functions = [
            record.function for plugin in self.spec.plugins if plugin.given for record in plugin.records
        ]
        code = {getattr(getattr(function, "__code__", None), "co_filename", "") for function in functions}
        return [Path(name) for name in (*self.spec.files, *self.terms, *code) if os.path.isfile(name)]  # noqa: PTH113


def by_numbers(
    spec: Spec, numbers: Iterable[int], style: str, spelled: Sequence[str] | None = None
) -> Choice:
    return Choice(spec, [spec.features[number - 1] for number in numbers], style, spelled=spelled)


@dataclass(frozen=True)
class FeatureOptions:
    """Which features the user asked for. A field that is None is left to a recipe or a default."""

    spec: SpecLike | None = None
    plugins: Plugins = field(default=())
    select: Select = None
    style: str | None = None
    order: str | None = None
    window: int | str | None = None
    step: int | str | None = None

    def as_arguments(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(self)}

    def for_names_in(self, source: Source | Sequence[str], encoding: str | None = None) -> "FeatureOptions":
        """If no spec was asked for, these options with the registered spec that some names belong to."""
        if self.spec is not None:
            return self
        from harplug.lists.fitting import best_spec

        def lookup_of(name: str) -> Lookup:
            return lookup_for(load_spec(name, plugins=self.plugins))

        def others() -> dict[str, Lookup]:
            catalogue = self.catalogue()
            return {name: lookup_of(name) for name in registered(catalogue) if is_loadable(name, catalogue)}

        return replace(self, spec=best_spec(source, encoding, lookup_of(DEFAULT), others))

    def load(self) -> Spec:
        spec = load_spec(DEFAULT if self.spec is None else self.spec, plugins=self.plugins)
        return with_window(spec, self.window, self.step)

    def choose(self, default_style: str = "original") -> Choice:
        spec = self.load()
        _note_unused_plugins(spec)
        return self.choose_from(spec, default_style)

    def style_for(self, spec: Spec, default: str) -> str:
        """The style that was asked for, or else the spec's own, or else the command's `default`."""
        return self.style or str(spec.document.get("style", default))

    def choose_from(self, spec: Spec, default_style: str) -> Choice:
        style = self.style_for(spec, default_style)
        lookup = lookup_for(spec)
        find_style(spec, style)  # an unknown style is refused before any work
        if self.order not in (None, *ORDERS):
            raise InputError(f"order is {self.order!r}; choose from {', '.join(ORDERS)}")
        if not (terms := self._terms_in(spec)):
            if self.select is not None:
                warn(
                    Note(
                        "selection-empty",
                        f"the selection is empty, so it gives all {len(spec.features)} features",
                    )
                )
            return Choice(spec, spec.features, style)
        picks = [_selected(lookup, term) for term in terms]
        given = list(dict.fromkeys(feature for features, _ in picks for feature in features))
        ordered = sorted(given, key=lambda feature: feature.number)
        singles = list(
            dict.fromkeys(f.number for features, one_by_one in picks if one_by_one for f in features)
        )
        reordered = self.order is None and singles != sorted(singles)
        return Choice(spec, given if self.order == "given" else ordered, style, terms, reordered=reordered)

    def _terms_in(self, spec: Spec) -> list[str]:
        """The terms, with a boolean mask turned into the numbers of the features that it keeps."""
        if getattr(getattr(self.select, "dtype", None), "kind", "") in ("i", "u") and hasattr(
            self.select, "__len__"
        ):
            warn(
                Note(
                    "selection-indices",
                    "select= takes features' numbers, which count from 1, but NumPy's indices count from 0: "
                    "give the boolean mask itself, or a list of numbers to mean them as they are",
                )
            )
        if not self.terms or not set(self.terms) <= {"True", "False"}:
            return self.terms
        if len(self.terms) != len(spec.features):
            raise InputError(
                f"select= is a mask of {len(self.terms):,} values, but spec {spec.name} has "
                f"{len(spec.features):,} features; give the names that it keeps"
            )
        if "True" not in self.terms:
            raise InputError("select= is a mask that keeps no feature")
        return [str(number) for number, kept in enumerate(self.terms, 1) if kept == "True"]

    @cached_property
    def terms(self) -> list[str]:
        given: Iterable[object] = [self.select]
        if isinstance(self.select, Iterable) and not isinstance(self.select, str):
            given = self.select
        terms = []
        for term in given:
            # Names have commas in them, so only numbers can be listed in one term.
            if re.fullmatch(r"\d+(,\d+)+", str(term)):
                terms += str(term).split(",")
            elif term is not None:
                terms.append(str(term))
        return terms

    def catalogue(self) -> Catalogue:
        return load_catalogue(listed(self.plugins))


def _selected(lookup: Lookup, term: str) -> tuple[list[Feature], bool]:
    """The features that a term picks, and whether they are named one by one."""
    # Unlike Path.is_file, this does not raise for a term that is too long to be a path.
    if not os.path.isfile(term) or term in selections(lookup.spec):  # noqa: PTH113
        found = select(lookup, term)
        return found, len(found) == 1
    from harplug.lists.reader import read_names

    resolved, _ = resolve(read_names(Source(Path(term)), lookup).entries, lookup)
    if unknown := [item.entry for item in resolved if not item.candidates]:
        shown = some((f"{entry.name!r} (line {entry.line})" for entry in unknown), 3)
        raise InputError(f"{term}: unknown names: {shown}{lookup.hint(unknown[0].name)}")
    if not resolved:
        raise InputError(f"{term}: it names no feature")
    features: list[Feature] = []
    for item in resolved:
        if item.feature:
            features.append(item.feature)
        else:
            features += item.candidates
    return features, True


def _note_unused_plugins(spec: Spec) -> None:
    given = [plugin for plugin in spec.plugins if plugin.given]
    if given:
        used = {bound.record for bound in steps_of(spec.features)}
    else:
        used = set()
    for plugin in given:
        if (
            plugin.records
            and not plugin.specs
            and used.isdisjoint(plugin.records)
            and not any(isinstance(r, Reader) for r in plugin.records)
        ):
            record = plugin.records[0]
            spectral = getattr(record, "domain", None) == "frequency" or "frequencies" in record.arguments
            signal = next(
                (f.signal for f in spec.features if bool(f.call.signal.frequencies) == spectral), "SIGNAL"
            )
            lines = f"add: [{{signals: [{signal}], estimators: [{record.name}]}}]"
            if record.kind == "transform":
                lines = (
                    f"signals: {{mine: {{transform: {record.name}, of: {signal}}}}}` and `add: "
                    f"[{{signals: [mine], estimators: [mean]}}]"
                )
            if len(spec.files) == 1 and spec.name == DEFAULT:
                opening = f"a spec with `extends: {spec.name}` and"
            else:
                opening = "the spec"
            warn(
                Note(
                    "plugin-unused",
                    f"no feature uses plugin {plugin.name!r}; to use it, give {opening} `{lines}`",
                )
            )

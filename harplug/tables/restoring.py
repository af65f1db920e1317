"""From a recipe back to its spec, its features and its scale."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, permutations
from typing import Any

import numpy as np

from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions, by_numbers
from harplug.errors import HarplugError, InputError, PluginError, count, some, warn
from harplug.plugins.fingerprint import same_code
from harplug.plugins.loading import Catalogue, Plugin, builtin_catalogue, load_catalogue
from harplug.spec.document import document_of
from harplug.spec.loading import build_spec, load_spec, plugin_list, with_window
from harplug.spec.outlines import stand_in
from harplug.spec.records import Spec, digest, plugins_of, steps_of
from harplug.spec.schema import check_shape
from harplug.spec.spelling import find_style
from harplug.tables.ranges import scale_for
from harplug.tables.recipe import Recipe
from harplug.tables.scaling import Ranges, Scale


@contextmanager
def naming_damage(origin: object) -> Iterator[None]:
    try:
        yield
    except HarplugError as error:
        raise InputError(f"{origin}: its recipe cannot be used: {error}") from error
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{origin}: its recipe is damaged ({type(error).__name__}: {error})") from error


def described_by(recipe: Recipe, origin: object, feature_options: FeatureOptions | None = None) -> Choice:
    """The recipe's features, to be named and described. No plugin is needed for that.

    If `feature_options` name a spec, it must define them alike, and is then the one that is used.
    """
    with naming_damage(origin):
        catalogue = builtin_catalogue()
        for entry in (entry for entry in recipe["plugins"] if entry["functions"]):
            records = tuple(stand_in(function, entry["name"]) for function in entry["functions"])
            catalogue = catalogue.with_plugin(
                Plugin(entry["name"], "a recipe", records, version=entry["version"])
            )
        choice = _rebuilt(recipe, catalogue)
        find_style(choice.spec, choice.style)
    if feature_options and feature_options.spec is not None:
        return _in_spec(choice, feature_options.load(), origin)
    if (
        feature_options
        and (other := with_window(choice.spec, feature_options.window, feature_options.step))
        is not choice.spec
    ):
        _in_spec(choice, other, origin)
    return choice


def computed_by(recipe: Recipe, origin: object, feature_options: FeatureOptions) -> Choice:
    """The recipe's features, to be computed. Each plugin that they need must be there, and unchanged."""
    stored = described_by(recipe, origin, replace(feature_options, spec=None))
    given = None if feature_options.spec is None else _in_spec(stored, feature_options.load(), origin)
    loaded = Catalogue(given.spec.plugins) if given else load_catalogue(plugin_list(feature_options.plugins))
    catalogue = Catalogue(stored.spec.plugins)  # stand-ins will do for what the features do not need
    for plugin in (p for p in plugins_of(stored.spec, steps_of(stored.features)) if not p.built_in):
        made_with = (
            f"{origin} was made with plugin {plugin.name!r}{f' {plugin.version}' if plugin.version else ''}"
        )
        records = []
        for old in plugin.records:
            offers = [offer for offer in loaded.offers(type(old)).get(old.name, ()) if not offer[1].built_in]
            if not offers:
                raise PluginError(
                    f"{made_with}, whose {old.kind} {old.name!r} is not loaded; install it, "
                    "or give it with --plugin"
                )
            records.append(offers[0][0])
        if changed := [
            new.name
            for new, old in zip(records, plugin.records, strict=True)
            if not same_code(new.code, old.code)
        ]:
            problem = (
                f"{made_with}, whose code for {some(changed)} has changed since, so the values may differ"
            )
            if not given:
                raise PluginError(f"{problem}; load it as it was, or go on with it by giving --spec as well")
            warn(problem)
        catalogue = catalogue.with_plugin(replace(offers[0][1], records=tuple(records)))
    readers = [
        replace(p, records=tuple(r for r in p.records if r.kind == "reader"))
        for p in loaded.plugins
        if not p.built_in
    ]
    return given or _rebuilt(recipe, Catalogue((*catalogue.plugins, *readers)))


def scale_in(recipe: Recipe, origin: object) -> Scale:
    with naming_damage(origin):
        if recipe["scale"] not in ("published", "fitted"):
            return Scale(recipe["scale"])
        bounds = np.array([[entry["min"], entry["max"]] for entry in recipe["features"]], dtype=float)
    return Scale(recipe["scale"], Ranges(*bounds.T))


def check_scale(own: Scale, choice: Choice, given: PathLike | None, origin: object) -> Scale:
    """A --scale may repeat what a recipe says, or settle what it leaves open."""
    if given is None or (given == "fit" and own.name == "fitted"):
        return own
    scale = scale_for(choice, given)
    if own.name == "unknown" or (own.name == "scaled" and scale.ranges):
        return scale
    if not own.agrees_with(scale):
        made = {"none": "in real units", "published": "on the published scale"}.get(
            own.name, "scaled by other ranges"
        )
        raise contradiction(origin, f"--scale {given}", f"its values are {made}")
    return own


def contradiction(origin: object, flag: str, fact: str) -> InputError:
    return InputError(f"{origin}: {flag} contradicts its recipe, by which {fact}; leave the flag out")


def _rebuilt(recipe: Recipe, catalogue: Catalogue) -> Choice:
    check_shape(document := document_of(_in_order(recipe["spec"])))
    spec = build_spec(recipe["spec"]["name"], document, catalogue)
    entries = recipe["features"]
    choice = by_numbers(
        spec, [e["number"] for e in entries], recipe["style"], [str(e["name"]) for e in entries]
    )
    if not entries or [f.definition for f in choice.features] != [entry["definition"] for entry in entries]:
        raise InputError("its spec does not give its features")
    return choice


def _in_order(spec: Mapping[str, Any]) -> dict[str, Any]:
    """A recipe's spec with its keys in their first order, whatever has sorted them since."""
    document = spec["document"]

    def arranged(order: Mapping[str, Iterable[str]]) -> dict[str, Any]:
        own = {name: document[name] for name in order if isinstance(document.get(name), dict)}
        known = {name: {key: None for key in order[name] if key in own[name]} for name in own}
        return dict(document) | {name: known[name] | own[name] for name in own}

    def has_its_hash(blocks: Iterable[str]) -> bool:
        return bool(
            digest({**document, "blocks": [document["blocks"][name] for name in blocks]}) == spec["hash"]
        )

    if "order" in spec or has_its_hash(document["blocks"]):
        return arranged(spec.get("order", {}))
    # The first recipes did not keep the order. Most are of the default spec or extend it, and the hash tells
    # in which order the other blocks came.
    usual = {key: value for key, value in load_spec().document.items() if isinstance(value, dict)}
    blocks = arranged(usual)["blocks"]
    return arranged(
        usual | {"blocks": next(filter(has_its_hash, islice(permutations(blocks), 5040)), blocks)}
    )


def _in_spec(choice: Choice, spec: Spec, origin: object) -> Choice:
    own = {feature.identity: feature for feature in spec.features}
    found = [own.get(feature.identity) for feature in choice.features]
    unlike = [
        name
        for name, feature, twin in zip(choice.names, choice.features, found, strict=True)
        if twin is None or twin.definition != feature.definition
    ]
    if unlike or spec.step / spec.rate != choice.spec.step / choice.spec.rate:
        how = f"{count(len(unlike), 'feature')} otherwise ({some(unlike, 3)})" if unlike else "another step"
        raise contradiction(
            origin, f"--spec {spec.name}", f"it was made with {choice.spec.name}, which has {how}"
        )
    style = choice.style if choice.style in spec.styles else "snake"
    return replace(choice, spec=spec, features=list(filter(None, found)), style=style)

"""The recipe: how a table was made, as plain data with no code and no path in it."""

import json
from collections.abc import Mapping
from typing import Any, TypeAlias

from harplug.choosing import Choice
from harplug.errors import InputError, check_format
from harplug.plugins.loading import Plugin
from harplug.resources import vocabulary
from harplug.spec import prose
from harplug.spec.document import plain
from harplug.spec.outlines import outline
from harplug.spec.records import Spec, plugins_of, steps_of
from harplug.tables.ranges import plain_bounds
from harplug.tables.scaling import Scale
from harplug.version import __version__

FORMAT = 1

Recipe: TypeAlias = dict[str, Any]


def make_recipe(choice: Choice, scale: Scale, **facts: Any) -> Recipe:
    """Makes a table's recipe. `facts` override the usual ones, of windows extracted from recordings."""
    spec, ranges = choice.spec, scale.ranges
    recipe = {
        "format": FORMAT,
        "harplug": __version__,
        "rows": "window",
        "layout": "wide",
        "source": "recordings",
        "filter_start": "settled",
        "reading": {},
        **plain(facts),
        "scale": scale.name,
        "style": choice.style,
    }
    features = [
        {
            "number": feature.number,
            "name": name,
            "description": prose.sentence(feature, averaged=recipe["rows"] == "mean"),
            "unit": prose.unit(feature) if scale.name == "none" else "",
            "real_unit": prose.unit(feature),
            "definition": feature.definition,
        }
        for feature, name in zip(choice.features, choice.names, strict=True)
    ]
    for entry, least, most in zip(features, *plain_bounds(ranges), strict=True) if ranges else ():
        entry |= {"min": least, "max": most}
    steps = steps_of(spec.features, spec.signals.values())
    return recipe | {
        "features": features,
        "plugins": [_plugin(plugin, spec) for plugin in plugins_of(spec, steps)],
        "spec": {
            "name": spec.name,
            "hash": spec.hash,
            # JSON's objects have no order, and another program may sort their keys.
            "order": {key: list(value) for key, value in spec.document.items() if isinstance(value, dict)},
            "document": plain(spec.document),
        },
    }


def _plugin(plugin: Plugin, spec: Spec) -> dict[str, Any]:
    """The built-in one is known by its version. Of the others, all that a codebook needs is kept."""
    if plugin.built_in:
        return {"name": plugin.name, "version": plugin.version, "functions": []}
    steps = steps_of(spec.features, spec.signals.values())
    records = sorted(plugin.records, key=lambda record: (record.kind, record.name))
    functions = [outline(record, [bound for bound in steps if bound.record is record]) for record in records]
    return {"name": plugin.name, "version": plugin.version, "functions": functions}


def source_facts(recipe: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """What registry/words/sources.yaml says of where a table's rows are from."""
    facts: Mapping[str, Any] = vocabulary("sources").get((recipe or {}).get("source"), {})
    return facts


def recipe_text(recipe: Mapping[str, Any]) -> str:
    """A line for each feature and plugin, so that two recipes can be compared by eye."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item:
            return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in item) + "\n ]"
        return json.dumps(item)

    return "{\n" + ",\n".join(f" {json.dumps(key)}: {value(item)}" for key, item in recipe.items()) + "\n}\n"


def parse_recipe(data: bytes, origin: object) -> Recipe:
    try:
        recipe = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin}: its recipe is damaged ({error})") from error
    return well_formed(recipe, origin)


def well_formed(recipe: Any, origin: object) -> Recipe:
    if not isinstance(recipe, dict) or "format" not in recipe:
        raise InputError(f"{origin}: this is no recipe")
    check_format(origin, recipe["format"], FORMAT)
    kinds = {"features": list, "plugins": list, "spec": dict, "reading": dict, "table": dict}
    kinds |= dict.fromkeys(("rows", "layout", "source", "filter_start", "scale", "style"), str)
    if damaged := [
        key for key, kind in kinds.items() if not isinstance({"table": {}, **recipe}.get(key), kind)
    ]:
        raise InputError(f"{origin}: its recipe is damaged: it lacks {damaged[0]!r}")
    return recipe

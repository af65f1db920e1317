"""`--like TABLE`: exactly the columns of an earlier table, in its order and on its scale."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions
from harplug.errors import InputError, count, some, warn
from harplug.spec.spelling import find_style, names_of
from harplug.tables.recipe import Recipe, source_facts, well_formed
from harplug.tables.restoring import check_scale, computed_by, contradiction, scale_in
from harplug.tables.scaling import Scale
from harplug.tables.table import Table, table_or_path

Like: TypeAlias = PathLike | Table | Mapping[str, Any] | None


def follow(
    like: Like, feature_options: FeatureOptions, scale: PathLike | None, filter_start: str | None
) -> tuple[Choice, Scale, str]:
    """The features, the scale and the filter start. What the user gave besides must agree with them."""
    assert like is not None
    given = like if isinstance(like, Mapping) else table_or_path(like, "like=")
    if not isinstance(given, Path):
        if (recipe := given.recipe if isinstance(given, Table) else dict(given)) is None:
            raise InputError(
                "like= is a Table with no recipe; give the spec, selection and scale that made it"
            )
        return _by_recipe(well_formed(recipe, "like="), "the table", feature_options, scale, filter_start)
    from harplug.datasets.tables import holds_rows, recipe_of

    if recipe := recipe_of(given):
        recipe = _as_it_stands(given) if holds_rows(given) else recipe
        return _by_recipe(recipe, given, feature_options, scale, filter_start)
    return *_by_header(given, feature_options, scale), filter_start or "settled"


def _as_it_stands(path: Path) -> Recipe:
    from harplug.tables.contents import TableOptions
    from harplug.tables.reading import read_stored

    recipe = read_stored(path, TableOptions()).current_recipe()
    assert recipe
    return recipe


def _by_recipe(
    recipe: Recipe,
    origin: object,
    feature_options: FeatureOptions,
    given_scale: PathLike | None,
    filter_start: str | None,
) -> tuple[Choice, Scale, str]:
    whole = choice = computed_by(recipe, origin, feature_options)
    # The data set's layout has no names, and its windows lie long after its filters started from zero.
    own_layout = source_facts(recipe).get("own_layout") and "steps" not in recipe
    if feature_options.style not in (None, whole.style) and not own_layout:
        raise contradiction(
            origin, f"--style {feature_options.style}", f"its names are in style {whole.style}"
        )
    if own_layout:
        find_style(whole.spec, style := feature_options.style or "snake")
        whole = choice = replace(whole, style=style, spelled=None)
    start = "settled" if own_layout or recipe["filter_start"] != "zero" else "zero"
    if filter_start not in (None, start) and not own_layout:
        raise contradiction(origin, f"--filter-start {filter_start}", f"its filters start {start}")
    if feature_options.terms:
        choice = _narrowed(whole, feature_options, origin)
    elif feature_options.order == "spec" and list(whole.features) != sorted(
        whole.features, key=lambda f: f.number
    ):
        raise contradiction(origin, "--order spec", "its columns are in another order")
    scale = scale_in(recipe, origin).of([whole.features.index(feature) for feature in choice.features])
    return choice, _usable(check_scale(scale, choice, given_scale, origin), origin), filter_start or start


def _narrowed(whole: Choice, feature_options: FeatureOptions, origin: object) -> Choice:
    """A selection takes some of the table's columns."""
    picked = feature_options.choose_from(whole.spec, whole.style)
    names = dict(zip(whole.features, whole.names, strict=True))
    if absent := [feature for feature in picked.features if feature not in names]:
        shown = some(names_of(whole.spec, absent, "original"), 3)
        raise contradiction(
            origin, "--select", f"it lacks {count(len(absent), 'selected feature')} ({shown})"
        )
    features = (
        picked.features
        if feature_options.order
        else [feature for feature in names if feature in picked.features]
    )
    return replace(picked, features=features, spelled=[names[feature] for feature in features])


def _by_header(
    path: Path, feature_options: FeatureOptions, given_scale: PathLike | None
) -> tuple[Choice, Scale]:
    from harplug.tables.contents import TableOptions
    from harplug.tables.reading import read_stored

    table = read_stored(path, TableOptions(replace(feature_options, select=None), given_scale))
    if not table.spec_known:
        warn(
            f"{path} has no recipe, so it is taken to be of spec {table.choice.spec.name}, whose names it has"
        )
    choice = _narrowed(table.choice, feature_options, path) if feature_options.terms else table.choice
    scale = table.scale.of([table.choice.features.index(feature) for feature in choice.features])
    return replace(choice, spelled=None) if feature_options.style else choice, _usable(scale, path)


def _usable(scale: Scale, origin: object) -> Scale:
    if scale.name in ("scaled", "unknown"):
        how = "by what ranges it was scaled" if scale.name == "scaled" else "whether it was scaled"
        raise InputError(f"{origin}: it is not known {how}; say so with --scale none, published or FILE")
    return scale

"""Opening whatever is given as a table: a file, or the data set in its published layout."""

from dataclasses import replace
from pathlib import Path

from harplug.aliases import PathLike
from harplug.choosing import Choice, FeatureOptions, Select
from harplug.datasets.folders import Folder, open_folder, published_spec, read_matrix
from harplug.datasets.rebuilding import RECIPE
from harplug.datasets.uci import SPLITS, is_hapt_edition, published_columns, read_labels
from harplug.errors import InputError
from harplug.files.sources import is_container
from harplug.parameters import documented
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables import reading
from harplug.tables.columns import Labels, Values
from harplug.tables.contents import TableOptions, wanted_features
from harplug.tables.folders import table_files
from harplug.tables.layouts import Contents
from harplug.tables.ranges import scale_for
from harplug.tables.reading import StoredTable, recipe_for
from harplug.tables.recipe import Recipe, make_recipe, parse_recipe
from harplug.tables.restoring import check_scale, described_by, scale_in
from harplug.tables.scaling import Scale
from harplug.tables.sidecars import RECEIPTS, is_recipe_file
from harplug.tables.table import Table

SPLIT = "split"  # the column that says whether a row is of train or test


@documented
def read_table(
    path: PathLike,
    *,
    spec: SpecLike | None = None,
    select: Select = None,
    plugins: Plugins = (),
    scale: PathLike | None = None,
    rows: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a table of features, and check it against its recipe.

    Args:
        path: A table that harplug or anyone else wrote, a folder of tables, or the published data set.
        scale: For a table with no recipe, the ranges that its values were scaled by: "none", "published" or
            a ranges file.

    Returns:
        A `Table`, which `like` takes. If the file has no recipe, the table's says what could be told of it.

    Raises:
        InputError: The file is no table of features, or contradicts its recipe.

    Example:
        >>> path = harplug.extract("walk.csv", select="mean-std").save("features.csv")
        >>> harplug.read_table(path)
        <Table: 45 windows × 66 features>
    """
    return open_table(
        Path(path), TableOptions(FeatureOptions(spec, plugins, select), scale, rows, encoding)
    ).as_table()


def open_table(path: Path | Table, options: TableOptions) -> StoredTable:
    folder = _data_set_at(path)
    return _data_set(folder, options) if folder else reading.read_stored(path, options)


def open_reference(path: Path | Table, feature_options: FeatureOptions) -> StoredTable:
    """Opens a table to compare with. The user's spec applies to it only if it has no recipe."""
    return open_table(
        path,
        TableOptions(
            FeatureOptions()
            if recipe_of(path)
            else FeatureOptions(feature_options.spec, feature_options.plugins)
        ),
    )


def recipe_of(path: Path | Table, encoding: str | None = None) -> Recipe | None:
    """Finds the recipe of a table, a folder, a recipe's own file, the data set, or the word `published`."""
    if isinstance(path, Table):
        return path.recipe
    if str(path) == "published":
        return published_recipe()
    if folder := _data_set_at(path):
        return _folder_recipe(folder)
    return stored.recipe if (stored := recipe_for(path, encoding)) else None


def holds_rows(path: Path) -> bool:
    """Whether what `recipe_of` was given is a table or a folder of them, which its recipe must still fit."""
    return not (str(path) == "published" or is_recipe_file(path) or _data_set_at(path))


def _data_set_at(path: Path | Table) -> Folder | None:
    """Any archive or folder is taken for one, unless it holds tables and not the published layout."""
    if isinstance(path, Table) or not is_container(path) or (path / RECEIPTS).is_dir():
        return None
    folder = open_folder(path)
    return None if path.is_dir() and table_files(path) and not folder.find("X_train.txt") else folder


def published_recipe() -> Recipe:
    choice = Choice(published_spec(), published_spec().features, "snake")
    return make_recipe(choice, scale_for(choice, "published"), source="uci-har", filter_start="zero")


def _folder_recipe(folder: Folder) -> Recipe:
    """The layout says nothing of how it was filled, so one that `reproduce` wrote has a recipe of its own."""
    if not folder.find("X_train.txt"):
        raise InputError(
            f"{folder.path}: it is neither a folder of tables nor the data set, with X_train.txt"
        )
    if source := folder.find(RECIPE):
        return parse_recipe(source.contents(), source)
    if is_hapt_edition(folder):  # scaled by its own ranges, which are not published
        choice = Choice(published_spec(), published_spec().features, "snake")
        return make_recipe(choice, Scale("scaled"), source="hapt", filter_start="zero")
    return published_recipe()


def _data_set(folder: Folder, options: TableOptions) -> StoredTable:
    recipe, feature_options = _folder_recipe(folder), options.features
    whole = described_by(recipe, folder.path)
    if feature_options.spec is not None and not folder.find(RECIPE):
        # A spec of one's own may select from the published features.
        chosen = feature_options.choose("snake")
        features = chosen.features if feature_options.terms else options.by_default(chosen)
        choice = replace(chosen, features=features)
        columns = published_columns(features, choice.names, same_definition=True)
    else:
        whole = described_by(recipe, folder.path, feature_options)
        features = wanted_features(folder.path, whole, whole.features, options)
        columns = [whole.features.index(feature) for feature in features]
        choice = Choice(whole.spec, features, feature_options.style or whole.style, feature_options.terms)
    values, names = Values(len(columns)), folder.activities()
    subject, activity, split = Labels("subject"), Labels("activity"), Labels(SPLIT)
    for name in SPLITS:
        matrix = read_matrix(folder.need(f"X_{name}.txt", "UCI HAR"), len(whole.features))
        subjects, codes = read_labels(folder, name, len(matrix))
        values.append(matrix[:, columns])
        subject.extend(subjects)
        activity.extend(names.get(code, code) for code in codes)
        split.extend([name] * len(matrix))
    scale = check_scale(scale_in(recipe, folder.path).of(columns), choice, options.scale, folder.path)
    contents = Contents(list(features), choice.names, values, [subject, activity, split], header=[])
    files = list({source.path: None for source in folder.sources})
    return StoredTable(
        str(folder.path), choice, contents, subject, activity, "window", scale, recipe, files, published=True
    )

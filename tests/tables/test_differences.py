"""`diff` names each way in which two specs or tables differ."""

import pytest

import harplug

from support import RMS_PLUGIN, RMS_SPEC, motion, run, write

BASE = {
    "rate": 50,
    "window": {"size": 64, "step": 32},
    "inputs": {"acc": {"unit": "g", "axes": ["X", "Y", "Z"]}},
    "signals": {
        "calm": {"transform": "median", "of": "acc"},
        "norm": {"transform": "magnitude", "of": "calm"},
    },
    "add": [{"signals": ["norm"], "estimators": ["mean", "std", "max"]}],
}


def using(*estimators):
    return {"add": [{"signals": ["norm"], "estimators": list(estimators)}]}


def with_signals(**signals):
    return {"signals": BASE["signals"] | signals}


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        ({}, []),
        (using("mean", "std"), ["removed: 1 feature of max (norm-max())"]),
        (using("mean", "std", "max", "min"), ["added: 1 feature of min (norm-min())"]),
        (using("max", "mean", "std"), ["moved: 1 feature (norm-max())"]),
        (using("mean", "std", {"top": {"use": "max"}}), ["renamed: 1 feature (norm-max() → norm-top())"]),
        (using("mean", {"std": {"ddof": 0}}, "max"), ["std: ddof 1 → 0, which changes 1 feature"]),
        (using("mean", "std", {"max": {"use": "min"}}), ["max: max → min, which changes 1 feature"]),
        ({"rate": 20}, ["rate: 50 → 20, which changes 3 features"]),
        ({"window": {"size": 32}}, ["window: 64 → 32, which changes 3 features"]),
        ({"window": {"size": 64}}, ["window step: 32 → 64"]),
        (
            with_signals(calm={"transform": "size", "of": "acc"}),
            ["calm: median → size, which changes 3 features"],
        ),
        (
            with_signals(norm={"transform": "magnitude", "of": "acc"}),
            ["norm: of calm → acc, which changes 3 features"],
        ),
        (
            {"inputs": {"acc": {"unit": "mg", "axes": ["X", "Y", "Z"]}}},
            ["acc: g ['X', 'Y', 'Z'] → mg ['X', 'Y', 'Z'], which changes 3 features"],
        ),
    ],
)
def test_specs(change, lines):
    assert list(map(str, harplug.diff(harplug.load_spec(BASE), harplug.load_spec(BASE | change)))) == lines


def table(**options):
    return harplug.extract(*motion(), **{"rate": 50, "select": [1, 4], **options})


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ({"scale": "published"}, "scale: none → published, which changes 2 features"),
        ({"filter_start": "zero"}, "filter start: settled → zero"),
        ({"style": "plain"}, "renamed: 2 features"),
    ],
)
def test_tables(options, line):
    (found,) = harplug.diff(table(), table(**options))
    assert str(found).startswith(line)


def test_fitted_ranges_and_a_recipe_by_itself():
    table(scale="fit").save("a.csv")
    harplug.extract(*motion(seed=1), rate=50, select=[1, 4], scale="fit").save("b.csv")
    said = run("diff", "a.recipe.json", "b.csv", status=1).stdout
    assert "scale: fitted → other ranges, which changes 2 features" in said


def test_a_plugins_code():
    spec = write("rms.yaml", RMS_SPEC)
    write("a/rms.py", RMS_PLUGIN)
    write("b/rms.py", RMS_PLUGIN.replace("x * x", "2 * x * x"))
    (found,) = harplug.diff(*(harplug.load_spec(spec, plugins=[f"{folder}/rms.py"]) for folder in "ab"))
    assert str(found) == "rms: the code of plugin 'rms' differs, which changes 4 features"

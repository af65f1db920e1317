import contextlib
import json
from collections import Counter

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from numpy.testing import assert_allclose

import harplug

from support import RAW, ROOT, SNAKE, expected, extracted, files_in, motion, refused, run, table_text, write

BASE = "extends: uci-har\n"


def test_the_published_names_and_their_quirks():
    names = harplug.names()
    assert (len(names), len(set(names))) == (561, 477)
    assert Counter(Counter(names).values()) == {1: 435, 3: 42}
    assert [names[number - 1] for number in (1, 26, 210, 291, 297, 298, 303, 516, 555, 556, 561)] == [
        "tBodyAcc-mean()-X",
        "tBodyAcc-arCoeff()-X,1",
        "tBodyAccMag-arCoeff()1",
        "fBodyAcc-maxInds-X",
        "fBodyAcc-skewness()-X",
        "fBodyAcc-kurtosis()-X",
        "fBodyAcc-bandsEnergy()-1,8",
        "fBodyBodyAccJerkMag-mean()",
        "angle(tBodyAccMean,gravity)",
        "angle(tBodyAccJerkMean),gravityMean)",
        "angle(Z,gravityMean)",
    ]


@pytest.mark.parametrize(
    "path", ["registry/uci-har", "registry/as-documented", "registry/styles", "examples/wrist"]
)
def test_the_shipped_specs_fit_the_schema(path):
    schema = json.loads((ROOT / "registry/spec.schema.json").read_text())
    Draft202012Validator.check_schema(schema)
    Draft202012Validator(schema).validate(
        json.loads(json.dumps(yaml.safe_load((ROOT / f"{path}.yaml").read_bytes())))
    )


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("windw: {size: 64}", 2, "unknown key 'windw'; did you mean 'window'?"),
        ("add:\n  - signals: [tBodyAc]\n    estimators: [mean]", 3, "did you mean 'tBodyAcc'?"),
        ("add:\n  - signals: [acc]\n    estimators: [meen]", 4, "did you mean 'mean'?"),
        ("signals:\n  a: {transform: magnitud, of: acc}", 3, "did you mean 'magnitude'?"),
        ("signals:\n  a: {transform: median, of: b}\n  b: {transform: median, of: a}", 4, "cycle: a → b → a"),
        ("estimators:\n  bandsEnergy: {bands: [[60, 65]]}", 3, "past the last bin, 64"),
        ("estimators:\n  arCoeff: {order: 128}", 3, "too short for order 128"),
        ("estimators:\n  arCoeff: {ordr: 2}", 3, "did you mean 'order'?"),
        ("estimators:\n  arCoeff: {order: two}", 3, "must be a whole number"),
        ("estimators:\n  arCoef: {order: 2}", 3, "did you mean 'arCoeff'?"),
        ("signals:\n  cleanAcc: {corner: 30}", 3, "Nyquist"),
        ("add:\n  - {signals: [tBodyAcc], estimators: [mean]}", 3, "already a feature"),
        ("add:\n  - {signals: [tBodyAcc], estimators: [meanFreq]}", 3, "frequency domain"),
        ("format: 2", 2, "upgrade harplug"),
        ("rate: 50\nrate: 60", 3, "given twice"),
        ("rate: fast", 2, "must be a number"),
        ("remove: {signals: [tBodyGyr]}", 2, "did you mean 'tBodyGyro'?"),
        ("selections:\n  mine: {estimators: [sdt]}", 3, "did you mean 'std'?"),
        ("title: [unclosed", 3, "not valid YAML"),
        ("title: !!python/object/apply:pathlib.Path.touch [made]", 2, "plain data"),
        ("title: " + "[" * 100 + "]" * 100, 2, "nest at most"),
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25)),
            16,
            "aliases expanded",
        ),
    ],
)
def test_a_bad_spec_is_refused_with_file_and_line(text, line, message):
    write("bad.yaml", BASE + text + "\n")
    said = refused("list", "--spec", "bad.yaml")
    assert f"bad.yaml, line {line}: " in said
    assert message in said
    assert files_in() == ["bad.yaml"]


def test_limits_on_size_features_and_inheritance():
    assert "at most 1,048,576 bytes" in refused("list", "--spec", write("big.yaml", BASE + "#" * 2**20))
    many = BASE + "window: {size: 100000}\nestimators: {arCoeff: {order: 9000}}"
    assert "at most 50,000 features" in refused("list", "--spec", write("many.yaml", many))
    write("a.yaml", "extends: b.yaml")
    assert "cycle" in refused("list", "--spec", write("b.yaml", "extends: a.yaml"))


def test_a_spec_can_remove_override_and_add():
    write(
        "specs/base.yaml",
        BASE + "remove: {blocks: [angles], estimators: [bandsEnergy], signals: [tGravityAccMag]}",
    )
    spec = """
        extends: base.yaml
        rate: 100
        window: {size: 200, step: 100}
        blocks:
          time-axes: {signals: [tBodyAcc], estimators: [mean], axes: [Z]}
        add:
          - signals: [acc]
            estimators: [ar2: {use: arCoeff, order: 2}]
        """
    loaded = harplug.load_spec(write("specs/child.yaml", spec))
    names = harplug.names(loaded)
    assert (loaded.rate, loaded.window, loaded.step) == (100, 200, 100)
    assert names[:2] + names[-1:] == ["tBodyAcc-mean()-Z", "tBodyAccMag-mean()", "acc-ar2()-Z,2"]
    assert not [name for name in names if "angle" in name or "bands" in name or "Gravity" in name]
    assert harplug.extract(*motion(400, 100), rate=100, spec=loaded).values.shape == (3, len(names))


def test_the_wrist_example_needs_no_gyroscope():
    acc, _ = motion(1500, 100)
    write("wrist.csv", table_text(acc, ["x", "y", "z"]))
    output = extracted("wrist.csv", "--rate", 100, "--spec", ROOT / "examples/wrist.yaml")
    assert list(output.starts) == [0, 5, 10]
    assert_allclose(output["gravity_mean_x"], np.cos(0.1), atol=0.02)


def test_a_spec_can_have_quite_other_sensors():
    spec = (
        "rate: 10\nwindow: {size: 10}\ninputs: {emg: {unit: mV}}\nadd: [{signals: [emg], estimators: [max]}]"
    )
    write("emg.csv", table_text([[n / 10, n] for n in range(30)], ["time", "emg"]))
    assert list(extracted("emg.csv", "--spec", write("emg.yaml", spec))["emg_max"]) == [9, 19, 29]
    assert harplug.extract(inputs={"emg": np.arange(20)}, rate=10, spec="emg.yaml").values.tolist() == [
        [9],
        [19],
    ]


def test_as_documented_does_what_the_description_says():
    assert harplug.names("as-documented") == harplug.names()
    acc, gyro = motion(1280)
    ours = dict(
        zip(SNAKE, harplug.extract(acc, gyro + 0.5, rate=50, spec="as-documented").values.T, strict=True)
    )
    published = dict(zip(SNAKE, expected(1280).T, strict=True))
    assert_allclose(ours["t_gravity_acc_mag_mean"], 1, atol=0.05)
    assert_allclose(ours["t_body_gyro_mean_x"], 0.5, atol=0.1)
    assert_allclose(
        ours["t_body_acc_jerk_std_x"][:10] / published["t_body_acc_jerk_std_x"][:10], 50, rtol=0.05
    )
    entropies = [
        harplug.extract(acc, gyro * k, rate=50, spec="as-documented", select="*Gyro*entropy*").values
        for k in (1, 4)
    ]
    assert_allclose(*entropies)
    book = harplug.generate(spec="as-documented")["CodeBook.md"]
    assert ["Median absolute deviation" in book, "order 10" in book, "drift" in book, "Despite" in book] == [
        True,
        False,
        False,
        False,
    ]
    assert "g/s" in run("explain", 81, "--spec", "as-documented").stdout


TEXT = (ROOT / "registry/uci-har.yaml").read_text()
WORDS = [
    "",
    "[]",
    "{}",
    "null",
    "-1",
    "0",
    "1e99",
    "2.5",
    "true",
    "acc",
    "X",
    "mean",
    "*short",
    "[[1]]",
    "{a: b}",
    "'",
]


@given(st.lists(st.tuples(st.integers(0, 10_000), st.sampled_from(WORDS)), min_size=1, max_size=2))
def test_a_damaged_spec_gives_a_spec_or_the_projects_error(edits):
    words = TEXT.split(" ")
    for at, word in edits:
        filled = [index for index, old in enumerate(words) if old.strip()]
        index = filled[at % len(filled)]
        words[index] = word + words[index][len(words[index].rstrip(",}]\n")) :]
    with contextlib.suppress(harplug.HarplugError):
        assert harplug.names(write("damaged.yaml", " ".join(words)))


def test_at_most_64_transforms_may_follow_one_another():
    def chain(length):
        signals = {
            f"s{n}": {"transform": "size", "of": f"s{n - 1}" if n else "acc", "label": "s"}
            for n in range(length)
        }
        return RAW | {"signals": signals}

    assert len(harplug.load_spec(chain(64)).signals) == 65
    with pytest.raises(harplug.SpecError, match="at most 64"):
        harplug.load_spec(chain(65))

"""The numbers that the docs promise, each tried on both sides."""

import os

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import harplug

from support import SNAKE, extracted, motion, recording, refused, rows_of, run, table_text, write

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")
RAW = {
    "rate": 50,
    "window": {"size": 500},
    "inputs": {"acc": {"unit": "g", "axes": ["X", "Y", "Z"]}},
    "add": [{"signals": ["acc"], "estimators": ["std"]}],
}


@pytest.mark.parametrize(("missing", "splits"), [(8, False), (10, True)])
def test_a_hole_is_bridged_up_to_a_fifth_of_a_second(missing, splits):
    rows = rows_of(1280)
    said = extracted(write("walk.csv", table_text(rows[:500] + rows[500 + missing :]))).said
    assert ("1 gap" in said) == splits


@pytest.mark.parametrize(
    ("frequency", "least", "most"), [(19.9, 0.99, 1.01), (26.3, 0, 1.1e-4), (30, 0, 1e-4)]
)
def test_resampling_keeps_the_low_band_and_lets_nothing_alias(frequency, least, most):
    acc = np.tile([1.0, 0, 0], (8000, 1))
    acc[:, 1] = 0.1 * np.sqrt(2) * np.sin(2 * np.pi * frequency * np.arange(8000) / 200)
    assert least <= harplug.extract(acc, rate=200, spec=RAW).values[1, 1] / 0.1 <= most


@pytest.mark.parametrize(("error", "valid"), [(1e-9, True), (1e-7, False)])
def test_against_allows_rounding_and_no_more(error, valid):
    table = harplug.extract(*motion(), rate=50, select="mean-std")
    frame = pd.DataFrame(table.values, columns=table.names)
    frame.loc[3, "t_body_acc_std_x"] += error * frame["t_body_acc_std_x"].max()
    frame.to_csv("port.csv", index=False)
    assert harplug.validate("port.csv", against=table).valid == valid


def test_other_ranges_contradict_a_recipe():
    for name, seed in (("a", 1), ("b", 2)):
        run("extract", recording(seed=seed), "-o", f"{name}.csv", "--scale", "fit", "--select", "mean-std")
    describing = ["generate", "-o", "book", "--only", "features.txt", "--data", "a.csv", "--scale"]
    run(*describing, "a.ranges.json")
    assert "contradicts its recipe" in refused(*describing, "b.ranges.json")


@pytest.mark.parametrize("change", ["time", "size"])
def test_a_receipt_sees_a_changed_input(change):
    path = recording("in/a.csv")
    words = ["extract", "in", "-o", "out", "--jobs", 1, "--select", 1]
    run(*words)
    before = path.stat().st_mtime_ns
    assert "a: 9 windows" not in run(*words).stderr
    path.write_bytes(path.read_bytes() + b"\n" * (change == "size"))
    os.utime(path, ns=(before, before + 10**9 * (change == "time")))
    assert "a: 9 windows" in run(*words).stderr


@pytest.mark.parametrize(("again", "valid"), [(8, True), (7, False)])
def test_a_second_list_is_no_fault_if_it_has_four_fifths_of_the_first(again, valid):
    first, second = ("\n".join(f"- {name}" for name in SNAKE[:count]) for count in (10, again))
    assert harplug.validate(write("a.md", f"{first}\n\n# Again\n\n{second}\n"), subset=True).valid == valid


@pytest.mark.parametrize(
    ("unit", "value"),
    [("uT", 40), ("nT", 40_000), ("mT", 0.04), ("T", 4e-5), ("gauss", 0.4), ("mgauss", 400)],
)
def test_each_unit_of_a_magnetic_field(unit, value):
    frame = pd.DataFrame(motion()[0], columns=["acc_x", "acc_y", "acc_z"])
    frame[[f"mag_{axis} ({unit})" for axis in "xyz"]] = value * np.array([1, 0.5, 0.25])
    inputs = {**RAW["inputs"], "mag": {"unit": "uT", "axes": ["X", "Y", "Z"]}}
    spec = RAW | {"inputs": inputs, "add": [{"signals": ["mag"], "estimators": ["mean"]}]}
    assert_allclose(harplug.extract(frame, rate=50, spec=spec).values[0], [40, 20, 10])


@pytest.mark.parametrize(("given", "warns"), [(50.9, False), (51.2, True)])
def test_a_rate_may_be_two_percent_off_the_times(given, warns):
    assert ("but the times say" in extracted(recording(), "--rate", given).said) == warns


@pytest.mark.parametrize(
    ("size", "seconds", "warns"),
    [(0.24, 3, True), (0.24, 1, False), (0.27, 3, False), (6.1, 3, True), (5.9, 3, False)],
)
def test_acceleration_that_is_no_motion(size, seconds, warns):
    acc = motion(6000)[0]
    acc[3000 : 3000 + 50 * seconds] = np.random.default_rng(0).normal([size, 0, 0], 0.003, (50 * seconds, 3))
    (account,) = harplug.inspect(
        write("a.csv", table_text(acc, ["ax", "ay", "az"])), rate=50, select="acc-only"
    )
    assert any("where gravity gives 1" in warning for warning in account["warnings"]) == warns


def test_a_spec_in_other_units_converts_and_does_not_warn():
    spec = RAW | {"inputs": {"back": {"kind": "acc", "unit": "m/s2", "axes": ["X", "Y", "Z"]}}}
    spec["add"] = [{"signals": ["back"], "estimators": ["std"]}]
    acc = motion()[0]
    frame = pd.DataFrame(acc, columns=[f"back_{axis} (g)" for axis in "xyz"])
    table = harplug.extract(frame, rate=50, spec=spec)
    assert table.accounts[0]["warnings"] == []
    assert_allclose(table.values, harplug.extract(acc, rate=50, spec=RAW).values * 9.80665)


@pytest.mark.parametrize("spec", ["mims", "ggir-epochs"])
def test_a_set_without_bands_is_not_warned_of_them(spec):
    path = write("a.csv", table_text(rows_of(2000, rate=30)))
    (account,) = harplug.inspect(path, spec=spec)
    assert account["warnings"] == [] and not [
        fact for fact in account["facts"].get("up", ()) if "data set" in fact
    ]
    assert account["windows"]

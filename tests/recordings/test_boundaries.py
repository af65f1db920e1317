"""The numbers that the docs promise, each tried on both sides."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import harplug

from support import RAW, extracted, motion, recording, rows_of, table_text, write

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")


@pytest.mark.parametrize(("missing", "splits"), [(8, False), (10, True)])
def test_a_hole_is_bridged_up_to_a_fifth_of_a_second(missing, splits):
    rows = rows_of(1280)
    said = extracted(write("walk.csv", table_text(rows[:500] + rows[500 + missing :]))).said
    assert ("1 gap" in said) == splits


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


@pytest.mark.parametrize(("late", "untouched"), [(0.2, True), (0.3, False)])
def test_a_sensor_within_a_quarter_of_a_step_of_the_other_is_not_interpolated(late, untouched):
    (acc, gyro), times = motion(), np.arange(640) / 50
    write("in/acc.csv", table_text(np.column_stack([times[5:], acc[5:]]).round(6), ["time (s)", *"xyz"]))
    write(
        "in/gyro.csv", table_text(np.column_stack([times + late / 50, gyro]).round(6), ["time (s)", *"xyz"])
    )
    found = harplug.extract("in", gyro_unit="rad/s", select=[4, 124]).values
    exact = harplug.extract(acc[5:], gyro[5:], rate=50, select=[4, 124]).values
    assert np.array_equal(found[:3], exact[:3]) == untouched

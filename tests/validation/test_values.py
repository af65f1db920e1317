"""`validate --against`: right names over wrong values."""

import pandas as pd
import pytest

import harplug

from support import run


@pytest.fixture
def frame():
    run("synthesize", "-o", "motion.csv")
    run("extract", "motion.csv", "-o", "reference.csv", "--select", "mean-std")
    return pd.read_csv("reference.csv")


def findings(frame, digits=7):
    frame.to_csv("port.csv", index=False, float_format=f"%.{digits}g")
    return harplug.validate("port.csv", against="reference.csv").findings


def test_fewer_digits_and_another_row_order_are_no_finding(frame):
    assert findings(frame.sample(frac=1, random_state=0), digits=4) == ()


def test_swapped_columns_name_each_other(frame):
    frame[["t_body_acc_std_x", "t_body_gyro_std_y"]] = frame[
        ["t_body_gyro_std_y", "t_body_acc_std_x"]
    ].to_numpy()
    found = findings(frame)
    assert {finding.kind for finding in found} == {"misplaced"} and "tBodyGyro-std()-Y" in found[0].message


def test_another_unit_is_told_from_another_formula(frame):
    frame["t_gravity_acc_mean_x"] *= 9.80665
    frame["t_body_acc_std_y"] **= 2
    kinds = {finding.kind: finding.message for finding in findings(frame)}
    assert set(kinds) == {"rescaled", "different"} and "9.8" in kinds["rescaled"]


def test_swapped_activities_in_averages(frame):
    means = frame.groupby(["subject", "activity"]).mean(numeric_only=True).drop(columns="start").reset_index()
    assert findings(means) == ()
    means["activity"] = means["activity"].replace({"SITTING": "WALKING", "WALKING": "SITTING"})
    assert {finding.kind for finding in findings(means)} == {"mislabelled"}


@pytest.mark.parametrize(
    ("name", "kinds"), [("tidy/66.txt", []), ("tidy/79.txt", []), ("tables/values-shifted.txt", ["shifted"])]
)
def test_peoples_tables_against_the_data_set(shared, name, kinds):
    verdict = harplug.validate(shared / name, against=shared / "data/uci-har.zip")
    assert [finding.kind for finding in verdict.findings] == kinds

"""A long table may spread each name over columns, such as the signal, the estimator and the axis."""

import pandas as pd
import pytest

import harplug

from support import refused, run, write

NAMES = sorted(harplug.names(select="mean-std"), key=lambda name: "Mag" not in name)


def parts_of(name):
    signal, estimator, axis = [*name.replace("()", "").split("-"), "NA"][:3]
    return [signal, estimator, axis]


def table(headings, parts=parts_of, separator=" "):
    rows = [["subject", "activity", *headings, "avg"]]
    for subject in "12":
        rows += [[subject, "LAYING", *parts(name), f"0.{subject}{at:02}"] for at, name in enumerate(NAMES)]
    return write("long.txt", "".join(separator.join(row) + "\n" for row in rows))


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
def test_the_parts_make_the_name(separator):
    verdict = harplug.validate(table(["signal", "statistic", "axis"], separator=separator), subset=True)
    assert (verdict.findings, verdict.numbers) == ((), harplug.validate(NAMES, subset=True).numbers)


def test_each_value_goes_to_its_feature():
    run("tidy", table(["signal", "statistic", "axis"]), "-o", "means.csv")
    place = NAMES.index("tGravityAcc-std()-Y")
    means = pd.read_csv("means.csv")["t_gravity_acc_std_y"]
    assert means.tolist() == pytest.approx([0.1 + place / 1000, 0.2 + place / 1000])


def test_a_misspelt_part_is_a_finding():
    path = table(["signal", "statistic", "axis"])
    path.write_text(path.read_text().replace("fBodyGyro std Z", "fBodyGyro stf Z"))
    assert [finding.name for finding in harplug.validate(path, subset=True).findings] == ["fBodyGyro-stf-Z"]


@pytest.mark.parametrize("switch", [("FALSE", "TRUE"), ("no", "yes"), ("0", "1"), ("NA", "Jerk")])
def test_a_part_may_be_a_switch(switch):
    def parts(name):
        return [*parts_of(name.replace("Jerk", "")), switch["Jerk" in name]]

    run("tidy", table(["signal", "statistic", "axis", "jerk"], parts), "-o", "means.csv")
    place = NAMES.index("tBodyAccJerk-std()-Y")
    means = pd.read_csv("means.csv")["t_body_acc_jerk_std_y"]
    assert means.tolist() == pytest.approx([0.1 + place / 1000, 0.2 + place / 1000])


def test_a_part_that_is_not_understood_is_not_passed_over():
    def parts(name):
        return [*parts_of(name.replace("Jerk", "")), ("plain", "derived")["Jerk" in name]]

    path = table(["signal", "statistic", "axis", "form"], parts)
    assert not harplug.validate(path, subset=True)
    assert "no header with the names" in refused("tidy", path, "-o", "means.csv")


def test_numbers_may_stand_between_the_parts():
    def parts(name):
        signal, estimator, axis = parts_of(name)
        return [axis, "50", estimator, signal]

    verdict = harplug.validate(table(["axis", "count", "statistic", "signal"], parts), subset=True)
    assert (verdict.findings, verdict.numbers) == ((), harplug.validate(NAMES, subset=True).numbers)


def test_such_names_cannot_be_renamed_in_place():
    path = table(["signal", "statistic", "axis"])
    assert "spread over several columns" in refused("rename", path, "-o", "new.txt")


def test_a_first_row_is_not_taken_for_the_header():
    path = write("long.txt", "".join(f"2 6 {' '.join(parts_of(name))} 0.25\n" for name in NAMES))
    assert [finding.kind for finding in harplug.validate(path, subset=True).findings] == ["no-names"]


def test_a_title_may_stand_above_the_header_and_units_below_it():
    path = table(["signal", "statistic", "axis"], separator=",")
    path.write_text("Means of the study\n\n" + path.read_text().replace("avg\n", "avg\n-,-,-,-,-,g\n"))
    verdict = harplug.validate(path, subset=True)
    assert (verdict.findings, verdict.numbers) == ((), harplug.validate(NAMES, subset=True).numbers)

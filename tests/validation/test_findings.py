"""Each kind of finding about rows, values and claims, with its wording."""

import numpy as np
import pandas as pd
import pytest

import harplug

from support import SNAKE, motion, refused, run, write

NAMES = SNAKE[:12]


@pytest.fixture
def means():
    made = pd.DataFrame(np.random.default_rng(0).uniform(0.1, 1, (12, 12)).round(6), columns=NAMES)
    made.insert(0, "activity", ["WALKING", "SITTING"] * 6)
    made.insert(0, "subject", np.arange(12) // 2 + 1)
    made.to_csv("reference.csv", index=False)
    return made


def verdict_on(frame):
    frame.to_csv("port.csv", index=False)
    return harplug.validate("port.csv", against="reference.csv")


def with_columns(frame, values):
    return frame.assign(**dict(zip(NAMES, np.asarray(values).T, strict=False)))


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda f: f[2:], "missing-rows: no row is of subject 1"),
        (lambda f: f[1:], "missing-rows: the table lacks 1 row of the reference: 1 WALKING"),
        (
            lambda f: pd.concat([f, with_columns(f[:1], np.full((1, 12), 2.5)).assign(subject=9)]),
            "extra-rows: the reference lacks 1 row of the table: 9 WALKING",
        ),
        (
            lambda f: f.assign(activity=["", *f["activity"][1:]]),
            "mislabelled: the activity is missing in 1 row, whose values are those of WALKING",
        ),
        (lambda f: f.replace({"subject": {1: 2, 2: 1}}), "mislabelled: subject 1 and 2 are swapped"),
        (
            lambda f: f.assign(**{NAMES[1]: f["subject"]}),
            f"column 4: misplaced: '{NAMES[1]}' holds the subject",
        ),
        (
            lambda f: f.assign(**{NAMES[1]: f[NAMES[1]] * 2 + 1}),
            f"column 4: rescaled: 1 column with the reference's values times 2 plus 1: {NAMES[1]}",
        ),
        (
            lambda f: with_columns(f, f[NAMES[:9]] * np.arange(2, 11)),
            "column 3: rescaled: 9 columns with the reference's values times a factor plus an offset of each",
        ),
        (
            lambda f: f.assign(**{NAMES[2]: f[NAMES[2]] + 0.5 * (f.index == 4)}),
            f"column 5: different: 1 column in 1 row, from row 5, by up to 0.5: {NAMES[2]}",
        ),
        (
            lambda f: f.assign(**{NAMES[2]: f[NAMES[2]].mask(f.index > 9)}),
            "column 5: different: 1 column in 2 rows, from row 11, in which values are undefined",
        ),
        (
            lambda f: with_columns(f, f[NAMES[1:4]]),
            "column 3: shifted: in 3 columns the values lie 1 column to the left of their names in the table",
        ),
    ],
)
def test_one_fault_is_one_finding(means, change, finding):
    (found,) = verdict_on(change(means)).findings
    assert str(found).startswith(finding)


def with_three_walks(means, names):
    return means.assign(subject=np.arange(12) // 3 + 1, activity=names * 4)


@pytest.mark.parametrize(
    ("names", "findings"),
    [
        (["Walk", "WalkingUp", "WalkDown"], []),
        (["Walking", "Upstairs", "Downstairs"], []),
        (["Walk", "WalkDown", "WalkUp"], ["activity WALKING_DOWNSTAIRS and WALKING_UPSTAIRS are swapped"]),
        (["Walk", "Stairs", "WalkDown"], ["activity Stairs has the values of WALKING_UPSTAIRS in 4 rows"]),
    ],
)
def test_an_activity_may_be_shortened_if_it_stays_clear(means, names, findings):
    full = ["WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS"]
    with_three_walks(means, full).to_csv("reference.csv", index=False)
    verdict = verdict_on(with_three_walks(means, names))
    assert [finding.message for finding in verdict.findings] == findings
    assert any(note.startswith("read the activity ") for note in verdict.notes)


def test_a_window_that_comes_twice(means):
    windows = means.assign(subject=1)
    windows.to_csv("reference.csv", index=False)
    (finding,) = verdict_on(pd.concat([windows, windows[:1]])).findings
    assert str(finding) == "extra-rows: the table repeats another row's values in 1 row"


def test_what_is_not_compared_is_said(means):
    verdict = verdict_on(means.assign(**{SNAKE[20]: 0.5}).drop(columns="subject"))
    assert verdict.valid
    assert f"not in the reference, and so not compared: {SNAKE[20]}" in verdict.notes
    assert "no column gives the subject, so the rows were paired by their values" in verdict.notes
    with pytest.raises(harplug.InputError, match="none of the features"):
        verdict_on(pd.DataFrame({SNAKE[20]: [0.5, 0.25], SNAKE[21]: [0.5, 0.25]}))
    assert (
        "the values were not compared"
        in harplug.validate(write("a.txt", "nonsense\n"), against="reference.csv").notes[-1]
    )


@pytest.mark.parametrize("ours", ["none", "published", "fit"])
@pytest.mark.parametrize("theirs", ["none", "published", "fit"])
def test_a_known_scale_is_no_finding(ours, theirs):
    acc, gyro = motion()
    reference = harplug.extract(acc, gyro, rate=50, select="mean-std", scale=theirs)
    for factor, valid in ((1, True), (1.0001, False)):
        table = harplug.extract(acc, gyro * factor, rate=50, select=[4, 124, 125], scale=ours)
        assert harplug.validate(table, against=reference).valid == valid


@pytest.mark.parametrize(
    ("name", "claim", "doubt"),
    [
        (
            "tBodyAcc-std()-X",
            "Mean of the body acceleration",
            "is a standard deviation, but is described as a mean",
        ),
        ("tBodyAcc-std()-X", "Average for each subject", ""),
        ("tBodyAcc-std()-X", "Mean of the standard deviations", ""),
        (
            "tBodyAcc-mean()-X",
            "Standard deviation of the signal",
            "is a mean, but is described as a standard deviation",
        ),
        ("tBodyAcc-mean()-X", "One of the means and standard deviations", ""),
        (
            "tBodyAcc-mean()-X",
            "The mean, in rad/s",
            "is from an accelerometer, but is given the unit of a gyroscope",
        ),
        ("tBodyAcc-mean()-X", "The mean, in g and not in rad/s", ""),
        ("tBodyAcc-mean()-X", "The mean, in Hz", "is in g, but is described as in Hz"),
        ("tBodyAcc-mean()-X", "The mean of the jerk", "is of no jerk signal"),
        ("tBodyAcc-mean()-X", "The mean magnitude", "but is described as a magnitude"),
        ("fBodyAcc-mean()-X", "The mean magnitude", ""),
    ],
)
def test_a_claim_that_contradicts_the_name(name, claim, doubt):
    verdict = harplug.validate(
        write("a.md", f"- `{name}`: {claim}\n- `tBodyAcc-mean()-Y`: a value\n"), subset=True
    )
    assert verdict.valid and [doubt in found.message for found in verdict.doubts] == [True] * bool(doubt)


def test_a_new_name_beside_the_wrong_old_one():
    rows = [("tBodyAcc-mean()-X", SNAKE[0]), ("tBodyAcc-mean()-Y", SNAKE[1]), ("tBodyAcc-mean()-Z", SNAKE[3])]
    path = write(
        "a.md", "| old | new |\n| --- | --- |\n" + "".join(f"| {old} | {new} |\n" for old, new in rows)
    )
    (finding,) = harplug.validate(path, subset=True).findings
    assert (finding.kind, finding.line, finding.expected) == ("mismatched", 5, ("tBodyAcc-mean()-Z",))
    assert f"cannot be identified: '{SNAKE[3]}' (line 5)" in refused("rename", path, "-o", "b.md")


def test_a_name_outside_the_selection():
    (finding,) = harplug.validate(SNAKE[:3], select=[1, 2]).findings
    assert (finding.kind, finding.name) == ("unexpected", SNAKE[2])
    harplug.extract(*motion(), rate=50, select=[1, 2, 3]).save("a.csv")
    assert [finding.kind for finding in harplug.validate("a.csv", select=[1, 2]).findings] == ["unexpected"]


BAND = "fBodyAcc-bandsEnergy()-1,8"


@pytest.mark.parametrize(
    ("names", "numbers", "kinds"),
    [
        ([BAND] * 3, (303, 317, 331), []),
        ([BAND] * 4, (303, 317, 331), ["repeated"]),
        ([BAND, f"{BAND}.2"], (303, 331), []),
        ([BAND], (), ["ambiguous"]),
    ],
)
def test_a_name_that_three_features_share(names, numbers, kinds):
    verdict = harplug.validate(names, subset=True)
    assert (verdict.numbers, [finding.kind for finding in verdict.findings]) == (numbers, kinds)


def test_a_long_report_is_cut_and_says_so():
    path = write("a.txt", "".join(f"{name}\n" for name in [*NAMES, *[NAMES[0]] * 100, *[BAND] * 3]))
    said = run("validate", path, "--subset", "--repeats", status=1).stdout
    shown = said.count("repeated: ")
    assert shown < 30 and f"and {100 - shown} more repeated; --json has them all" in said
    assert f"{BAND} stands at 113, 114, 115" in said


@pytest.mark.parametrize(
    ("name", "text", "renamed"),
    [
        (
            "a.html",
            "<table><tr><th>Name<th>Meaning<tr><td>tBodyAcc-mean()-X<td>A<br>B<tr><td>tBodyAcc-mean()-Y<td>C</table>",
            "<td>t_body_acc_mean_x<td>A<br>B<tr><td>t_body_acc_mean_y<td>",
        ),
        ("a.md", "- **tBodyAcc**-mean()-X\n- tBodyAcc-mean()-Y\n", "- **t_body_acc_mean_x**\n"),
        ("a.txt", '"1" "tBodyAcc-mean()-X"\n\n"2" "tBodyAcc-mean()-Y"\n', '"2" "t_body_acc_mean_y"'),
    ],
)
def test_rename_keeps_the_markup_whole(name, text, renamed):
    assert harplug.rename(write(name, text), new := write(f"new-{name}", "")) == 2
    assert renamed in new.read_text()


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (f"1 tBodyAcc-mean()-X\n317 {BAND}\n", (1, 317)),
        (f"fBodyAcc-kurtosis()-Z\n{BAND}\nfBodyAcc-bandsEnergy()-9,16-X\n", (302, 303, 304)),
        ("fBodyAcc.bandsEnergy...1.8.Y\n", (317,)),
    ],
)
def test_a_number_or_its_neighbours_tell_a_bands_axis(text, numbers):
    assert harplug.validate(write("a.txt", text), subset=True).numbers == numbers


@pytest.mark.parametrize(
    ("names", "options", "summary", "note"),
    [
        (SNAKE, {}, "valid; it has 561 of 561 features, in style snake", None),
        (
            [name.upper() for name in NAMES],
            {"subset": True},
            "valid; it has 12 of 561 features, in a spelling of its own",
            None,
        ),
        (
            harplug.names(select="mean-std"),
            {"subset": True},
            "valid; it has 66",
            "these are the 66 of selection mean-std",
        ),
        (
            harplug.names(select="mean-std"),
            {},
            "not valid, ",
            "these are the 66 of selection mean-std; try subset=True",
        ),
    ],
)
def test_a_verdicts_summary(names, options, summary, note):
    verdict = harplug.validate(names, **options)
    assert verdict.summary.startswith(summary) and list(verdict.notes) == [note] * bool(note)


def test_the_notes_of_a_comparison(means):
    assert verdict_on(means.assign(remark="", more="x")).notes[1:] == (
        "compared 12 columns in 12 means by subject and activity with reference.csv",
        "column 'remark' is empty",
    )


def test_the_worst_column_is_named_first_and_a_factor_has_no_offset(means):
    means[NAMES[:2]] += np.outer(means.index == 4, [0.25, 0.5])
    means[NAMES[5]] *= 2
    assert [finding.message for finding in verdict_on(means).findings] == [
        f"1 column with the reference's values times 2: {NAMES[5]}",
        f"2 columns in 1 row, from row 5, by up to 0.5: {NAMES[1]}, {NAMES[0]}",
    ]


def test_a_scaled_references_rounding_counts_in_real_units():
    table = harplug.extract(*motion(), rate=50, select=[84, 85, 86])
    reference = harplug.extract(*motion(), rate=50, select=[84, 85, 86], scale="published").save(
        "reference.csv"
    )
    pd.read_csv(reference).round(3).to_csv(reference, index=False)
    assert harplug.validate(table, against=reference).valid


@pytest.mark.parametrize("form", ["{},{}", "{}\t{}", "{} {}", "{}={}", "{} ({})", "{} [{}]", "{1}={0}"])
@pytest.mark.parametrize("numbers", [[1, 2, 3], [1, 317, 561], range(1, 562)])
def test_a_column_of_numbers_beside_the_names_is_no_part_of_them(form, numbers):
    def listed(style):
        names = harplug.names(style=style)
        return "".join(form.format(names[number - 1], number) + "\n" for number in numbers)

    verdict = harplug.validate(path := write("a.txt", listed("original")), subset=True)
    assert verdict.valid and verdict.numbers == tuple(numbers) and "style original" in verdict.summary
    harplug.rename(path, new := write("new.txt", ""), style="snake")
    assert new.read_text() == listed("snake")


def test_a_rank_after_a_band_does_not_choose_its_axis():
    verdict = harplug.validate(write("a.csv", f"tBodyAcc-mean()-X,1\n{BAND},2\n"), subset=True)
    assert [finding.kind for finding in verdict.findings] == ["ambiguous"]


def test_rename_keeps_the_marks_after_names():
    old = write("a.txt", "tBodyAcc-mean()-X ✓\ntBodyAcc-mean()-Y?\n")
    harplug.rename(old, new := write("new.txt", ""), style="snake")
    assert new.read_text("utf-8") == "t_body_acc_mean_x ✓\nt_body_acc_mean_y?\n"

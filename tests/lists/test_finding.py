"""The list is found first, and then judged."""

import re

import pytest

import harplug

from support import refused, run, write


@pytest.fixture
def files(shared):
    return shared / "faults/lists"


@pytest.mark.parametrize(
    ("name", "features"),
    [
        ("label-in-second-list.md", 6),
        ("label-in-pairs.md", 4),
        ("prefix-and-source-name.md", 6),
        ("angular-acceleration.md", 9),
        ("of-and-along.md", 12),
        ("wrapped-under-bold.md", 13),
        ("heading-above-group.md", 9),
        ("side-by-side-with-remarks.xlsx", 15),
    ],
)
def test_labels_headings_and_remarks_are_no_items(files, name, features):
    verdict = harplug.validate(files / name, subset=True)
    assert (verdict.findings, verdict.doubts, len(verdict.numbers)) == ((), (), features)


@pytest.mark.parametrize("name", ["placeholder-example.md", "signals-only.md"])
def test_an_example_or_some_signals_are_no_list(files, name):
    (finding,) = harplug.validate(files / name, subset=True).findings
    assert finding.kind == "no-names" and finding.message.startswith("no list")


def test_a_list_with_no_known_name_gets_suggestions():
    findings = judged("* MuTimeBodyAccMag\n* SigmaTimeBodyAccMag\n").findings
    assert [finding.expected for finding in findings] == [("tBodyAccMag-mean()",), ("tBodyAccMag-std()",)]


def test_the_one_cause_is_named(files):
    def kinds(name):
        return [finding.kind for finding in harplug.validate(files / name, against=reference).findings]

    reference = files / "reference-windows.csv"
    assert kinds("one-row-twice.csv") == ["extra-rows"]
    assert set(kinds("rows-moved-not-repeated.csv")) == {"different", "mislabelled"}
    run("generate", "--data", files / "v-columns-generate.csv", "--against", reference, "-o", "book")
    write("wrong.csv", (files / "v-columns-generate.csv").read_text().replace("V4", "V5"))
    assert "do not confirm" in refused(
        "generate", "--data", "wrong.csv", "--against", reference, "-o", "book"
    )


def test_the_user_may_say_where_the_list_is():
    rows = [f"| tBodyAcc-mean()-{axis} | tBodyGyro-std()-{axis} |" for axis in "XYZ"]
    write("both.md", "\n".join(["| Ours | Theirs |", "| --- | --- |", *rows]))
    assert harplug.validate("both.md", subset=True, column=2).numbers == (124, 125, 126)
    assert harplug.validate("both.md", subset=True, column=1, lines="4-5").numbers == (2, 3)
    assert "no range of lines" in refused("validate", "both.md", "--lines", "5-4")


NAMES = [
    f"{signal}-{what}()-{axis}"
    for signal in ("tBodyAcc", "tBodyGyro")
    for what in ("mean", "std")
    for axis in "XYZ"
]
NUMBERS = (1, 2, 3, 4, 5, 6, 121, 122, 123, 124, 125, 126)
BULLETS = "".join(f"* {name}\n" for name in NAMES)


def judged(text):
    return harplug.validate(write("book.md", text), subset=True)


@pytest.mark.parametrize(
    "aside",
    [
        "## Two examples of how the variables were renamed:\n\n    fBodyAcc-mean()-X | FreqBodyAccMeanX\n",
        'Each has a number\n eg: "1 tBodyAcc-mean()-X" , "88 tBodyAccJerk-mad()-Y"\n',
        "| subject | tBodyAcc.mean.X | . . . | fBodyAcc.std.Z |\n|-|-|-|-|\n| 1 | 0.3 | . | 0.1 |\n",
        "| Old | New |\n|-|-|\n| tBodyAcc-std()-Y | TimeBodyAccStdY |\n",
    ],
)
def test_a_few_names_beside_the_list_are_not_in_it(aside):
    verdict = judged(f"{aside}\n## Variables\n\n{BULLETS}")
    assert (verdict.findings, verdict.numbers) == ((), NUMBERS)


@pytest.mark.parametrize(
    "text", ["* `tBodyAcc.mean.X, etc.` are means\n", f"* {NAMES[0]}\n* {NAMES[4]}\n* etc.\n"]
)
def test_names_that_trail_off_are_no_list(text):
    assert [finding.kind for finding in judged(text).findings] == ["no-names"]


def test_a_group_that_is_listed_twice_is_still_a_fault():
    again = "".join(BULLETS.splitlines(keepends=True)[:3])
    assert [finding.kind for finding in judged(f"{BULLETS}\n## More\n\n{again}").findings] == ["repeated"] * 3


@pytest.mark.parametrize("form", [r"TimeOf\1-\2-On\3Axis", r"Time\1.MeanOf_\2.\3"])
def test_words_may_link_the_parts_of_a_name(form):
    verdict = judged("* setname\n" + re.sub(r"t(\w+)-(\w+)\(\)-(\w)", form, BULLETS))
    assert (verdict.findings, verdict.numbers, verdict.set_aside) == ((), NUMBERS, ("setname",))


def test_a_description_that_gives_another_features_name_is_a_doubt():
    originals = [*NAMES[:-1], "tBodyGyro-std()-X"]
    rows = [
        f"* {new.replace('()', '')}: from {old}, whatever that means\n"
        for new, old in zip(NAMES, originals, strict=True)
    ]
    assert [doubt.name for doubt in judged("".join(rows)).doubts] == ["tBodyGyro-std-Z"]


def test_the_next_cell_is_no_part_of_a_name():
    assert judged("| tBodyAcc-mean() | 1 | value |\n| tBodyAcc-mean() | 2 | value |\n").numbers == ()


def test_the_names_may_count_afresh_after_numbered_labels():
    rows = "".join(f"{number} | {name}\n" for number, name in enumerate(NAMES, 3))
    assert judged(f"5 | STANDING\n6 | LAYING\n{rows}").findings == ()


def test_bare_numbers_are_not_said_to_be_signals():
    (finding,) = judged("".join(f"{number},\n" for number in range(1, 15))).findings
    assert "signals" not in finding.message


def test_what_is_said_of_every_variable_is_no_claim_about_its_statistic():
    assert judged("".join(f"* {name}: Mean of all observations\n" for name in NAMES)).doubts == ()


def respelled(form):
    return re.sub(r"tBody(\w+)-(\w+)\(\)-(\w)", form, BULLETS)


SHAPES = {
    "after a caption": f"Variable Names: {', '.join(NAMES)}\n",
    "between recurring lines": "".join(f"{name}\nRange: -1 to 1\nClass: numeric\n\n" for name in NAMES),
    "each after a caption": "".join(f"Name: {name}\nUnit: none\n\n" for name in NAMES),
    "folded in brackets": "".join(f"* {name} (Y, Z)\n" for name in NAMES[::3]),
    "folded with bars": "".join(f"{name}|Y|Z\n" for name in NAMES[::3]),
    "after descriptions": "".join(
        f"* the movement, number {at}: `{name}`\n" for at, name in enumerate(NAMES, 1)
    ),
    "under captions in words": "* Time domain body acceleration mean along X, Y, and Z:\n" + BULLETS,
    "estimator first": respelled(r"\2\3_tBody\1"),
    "axis first": respelled(r"\3.\2.tBody\1"),
    "domain first": respelled(r"t_\2_Body\1_\3"),
    "in words, with a prefix": respelled(r"Average Time Body \1 \2 \3"),
    "with a filler before std": respelled(r"tBody\1Signal_\2\3"),
    "with a plural filler": respelled(r"TimeSignalsBody\1_\2\3"),
    "domain last": respelled(r"Body\1_\2_\3_time"),
    "with a prefix and no edge": respelled(r"averagetBody\1\2\3"),
    "after an empty item": f"-\n\n## Variables\n\n{BULLETS}",
    "under a heading of patterns": f"### tBodyAcc.*, tBodyAccJerk.*, fBodyAcc.meanFreq.*\n\n{BULLETS}",
    "with words that add nothing": respelled(r"Body\1\3ComponentTimeSeries_\2"),
    "in words, in bold": respelled(r"**Time Body \1 \2 \3** How it moved"),
    "in words, with dashes": respelled(r"Time Body \1 - \2 - \3"),
    "in words, with commas": ", ".join(respelled(r"Time Body \1 \2 \3").replace("* ", "").splitlines()),
    "with a prefix, above descriptions": respelled(
        r"Avg Time Body \1 \2 \3\nThe \2 of Body \1 in \3\n"
    ).replace("* ", ""),
    "above descriptions that are names": respelled(r"tBody\1_\2_\3\n\n\2 time body \1 \3\n").replace(
        "* ", ""
    ),
    "with two labels in one": f"{BULLETS}* subjectactivity\n",
}


@pytest.mark.parametrize("text", SHAPES.values(), ids=SHAPES)
def test_a_list_is_found_by_its_shape(text):
    verdict = judged(text)
    assert (verdict.findings, verdict.numbers) == ((), NUMBERS)

    misspelt = judged(re.sub("Gyro", "Gyrro", text, count=1))
    assert [finding.kind for finding in misspelt.findings] == ["unknown"]


def test_a_selection_after_the_whole_list_is_not_a_repeat():
    whole = "".join(f"* {feature.name}\n" for feature in harplug.load_spec().features)
    verdict = judged(f"{whole}\n## Those that were kept\n\n{BULLETS}")
    assert (verdict.findings, len(verdict.numbers)) == ((), 561)


def test_two_lists_that_overlap_name_the_flag():
    more = BULLETS.replace("tBodyAcc", "tGravityAcc").replace("tBodyGyro", "fBodyAcc")
    verdict = judged(f"{BULLETS}\n## Another table\n\n{more}{BULLETS}")
    assert {finding.kind for finding in verdict.findings} == {"repeated"}
    assert "two-lists" in [note.code for note in verdict.notes]


@pytest.mark.parametrize("tail", ["x", "_old", "-Q"])
def test_what_is_stuck_to_the_end_of_a_name_is_part_of_it(tail):
    verdict = judged(f"{BULLETS}* angle(tBodyAccMean,gravity){tail}\n")
    assert [finding.name for finding in verdict.findings] == [f"angle(tBodyAccMean,gravity){tail}"]


def test_lines_that_the_user_names_are_a_list_however_few():
    write("book.md", "Some words.\n\n" * 30 + "tBodyAcc-mean()-X\n" + "\nSome words.\n" * 30)
    assert harplug.validate("book.md", subset=True).numbers == ()
    assert harplug.validate("book.md", subset=True, lines="61").numbers == (1,)


@pytest.mark.parametrize(
    "text",
    [
        'We kept them.\n2 examples are:\n"tBodyAccMeanX" and "tBodyAccMagStd" where\nt stands for time.\n',
        'We kept the means, so that\n"tBodyAccMeanX" stands for the first\nof them.\n',
    ],
)
def test_names_that_begin_a_wrapped_line_of_prose_are_no_list(text):
    assert [finding.kind for finding in judged(text).findings] == ["no-names"]


def test_a_mean_frequency_without_its_domain_is_no_mean():
    assert harplug.validate(["BodyAccMeanFreqX"], subset=True).numbers == ()


def test_a_description_does_not_turn_a_name_into_another():
    assert judged("* fBodyAccMag-mean() frequency\n* fBodyAccMag-std() frequency\n").numbers == (503, 504)


def test_names_that_all_lack_their_axis_are_unknown_and_no_signals():
    names = [name.removesuffix("()-X") for name in NAMES[::3]]
    path = write("names.txt", "".join(f"{number} {name}\n" for number, name in enumerate(names, 1)))
    verdict = harplug.validate(path, subset=True)
    assert [finding.name for finding in verdict.findings] == names


@pytest.mark.parametrize(("lost", "times"), [("-X", 2), ("-X", 8), ("-mean", 2), ("-mean", 4)])
def test_names_that_lost_an_axis_or_an_estimator_are_not_taken_for_headings(lost, times):
    names = [name.replace("()", "") for name in harplug.names(select="mean-std")]
    faulty = {name: name.replace(lost, "") for name in names if name.endswith("-mean-X")}
    faulty = dict(list(faulty.items())[:times])
    path = write("book.md", "".join(f"* {faulty.get(name, name)}\n" for name in names))
    assert [finding.name for finding in harplug.validate(path, subset=True).findings] == [*faulty.values()]


def test_a_name_in_words_may_fold_its_axes():
    rows = [
        f"* Time domain body acceleration {what} along X, Y, and Z\n"
        for what in ("mean", "standard deviation")
    ]
    assert judged("".join(rows)).numbers == (1, 2, 3, 4, 5, 6)


def test_each_unknown_spelling_beside_a_known_name_is_a_finding():
    pairs = {f"body{what}level": f"tBody{what.title()}Mag-mean()" for what in ("acc", "gyro")}
    pairs |= {f"freqbodyaccmean{axis.lower()}": f"fBodyAcc-mean()-{axis}" for axis in "XYZ"}
    verdict = judged("".join(f"{new} | {old}\n" for new, old in pairs.items()))
    assert [finding.name for finding in verdict.findings] == ["bodyacclevel", "bodygyrolevel"]
    assert [finding.expected[0] for finding in verdict.findings] == list(pairs.values())[:2]
    assert "second-list" not in [note.code for note in verdict.notes]


def test_an_excerpt_in_a_block_of_code_is_no_repeat():
    names = "\n".join(NAMES)
    verdict = judged(f"```\n{names}\n```\n\nThe first of them:\n\n```\n{NAMES[0]}\n{NAMES[1]}\n```\n")
    assert (verdict.findings, verdict.numbers) == ((), NUMBERS)


def test_a_name_without_an_axis_is_a_caption_only_if_all_its_axes_are_listed():
    text = re.sub(r"\* (.*)-X", r"\n\1\n\n* \1-X", BULLETS)
    assert (judged(text).findings, judged(text).numbers) == ((), NUMBERS)
    assert not judged(text.replace("* tBodyAcc-std()-Y\n", ""))


@pytest.mark.parametrize("row", ["| {0} | Avg{0} |", "| Avg{0} | {0} |"])
def test_only_one_of_two_spellings_may_have_the_prefix(row):
    text = "| One | Other |\n|-|-|\n" + "\n".join(map(row.format, NAMES))
    assert (judged(text).findings, judged(text).numbers) == ((), NUMBERS)
    assert not judged(text.replace("AvgtBodyAcc-std()-Y", "AvgtBodyAcc-mad()-Y"))


def test_a_second_list_may_give_most_names_again_with_a_prefix():
    text = "## Windows\n\n" + "\n".join(f"* {name}" for name in NAMES)
    text += "\n\n## Means\n\n" + "\n".join(f"* Grand-{name}" for name in NAMES[:-1])
    assert (judged(text).findings, judged(text).numbers) == ((), NUMBERS)


def test_a_table_of_one_mean_has_no_names():
    path = write("means.txt", "subject\tactivity\tmean\n1\t1\t0.07\n2\t1\t0.08\n")
    assert [finding.kind for finding in harplug.validate(path, subset=True).findings] == ["no-names"]


@pytest.mark.parametrize("frame", ["* {} the average of it", "Avg of {},", "1-3 {}"])
def test_a_name_with_an_unknown_signal_is_a_finding_beside_other_words(frame):
    text = "\n".join(frame.format(name.replace("Gyro", "Rot")) for name in NAMES)
    wrong = [finding.name for finding in judged(text).findings if finding.kind == "unknown"]
    assert wrong == [name.replace("Gyro", "Rot") for name in NAMES if "Gyro" in name] != []


@pytest.mark.parametrize("frame", ["{}\n", "##{}##\nValues: [-1, 1]\nUnits: None\n\n"])
def test_unknown_names_in_words_are_findings_however_many_they_are(frame):
    names = [
        f"Time Domain - Body Acc - {word} - {axis}" for word in ("Spread", "Mean", "Top") for axis in "XYZ"
    ]
    verdict = judged("".join(map(frame.format, names)))
    assert [finding.name for finding in verdict.findings] == [name for name in names if "Mean" not in name]


def test_a_heading_of_a_table_may_have_spaces_and_linking_words():
    header = ",".join(f"time of body acceleration mean on the {axis} axis" for axis in "XYZ")
    verdict = harplug.validate(write("a.csv", f"subject,{header}\n1,0.1,0.2,0.3\n"), subset=True)
    assert (verdict.findings, verdict.numbers) == ((), (1, 2, 3))


def test_descriptions_that_are_nearly_names_are_no_second_list():
    rows = [
        "| tBodyAccMag-mean() | time domain, body acceleration, Euclidean norm, mean value |",
        "| tBodyAccMag-std() | time domain, body acceleration, Euclidean norm, standard deviation |",
        "| tBodyAcc-mean()-X | time domain, body acceleration, axial signals-X, mean value |",
    ]
    assert judged("| Name | Meaning |\n|-|-|\n" + "\n".join(rows)).findings == ()

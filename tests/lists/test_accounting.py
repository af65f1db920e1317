"""A list's verdict accounts for every name in the file."""

from pathlib import Path

import pytest

import harplug
from harplug.lists.markup import markdown_rows

from support import files_in, refused, run, write

X, Y, Z, STD = "tBodyAcc-mean()-X", "tBodyAcc-mean()-Y", "tBodyAcc-mean()-Z", "tBodyAcc-std()-X"
TABLE = "| Variables | Meaning |\n| --- | --- |\n"
LISTS = {
    "commas in a cell": f"{TABLE}| {X}, {Y}, {Z} | Means |\n| {STD} | Spread |",
    "breaks in a cell": f"{TABLE}| {X}<br>{Y}<br>{Z} | Means |\n| {STD} | Spread |",
    "slashes in an item": f"- {X} / {Y} and {Z}: means\n- {STD}: spread",
    "folded with commas": f"- tBodyAcc-mean()-X, Y, Z: means\n- {STD}: spread",
    "folded with and": f"- tBodyAcc-mean()-X, Y and Z: means\n- {STD}: spread",
    "names last": "\n".join(
        f"- The {n}th thing that we measured ({name})" for n, name in enumerate([X, Y, Z, STD], 4)
    ),
    "estimator first": "- MeanTimeBodyAccX\n- mean_of_tBodyAcc_Y\n- Mean.tBodyAcc.Z\n- SdTimeBodyAccX",
    "wrapped": f"```\n{X}  Average along X, in the\n{' ' * 20}time domain\n{Y}  b\n{Z}  c\n{STD}  d\n```",
    "after an example": f"Names look like this, for example:\n\n- {STD}\n\n"
    f"All of them:\n\n- {X}\n- {Y}\n- {Z}\n- {STD}",
    "newspaper columns": f"```\n1 {X}   3 {Z}\n2 {Y}   4 {STD}\n```",
}


@pytest.mark.parametrize("kind", LISTS)
def test_every_name_is_found_and_renamed(kind):
    write("a.md", LISTS[kind] + "\n")
    run("rename", "a.md", "-o", "b.md")
    for file in ("a.md", "b.md"):
        verdict = harplug.validate(file, subset=True)
        assert (verdict.numbers, verdict.findings) == ((1, 2, 3, 4), ())
    assert "tBodyAcc" not in Path("b.md").read_text()


def test_a_misspelt_name_in_a_shared_cell_is_a_finding():
    write("a.md", LISTS["commas in a cell"].replace(Y, "tBodyAcc-maen()-Y"))
    assert [finding.name for finding in harplug.validate("a.md", subset=True).findings] == [
        "tBodyAcc-maen()-Y"
    ]
    assert "nothing was renamed" in refused("rename", "a.md", "-o", "b.md") and files_in() == ["a.md"]


def test_names_outside_the_list_are_told():
    write("a.md", f"- {X}\n- {Y}\n\nWe left out {STD}, and also tBodyAcc-sdt()-Y.\n")
    notes = " ".join(harplug.validate("a.md", subset=True).notes)
    assert f"outside the list: '{STD}' (line 4)" in notes and "not known: 'tBodyAcc-sdt()-Y'" in notes


def test_a_first_line_of_names_does_not_hide_later_ones():
    write("a.txt", f"{X}, {Y}\nand then there are these others\n{Z}, {STD}\n")
    assert harplug.validate("a.txt", subset=True).numbers == (1, 2, 3, 4)


def test_a_copy_that_would_lose_features_is_not_written():
    write("a.txt", "f_body_acc_bands_energy_y_1_8\nf_body_acc_bands_energy_z_9_16\n")
    assert "same features" in refused("rename", "a.txt", "--style", "original", "-o", "b.txt")
    assert files_in() == ["a.txt"]


@pytest.mark.parametrize(
    ("file", "numbers", "said"),
    [
        ("crosswalk.xlsx", 8, "first column"),
        ("folded.md", 7, ": valid"),
        ("labels-in-str.md", 3, ": valid"),
        ("example-only.md", 0, "no list was found"),
        ("skipped-number.txt", 6, "number 5 is skipped"),
        ("pair-with-own-word.md", 3, "feature 161"),
        ("mu.txt", 2, "nearest is tBodyAcc-mean()-X"),
        ("other-claims.md", 3, "3 doubts"),
    ],
)
def test_the_fault_files(shared, file, numbers, said):
    verdict = harplug.validate(path := shared / "faults/lists" / file, subset=True)
    assert (
        len(verdict.numbers) == numbers
        and said in run("validate", "--subset", path, status=int(not verdict)).output
    )


@pytest.mark.parametrize(
    ("file", "kinds"),
    [
        ("wrong-subject", ["different", "mislabelled"]),
        ("v-columns", []),
        ("second-label-empty", []),
        ("second-label-wrong", ["mislabelled"]),
    ],
)
def test_the_fault_tables(shared, file, kinds):
    verdict = harplug.validate(
        shared / f"faults/lists/{file}.csv", against=shared / "faults/lists/reference.csv"
    )
    assert [finding.kind for finding in verdict.findings] == kinds and verdict.numbers == (1, 2, 4)


def test_markdown_tells_its_headings_from_its_lines():
    assert [row.kind for row in markdown_rows(["## A", "", "b", "", "- c"])] == ["h2", "line", "item"]

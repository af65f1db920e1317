"""Every name is accounted for, in lists as people write them."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harplug

from support import refused, run, write

NAMES = harplug.names(select="mean-std")[:12]
ABOUT = "Some words about the data, which are no names at all.\n\n"


def lines(pattern, names, opening="", closing=""):
    return (
        opening + "".join(pattern.format(name=name, n=n) + "\n" for n, name in enumerate(names, 1)) + closing
    )


LAYOUTS = {
    "plain.txt": lambda names: lines("{name}", names),
    "numbered.txt": lambda names: lines("{n} {name}", names),
    "bullets.md": lambda names: lines("* `{name}`: a number", names, "# Variables\n\n" + ABOUT, "\n" + ABOUT),
    "table.md": lambda names: lines(
        "| {name} | a number |", names, ABOUT + "| Name | Type |\n| --- | --- |\n"
    ),
    "headings.md": lambda names: lines("### {name}\n\nIt is a number between two others.\n", names, ABOUT),
    "code.md": lambda names: lines("{name}", names, ABOUT + "```\n", "```\n"),
    "list.html": lambda names: lines(
        "<li><b>{name}</b></li>", names, "<html><p>Words.</p><ul>\n", "</ul></html>"
    ),
    "r-str.md": lambda names: lines("##  $ {name} : num  0.222 0.261 ...", names, ABOUT + "```\n", "```\n"),
    "r-summary.txt": lambda names: lines("{name}\nMin.   :-0.99\nMean   : 0.27\nMax.   : 0.30", names),
    "dashes.txt": lambda names: lines("-{name}", names),
    "sentence.md": lambda names: ABOUT + ", ".join(names) + ".\n",
    "columns.md": lambda names: lines("Column {n} - {name}\n", names, ABOUT),
    "code.py": lambda names: (
        "names = ['" + "', '".join(names[:6]) + "',\n '" + "', '".join(names[6:]) + "']\n"
    ),
    "header.csv": lambda names: "subject," + ",".join(names) + "\n1" + ",0.5" * len(names) + "\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@given(
    place=st.sampled_from([0, 11]) | st.integers(0, 11),
    spoil=st.sampled_from(["-maen(", "-means2(", "x-sdt("]),
)
def test_spoiling_one_name_gives_one_finding_at_its_place(layout, place, spoil):
    assert len(harplug.validate(write(layout, LAYOUTS[layout](NAMES)), subset=True).numbers) == 12
    wrong = NAMES[place].replace("-mean(", spoil).replace("-std(", spoil)
    text = LAYOUTS[layout]([*NAMES[:place], wrong, *NAMES[place + 1 :]])
    (finding,) = harplug.validate(write(layout, text), subset=True).findings
    assert finding.name == wrong and wrong in text.splitlines()[finding.line - 1]


def test_a_name_written_as_words_is_not_taken_for_prose():
    names = [f"Time Body Accelerometer Standard Deviation {axis}" for axis in "XY"]
    wrong = "Time Body Acelerometer Standard Deviation Z"
    (finding,) = harplug.validate(write("a.md", lines("* {name}", [*names, wrong])), subset=True).findings
    assert finding.name == wrong


@pytest.mark.parametrize("layout", LAYOUTS)
def test_rename_changes_every_name_or_none(layout):
    run("rename", write(layout, LAYOUTS[layout](NAMES)), "-o", f"new-{layout}")
    snake = harplug.names(select="mean-std", style="snake")[:12]
    assert Path(f"new-{layout}").read_text() == LAYOUTS[layout](snake)
    write(layout, LAYOUTS[layout]([*NAMES[:-1], "tGravityAcc-sdt()-Z"]))
    assert "tGravityAcc-sdt()-Z" in refused("rename", layout, "-o", "half")
    assert not Path("half").exists()


@pytest.mark.parametrize("style", ["original", "descriptive", "short"])
def test_our_own_codebooks_validate_in_unlike_styles(style):
    run("generate", "-o", ".", "--style", style, "--only", "CodeBook.md", "--only", "CodeBook.html")
    for page in ("CodeBook.md", "CodeBook.html"):
        verdict = harplug.validate(page, strict=True, style=style)
        assert (verdict.findings, len(verdict.numbers)) == ((), 561)


@pytest.mark.parametrize(
    ("name", "features", "kinds"),
    [
        ("faults/lists/typo-at-the-end.md", None, ["unknown"]),
        ("faults/lists/half-unknown.md", None, ["unknown"] * 3),
        ("faults/lists/no-list.md", 0, ["no-names"]),
        ("faults/lists/old-to-new.md", 6, []),
        ("faults/lists/inside-tags.md", 6, []),
        ("faults/lists/numbered-by-column.md", 6, []),
        ("faults/lists/axes-folded.md", 6, []),
        ("faults/lists/row-names.txt", 1, []),
        ("tables/common-prefix.txt", 66, []),
        ("tables/gravity-without-acc.csv", 66, []),
        ("tables/means-only.txt", 33, []),
        ("tables/console-print.txt", 86, []),
        ("tables/no-labels.txt", 78, []),
    ],
)
def test_other_peoples_lists(shared, name, features, kinds):
    verdict = harplug.validate(shared / name, subset=True)
    assert [finding.kind for finding in verdict.findings] == kinds
    assert features in (None, len(verdict.numbers))


@pytest.mark.parametrize(
    ("name", "doubts"),
    [("faults/lists/wrong-claims.md", 2), ("codebooks/plain-66.md", 2), ("codebooks/original-66.md", 6)],
)
def test_wrong_claims_are_doubts(shared, name, doubts):
    verdict = harplug.validate(shared / name, subset=True)
    assert len(verdict.doubts) == doubts and "doubt" not in {finding.kind for finding in verdict.findings}
    assert not harplug.validate(shared / name, subset=True, strict=True)

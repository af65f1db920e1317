"""A codebook may fold several names into one, as in `tBodyAcc-[mean|std]-XYZ`."""

from pathlib import Path

import pytest

import harplug

from support import run, write

NAMES = harplug.names(select="mean-std")
SIGNALS = list(dict.fromkeys(name.split("-")[0] for name in NAMES))
ALL = harplug.validate(NAMES, subset=True).numbers


def folded(estimators, axes, frame="* {}"):
    names = [signal + estimators + ("" if "Mag" in signal else axes) for signal in SIGNALS]
    return "".join(frame.format(name) + "\n" for name in names)


def judged(text, name="book.md"):
    return harplug.validate(write(name, text), subset=True)


@pytest.mark.parametrize(
    ("estimators", "axes"),
    [
        ("-[mean|std]", "-[X|Y|Z]"),
        ("-[mean()|std()]", "-XYZ"),
        ("-[mean() or std()]", "-[X, Y or Z]"),
        ("-[mean, std]", "-[X, Y, Z]"),
        ("-(mean|std)", "-[XYZ]"),
        ("-(mean()|std())", "-(X|Y|Z)"),
        ("-mean()/std()", "-X/Y/Z"),
        ("-mean()|std()", "-X|Y|Z"),
        (".[mean|std]..", ".[X|Y|Z]"),
        (".[mean/std]", ".XYZ"),
        ("[mean|std]", "XYZ"),
        ("[Mean|StandardDeviation]", "[XYZ]"),
        ("{mean|std}", "{XYZ}"),
        ("{mean or std}", "{x, y,or z}"),
        ("-{mean(),std()}", "-{x,y,z}"),
        ("Mean,Std", " (X, Y, Z)"),
    ],
)
@pytest.mark.parametrize("frame", ["{}", "* {}: six columns", "- [ave]{}", "3-8|{}|numeric"])
def test_each_choice_is_unfolded(estimators, axes, frame):
    verdict = judged(folded(estimators, axes, frame))
    assert (verdict.findings, verdict.numbers) == ((), ALL)


@pytest.mark.parametrize("domains", ["[t|f]", "[tf]"])
def test_the_domain_may_be_a_choice_too(domains):
    assert judged(f"* {domains}BodyAccMag-[mean|std]\n").numbers == (201, 202, 503, 504)


@pytest.mark.parametrize("wrong", ["tBodyGyro-[mean|sdt]-[X|Y|Z]", "tBodyGyro-[mean|std]-[X|Y|W]"])
def test_a_wrong_option_is_a_finding(wrong):
    text = folded("-[mean|std]", "-[X|Y|Z]").replace("tBodyGyro-[mean|std]-[X|Y|Z]", wrong)
    assert [(finding.kind, finding.name) for finding in judged(text).findings] == [("unknown", wrong)]


def test_names_in_a_programs_brackets_are_no_choice():
    assert judged("keep <- c(tBodyAccMagMean, tBodyAccMagStd)\n").numbers == (201, 202)


def test_rename_writes_them_out():
    run("rename", write("book.md", "* tBodyAccMag-[mean|std]: two\n"), "--style", "snake", "-o", "new.md")
    assert Path("new.md").read_text(encoding="utf-8") == "* t_body_acc_mag_mean, t_body_acc_mag_std: two\n"


def test_folded_names_may_share_a_prefix():
    verdict = judged(folded("-[mean|std]", "-[X/Y/Z]", "* avg_{}"))
    assert (verdict.findings, verdict.numbers) == ((), ALL)


@pytest.mark.parametrize("axes", ["[X | Y | Z]", "-(X, Y or Z)"])
def test_folded_names_with_spaces_are_no_captions_of_the_others(axes):
    text = f"* tBodyAccMean{axes}: three columns\n* tBodyAccMagMean: one\n* tBodyAccMagStd: one\n"
    assert judged(text).numbers == (1, 2, 3, 201, 202)

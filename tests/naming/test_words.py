"""Names whose words come in another order, or of which one is taken for granted."""

import random
import re

import pytest

import harplug
from harplug.words import split_words

from support import refused

MEAN_STD = harplug.names(select="mean-std")
NUMBERS = harplug.validate(MEAN_STD, subset=True).numbers


def test_the_words_may_come_in_any_order():
    generator = random.Random(0)
    shuffled = ["_".join(generator.sample(words, len(words))) for words in map(split_words, MEAN_STD[:40])]
    assert harplug.validate(shuffled, subset=True).numbers == NUMBERS[:40]


@pytest.mark.parametrize(
    "name",
    ["fBodyAcc-bandsEnergy()-8,1-X", "tBodyAcc-correlation()-Y,X", "BodyAccXMeanFreq", "tBodyAccMeanXY"],
)
def test_the_order_of_numbers_and_axes_counts(name):
    assert harplug.validate([name], subset=True).numbers == ()


@pytest.mark.parametrize("word", ["^t", "Body", "Acc(?=Jerk)"])
def test_a_list_may_take_a_word_for_granted(word):
    verdict = harplug.validate([re.sub(word, "", name) for name in MEAN_STD], subset=True)
    assert (verdict.findings, verdict.numbers) == ((), NUMBERS)
    assert "incomplete" in [note.code for note in verdict.notes]


def test_a_word_that_only_some_names_of_a_signal_lack_is_a_slip():
    names = [name.removeprefix("t") for name in MEAN_STD[:2]] + MEAN_STD[2:]
    findings = harplug.validate(names, subset=True).findings
    assert [(finding.kind, *finding.expected) for finding in findings] == [
        ("unknown", name) for name in MEAN_STD[:2]
    ]


def test_a_name_by_itself_needs_all_its_words():
    assert "did you mean" in refused("explain", "BodyAcc-mean()-X")


def test_two_words_are_too_many_to_leave_out():
    assert (
        harplug.validate(["acc_mean_x", "acc_mean_y", "acc_mean_z"], subset=True, spec="uci-har").numbers
        == ()
    )


def test_a_misspelt_domain_is_no_prefix():
    names = ["q_" + name[1:] for name in MEAN_STD if name.startswith("f")]
    assert harplug.validate(names, subset=True).numbers == ()


def test_an_angle_keeps_the_word_that_the_other_names_of_its_signal_lack():
    names = [name.removeprefix("t") for name in harplug.names(select="mean-std-angle")]
    assert len(harplug.validate(names, subset=True).numbers) == 86


def test_words_of_ones_own_are_passed_over_for_a_suggestion():
    (finding,) = harplug.validate(["MeasuredTimeBodyAccMeanAcrossTrialsX"], subset=True).findings
    assert finding.expected == ("tBodyAcc-mean()-X",)


def test_a_name_may_end_in_its_own_number():
    verdict = harplug.validate(
        ["tBodyAccMagMeanId201", "tBodyAccMagStd_Ind202", "tBodyAccMagMadId5"], subset=True
    )
    assert verdict.numbers == (201, 202)


def test_an_angle_may_lack_the_word_too():
    names = [name.replace("Body", "") for name in harplug.names(select="mean-std-angle")]
    verdict = harplug.validate(names, subset=True)
    assert (verdict.findings, verdict.numbers[-7:]) == ((), tuple(range(555, 562)))


@pytest.mark.parametrize("suffix", [" 1", ".1", "_1"])
def test_a_suffix_may_be_added_again_for_the_third_of_a_name(suffix):
    names = harplug.names()
    verdict = harplug.validate([name + suffix * names[:at].count(name) for at, name in enumerate(names)])
    assert verdict.findings == ()

"""Other people's lists, codebooks and exports. These run when HARPLUG_DATA points at them."""

import re
from collections import Counter

import numpy as np
import pytest

import harplug

from support import extracted, refused

WHOLE = [
    "original.txt",
    "hapt.txt",
    "header-with-repeats.csv",
    "header-pandas-suffixes.csv",
    "names-only.txt",
    "axis-in-bands.txt",
    "r-write-csv.csv",
]
SUBSETS = {
    "r-make-names-79.txt": "mean-std-freq",
    "dotted-66.txt": "mean-std",
    "descriptive-86.txt": "mean-std-angle",
    "semicolons-79.csv": "mean-std-freq",
    "long-86.txt": "mean-std-angle",
    "numbered-66.txt": "mean-std",
}


@pytest.mark.parametrize("name", WHOLE)
def test_whole_lists_are_valid(shared, name):
    assert harplug.validate(shared / "lists" / name).findings == ()


@pytest.mark.parametrize(("name", "selection"), SUBSETS.items())
def test_subsets_are_valid_only_as_subsets(shared, name, selection):
    path = shared / "lists" / name
    assert harplug.validate(path, subset=True)
    assert not harplug.validate(path)
    assert harplug.names(select=path) == harplug.names(select=selection)


@pytest.mark.parametrize("name", ["sorted-250.txt", "private-names.csv", "other-784.txt"])
def test_other_feature_sets_have_unknown_names(shared, name):
    assert "unknown" in {
        finding.kind for finding in harplug.validate(shared / "lists" / name, subset=True).findings
    }


def test_faults_are_found_exactly(shared):
    (typo,) = harplug.validate(shared / "lists/one-typo.txt").findings
    assert (typo.line, typo.expected) == (395, ("fBodyAccJerk-bandsEnergy()-25,48",))
    repeats = harplug.validate(shared / "lists/std-named-mean.csv", subset=True).findings
    assert Counter(finding.kind for finding in repeats) == {"repeated": 33}
    misread = harplug.validate(shared / "codebooks/full-list-from-pdf.md").findings
    assert Counter(finding.kind for finding in misread) == {"unknown": 15, "junk": 6}
    assert [finding.line for finding in misread if finding.kind == "junk"] == [191, 254, 352, 506, 589, 613]


def test_styles_are_spelled_as_their_sources_spell_them(shared):
    assert harplug.names(style="hapt") == (shared / "lists/hapt.txt").read_text().split()
    for style, size in (("descriptive", 86), ("plain", 66)):
        verdict = harplug.validate(
            shared / f"codebooks/{style}-{size}.md", subset=True, strict=True, style=style
        )
        assert (verdict.findings, len(verdict.numbers)) == (verdict.doubts, size)
    signals = {name.partition("-")[0] for name in harplug.names(style="instrument") if "angle" not in name}
    words = set(re.findall(r"\w+", (shared / "codebooks/instrument.md").read_text().replace("\\_", "_")))
    assert len(signals) == 17
    assert signals <= words


@pytest.mark.parametrize(
    ("name", "options", "windows"),
    [
        ("phyphox-comma", [], 36),
        ("phyphox-semicolon", [], 22),
        ("sensor-logger", [], 38),
        ("physics-toolbox.csv", [], 33),
        ("androsensor.csv", [], 2),
        ("metawear", [], 30),
        ("xsens-dot.csv", [], 11),
        ("xsens-mt.txt", [], 13),
        ("hhar", [], 6),
        ("motionsense.csv", ["--rate", 50], 0),
        ("x-imu.csv", ["--rate", 256], 0),
        ("wisdm.txt", ["--columns", "acc=3,4,5", "--rate", 20, "--select", "acc-only"], 0),
    ],
)
def test_exports_give_plausible_features(shared, name, options, windows):
    path = shared / "recordings" / name
    output = extracted(path, *options)
    if options:
        assert "--rate" in refused("inspect", path)
        rows = sum(line[:1].isdecimal() for line in path.read_text().splitlines())
        windows = (int((rows - 1) * 50 / options[options.index("--rate") + 1]) + 1 - 128) // 64 + 1
    gravity = np.linalg.norm([output[f"t_gravity_acc_mean_{axis}"] for axis in "xyz"], axis=0)
    assert len(gravity) == windows
    # WISDM's own samples average 1.22 g over a window.
    assert np.median(gravity) == pytest.approx(1.22 if name == "wisdm.txt" else 1, abs=0.1)


def test_shimmer_is_ambiguous_and_too_short(shared):
    said = refused("inspect", shared / "recordings/shimmer.csv")
    assert all(words in said for words in ("Accel_LN_X", "Accel_WR_X", "shorter than one window"))
    assert "too short" in refused(
        "inspect", shared / "recordings/shimmer.csv", *said.split(" or ")[-1].split()
    )

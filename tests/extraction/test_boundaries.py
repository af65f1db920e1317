"""The numbers that the docs promise, each tried on both sides."""

import os
from pathlib import Path

import pytest

from support import recording, refused, run

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")


@pytest.mark.parametrize("change", ["time", "size"])
def test_a_receipt_sees_a_changed_input(change):
    path = recording("in/a.csv")
    words = ["extract", "in", "-o", "out", "--jobs", 1, "--select", 1]
    run(*words)
    before = path.stat().st_mtime_ns
    assert "a: 9 windows" not in run(*words).stderr
    path.write_bytes(path.read_bytes() + b"\n" * (change == "size"))
    os.utime(path, ns=(before, before + 10**9 * (change == "time")))
    assert "a: 9 windows" in run(*words).stderr


def test_like_takes_the_filters_start_and_refuses_another():
    run("extract", recording(), "-o", "a.csv", "--filter-start", "zero", "--select", 1)
    words = ["extract", "walk.csv", "-o", "b.csv", "--like", "a.csv"]
    for options in ([], ["--filter-start", "zero"]):
        run(*words, *options)
        assert Path("b.csv").read_bytes() == Path("a.csv").read_bytes()
    assert "its filters start zero" in refused(*words, "--filter-start", "settled")

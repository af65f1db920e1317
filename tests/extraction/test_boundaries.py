"""The numbers that the docs promise, each tried on both sides."""

import os

import pytest

from support import recording, run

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

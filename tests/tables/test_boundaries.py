"""The numbers that the docs promise, each tried on both sides."""

import pytest

from support import recording, refused, run

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")


def test_other_ranges_contradict_a_recipe():
    for name, seed in (("a", 1), ("b", 2)):
        run("extract", recording(seed=seed), "-o", f"{name}.csv", "--scale", "fit", "--select", "mean-std")
    describing = ["generate", "-o", "book", "--only", "features.txt", "--data", "a.csv", "--scale"]
    run(*describing, "a.ranges.json")
    assert "contradicts its recipe" in refused(*describing, "b.ranges.json")

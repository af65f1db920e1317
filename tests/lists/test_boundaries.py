"""The numbers that the docs promise, each tried on both sides."""

import pytest

import harplug

from support import SNAKE, write

pytestmark = pytest.mark.filterwarnings("ignore::harplug.HarplugWarning")


@pytest.mark.parametrize(("again", "valid"), [(8, True), (7, False)])
def test_a_second_list_is_no_fault_if_it_has_four_fifths_of_the_first(again, valid):
    first, second = ("\n".join(f"- {name}" for name in SNAKE[:count]) for count in (10, again))
    assert harplug.validate(write("a.md", f"{first}\n\n# Again\n\n{second}\n"), subset=True).valid == valid

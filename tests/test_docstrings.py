"""Every public function documents its parameters, its result and its errors, with an example that runs."""

import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import harplug
from harplug.cli import main
from harplug.sklearn import HarFeatures

FUNCTIONS = [f for name in harplug.__all__ if inspect.isfunction(f := getattr(harplug, name))]
DOCUMENTED = [*dict.fromkeys(FUNCTIONS), harplug.Stream, HarFeatures, harplug.Table.save]


@pytest.mark.parametrize("function", DOCUMENTED, ids=lambda function: function.__name__)
def test_it_is_documented_and_its_example_runs(function, request):
    text = inspect.getdoc(function)
    parameters = set(inspect.signature(function).parameters) - {"self"}
    assert {name for name in parameters if not re.search(rf"(?m)^    {name}:", text)} == set()
    sections = ["Raises:", "Example:", *["Returns:"] * inspect.isfunction(function)]
    assert [section for section in sections if section not in text] == []
    if "hapt.zip" in text:
        for name in ("uci-har.zip", "hapt.zip"):
            Path(name).symlink_to(request.getfixturevalue("shared") / "data" / name)
    harplug.synthesize("walk.csv")
    for subject in (1, 2, 3) if '"people"' in text else ():
        harplug.synthesize(f"people/{subject}.csv", subject=subject)
    names = {"harplug": harplug, "np": np, "Path": Path, "HarFeatures": HarFeatures}
    example = doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_each_command_is_a_function():
    assert set(main.commands) - set(harplug.__all__) == {"list", "plugins"}  # `names` and `check_plugin`


def test_results_show_themselves_briefly():
    harplug.synthesize("walk.csv")
    table = harplug.extract("walk.csv")
    results = [
        table,
        harplug.validate(table),
        harplug.generate(),
        harplug.load_spec(),
        *harplug.inspect("walk.csv"),
    ]
    assert max(len(repr(result)) for result in results) < 300
    assert max(len(result._repr_html_()) for result in results) < 5000

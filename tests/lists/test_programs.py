"""Lists as programs hold and print them. Renaming one leaves all but its names as they were."""

import json
import textwrap

import pytest

import harplug

from support import write

OLD, NEW = (harplug.names(select="mean-std", style=style)[::5] for style in ("original", "snake"))


def each(form):
    return lambda names: "".join(form.format(name=name, at=at) for at, name in enumerate(names, 1))


def wrapped(text):
    return textwrap.fill(text, 90, break_on_hyphens=False)


FORMS = {
    "one-line.json": json.dumps,
    "records.json": lambda names: json.dumps([{"name": name, "type": "float"} for name in names], indent=1),
    "one-line.py": lambda names: f"COLUMNS = {names}\n",
    "one-line.R": lambda names: f"columns <- c({json.dumps(names)[1:-1]})\n",
    "flow.yaml": lambda names: f"[{', '.join(names)}]\n",
    "pandas.txt": lambda names: wrapped(f"Index({names},") + "\n      dtype='object')\n",
    "elements.xml": lambda names: (
        "<vars>\n" + each('  <var id="{at}" name="{name}"/>\n')(names) + "</vars>\n"
    ),
    "weka.arff": lambda names: "@relation har\n\n" + each("@attribute '{name}' numeric\n")(names) + "@data\n",
    "sentence.md": lambda names: wrapped(f"The variables are {', '.join(names[:-1])} and {names[-1]}."),
    "run-on.md": each("{at}. {name} "),
}


@pytest.mark.parametrize("file", FORMS)
def test_it_is_valid_and_only_its_names_are_renamed(file):
    verdict = harplug.validate(write(file, FORMS[file](OLD)), subset=True)
    assert (verdict.findings, len(verdict.numbers)) == ((), len(OLD))
    harplug.rename(file, new := write(f"new-{file}", ""))
    assert new.read_text().split() == FORMS[file](NEW).split()


@pytest.mark.parametrize("file", FORMS)
def test_an_unknown_name_among_them_is_found(file):
    verdict = harplug.validate(write(file, FORMS[file]([*OLD[:7], "peakPower", *OLD[7:]])), subset=True)
    assert [(finding.kind, finding.name) for finding in verdict.findings] == [("unknown", "peakPower")]


@pytest.mark.parametrize(("names", "is_list"), [(5, False), (6, True)])
def test_a_few_lines_that_are_alike_may_be_examples(names, is_list):
    assert harplug.validate(write("a.xml", FORMS["elements.xml"](OLD[:names])), subset=True).valid == is_list

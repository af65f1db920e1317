"""`evaluate`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harplug.cli.console import note, show
from harplug.cli.options import PATH, json_option, plugin_option, select_option, spec_option
from harplug.errors import count


@click.command()
@click.argument("tables", nargs=-1, required=True, type=PATH, metavar="TABLE...")
@click.option(
    "--test",
    multiple=True,
    type=PATH,
    metavar="TABLE",
    help="Test on another study. Once, or for each table.",
)
@click.option(
    "--keep", type=int, metavar="N", help="Pick the best N features, on the training subjects alone."
)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write their names here, for --select.")
@click.option(
    "--class",
    "classes",
    multiple=True,
    metavar="NAME[=A,B]",
    help="Use only these classes, each of one or more activities. Repeatable.",
)
@click.option("--model", type=click.Choice(["svm", "logistic"]), default="svm", show_default=True)
@click.option(
    "--folds", type=int, metavar="N", help="Folds of subjects, even where there is a published split."
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option("--plot", type=PATH, metavar="FILE.png", help="Draw the confusion matrices (an extra).")
@json_option
@spec_option
@select_option
@plugin_option
def evaluate(
    tables: tuple[Path, ...], classes: tuple[str, ...], select: tuple[str, ...], as_json: bool, **others: Any
) -> None:
    """Score a linear classifier on labelled tables or the data set, split by subject (an extra).

    Several tables of the same windows are each compared with the first.
    """
    from harplug.evaluation import evaluating

    merged = {
        name: (members or name).split(",") for name, _, members in (text.partition("=") for text in classes)
    }
    result = evaluating.evaluate(*tables, classes=merged, select=select or None, **others)
    show(json.dumps(asdict(result)) if as_json else result)
    if others["output"]:
        note(f"{others['output']}: {count(len(result.kept), 'name')}")
    elif result.kept and not as_json:
        show("\n" + "\n".join(result.kept))

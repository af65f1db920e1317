"""`list`, `validate` and `rename`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from harplug.cli.console import note
from harplug.cli.options import PATH, choosing
from harplug.errors import count

if TYPE_CHECKING:
    from harplug.choosing import Choice


@click.command("list")
@click.option(
    "--json", "as_json", is_flag=True, help="Each feature's number, name, parts, unit and description."
)
@choosing("original")
def list_names(as_json: bool, choice: "Choice") -> None:
    """Print the features' names, one a line."""
    if not as_json:
        click.echo("\n".join(choice.names))
        return
    from harplug.codebook.book import describe

    variables = describe(choice.spec, choice.features, choice.style).variables
    entries = [
        {
            **{key: getattr(variable, key) for key in ("number", "name", "signal", "estimator")},
            **{key: getattr(feature, key) for key in ("axes", "output", "other", "parameters")},
            **{key: getattr(variable, key) for key in ("unit", "description", "plugin", "names")},
        }
        for feature, variable in zip(choice.features, variables, strict=True)
    ]
    click.echo("[\n" + ",\n".join(json.dumps(entry, default=repr) for entry in entries) + "\n]")


@click.command()
@click.argument("file", type=PATH)
@click.option("--subset", is_flag=True, help="Accept any of the features, in any order.")
@click.option("--strict", is_flag=True, help="Demand the exact spelling of --style.")
@click.option("--json", "as_json", is_flag=True, help="Print the verdict for a script.")
@choosing("original")
def validate(file: Path, subset: bool, strict: bool, as_json: bool, choice: "Choice") -> None:
    """Check a list of features against the spec.

    FILE is a list, a wide or long table, or a codebook. Exits with 1 if anything is found.
    """
    from harplug.choosing import read_entries
    from harplug.validation.verdict import judge

    entries = read_entries(file, choice.lookup)
    verdict = judge(entries, choice.lookup, choice.features, subset=subset, strict=strict, style=choice.style)
    if as_json:
        click.echo(json.dumps({"valid": verdict.valid, **asdict(verdict)}))
    else:
        for finding in verdict.findings:
            click.echo(finding)
        for remark in verdict.notes:
            note(f"note: {remark}")
        outcome = "valid" if verdict else f"not valid, {count(len(verdict.findings), 'finding')}"
        share = f"{len(verdict.numbers)} of {count(verdict.expected, 'feature')}"
        spelling = f"in style {verdict.style}" if verdict.style else "in a spelling of its own"
        click.echo(f"{file}: {outcome}; it has {share}, {spelling}")
    if not verdict:
        sys.exit(1)


@click.command()
@click.argument("file", type=PATH)
@click.option("-o", "--output", required=True, type=PATH, metavar="FILE", help="The copy to write.")
@choosing("snake")
def rename(file: Path, output: Path, choice: "Choice") -> None:
    """Copy a list or a table with its features named in another style.

    Every other byte stays as it is.
    """
    from harplug.validation import lists

    note(f"{output}: {count(lists.rename(file, output, choice), 'name')} in style {choice.style}")

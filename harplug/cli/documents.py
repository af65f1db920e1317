"""`generate` and `explain`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from harplug.cli.console import note
from harplug.cli.options import PATH, choosing, scaled_option, templates_option
from harplug.errors import InputError, count

if TYPE_CHECKING:
    from harplug.choosing import Choice

DIFF_LINES, DIFF_WIDTH = 9, 200


@click.command()
@click.option("-o", "--output", required=True, type=PATH, metavar="DIR", help="Where the documents go.")
@click.option("--data", type=PATH, metavar="TABLE", help="Describe this table's columns, and summarise each.")
@templates_option
@scaled_option
@click.option(
    "--only", multiple=True, metavar="NAME", help="Only this document, such as CodeBook.md. Repeatable."
)
@click.option("--check", is_flag=True, help="Write nothing; show what is stale, and exit with 1 if any is.")
@choosing("original")
def generate(
    output: Path,
    data: Path | None,
    templates: Path | None,
    scale: str | None,
    only: tuple[str, ...],
    check: bool,
    choice: "Choice",
) -> None:
    """Write features.txt, renames.csv, the codebooks and a data package."""
    from harplug.codebook.documents import render_documents, save, stale

    by_default = click.get_current_context().get_parameter_source("style") is ParameterSource.DEFAULT
    table_style = "snake" if by_default else choice.style
    documents, inputs = render_documents(choice, table_style, output, data, templates, scale, only)
    if not check:
        note(f"{output}: wrote {', '.join(path.name for path in save(output, documents, inputs))}")
        return
    found = stale(output, documents)
    for name, diff in found.items():
        click.echo(f"{output / name} is {'stale' if diff else 'missing'}")
        more = [f"and {count(len(diff) - DIFF_LINES, 'more line')}"] if len(diff) > DIFF_LINES else []
        for line in (*diff[:DIFF_LINES], *more):
            click.echo(f"  {line[:DIFF_WIDTH]}")
    if found:
        sys.exit(1)
    note(f"{output}: up to date")


@click.command()
@click.argument("name", metavar="NAME|NUMBER")
@scaled_option
@choosing("original")
def explain(name: str, scale: str | None, choice: "Choice") -> None:
    """Print one feature's codebook entry, however its name is spelled."""
    from harplug.codebook import documents

    features = choice.lookup.find(name.strip())
    if not features:
        raise InputError(f"no feature is called {name!r}{choice.lookup.hint(name)}")
    if len(features) > 1:
        note(f"note: this name is ambiguous: it fits {len(features)} features")
    click.echo(documents.explain(replace(choice, features=list(features)), scale), nl=False)

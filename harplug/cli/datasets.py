"""`tidy`, `reproduce` and `synthesize`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from harplug.cli.console import note, progress
from harplug.cli.options import (
    PATH,
    choosing,
    encoding_option,
    jobs_option,
    rows_option,
    scaled_option,
    templates_option,
)
from harplug.errors import count

if TYPE_CHECKING:
    from harplug.choosing import Wishes


@click.command()
@click.argument("source", type=PATH, metavar="UCI_HAR|TABLE")
@click.option(
    "-o", "--output", required=True, type=PATH, metavar="DIR", help="Where tidy.csv and CodeBook.md go."
)
@click.option("--long", is_flag=True, help="A row for each subject, activity and feature.")
@click.option("--real-units", is_flag=True, help="Turn scaled values back into g, rad/s and so on.")
@scaled_option
@templates_option
@rows_option
@encoding_option
@choosing("snake")
def tidy(
    source: Path,
    output: Path,
    long: bool,
    real_units: bool,
    scale: str | None,
    templates: Path | None,
    rows: str | None,
    encoding: str | None,
    wishes: "Wishes",
) -> None:
    """Average features by subject and activity, and write that table's codebook.

    Unless others are selected, the features are those of mean-std that the table has.
    """
    from harplug.codebook.tidy import render_tidy
    from harplug.tables.contents import Told

    documents = render_tidy(source, output, Told(wishes, scale, rows, encoding), long, real_units, templates)
    note(f"{output}: wrote {', '.join(path.name for path in documents.save(output))}")


@click.command()
@click.argument("hapt", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Write the data set here, in its published layout."
)
@click.option("--against", type=PATH, metavar="UCI_HAR", help="Compare with the published files.")
@click.option(
    "--ranges", type=PATH, metavar="FILE", help="Write each feature's range in real units, for --scale."
)
@click.option(
    "--edition",
    type=click.Choice(["uci-har", "hapt"]),
    default="uci-har",
    show_default=True,
    help="Which data set.",
)
@jobs_option
@choosing("original")
def reproduce(
    hapt: Path,
    output: Path | None,
    against: Path | None,
    ranges: Path | None,
    edition: str,
    jobs: int | None,
    wishes: "Wishes",
) -> None:
    """Rebuild the UCI HAR data set, or its successor's features, from the raw HAPT recordings.

    With --against, prints each column's largest difference, and exits with 1 if any is above 1e-7.
    """
    from harplug.codebook.documents import data_set_lists
    from harplug.datasets import rebuilding
    from harplug.datasets.reproduction import TOLERANCE

    if not (output or against or ranges):
        raise click.UsageError("give -o DIR to write the data set, --against UCI_HAR to compare it, or both")
    choice = wishes.choose("hapt" if edition == "hapt" else "original")
    with progress("windows") as bar:
        outcome = rebuilding.reproduce(
            hapt,
            choice,
            edition,
            output=output,
            against=against,
            ranges_file=ranges,
            lists=data_set_lists,
            jobs=jobs,
            tick=bar.update,
        )
    windows, differences, mislabelled = outcome.windows, outcome.differences, outcome.mislabelled
    if output:
        note(f"{output}: {windows:,} windows × {count(len(choice.names), 'feature')}")
    if differences is None:
        return
    for feature, name, difference in zip(choice.features, choice.names, differences, strict=True):
        click.echo(
            f"{feature.number:>3} {name:<38} {difference:.1e}{'' if difference <= TOLERANCE else '  differs'}"
        )
    within = int((differences <= TOLERANCE).sum())
    click.echo(
        f"{within} of {len(differences)} columns within 1e-7 over {windows:,} windows; "
        f"the largest difference is {differences.max():.1e}"
    )
    if mislabelled:
        click.echo(f"the subject or the activity differs in {count(mislabelled, 'row')}")
    if mislabelled or within < len(differences):
        sys.exit(1)


@click.command()
@click.option("-o", "--output", required=True, type=PATH, metavar="FILE.csv")
@click.option("--seconds", type=click.IntRange(1, 3600), default=60, show_default=True)
def synthesize(output: Path, seconds: int) -> None:
    """Write a synthetic recording to try things on."""
    from harplug.datasets.synthetic import synthetic_csv
    from harplug.files.output import write_files

    write_files(output.parent, {output.name: synthetic_csv(seconds)})
    note(f"{output}: {seconds} s of synthetic motion at 50 Hz")

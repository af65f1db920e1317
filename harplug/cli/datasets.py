"""`tidy`, `reproduce` and `synthesize`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from harplug.cli.console import note, progress
from harplug.cli.options import PATH, choosing, jobs_option, scaled_option, templates_option
from harplug.errors import count

if TYPE_CHECKING:
    from harplug.choosing import Choice


@click.command()
@click.argument("source", type=PATH, metavar="UCI_HAR|TABLE")
@click.option(
    "-o", "--output", required=True, type=PATH, metavar="DIR", help="Where tidy.csv and CodeBook.md go."
)
@click.option("--long", is_flag=True, help="A row for each subject, activity and feature.")
@click.option("--real-units", is_flag=True, help="Turn scaled values back into g, rad/s and so on.")
@scaled_option
@templates_option
@choosing("snake", ("mean-std",))
def tidy(
    source: Path,
    output: Path,
    long: bool,
    real_units: bool,
    scale: str | None,
    templates: Path | None,
    choice: "Choice",
) -> None:
    """Average features by subject and activity, and write that table's codebook."""
    from harplug.codebook.documents import render_tidy, save

    documents, inputs = render_tidy(source, choice, long, real_units, scale, templates)
    note(f"{output}: wrote {', '.join(path.name for path in save(output, documents, inputs))}")


@click.command()
@click.argument("hapt", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Write the data set here, in its published layout."
)
@click.option("--against", type=PATH, metavar="UCI_HAR", help="Compare with the published files.")
@click.option(
    "--ranges", type=PATH, metavar="FILE", help="Write each feature's range in real units, for --scale."
)
@jobs_option
@choosing("original")
def reproduce(
    hapt: Path,
    output: Path | None,
    against: Path | None,
    ranges: Path | None,
    jobs: int | None,
    choice: "Choice",
) -> None:
    """Rebuild the UCI HAR data set from the raw HAPT recordings.

    With --against, prints each column's largest difference, and exits with 1 if any is above 1e-7.
    """
    from harplug.datasets.rebuilding import reproduce_data_set
    from harplug.datasets.reproduction import TOLERANCE, published_windows

    if not (output or against or ranges):
        raise click.UsageError("give -o DIR to write the data set, --against UCI_HAR to compare it, or both")
    windows = len(published_windows())
    with progress("windows", windows) as bar:
        comparison = reproduce_data_set(hapt, choice, output, against, ranges, jobs, bar.update)
    if output:
        note(f"{output}: {windows:,} windows × {count(len(choice.names), 'feature')}")
    if comparison is None:
        return
    differences, mislabelled = comparison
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

"""`extract` and `inspect`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from harplug.cli.console import note
from harplug.cli.options import PATH, choosing, jobs_option, reading
from harplug.errors import InputError, count

if TYPE_CHECKING:
    from harplug.choosing import Choice
    from harplug.recordings.model import Options


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="TABLE|DIR",
    help="A .csv, .tsv, .parquet or .npy file; or a folder, for a table of each recording.",
)
@reading
@click.option(
    "--filter-start",
    type=click.Choice(["settled", "zero"]),
    default="settled",
    show_default=True,
    help="Start the filters at the first window's mean, or at zero as the published values do.",
)
@click.option(
    "--scale", default="none", metavar="none|published|fit|FILE", help="Map each feature's range to -1..1."
)
@click.option(
    "--format", "kind", type=click.Choice(["csv", "tsv", "parquet", "npy"]), help="Of the tables in a folder."
)
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster that sees the same files.")
@click.option("--skip-bad", is_flag=True, help="Go on past a bad recording, and exit with 1.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@choosing("snake")
def extract(
    *,
    inputs: tuple[Path, ...],
    output: str,
    gyro: Path | None,
    labels: Path | None,
    options: "Options",
    filter_start: str,
    scale: str,
    kind: str | None,
    jobs: int | None,
    scheduler: str | None,
    skip_bad: bool,
    quiet: bool,
    choice: "Choice",
) -> None:
    """Compute features from recordings.

    An INPUT is a sensor export, a folder or zip of them, the HAPT recordings, or the UCI HAR data set.
    """
    from harplug.extraction.one_table import ranges_file
    from harplug.extraction.finding import find_origins
    from harplug.extraction.request import make_request, ranges_path
    from harplug.extraction.to_files import Run
    from harplug.cli.reporter import Reporter
    from harplug.tables.writers import FORMATS

    target, request = Path(output), make_request(choice, filter_start, scale)
    names_table = target.suffix.lower().removeprefix(".") in FORMATS
    to_folder = output.endswith(("/", os.sep)) or not target.suffix or (target.is_dir() and not names_table)
    if kind and not to_folder and target.suffix.lower() != f".{kind}":
        raise InputError(f"--format {kind} contradicts the name {target.name}")
    if scheduler:  # the workers have other working directories
        inputs, gyro = tuple(path.absolute() for path in inputs), gyro and gyro.absolute()
    origins = find_origins(inputs, gyro, options, labels, target)
    reporter = Reporter(len(origins), quiet)
    run = Run(
        origins,
        request,
        reporter,
        list(filter(None, [labels, ranges_path(scale)])),
        jobs,
        scheduler,
        skip_bad,
    )
    with reporter.bar:
        if to_folder:
            run.to_folder(target, kind or "csv")
        else:
            run.to_table(target)
    if reporter.skipped == len(origins):
        raise InputError("every recording was skipped, so nothing was written")
    if not quiet:
        parts = [f"{target}: {count(reporter.windows, 'window')} × {count(len(choice.names), 'feature')}"]
        parts += [f"ranges in {ranges_file(target)}"] if request.fit else []
        parts += (
            [f"{count(reporter.up_to_date, 'recording')} already up to date"] if reporter.up_to_date else []
        )
        parts += [f"{count(reporter.skipped, 'recording')} skipped"] if reporter.skipped else []
        note("; ".join(parts))
    if reporter.skipped:
        sys.exit(1)


@click.command()
@reading
@click.option("--plot", type=PATH, metavar="FILE.png", help="Draw the signals and the windows (an extra).")
@choosing("snake")
def inspect(
    *,
    inputs: tuple[Path, ...],
    gyro: Path | None,
    labels: Path | None,
    options: "Options",
    plot: Path | None,
    choice: "Choice",
) -> None:
    """Say how recordings would be read.

    Gives each one's columns, units, rate, gaps, repairs and windows, and computes no feature.
    """
    from harplug.extraction.inspection import inspect_origins
    from harplug.extraction.finding import find_origins

    failed = False
    for account in inspect_origins(find_origins(inputs, gyro, options, labels), choice, plot):
        if account.facts:
            click.echo(account.summary())
        for warning in account.warnings:
            note(f"warning: {account.name}: {warning}")
        if account.failure:
            failed = True
            note(f"error: {account.failure}")
    if failed:
        sys.exit(2)

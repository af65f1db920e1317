"""`extract` and `inspect`."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from harplug.cli.console import note, show
from harplug.cli.options import (
    PATH,
    choosing,
    filter_start_option,
    jobs_option,
    json_option,
    like_option,
    reading,
)
from harplug.errors import InputError, count

if TYPE_CHECKING:
    from harplug.choosing import FeatureOptions


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="TABLE|DIR",
    help="A .csv, .tsv, .parquet, .npy, .dta or .sav file; or a folder, for a table of each recording.",
)
@like_option
@reading
@filter_start_option
@click.option("--scale", metavar="none|published|fit|FILE", help="Map each feature's range to -1..1.")
@click.option("--clock", is_flag=True, help="Add each window's date and time.")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["csv", "tsv", "parquet", "npy", "dta", "sav"]),
    help="Of the tables in a folder.",
)
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Extraction on a Dask cluster that sees the same files.")
@click.option("--skip-bad", is_flag=True, help="Go on past a bad recording, and exit with 1.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@choosing("snake")
def extract(
    *,
    inputs: tuple[Path, ...],
    output: str,
    like: str | None,
    gyro: Path | None,
    labels: Path | None,
    reading: dict[str, Any],
    filter_start: str | None,
    scale: str | None,
    clock: bool,
    kind: str | None,
    jobs: int | None,
    scheduler: str | None,
    skip_bad: bool,
    quiet: bool,
    feature_options: "FeatureOptions",
) -> None:
    """Compute features from recordings.

    An INPUT is a sensor export, a folder or zip of them, the HAPT recordings, or the UCI HAR data set.
    """
    from harplug.cli.reporter import Reporter
    from harplug.extraction.finding import find_inputs
    from harplug.extraction.one_table import ranges_file
    from harplug.extraction.request import make_request
    from harplug.extraction.to_files import Extraction
    from harplug.recordings.options import make_options
    from harplug.tables.ranges import ranges_path
    from harplug.tables.writers import named_for

    target = Path(output)
    request = make_request(feature_options, like, scale, filter_start, clock)
    named = named_for(
        kind or target.suffix.lower().removeprefix("."), request.choice, bool(feature_options.style)
    )
    request = replace(request, choice=named)
    if scheduler:  # the workers have other working directories
        inputs = tuple(path.absolute() for path in inputs)
        gyro = gyro and gyro.absolute()
    found = find_inputs(inputs, gyro, make_options(request.choice.spec.plugins, **reading), labels, target)
    reporter = Reporter(len(found), quiet)
    others = [labels, ranges_path(scale), *(Path(path) for path in (reading["devices"], like) if path)]
    with reporter.bar:
        run = Extraction(found, request, reporter, list(filter(None, others)), jobs, scheduler, skip_bad)
        run.write(output, kind)
    if reporter.skipped == len(found):
        raise InputError("every recording was skipped, so nothing was written")
    if not quiet:
        parts = [
            f"{target}: {count(reporter.windows, 'window')} × {count(len(request.choice.names), 'feature')}"
        ]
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
@json_option
@choosing("snake")
def inspect(
    *,
    inputs: tuple[Path, ...],
    gyro: Path | None,
    labels: Path | None,
    reading: dict[str, Any],
    plot: Path | None,
    as_json: bool,
    feature_options: "FeatureOptions",
) -> None:
    """Say how recordings would be read.

    Gives each one's columns, units, rate, gaps, repairs and orientation, and computes no feature.
    """
    from harplug.extraction.inspection import accounts_of

    failed = False
    for account in accounts_of(inputs, gyro, labels, feature_options, plot, reading):
        if as_json or account.facts:
            show(json.dumps(account.as_data()) if as_json else account.summary())
        for warning in account.warnings:
            note(f"warning: {account.name}: {warning}")
        if account.failure:
            failed = True
            note(f"error: {account.failure}")
    if failed:
        sys.exit(2)

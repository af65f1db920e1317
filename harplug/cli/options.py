"""The options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Command = Callable[..., Any]

PATH = click.Path(path_type=Path, readable=False)

spec_option = click.option(
    "--spec",
    metavar="NAME|FILE",
    help="uci-har (the default), another that `harplug specs` lists, or a YAML file.",
)
plugin_option = click.option(
    "--plugin", "plugins", multiple=True, metavar="FILE.py", help="Load a plugin. Repeatable."
)
jobs_option = click.option("--jobs", type=int, metavar="N", help="How many cores to use.")
templates_option = click.option(
    "--templates", type=PATH, metavar="DIR", help="Templates that replace the built-in ones."
)
scaled_option = click.option(
    "--scale", metavar="none|published|FILE", help="The ranges that the values were scaled by."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result for a script.")
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The code page of text that is not Unicode or Windows-1252."
)
select_option = click.option(
    "--select",
    multiple=True,
    metavar="NAME|PATTERN",
    help="A selection such as mean-std, a glob, a feature or a file of names. Repeatable.",
)
like_option = click.option(
    "--like", metavar="TABLE|published", help="Exactly this table's columns, in its order and on its scale."
)
filter_start_option = click.option(
    "--filter-start",
    type=click.Choice(["settled", "zero"]),
    help="Start the filters at the first window's mean (the default), or at zero as the published values do.",
)
rows_option = click.option(
    "--rows", type=click.Choice(["windows", "averages"]), help="What a row is, if the table does not show it."
)


def choosing(default_style: str) -> Callable[[Command], Command]:
    """Adds the flags that choose features, and gives them to the command as `wishes`."""

    def decorate(command: Command) -> Command:
        @spec_option
        @select_option
        @click.option(
            "--order",
            type=click.Choice(["spec", "given"]),
            help="The spec's (the default), or that of --select.",
        )
        @click.option(
            "--style",
            metavar="STYLE",
            help=f"How features are named: the spec's own, or else {default_style}.",
        )
        @click.option(
            "--window", metavar="60s|128", help="Another length for the windows, in time or in samples."
        )
        @click.option(
            "--step",
            metavar="30s|64",
            help="From one window's start to the next. By default they overlap as in the spec.",
        )
        @plugin_option
        @functools.wraps(command)
        def chosen(
            spec: str | None,
            select: tuple[str, ...],
            order: str | None,
            style: str | None,
            plugins: tuple[str, ...],
            window: str | None,
            step: str | None,
            **others: Any,
        ) -> Any:
            from harplug.choosing import Wishes

            return command(wishes=Wishes(spec, plugins, select or None, style, order, window, step), **others)

        return chosen

    return decorate


def reading(command: Command) -> Command:
    """Adds the flags for reading recordings, and gives them to the command as `reading`."""

    @click.option("--rate", type=float, metavar="HZ", help="The sampling rate of files that have no times.")
    @click.option("--acc-unit", metavar="g|m/s2|mg", help="Overrides what the file says or suggests.")
    @click.option("--gyro-unit", metavar="rad/s|deg/s", help="Likewise.")
    @click.option("--time-unit", metavar="s|ms|us|ns", help="Likewise.")
    @click.option("--counts-per-g", type=float, metavar="N", help="For an accelerometer in raw counts.")
    @click.option(
        "--counts-per-dps", type=float, metavar="N", help="For a gyroscope in raw counts: so many to 1 deg/s."
    )
    @click.option("--sensor", metavar="NAME", help="Which one, of a file that has several, such as wrist.")
    @click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How 03/04/2024 is meant.")
    @click.option("--devices", type=PATH, metavar="FILE.yaml", help="Profiles of your own devices.")
    @click.option(
        "--columns",
        multiple=True,
        metavar="ROLE=A,-B,C",
        help="Columns by name or number, with signs. "
        "Roles: acc, gyro, gravity, time, label, subject, session. Repeatable.",
    )
    @click.option(
        "--axes", default="", metavar="Y,-X,Z", help="Which of the device's axes become X (up), Y and Z."
    )
    @encoding_option
    @click.option(
        "--mixed",
        type=click.Choice(["majority", "blank", "drop"]),
        default="majority",
        show_default=True,
        help="What becomes of a window with more than one label.",
    )
    @click.option("--no-gravity-check", is_flag=True, help="Accept acceleration that does not average 1 g.")
    @click.option(
        "--from", "start", metavar="TIME", help="Read from this date and time, or from 90s, 30min or 2d in."
    )
    @click.option("--to", "end", metavar="TIME", help="Read up to this time.")
    @click.option(
        "--zone", metavar="NAME|OFFSET|file", help="For --clock, --from and --to, such as Europe/Oslo."
    )
    @click.option(
        "--wear", is_flag=True, help="Add a column `worn`: 0 where the device lay still for an hour or more."
    )
    @click.option(
        "--calibrate", is_flag=True, help="Fit the accelerometer's gain and offset to its still periods."
    )
    @functools.wraps(command)
    def read(columns: tuple[str, ...], no_gravity_check: bool, **others: Any) -> Any:
        roles = dict(item.partition("=")[::2] for item in columns)
        if len(roles) < len(columns) or not all(roles.values()):
            raise click.UsageError("--columns takes ROLE=COLUMNS, as in acc=ax,ay,az, once for each role")
        from harplug.recordings.options import Options

        given = {name: others.pop(name) for name in list(others) if name in Options.__dataclass_fields__}
        return command(reading={**given, "columns": roles, "gravity_check": not no_gravity_check}, **others)

    gyro = click.option(
        "--gyro", type=PATH, metavar="FILE", help="The gyroscope's file, if INPUT is the accelerometer's."
    )
    labels = click.option(
        "--labels",
        type=PATH,
        metavar="FILE",
        help="Intervals to label the windows by: start, end (in seconds or as dates), label.",
    )
    inputs = click.argument("inputs", nargs=-1, required=True, type=PATH, metavar="INPUT...")
    return inputs(gyro(labels(read)))

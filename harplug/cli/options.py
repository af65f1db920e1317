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
    default="uci-har",
    metavar="NAME|FILE",
    help="uci-har (the default), as-documented or a YAML file.",
)
plugin_option = click.option(
    "--plugin", "plugins", multiple=True, metavar="FILE.py", help="Load a plugin. Repeatable."
)
jobs_option = click.option("--jobs", type=int, metavar="N", help="How many cores to use.")
templates_option = click.option(
    "--templates", type=PATH, metavar="DIR", help="Templates that replace the built-in ones."
)
scaled_option = click.option(
    "--scale", metavar="published|FILE", help="The ranges that the values were scaled by."
)


def choosing(style: str, selection: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Adds --spec, --select, --style and --plugin, and gives the command their outcome as `choice`."""

    def decorate(command: Command) -> Command:
        @spec_option
        @click.option(
            "--select",
            multiple=True,
            default=selection,
            show_default=bool(selection),
            metavar="NAME|PATTERN",
            help="A selection such as mean-std, a glob, a feature or a file of names. Repeatable.",
        )
        @click.option(
            "--style", default=style, show_default=True, metavar="STYLE", help="How features are named."
        )
        @plugin_option
        @functools.wraps(command)
        def chosen(
            spec: str, select: tuple[str, ...], style: str, plugins: tuple[str, ...], **others: Any
        ) -> Any:
            from harplug.choosing import choose

            return command(choice=choose(spec, plugins, select, style), **others)

        return chosen

    return decorate


def reading(command: Command) -> Command:
    """Adds what says how recordings are read, and gives the command its outcome as `options`."""

    @click.option("--rate", type=float, metavar="HZ", help="The sampling rate of files that have no times.")
    @click.option("--acc-unit", metavar="g|m/s2|mg", help="Overrides what the file says or suggests.")
    @click.option("--gyro-unit", metavar="rad/s|deg/s", help="Likewise.")
    @click.option("--time-unit", metavar="s|ms|us|ns", help="Likewise.")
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
    @click.option(
        "--encoding", metavar="NAME", help="The code page of text that is not Unicode or Windows-1252."
    )
    @click.option(
        "--mixed",
        type=click.Choice(["majority", "blank", "drop"]),
        default="majority",
        show_default=True,
        help="What becomes of a window with more than one label.",
    )
    @click.option("--no-gravity-check", is_flag=True, help="Accept acceleration that does not average 1 g.")
    @functools.wraps(command)
    def read(columns: tuple[str, ...], axes: str, no_gravity_check: bool, **others: Any) -> Any:
        from harplug.extraction.finding import make_options

        roles = dict(item.partition("=")[::2] for item in columns)
        if len(roles) < len(columns) or not all(roles.values()):
            raise click.UsageError("--columns takes ROLE=COLUMNS, as in acc=ax,ay,az, once for each role")
        plain = {
            name: others.pop(name)
            for name in ("rate", "acc_unit", "gyro_unit", "time_unit", "encoding", "mixed")
        }
        return command(
            options=make_options(roles, axes, gravity_check=not no_gravity_check, **plain), **others
        )

    gyro = click.option(
        "--gyro", type=PATH, metavar="FILE", help="The gyroscope's file, if INPUT is the accelerometer's."
    )
    labels = click.option(
        "--labels", type=PATH, metavar="FILE", help="Intervals to label the windows by: start, end, label."
    )
    return click.argument("inputs", nargs=-1, required=True, type=PATH, metavar="INPUT...")(
        gyro(labels(read))
    )

"""Pictures, drawn with the `plot` extra."""

from pathlib import Path
from typing import Any

from harplug.errors import InputError, require
from harplug.files.output import atomic

ENDINGS = (".png", ".svg", ".pdf")


def new_figure(path: Path) -> Any:
    """Refuses at once what could not be saved at the end."""
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return require("matplotlib.figure", "plot").Figure(layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    with atomic(path) as file:
        figure.savefig(file, format=path.suffix.lower()[1:], dpi=110)

"""Writing files so that they appear whole or not at all, and never replace an input."""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from harplug.errors import InputError, OutputError, require
from harplug.files.drafts import draft_file, sweep

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_FORMULA_MARKS = ("=", "+", "-", "@")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)
# Punctuation that means something anywhere, underscores that could open emphasis, and what opens a block.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])|^[#+=-](?![\d.])|#$")


def protect(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write to any of the inputs, under whatever name or link."""
    existing = {_identity(path): path for path in outputs if path.exists()}
    for path in inputs:
        if existing and path.exists() and _identity(path) in existing:
            raise InputError(f"{existing[_identity(path)]}: this is an input; write the output elsewhere")


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error


@contextmanager
def atomic(path: Path, scratch: Path | None = None) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete. Until then it is hidden, in `scratch` if given."""
    with writing(path):
        if path.exists() and not path.is_file():
            raise OutputError(f"{path}: this is not a plain file, so it cannot be replaced")
        target = path.resolve()
        if scratch is None:  # one that is gone means that its run is over
            target.parent.mkdir(parents=True, exist_ok=True)
            sweep(target.parent)
        with draft_file(scratch or target.parent) as draft:
            with draft.open("wb") as file:
                if target.exists():  # before any data is in it, for the old file may be private
                    shutil.copymode(target, draft)
                yield file
            draft.replace(target)


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Write several files. None appears until all are written."""
    with ExitStack() as stack:
        for name, content in contents.items():
            file = stack.enter_context(atomic(folder / name))
            file.write(as_bytes(content))
            file.flush()
    return [folder / name for name in contents]


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def markdown_text(value: object) -> str:
    text = _MARKDOWN.sub(r"\\\g<0>", " ".join(str(value).split()))
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)


def spreadsheet_cell(text: str, separator: str = ",") -> str:
    """A CSV cell that a spreadsheet shows as text and never runs as a formula."""
    if text.lstrip().startswith(_FORMULA_MARKS) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    # A semicolon or a tab would start a new cell, and so a formula, where it is the usual separator.
    # A row that opens with # would be a comment to many readers.
    if any(character in text for character in f'{separator};\t"\r\n') or text.startswith(("#", "%", "//")):
        return '"' + text.replace('"', '""') + '"'
    return text


def cell_text(cell: str) -> str:
    """The text that `spreadsheet_cell` was given, from the cell as a CSV reader returns it."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(_FORMULA_MARKS) else cell


def portable_name(text: str) -> str:
    """The end of a text, as a file name that is visible and that Windows accepts. It may be empty."""
    name = re.sub(r"[^\w.+-]+", "_", text).strip("._")[-60:].lstrip("._")
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name.partition(".")[0]) else name


def new_figure(path: Path) -> Any:
    """Makes an empty figure. It refuses at once a path that could not be saved to at the end."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return require("matplotlib.figure", "plot").Figure(layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    with atomic(path) as file:
        figure.savefig(file, format=path.suffix.lower()[1:], dpi=110)

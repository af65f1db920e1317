"""What goes to standard error: notes, warnings, errors and progress."""

import errno
import io
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from harplug.errors import HarplugError, HarplugWarning

if TYPE_CHECKING:
    from tqdm import tqdm

PROGRESS_AFTER_SECONDS = 2


def note(message: str) -> None:
    # Files' own text gets into messages, and must not be able to drive the terminal.
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in message)
    erase = "\r\033[K" if sys.stderr.isatty() else ""  # whatever a progress bar has left on the line
    click.echo(erase + text, err=True)


def _terminate(number: int, frame: object) -> None:
    raise KeyboardInterrupt(number)


@contextmanager
def reporting() -> Iterator[None]:
    """Warnings and errors as single lines, and signals as exceptions, so that drafts are cleaned up."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    in_charge = threading.current_thread() is threading.main_thread()
    earlier = signal.signal(signal.SIGTERM, _terminate) if in_charge else None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", HarplugWarning)
            warnings.showwarning = lambda message, *_: note(f"warning: {message}")
            yield
    except (HarplugError, OSError, MemoryError) as error:
        if getattr(error, "errno", None) == errno.EPIPE:
            raise  # click leaves quietly when the reader of its output has gone
        note(f"error: {' '.join(str(error).splitlines()) or 'out of memory'}")
        sys.exit(2)
    except KeyboardInterrupt as interruption:
        note("interrupted")
        sys.exit(128 + (signal.SIGTERM if signal.SIGTERM in interruption.args else signal.SIGINT))
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)


class _Log(io.StringIO):
    """Turns a bar's redrawing into whole lines."""

    def write(self, text: str) -> int:
        if text.strip():
            note(text.strip())
        return len(text)


def progress(unit: str, total: int | None = None, quiet: bool = False) -> "tqdm[Any]":
    """Appears only once the work turns out to be long. In a log it is refreshed rarely."""
    from tqdm import tqdm

    interval, file = (0.2, sys.stderr) if sys.stderr.isatty() else (5, _Log())
    return tqdm(
        file=file,
        total=total,
        unit=f" {unit}",
        unit_scale=True,
        delay=PROGRESS_AFTER_SECONDS,
        mininterval=interval,
        miniters=0,
        leave=False,
        disable=quiet,
    )

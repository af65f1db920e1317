"""What is printed: results, and on standard error notes, warnings, errors and progress."""

import errno
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

from harplug.errors import HarplugError, HarplugWarning

if TYPE_CHECKING:
    from tqdm import tqdm

PROGRESS_AFTER_SECONDS = 2


def _printable(message: object) -> str:
    """Files' own text gets into messages, and must not be able to drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(message))


def show(result: object) -> None:
    """Prints a command's result on standard output."""
    click.echo(_printable(result))


def note(message: str) -> None:
    text = _printable(message)
    erase = "\r\033[K" if sys.stderr.isatty() else ""  # whatever a progress bar has left on the line
    click.echo(erase + text, err=True)


def _terminate(number: int, frame: object) -> None:
    raise KeyboardInterrupt(number)


@contextmanager
def reporting() -> Iterator[None]:
    """Warnings and errors as single lines, and signals as exceptions, so that drafts are cleaned up."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its old code page, which lacks most of Unicode.
            legacy = sys.platform == "win32" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if legacy else None, errors="backslashreplace")
    in_charge = threading.current_thread() is threading.main_thread()
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if in_charge and hasattr(signal, name)]
    # A signal that is ignored stays so, as under nohup.
    earlier = {n: signal.signal(n, _terminate) for n in endings if signal.getsignal(n) is not signal.SIG_IGN}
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
        with suppress(OSError):  # the terminal may be gone
            note("interrupted")
        sys.exit(128 + next((number for number in endings if number in interruption.args), signal.SIGINT))
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def progress(unit: str, total: int | None = None, quiet: bool = False) -> "tqdm[Any]":
    """Appears only once the work turns out to be long, and only on a terminal: a log cannot erase it."""
    from tqdm import tqdm

    return tqdm(
        file=sys.stderr,
        total=total,
        unit=f" {unit}",
        unit_scale=True,
        delay=PROGRESS_AFTER_SECONDS,
        mininterval=0.2,
        miniters=0,
        leave=False,
        disable=quiet or not sys.stderr.isatty(),
    )

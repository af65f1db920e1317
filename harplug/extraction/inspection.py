"""Reading recordings for their account alone."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from harplug.extraction.finding import Origin
from harplug.extraction.pipeline import Watcher, read, windows_of
from harplug.extraction.request import make_request
from harplug.choosing import Choice
from harplug.errors import InputError
from harplug.files.output import protect
from harplug.recordings.model import Account, Recording
from harplug.extraction.plot import plot_reading


def inspect_origins(origins: Sequence[Origin], choice: Choice, plot: Path | None) -> Iterator[Account]:
    """A bad recording's account holds its failure, after whatever was understood up to there."""
    request = make_request(choice, "settled", None)
    if plot:
        if len(origins) > 1 or not isinstance(origins[0], Recording):
            raise InputError("--plot draws one recording; give only its file or files")
        protect([plot], [source.path for source in origins[0].sources])
    for origin in origins:
        account = Account(origin.name)
        try:
            deque(windows_of(origin, request, account, Watcher()), maxlen=0)
        except InputError as error:
            account.failure = str(error)
        yield account
        if plot and isinstance(origin, Recording) and not account.failure:
            plot_reading(read(origin, request, Account(""), Watcher()), choice.spec, choice.features, plot)

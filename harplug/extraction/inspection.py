"""Reading recordings for their account alone."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from harplug.choosing import Choice
from harplug.errors import InputError
from harplug.extraction.finding import Input
from harplug.extraction.pipeline import Job, Watcher
from harplug.extraction.plot import plot_samples
from harplug.extraction.request import Request
from harplug.files.output import protect
from harplug.recordings.account import Account
from harplug.recordings.recording import Recording
from harplug.tables.scaling import Scale


def inspect_inputs(inputs: Sequence[Input], choice: Choice, plot: Path | None) -> Iterator[Account]:
    """A bad recording's account holds its failure, after whatever was understood up to there."""
    request, quiet = Request(choice, Scale()), Watcher()
    if plot:
        if len(inputs) > 1 or not isinstance(inputs[0], Recording):
            raise InputError("--plot draws one recording; give only its file or files")
        protect([plot], [source.path for source in inputs[0].sources])
    for job in (Job(given, request) for given in inputs):
        try:
            samples = job.read(quiet) if plot else None
            deque(job.windows(quiet, samples), maxlen=0)
        except InputError as error:
            job.account.failure, samples = str(error), None
        yield job.account
        if plot and samples:
            plot_samples(samples, job.request.choice.spec, job.request.choice.features, plot)

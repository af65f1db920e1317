"""Reading recordings for their account alone."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from harplug.aliases import PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.errors import InputError
from harplug.extraction.finding import find_inputs
from harplug.extraction.in_memory import paths_in
from harplug.extraction.pipeline import Job, Watcher
from harplug.extraction.plot import plot_samples
from harplug.extraction.request import Request
from harplug.files.output import protect
from harplug.parameters import documented
from harplug.recordings.account import Account
from harplug.recordings.options import make_options
from harplug.recordings.recording import Recording
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables.scaling import Scale


@documented
def inspect(
    inputs: PathLike | Sequence[PathLike],
    gyro: PathLike | None = None,
    *,
    labels: PathLike | None = None,
    plot: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    plugins: Plugins = (),
    window: int | str | None = None,
    step: int | str | None = None,
    **reading: Any,
) -> list[dict[str, Any]]:
    """Say how recordings would be read, and compute no feature.

    Args:
        inputs: A file, a folder or a zip, or a list of them.
        gyro: The gyroscope's own file, if the one input is the accelerometer's.
        plot: A .png, .svg or .pdf file for a picture of the signals and the windows. It needs the `plot`
        extra.

    Returns:
        An account of each recording, as a dict with its `name`, `windows`, `facts` and `warnings`, and what
        was passed over. That of a recording which cannot be read holds the reason as its `failure`.

    Raises:
        InputError: There is no recording at a path, or an option is wrong.

    Example:
        >>> harplug.inspect("walk.csv")
        [<Account of walk: 45 windows>]
    """
    gyro_file, label_file, picture = (None if path is None else Path(path) for path in (gyro, labels, plot))
    feature_options = FeatureOptions(spec, plugins, select, window=window, step=step)
    return [
        account.as_data()
        for account in accounts_of(paths_in(inputs), gyro_file, label_file, feature_options, picture, reading)
    ]


def accounts_of(
    paths: Sequence[Path],
    gyro: Path | None,
    labels: Path | None,
    feature_options: FeatureOptions,
    plot: Path | None,
    reading: Mapping[str, Any],
) -> Iterator[Account]:
    """A bad recording's account holds its failure, after whatever was understood up to there."""
    if not paths:
        raise InputError("give the path of a recording, or a list of such paths")
    choice = feature_options.choose("snake")
    inputs = find_inputs(paths, gyro, make_options(choice.spec.plugins, **reading), labels)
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

"""`reproduce`: an edition of the data set, rebuilt from the raw recordings together with its lists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harplug.aliases import PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.codebook.documents import data_set_lists
from harplug.datasets import rebuilding
from harplug.datasets.editions import EDITIONS
from harplug.datasets.reproduction import TOLERANCE
from harplug.errors import InputError, suggest
from harplug.parameters import documented
from harplug.showing import Brief
from harplug.spec.loading import Plugins, SpecLike

__all__ = ["TOLERANCE", "Reproduction", "reproduce"]


@dataclass(frozen=True, repr=False)
class Reproduction(Brief):
    """What `reproduce` rebuilt. It is true unless a comparison found a difference."""

    windows: int
    numbers: Sequence[int]
    names: Sequence[str]
    differences: Sequence[float] | None  # each column's largest, if it was compared
    mislabelled: int  # how many rows

    def __bool__(self) -> bool:
        return not self.mislabelled and all(difference <= TOLERANCE for difference in self.differences or ())

    @property
    def summary(self) -> str:
        if self.differences is None:
            return f"{self.windows:,} windows × {len(self.names):,} features"
        within = sum(difference <= TOLERANCE for difference in self.differences)
        return (
            f"{within} of {len(self.differences)} columns within 1e-7 over {self.windows:,} windows; "
            f"the largest difference is {max(self.differences):.1e}"
        )

    def __repr__(self) -> str:
        return f"<Reproduction: {self.summary}>"


@documented
def reproduce(
    hapt: PathLike,
    output: PathLike | None = None,
    *,
    against: PathLike | None = None,
    ranges: PathLike | None = None,
    edition: str = "uci-har",
    jobs: int | None = None,
    progress: Callable[[int], object] | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    order: str | None = None,
    style: str | None = None,
    plugins: Plugins = (),
    window: int | str | None = None,
    step: int | str | None = None,
) -> Reproduction:
    """Rebuild the UCI HAR data set, or its successor's features, from the raw recordings.

    Args:
        hapt: The raw recordings of the HAPT data set, as a folder or a zip.
        output: A folder to write the data set to, in its published layout.
        against: The published data set, to compare the result with.
        ranges: A file to write each feature's range to, for `scale`.
        edition: Which data set to rebuild: "uci-har" or "hapt".
        progress: Is called with each further count of windows that are done.

    Returns:
        The number of `windows`, the features' `names`, and after a comparison each column's largest of the
        `differences` and the count of `mislabelled` rows. It is true unless one is above 1e-7 or 0.

    Raises:
        InputError: A folder is not the whole data set.

    Example:
        >>> harplug.reproduce("hapt.zip", against="uci-har.zip", select="mean-std").windows
        10299
    """
    if edition not in EDITIONS:
        raise InputError(f"unknown edition {edition!r}{suggest(edition, EDITIONS)}")
    choice = FeatureOptions(spec, plugins, select, style, order, window, step).choose(
        "hapt" if edition == "hapt" else "original"
    )
    folder, published, ranges_file = (
        None if path is None else Path(path) for path in (output, against, ranges)
    )
    outcome = rebuilding.reproduce(
        Path(hapt),
        choice,
        edition,
        output=folder,
        against=published,
        ranges_file=ranges_file,
        lists=data_set_lists,
        jobs=jobs,
        tick=progress or int,
    )
    differences = None if outcome.differences is None else outcome.differences.tolist()
    numbers = [feature.number for feature in choice.features]
    return Reproduction(outcome.windows, numbers, choice.names, differences, outcome.mislabelled)

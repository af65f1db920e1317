"""Features from a recording that is still going on."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.engine.windows import window_starts
from harplug.errors import InputError
from harplug.extraction.arrays import Intake
from harplug.extraction.like import Like
from harplug.extraction.request import make_request, warn_undefined
from harplug.parameters import documented
from harplug.recordings.options import make_options
from harplug.spec.loading import Plugins, SpecLike
from harplug.spec.records import Signal
from harplug.tables.ranges import NEEDS_ALL_WINDOWS
from harplug.tables.table import Table


@documented
class Stream:
    """Features from a recording that is still going on: push samples in, and get finished windows out.

    The windows equal those of `extract`, however the samples are cut. A window is finished a few samples
    after its end, for some transforms look ahead. After a gap in the data, close the stream and begin
    another.

    Args:
        rate: The samples a second.

    Raises:
        InputError: An argument or a piece of data cannot be used. A piece that is refused changes nothing.

    Example:
        >>> stream = harplug.Stream(rate=50, select="acc-only")
        >>> stream.push(np.random.default_rng(0).normal([1, 0, 0], 0.1, (200, 3)))
        <Table: 2 windows × 348 features>
    """

    def __init__(
        self,
        *,
        rate: float,
        acc_unit: str | None = None,
        gyro_unit: str | None = None,
        filter_start: str | None = None,
        scale: PathLike | None = None,
        spec: SpecLike | None = None,
        select: Select = None,
        style: str | None = None,
        plugins: Plugins = (),
        like: Like = None,
        order: str | None = None,
        axes: str | Sequence[str] = (),
        counts_per_g: float | None = None,
        counts_per_dps: float | None = None,
        window: int | str | None = None,
        step: int | str | None = None,
    ) -> None:
        self._request = make_request(
            FeatureOptions(spec, plugins, select, style, order, window, step), like, scale, filter_start
        )
        if self._request.fit:
            raise InputError(NEEDS_ALL_WINDOWS)
        units = {
            "acc_unit": acc_unit,
            "gyro_unit": gyro_unit,
            "counts_per_g": counts_per_g,
            "counts_per_dps": counts_per_dps,
        }
        options = make_options((), axes=axes, rate=rate, **units)
        self._intake = Intake(self._request, options)
        self._request = self._request.at_rate(rate)
        self._recipe = partial(self._request.recipe, reading=options.given())
        self._windows, self._closed = 0, False

    def push(
        self,
        acc: ArrayLike | None = None,
        gyro: ArrayLike | None = None,
        *,
        inputs: Mapping[str, ArrayLike] | None = None,
    ) -> Table:
        """Add any number of samples. The table holds the windows that they finish, often none."""
        return self._advance(self._intake.check({"acc": acc, "gyro": gyro, **(inputs or {})}))

    def close(self) -> Table:
        """End the recording. The table holds any window that was only waiting for the samples after it."""
        return self._advance(None)

    def _advance(self, arrays: Mapping[Signal, Array] | None) -> Table:
        if self._closed and arrays:
            raise InputError("this stream is closed; begin another")
        request, choice = self._request, self._request.choice
        batches = () if self._closed else self._intake.batches(arrays, last=arrays is None)
        blocks = [request.values(request.plan, batch) for batch in batches]
        values = (
            blocks[0] if len(blocks) == 1 else np.concatenate([np.empty((0, len(choice.names))), *blocks])
        )
        first = self._windows
        self._windows += len(values)
        self._closed = arrays is None
        warn_undefined(choice.names, values)
        return Table(
            values, list(choice.names), window_starts(choice.spec, first, self._windows), _recipe=self._recipe
        )

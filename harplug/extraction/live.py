"""Features from a recording that is still going on."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from harplug.aliases import Array, PathLike
from harplug.extraction.arrays import Intake
from harplug.extraction.in_memory import finished
from harplug.extraction.request import Request, ranges_for
from harplug.choosing import Plugins, Select, choose
from harplug.tables.table import Table
from harplug.engine.windows import is_settled, window_starts
from harplug.errors import InputError
from harplug.spec.records import Signal, Spec


class Stream:
    """Push samples in and get finished windows out. They equal `extract`'s, however the samples are cut.

    A window is finished a few samples after its end, for some transforms look ahead. The arguments are those
    of `extract`, except that `scale` cannot be "fit". After a gap in the data, close it and begin another.
    """

    def __init__(
        self,
        *,
        rate: float,
        acc_unit: str | None = None,
        gyro_unit: str | None = None,
        filter_start: str = "settled",
        scale: PathLike | None = None,
        spec: PathLike | Spec = "uci-har",
        select: Select = None,
        style: str = "snake",
        plugins: Plugins = (),
    ) -> None:
        choice = choose(spec, plugins, select, style)
        self._request = Request(choice, is_settled(filter_start), ranges_for(choice, scale), fit=False)
        self._intake = Intake(self._request, rate, {"acc": acc_unit, "gyro": gyro_unit})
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
        values = np.concatenate([np.empty((0, len(choice.names))), *blocks])
        first, self._windows, self._closed = self._windows, self._windows + len(values), arrays is None
        return finished(
            request, Table(values, list(choice.names), window_starts(choice.spec, first, self._windows))
        )

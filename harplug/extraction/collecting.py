"""Gathering the features of whole recordings in a `Table`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harplug.errors import warn
from harplug.extraction.finding import Input
from harplug.extraction.pipeline import Job, Watcher, all_windows, computed
from harplug.extraction.request import Request
from harplug.recordings.account import Account, facts_of
from harplug.tables.table import Table


class _Warner(Watcher):
    """A caller in Python may not look at the account, so gaps and repairs become warnings too."""

    def finished(self, account: Account) -> None:
        notable = [f"{topic}: {fact}" for topic, fact in account.facts if topic in ("breaks", "repairs")]
        for message in (*account.warnings, *notable):
            warn(f"{account.name}: {message}" if account.name else message)


def collect(inputs: Sequence[Input], request: Request, threads: int) -> tuple[Table, dict[str, Any]]:
    """The table, and what its recipe is to say of each recording."""
    jobs = [Job(given, request, threads) for given in inputs]
    blocks = list(
        computed(all_windows(jobs, _Warner(), skip_bad=False), request, threads, lambda block: block)
    )
    names = list(request.choice.names)
    columns = dict.fromkeys(name for block in blocks for name in block.labels)
    return Table(
        values=np.concatenate([np.empty((0, len(names))), *(block.values for block in blocks)]),
        names=names,
        starts=np.concatenate([np.empty(0), *(block.starts for block in blocks)]),
        recordings=[block.recording for block in blocks if block.recording for _ in block.starts],
        labels={name: [text for block in blocks for text in block.label(name)] for name in columns},
        accounts=[job.account.as_data() for job in jobs],
    ), facts_of([job.account for job in jobs])
